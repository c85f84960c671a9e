"""A kind of part that the product knows nothing of, and an exercise that uses it."""

from dataclasses import dataclass

import numpy as np

from grader.authoring import Exercise
from grader.charts import svg
from grader.charts.frames import Figure
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Verdict, named
from grader.portable.loader.calls import Call, Returned, Signature

DATA = np.array([3.0, 1, 4, 1, 5, 9, 2, 6])


@dataclass(frozen=True)
class Sieve(FunctionPart):
    """A function that keeps the data above a bar."""

    bar: float

    signature = Signature(["data"], [Returned("values", [None])], [DATA[:2]])
    result = "the values that pass"
    expected = "the values above the bar"

    def kept(self, work):
        return work.call(Call(self.name, self.signature, [[DATA]])).entries[0].values.tolist()

    def judge_function(self, case):
        kept = self.kept(case.work)
        if kept == DATA[self.bar < DATA].tolist():
            return Verdict(1.0, "Right.")
        verdict = named(f"It keeps {len(kept)}.", [m for m in case.known() if self.kept(m.answer) == kept])
        return Verdict(verdict.credit, verdict.feedback, verdict.mistake, plot={"kept": len(kept)})

    def figures(self, plot, *, released):
        return [Figure(svg.chart(20, "A toy figure", []), f"A picture of {plot['kept']} values.")]


exercise = Exercise(
    title="A sieve", topic="toys", level="pass", minutes=1, statement="The bar is {{ bar }}.",
    draw=lambda pick: {"bar": pick.integer(2, 5)}, lecture={"bar": 4},
    parts=lambda v: [Sieve("sieve", "Keep what is above the bar.", v.bar)],
)  # fmt: skip
