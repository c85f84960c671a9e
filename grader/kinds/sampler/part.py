"""The sampler as a part."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from grader.charts.frames import Figure, Plot
from grader.kinds.function import FunctionPart
from grader.kinds.part import Given
from grader.kinds.sampler import figures, judging, planning
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.portable.loader.calls import Arguments, Floats, Signature
from grader.portable.selfcheck.forms import Form
from grader.portable.typed import Expression
from grader.programs import Program
from grader.stats.baselines import kstest_rejects
from grader.stats.draws import Draws, Reference, examine
from grader.stats.facts import SAMPLER
from grader.stats.rounds import Policy
from grader.stats.sampler_tests import promised_size, same_law
from grader.stats.sampler_trial import sample
from mcref import Law

_EDGE_DRAWS = 2000  # which show a CDF gap of 0.1
_QUARTERS = np.array([0.25, 0.5, 0.75])
_FEWEST_TO_COMPARE, _DRAWS_TO_COMPARE = 2000, 6000


@dataclass(frozen=True)
class Sampler(FunctionPart):
    """A function of n that returns n independent draws from `law`.

    `allowed` names the ready-made samplers that the method may use besides uniform numbers, such as
    ("normal",). None allows all. `method` is the one that the statement prescribes, if any: "inversion",
    "rejection", or the name of another. Draws that are seen to come by inversion or rejection instead lose marks.
    """

    law: Law
    _: KW_ONLY
    allowed: Sequence[str] | None = ()
    method: str = ""

    is_statistical = True
    shows_expected = False

    def _check(self) -> None:
        if not isinstance(self.law, Law):
            raise ValueError(f"{self.name}: the law must come from mcref; wrap others in mcref.from_scipy")

    @property
    def instruction(self) -> str:
        task = super().instruction
        if self.allowed is None:
            return task
        laws = ["uniform", *(name for name in self.allowed if name != "choice")]  # a function, not a law
        return f"{task} Take only {' or '.join(laws)} random numbers from a library."

    @property
    def expected(self) -> str:
        return "independent draws from the stated law"

    @property
    def expected_markdown(self) -> str:
        return "Independent draws from the stated law."

    @property
    def signature(self) -> Signature:
        return SAMPLER

    @property
    def result(self) -> str:
        return "`n` independent draws"

    @property
    def support(self) -> tuple[float, ...]:
        return tuple(map(float, self.law.support))

    @cached_property
    def reference(self) -> Reference:
        return Reference(self.law)

    @property
    def fingerprint(self) -> str:
        return " ".join(f"{x:.8g}" for x in self.law.inverse(np.linspace(0.001, 0.999, 23)))

    def least_calls(self, policy: Policy) -> Sequence[tuple[Arguments, int]]:
        return [([promised_size(policy)], 1)]  # this variant's own size would tell of its mistakes

    def form(self, policy: Policy) -> Form:
        return replace(super().form(policy), allowed=None if self.allowed is None else list(self.allowed))

    def adopted(self, answer: Any, values: SimpleNamespace) -> Program:
        def by_inversion(n: int) -> Floats:
            u = np.random.random(n)
            return answer(u)

        return super().adopted(by_inversion if isinstance(answer, Expression) else answer, values)

    def outcome(self, answer: Any, seed: int) -> Draws | None:
        draws = sample(answer, self.name, _DRAWS_TO_COMPARE, seed).values
        finite = draws[np.isfinite(draws)]
        usable = len(finite) > 0.1 * _DRAWS_TO_COMPARE and len(np.unique(finite)) > 0.99 * len(finite)
        return examine(draws, self.reference, seed) if usable else None

    def coincide(self, one: Any, other: Any) -> bool:
        return same_law(one, other, self.reference) > 1e-9

    def sizes_to_catch(
        self, mistakes: Sequence[WrongAnswer], right: Sequence[Any], policy: Policy, seed: int
    ) -> dict[str, Any]:
        return planning.plan(self.reference, mistakes, policy, seed)

    def edge_plan(self, right: Sequence[Any], policy: Policy) -> dict[str, Any]:
        return {"n": _EDGE_DRAWS, "aims": []}

    def judge_function(self, case: Case) -> Verdict:
        return judging.judge(judging.Task(self.name, self.reference, self.allowed, self.method), case)

    def simulations(self, plan: Mapping[str, Any]) -> int:
        return int(plan["n"])

    def reach(self, plan: Mapping[str, Any]) -> str:
        return f"{plan['n']:,} draws; sees a CDF gap of 0.02"

    def is_rejected_plainly(self, case: Case) -> bool:
        values = sample(case.work, self.name, case.plan["n"], case.seed).values
        return kstest_rejects(examine(values, self.reference, case.seed), self.law)

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return figures.drawn(plot)

    @property
    def right_value(self) -> Floats:
        return self.law.inverse(_QUARTERS)

    def given_in(self, read_as: str, evidence: Mapping[str, Any]) -> Given | None:
        quartiles = evidence.get("quartiles", [None])
        if None in quartiles or (n := evidence["rounds"][-1]["n"]) < _FEWEST_TO_COMPARE:
            return None
        return Given(f"draws with quartiles {', '.join(f'{q:.3g}' for q in quartiles)}", quartiles, n)

    def is_right_for(self, given: Given) -> bool:
        # F at a sample quartile has a standard deviation of at most 0.5/√n, for a law with no atoms.
        gaps = np.abs(self.law.cdf(np.array(given.value)) - _QUARTERS)
        return not self.law.has_atoms and bool(np.all(gaps < 4 * 0.5 / math.sqrt(given.n)))
