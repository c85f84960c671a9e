"""An estimate with a confidence interval, which is judged on its coverage and its width."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from grader.charts.frames import Figure, Plot, short
from grader.kinds.declared import require_reference
from grader.kinds.estimator import figures, planning
from grader.kinds.estimator.part import Estimator, Target
from grader.kinds.pacing import STEP
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, matched
from grader.kinds.views import View
from grader.portable.loader.calls import Call, Floats, Output, Returned, Signature
from grader.portable.loader.records import StudentFailure
from grader.seeds import derive_seed
from grader.stats import intervals
from grader.stats.estimator_tests import SMALL_N
from grader.stats.rounds import Policy, Round, confirm

_SIGNATURE = Signature(["n"], [Returned("estimate"), Returned("low"), Returned("high")], [SMALL_N])
_CALLS, _CLOSER_LOOK, _SHOWN = 200, 10, 40
_USUAL = 0.12  # how far the logarithm of a right shortfall strays in one look


@dataclass(frozen=True)
class _Estimates(View):
    """A function with an interval, seen as one that returns only its estimate."""

    @property
    def identity(self) -> Hashable:
        return self.work.identity, "estimates"

    def call(self, call: Call) -> Output:
        output: Output = self.work.call(replace(call, signature=_SIGNATURE))
        return replace(output, entries=output.entries[:1])


@dataclass(frozen=True)
class Interval(Estimator):
    """A function of n that returns an estimate, and the two ends of a confidence interval at `level`."""

    targets: Sequence[Target] = field(default_factory=lambda: [Target("estimate")])
    _: KW_ONLY
    level: float = 0.95

    def _check(self) -> None:
        super()._check()
        if len(self.targets) != 1 or self.reports_error or not 0.5 <= self.level < 1:
            raise ValueError(f"{self.name}: an interval has one Target, and a level from 0.5 up to 1")

    @property
    def signature(self) -> Signature:
        return _SIGNATURE

    @property
    def result(self) -> str:
        return f"{super().result}, where low and high are the ends of a {100 * self.level:g}% confidence interval"

    @property
    def fingerprint(self) -> str:
        return f"{super().fingerprint} {self.level}"

    def sizes_to_catch(
        self, mistakes: Sequence[WrongAnswer], right: Sequence[Any], policy: Policy, seed: int
    ) -> dict[str, Any]:
        require_reference(self.name, right)
        plan = super().sizes_to_catch(_as_estimates(mistakes), [_Estimates(program) for program in right], policy, seed)
        n = 2 * planning.calls_of(plan).small_n

        def shows(program: Any) -> bool:
            return any(
                test.rejects(1e-18) for test in intervals.tests(self._rows(program, n, _CALLS, seed), self.level)
            )

        return plan | {"hidden": [m.id for m in mistakes if m.id in plan["hidden"] and not shows(m.answer)]}

    def judge_function(self, case: Case) -> Verdict:
        plain = replace(
            case,
            work=_Estimates(case.work),
            known=lambda: _as_estimates(case.known()),
            right=lambda: [_Estimates(program) for program in case.right()],
        )
        verdict, n = super().judge_function(plain), 2 * planning.calls_of(case.plan).small_n
        calls = max(_CALLS >> verdict.evidence.get(STEP, 0) // 2, 12)
        value = self.planned_goal(case.plan).targets[0].value
        if not verdict.credit:
            return verdict
        trial = confirm(
            partial(self._play, case, n, calls, itertools.count()), case.policy, derive_seed(case.seed, "intervals")
        )
        if not trial.failed:
            said = (
                f"{verdict.feedback} The intervals cover as they should." if verdict.credit >= 1 else verdict.feedback
            )
            is_eventful = len(trial.rounds) > len(verdict.evidence["rounds"])
            return replace(
                verdict, feedback=said, evidence={**verdict.evidence, **(trial.evidence() if is_eventful else {})}
            )
        rows = trial.rounds[-1].data
        known = case.specific_mistakes() if case.diagnoses else []
        fitting = [mistake for mistake in known if self._is_like(mistake.answer, rows, n, case.seed)]
        plot = {"kind": "intervals", "value": value, "n": n, "rows": [short(row, 7) for row in rows[:_SHOWN]]}
        return replace(
            matched(intervals.described(rows, self.level, n), fitting),
            evidence={**verdict.evidence, **trial.evidence()},
            plot=plot if np.all(np.abs(rows) < 1e100) else None,
        )

    def _play(self, case: Case, n: int, calls: int, played: Iterator[int], seed: int) -> Round[Floats]:
        rows = self._rows(case.work, n, calls, seed)
        is_open = not any(test.rejects(case.policy.level) for test in intervals.tests(rows, self.level))
        is_first, off = next(played) == 0, math.log(intervals.shortfall(rows, self.level))
        if is_open and calls == _CALLS and not (is_first and -_USUAL < off < 0.02):
            twin = self._right_as_wide(case, rows, n, seed + 1)
            # A right program's width settles only a mild doubt, since the estimates may spread more or less than its.
            if not (twin and is_first and abs(off) < _USUAL):
                closer = self._closer(case.work, n, seed)
                if not (twin and intervals.are_alike(closer, self._closer(twin, n, seed + 1), self.level)):
                    rows = closer
        return Round(seed, n * len(rows), intervals.tests(rows, self.level), rows)

    def _right_as_wide(self, case: Case, rows: Floats, n: int, seed: int) -> Any:
        for program in case.right():
            if abs(intervals.width(rows) / intervals.width(self._rows(program, n, _CALLS // 2, seed)) - 1) < 0.07:
                return program
        return None

    def _closer(self, work: Any, n: int, seed: int) -> Floats:
        seeds = (derive_seed(seed, "closer", number) for number in range(_CLOSER_LOOK))
        return np.concatenate([self._rows(work, n, _CALLS, each) for each in seeds])

    def _rows(self, work: Any, n: int, calls: int, seed: int) -> Floats:
        table: Floats = work.call(Call(self.name, _SIGNATURE, [[n]], seed, calls)).table
        return table

    def _is_like(self, program: Any, rows: Floats, n: int, seed: int) -> bool:
        try:
            return intervals.are_alike(rows, self._rows(program, n, _CALLS, seed), self.level)
        except StudentFailure:
            return False

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return [figures.intervals(plot, released)] if plot["kind"] == "intervals" else figures.drawn(plot, released)


def _as_estimates(known: Sequence[WrongAnswer]) -> list[WrongAnswer]:
    return [replace(mistake, answer=_Estimates(mistake.answer)) for mistake in known]
