"""The estimator as a part."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from grader.charts.frames import Figure, Plot
from grader.kinds.estimator import figures, judging, planning
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.portable.loader.calls import Arguments, Floats, Signature
from grader.stats.baselines import interval_rejects
from grader.stats.estimator_methods import Way
from grader.stats.estimator_tests import LARGE_N, SMALL_N, Calls, Goal
from grader.stats.estimator_trial import collect, estimate, signature_of
from grader.stats.rounds import Policy


@dataclass(frozen=True)
class Target:
    """A quantity to estimate. The stated method estimates it from n simulations with error `sd`/√n."""

    label: str
    value: float
    sd: float

    def __post_init__(self) -> None:
        if not math.isfinite(self.value) or not 0 < self.sd < math.inf:
            raise ValueError(f"{self.label}: needs a finite value and a finite, positive sd")


@dataclass(frozen=True)
class Estimator(FunctionPart):
    """A function of n that returns an estimate of each target from n simulations.

    A spread up to `slack` times the targets' passes, and so does any smaller one. With `reports_error`, the
    tuple ends with the first estimate's standard error, which is marked on pull width and coverage. With
    `is_experiment` too, the spread must be that of the stated law, and the error must come from the data.

    `method` names the one that the statement prescribes. Estimates that are seen to come from another of `ways` lose
    marks. "hit or miss" needs no ways.
    """

    targets: Sequence[Target]
    _: KW_ONLY
    slack: float = 1.5
    reports_error: bool = False
    is_experiment: bool = False
    method: str = ""
    ways: Sequence[Way] = field(default=(), repr=False)

    is_statistical = True
    statistics_tell_answer = True
    paper_room_mm = 72

    def _check(self) -> None:
        if not self.targets or not all(isinstance(target, Target) for target in self.targets):
            raise ValueError(f"{self.name}: give a list of at least one Target")
        if self.slack < 1:
            raise ValueError(f"{self.name}: slack must be at least 1")

    @property
    def goal(self) -> Goal:
        return Goal(self.targets, self.slack, self.reports_error, self.is_experiment)

    @property
    def signature(self) -> Signature:
        return signature_of(self.goal)

    @property
    def labels(self) -> list[str]:
        return [entry.label for entry in self.signature.returns]

    @property
    def result(self) -> str:
        result = "the estimate" if len(self.labels) == 1 else f"the tuple ({', '.join(self.labels)})"
        return f"{result} from `n` simulations"

    @property
    def instruction(self) -> str:
        return f"{super().instruction} It is called many times, with `n` a multiple of 100."

    @property
    def expected(self) -> str:
        return ", ".join(f"{target.label} {target.value:.6g}" for target in self.targets)

    @property
    def fingerprint(self) -> str:
        return " ".join([*(f"{t.value:.8g} {t.sd:.8g}" for t in self.targets), f"{self.slack} {self.reports_error}"])

    def least_calls(self, policy: Policy) -> Sequence[tuple[Arguments, int]]:
        return [([SMALL_N], Calls().small), ([LARGE_N], Calls().large)]

    def outcome(self, answer: Any, seed: int) -> Floats | None:
        rows = estimate(answer, self.name, self.goal, [LARGE_N] * 8, seed).table
        return rows if np.isfinite(rows).all() and np.ptp(rows) > 1e-9 * np.abs(rows).max() else None

    def coincide(self, one: Any, other: Any) -> bool:
        return bool(abs(one.mean() - other.mean()) < 4 * max(one.std(), other.std()))

    def sizes_to_catch(self, mistakes: Sequence[WrongAnswer], right: Any, policy: Policy, seed: int) -> dict[str, Any]:
        return planning.plan(self.goal, mistakes, right, policy, seed)

    def judge_function(self, case: Case) -> Verdict:
        return judging.judge(self.name, self.goal, self.method, self.ways, case)

    def simulations(self, plan: Mapping[str, Any]) -> int:
        return sum(planning.calls_of(plan).sizes)

    def is_rejected_plainly(self, case: Case) -> bool:
        call = partial(estimate, case.work, self.name, self.goal)
        return interval_rejects(collect(call, planning.calls_of(case.plan), case.seed), self.goal)

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return figures.drawn(plot, released)

    def is_shown_in(self, text: str, numbers: Sequence[float]) -> bool:
        value = self.targets[0].value
        return any(not number.is_integer() and abs(number - value) < 1e-3 * abs(value) for number in numbers)
