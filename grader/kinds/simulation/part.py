"""The simulation as a part."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from grader.charts import plots
from grader.charts.frames import Figure, Plot
from grader.kinds.declared import Declared, Input, in_order, opened, require_reference
from grader.kinds.forgiving import slightly_off
from grader.kinds.hints import Hint, hinted, require_hints
from grader.kinds.simulation import figures, judging, planning, running, step_judging, stepping
from grader.kinds.simulation.laws.law import Law, Observed, Run
from grader.kinds.simulation.laws.paths import Step
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.portable.loader.calls import Arguments, Call, Output
from grader.portable.loader.records import StudentFailure, Work
from grader.portable.selfcheck.forms import Form
from grader.stats.baselines import two_sample_rejects
from grader.stats.comparison import Batch, Compared, Key
from grader.stats.findings import Finding, found
from grader.stats.rounds import Policy
from grader.stats.summaries import OfEachDraw, Summaries, summarise

_SMALL_COUNTS = (101, 7, 1)
_WHOLE_STARTS = 8  # calls, among which even a chain that seldom moves does
_FOR_A_BAND = 40, 150  # calls of a right program, to draw where 90% of its paths lie. Long ones get the fewest


@dataclass(frozen=True)
class Simulation(Declared):
    """Any random function. An entry whose first length is a parameter holds that many independent draws.

    `summaries` are the numbers to compare, in place of the usual ones: by label, a function whose parameters are named
    after entries of the result or after arguments. With a `law` of its steps, or a list of laws that are all right,
    each step is tested instead. `allowed` is as for a `Sampler`, but by default anything is. For independent draws,
    `of_each_draw` adds numbers that the feedback speaks of first: by label, a function of an array of draws.
    `hints` are simpler calls, the simplest first, that tell a student where to look for a fault.
    """

    _: KW_ONLY
    summaries: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    of_each_draw: OfEachDraw = field(default_factory=dict, repr=False)
    allowed: Sequence[str] | None = None
    law: Law | Sequence[Law] = field(default=(), repr=False)
    hints: Sequence[Hint] = field(default=(), repr=False)

    is_statistical = True
    paper_room_mm = 80

    def _check(self) -> None:
        super()._check()
        self._check_law_and_hints()
        if self.of_each_draw and (self.summaries or self.count_parameter not in self.entries[0].shape[:1]):
            raise ValueError(f"{self.name}: `of_each_draw` is for n independent draws, and goes without `summaries`")
        names = {*self.inputs[0], *(entry.label.replace(" ", "_") for entry in self.entries)}
        for label, summary in self.summaries.items():
            if unknown := inspect.signature(summary).parameters.keys() - names:
                raise ValueError(f"{self.name}: {label!r} takes {min(unknown)}, which is none of {sorted(names)}")

    def _check_law_and_hints(self) -> None:
        require_hints(self.name, self.hints, self.inputs[0])
        for law in self.laws:
            if not isinstance(law, Law):
                raise ValueError(f"{self.name}: law must be a Step, Events, Arrivals or Outcome, as in law=Step(draw)")
            if flaw := law.flaw(self.inputs[0], self.entries):
                raise ValueError(f"{self.name}: {flaw}")

    @property
    def instruction(self) -> str:
        task = super().instruction
        if self.allowed is not None:
            task += f" Take only {' or '.join(['uniform', *self.allowed])} random numbers from a library."
        return task

    @property
    def count_parameter(self) -> str | None:
        """The one that says how many independent draws a call makes."""
        return next((entry.shape[0] for entry in self.entries if entry.shape and isinstance(entry.shape[0], str)), None)

    def least_calls(self, policy: Policy) -> Sequence[tuple[Arguments, int]]:
        return [(self.rows[0], planning.FEWEST_CALLS[bool(self.count_parameter)])]

    def form(self, policy: Policy) -> Form:
        return replace(super().form(policy), allowed=None if self.allowed is None else list(self.allowed))

    @property
    def laws(self) -> Sequence[Law]:
        return self.law if isinstance(self.law, Sequence) else [self.law]

    # What a comparison asks of its part

    def call(self, index: int, count: int, seed: int) -> Call:
        return Call(self.name, self.signature, [self.rows[index]], seed, count)

    def summarised(self, index: int, call: Call, output: Output, right: Output) -> Summaries:
        if not self.summaries:
            return summarise(self.entries, output.entries, right.entries, self.of_each_draw)
        names = [entry.label.replace(" ", "_") for entry in self.entries]
        results = [
            {**self.inputs[index], **dict(zip(names, entries, strict=True))}
            for entries in zip(*(entry.by_call() for entry in output.entries), strict=True)
        ]
        summaries = Summaries()
        for label, summary in self.summaries.items():
            taken = list(inspect.signature(summary).parameters)
            values = np.array([_value(summary, [result[name] for name in taken]) for result in results])
            summaries.add(label, values, joined=True)
        return summaries

    def with_exact_laws(self, index: int, right: Summaries, count: int, seed: int) -> Summaries:
        return right

    def shown_input(self, index: int) -> Input:
        return self.inputs[index]

    def overview(self, clear: Sequence[Key]) -> str:
        return ""

    def miscount(self, work: Work, seen: Sequence[Batch], seed: int) -> Finding | None:
        """A wrong number of draws on any call is a fact."""
        if not (counted := self.count_parameter):
            return None
        place = next(place for place, entry in enumerate(self.entries) if counted in entry.shape[:1])
        stacks = [batch.output.entries[place] for batch in seen]
        for n in _SMALL_COUNTS if np.ndim(self.inputs[0][counted]) == 0 else ():
            row = [n if name == counted else value for name, value in self.inputs[0].items()]
            try:
                stacks.append(work.call(Call(self.name, self.signature, [row], seed, 4)).entries[place])
            except StudentFailure:  # what it does on the side may well fail for so few
                break
        for stack in stacks:
            for count in set(stack.counts) - {stack.most_rows}:
                return found("count", "wrong-count", asked=stack.most_rows, returned=count)
        return None

    def charts(self, compared: Compared, index: int, case: Case) -> list[Plot]:
        return figures.of_results(self.entries, compared.seen[index].output, compared.right[index].output)

    # What a test of steps asks of its part

    def with_facts(self, run: Run, observed: Observed) -> Observed:
        return observed

    def stepped_input(self, index: int) -> Input:
        return self.inputs[index]

    def excuse(self, case: Case, reading: stepping.Reading, has_wrong_law: bool) -> Verdict | None:
        """The verdict for a fault that may be another reading of the statement."""
        return None

    def with_a_whole_start(self, case: Case) -> Verdict | None:
        """An array that is made from a whole number keeps its type, and cuts every later state to a whole number."""
        (parameter, start), *others = self.inputs[0].items()
        if not isinstance(self.laws[0], Step) or not self.entries[0].is_ragged or np.asarray(start).dtype.kind != "f":
            return None
        whole = np.ceil(start).astype(int).tolist()
        call = Call(self.name, self.signature, [[whole, *(value for _, value in others)]], case.seed, _WHOLE_STARTS)

        def are_whole(work: Work) -> bool:
            return not np.any(work.call(call).entries[0].values % 1)

        with suppress(StudentFailure):  # it was not promised such a start
            if are_whole(case.work) and not are_whole(case.right()[0]):
                said = opened({parameter: whole}, found("whole start"))
                return slightly_off("a start of whole numbers cuts the states to whole numbers", said)
        return None

    def long_run(self, case: Case, reading: stepping.Reading) -> Finding | None:
        return None

    def runs_drawn(self, index: int, run: Run, case: Case) -> list[Plot]:
        if not self.entries[0].is_ragged or not np.isfinite(run.output.entries[0].values).all():
            return []
        calls = int(np.clip(case.plan["calls"][index] // 4, *_FOR_A_BAND))
        right = running.repeated(self, case.right()[0], index, calls, 1, case.seed)[1]
        return figures.of_results(self.entries, run.output, right)

    # As a part

    def sizes_to_catch(
        self, mistakes: Sequence[WrongAnswer], right: Sequence[Any], policy: Policy, seed: int
    ) -> dict[str, Any]:
        require_reference(self.name, right)
        if self.laws:
            return stepping.plan(self, mistakes, right[0], seed)
        return planning.plan(self, mistakes, right, policy, seed)

    def with_clues(self, verdict: Verdict, case: Case) -> Verdict:
        def part_for(given: Input) -> Simulation:
            return replace(self, inputs=[in_order(given, self.inputs[0])])

        return hinted(verdict, case, self.hints, part_for, self.stepped_input(0) if self.laws else self.shown_input(0))

    def judge_function(self, case: Case) -> Verdict:
        return step_judging.judge(self, case) if self.laws else judging.judge(self, case)

    def simulations(self, plan: Mapping[str, Any]) -> int:
        return sum(plan["calls"])

    def reach(self, plan: Mapping[str, Any]) -> str:
        if self.laws:
            if self.entries[0].is_ragged:
                return f"every step of {self.simulations(plan):,} calls; sees a CDF gap of 0.02 in a step"
            calls = self.simulations(plan)
            return f"{calls:,} calls; sees a CDF gap of {stepping.reach_of(calls):.2f} in the result"
        what = "; ".join(self.summaries) or "the usual summaries"
        error = f", or an error of {plan['error']:.1%} in the steadiest" if plan.get("error", 1) < 1 else ""
        return f"{self.simulations(plan):,} calls; sees a CDF gap of {plan['reach']:.2f} in {what}{error}"

    def weakness(self, plan: Mapping[str, Any]) -> str:
        for label, width in plan.get("widths", {}).items():
            return (
                f"Only a few of the {width:,} numbers in each row of the {label} are compared, so a fault in the "
                "others, or in how they depend on each other, passes. Give the part `summaries` that measure what "
                "matters, such as a correlation."
            )
        if plan.get("best_reach", 0) < planning.WIDE_GAP or plan["error"] <= planning.GROSS_ERROR:
            return ""
        return (
            f"Each call is long, so an input gets at most {max(plan['calls']):,}, and results that are "
            f"{plan['error'] / 2:.0%} off may pass. Use an input with fewer steps, which gets more calls. If the "
            "result is an average, use one with more simulations."
        )

    def is_rejected_plainly(self, case: Case) -> bool:
        """Beside every right program, since they may differ in law."""
        seen, references = running.sampled(self, case.work, case.right(), case.plan["calls"][:1], case.seed)
        label = next(iter((first := references.first[0].summaries).joined or first.columns))
        own = seen[0].summaries.columns[label]
        return all(two_sample_rejects(own, right[0].summaries.columns[label]) for right in references)

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return plots.drawn(plot["charts"])


def _value(summary: Callable[..., Any], arguments: Sequence[Any]) -> float:
    try:
        return float(summary(*arguments))
    except (ArithmeticError, IndexError, ValueError):  # the result is too short, or absurd
        return np.nan
