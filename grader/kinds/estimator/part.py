"""The estimator as a part."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from grader.charts.frames import Figure, Plot
from grader.kinds.declared import require_reference
from grader.kinds.estimator import figures, judging, planning
from grader.kinds.estimator.methods import Method
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.portable.loader.calls import Arguments, Floats, Signature
from grader.stats.baselines import interval_rejects
from grader.stats.estimator_methods import Way
from grader.stats.estimator_tests import LARGE_N, SMALL_N, Calls, Goal
from grader.stats.estimator_trial import collect, estimate, signature_of
from grader.stats.rounds import Policy

UNKNOWN = float("nan")
_EDGE_CALLS = 3  # of each size, which show a bias of a tenth of a standard deviation


@dataclass(frozen=True)
class Target:
    """A quantity to estimate. The stated method estimates it from n simulations with error `sd`/√n.

    Whichever is left out is worked out from the first right program.
    """

    label: str
    value: float = UNKNOWN
    sd: float = UNKNOWN

    def __post_init__(self) -> None:
        has_sd = self.sd is UNKNOWN or 0 < self.sd < math.inf
        if not has_sd or not (self.value is UNKNOWN or math.isfinite(self.value)):
            raise ValueError(f"{self.label}: needs a finite value and a finite, positive sd")


@dataclass(frozen=True)
class Estimator(FunctionPart):
    """A function of n that returns an estimate of each target from n simulations.

    A spread up to `slack` times the targets' passes, and so does any smaller one. With `reports_error`, the
    tuple ends with the first estimate's standard error, which is marked on pull width and coverage. With
    `is_experiment` too, the spread must be that of the stated law, and the error must come from the data.

    `method` names the one that the statement prescribes. Estimates that are seen to come from another of `ways` lose
    marks. "hit or miss" and "the mean value" need no ways. `allowed` is as for a `Sampler`, but by default anything is.
    """

    targets: Sequence[Target]
    _: KW_ONLY
    slack: float = 1.5
    reports_error: bool = False
    is_experiment: bool = False
    allowed: Sequence[str] | None = None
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

    def planned_goal(self, plan: Mapping[str, Any]) -> Goal:
        """With any values that the plan worked out."""
        if "targets" not in plan:
            return self.goal
        targets = [Target(t.label, *found) for t, found in zip(self.targets, plan["targets"], strict=True)]
        return replace(self.goal, targets=targets, doubt=plan["doubt"])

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
        return ", ".join(f"{t.label} {t.value:.6g}" for t in self.targets if t.value is not UNKNOWN)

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

    def sizes_to_catch(
        self, mistakes: Sequence[WrongAnswer], right: Sequence[Any], policy: Policy, seed: int
    ) -> dict[str, Any]:
        if not any(UNKNOWN in (target.value, target.sd) for target in self.targets):
            return planning.plan(self.goal, mistakes, planning.first_calls(self.goal, right, seed), policy, seed)
        require_reference(self.name, right)
        calls = planning.affordable(self.goal, right[0], planning.first_calls(self.goal, right, seed), seed)
        found = planning.worked_out(self.goal, right[0], calls, seed)
        return planning.plan(self.planned_goal(found), mistakes, calls, policy, seed) | found

    def edge_plan(self, right: Sequence[Any], policy: Policy) -> dict[str, Any]:
        return self.plan([], policy, right) | {"small_calls": _EDGE_CALLS, "large_calls": _EDGE_CALLS}

    def judge_function(self, case: Case) -> Verdict:
        return judging.judge(
            self.name, self.planned_goal(case.plan), Method(self.method, self.ways, self.allowed), case
        )

    def simulations(self, plan: Mapping[str, Any]) -> int:
        return sum(planning.calls_of(plan).sizes)

    def is_rejected_plainly(self, case: Case) -> bool:
        call = partial(estimate, case.work, self.name, self.goal)
        return interval_rejects(collect(call, planning.calls_of(case.plan), case.seed), self.planned_goal(case.plan))

    def reach(self, plan: Mapping[str, Any]) -> str:
        bias = planning.reach_of(planning.calls_of(plan)) * (1.1 if "doubt" in plan else 1)
        return f"{self.simulations(plan):,} simulations; sees a bias of {bias:.2g} sd"

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return figures.drawn(plot, released)

    def is_shown_in(self, text: str, numbers: Sequence[float]) -> bool:
        value = self.targets[0].value
        return any(not number.is_integer() and abs(number - value) < 1e-3 * abs(value) for number in numbers)
