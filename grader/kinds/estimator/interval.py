"""An estimate with a confidence interval, which is judged on its coverage."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from grader.charts.frames import Figure, Plot, short
from grader.kinds.declared import require_reference
from grader.kinds.estimator import figures, planning
from grader.kinds.estimator.part import Estimator, Target
from grader.kinds.forgiving import slightly_off
from grader.kinds.pacing import STEP
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, general, matched
from grader.kinds.views import View
from grader.kinds.wording import sentences
from grader.portable.loader.calls import Call, Floats, Output, Returned, Signature
from grader.portable.loader.records import StudentFailure
from grader.seeds import derive_seed
from grader.stats import intervals
from grader.stats.estimator_tests import SMALL_N
from grader.stats.findings import WAY, found
from grader.stats.rounds import Policy, Round, confirm

_NAMES = ("estimate", "low", "high")
_SIGNATURE = Signature(["n"], [Returned(name) for name in _NAMES], [SMALL_N])
_CALLS, _SHOWN = 200, 40  # intervals in a batch, and in the picture
_TO_ORDER = 12  # calls, which show which value lies between the other two
_TO_NAME = 4  # batches, which tell a width that is 1.4 times too narrow from one that is 2 times
_SHOWS = 0.4  # in the logarithm of the width: 1.5 times too narrow or too wide is far outside the right coverage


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
class _Reordered(View):
    """A function whose estimate, low end and high end are at these places of its result."""

    order: Sequence[int]

    def call(self, call: Call) -> Output:
        output: Output = self.work.call(call)
        return replace(output, entries=[output.entries[place] for place in self.order])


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
            return abs(math.log(intervals.shortfall(self._rows(program, n, _CALLS, seed), self.level))) > _SHOWS

        return plan | {"hidden": [m.id for m in mistakes if m.id in plan["hidden"] and not shows(m.answer)]}

    def judge_function(self, case: Case) -> Verdict:
        verdict = self._judged(case)
        if verdict.credit >= 1 or not case.diagnoses:
            return verdict
        order = intervals.order_of(self._rows(case.work, planning.calls_of(case.plan).small_n, _TO_ORDER, case.seed))
        if order == (0, 1, 2):
            return verdict
        reordered = self._judged(replace(case, work=_Reordered(case.work, order)))
        names = [_NAMES[order.index(place)] for place in range(len(order))]
        swapped = general(found("interval's order", "swapped-order", names=names), case.known())
        if reordered.credit >= 1:
            return replace(swapped, evidence={key: value for key, value in reordered.evidence.items() if key != WAY})
        said = sentences(swapped.feedback, "They were read in your order.", reordered.feedback)
        return replace(reordered, credit=reordered.credit * swapped.credit, feedback=said)

    def _judged(self, case: Case) -> Verdict:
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
        trial = confirm(partial(self._play, case, n, calls), case.policy, derive_seed(case.seed, "intervals"))
        rows = trial.rounds[-1].data
        plot = {"kind": "intervals", "value": value, "n": n, "rows": [short(row, 7) for row in rows[:_SHOWN]]}
        if not trial.failed:
            is_eventful = len(trial.rounds) > len(verdict.evidence["rounds"])
            evidence = {**verdict.evidence, **(trial.evidence() if is_eventful else {})}
            if verdict.credit >= 1 and WAY not in evidence and self._is_too_cautious(case, rows, n, calls):
                off = slightly_off("intervals too wide", sentences(*intervals.described(rows, self.level, n)), plot)
                return replace(off, evidence=evidence | dict(off.evidence))
            said = found("covers", count=len(rows), coverage=intervals.covered(rows) / len(rows))
            low, high = intervals.reach(self.level)
            reach = found("coverage's reach", low=100 * low, high=100 * high) if calls == _CALLS else None
            return replace(verdict, feedback=sentences(verdict.feedback, said, reach), evidence=evidence)
        known = case.specific_mistakes() if case.diagnoses else []
        fitting = [mistake for mistake in known if self._is_like(mistake.answer, rows, n, _CALLS, case.seed)]
        if fitting and calls == _CALLS:
            seeds = (derive_seed(case.seed, "naming", batch) for batch in range(_TO_NAME))
            more = np.concatenate([rows, *(self._rows(case.work, n, calls, seed) for seed in seeds)])
            fitting = [m for m in fitting if self._is_like(m.answer, more, n, _TO_NAME * _CALLS, case.seed + 1)]
        return replace(
            matched(sentences(*intervals.described(rows, self.level, n)), fitting),
            evidence={key: value for key, value in verdict.evidence.items() if key != WAY} | trial.evidence(),
            plot=plot if np.all(np.abs(rows) < 1e100) else None,
        )

    def _is_too_cautious(self, case: Case, rows: Floats, n: int, calls: int) -> bool:
        """Only if a second, independent round shows it too."""
        if intervals.p_for_caution(rows, self.level) > case.policy.slight_level:
            return False
        again = self._play(case, n, calls, derive_seed(case.seed, "confirming")).data
        return intervals.p_for_caution(again, self.level) <= case.policy.slight_level

    def _play(self, case: Case, n: int, calls: int, seed: int) -> Round[Floats]:
        """Batches of intervals, until their coverage is plainly right or wrong. Slow code gets only one."""
        rows = np.empty((0, 3))
        for look in range(intervals.MOST_LOOKS if calls == _CALLS else 1):
            rows = np.concatenate([rows, self._rows(case.work, n, calls, derive_seed(seed, look))])
            round = Round(seed, n * len(rows), intervals.tests(rows, self.level), rows)
            if round.rejects(case.policy.decisive_level) or intervals.is_plainly_right(rows, self.level):
                break
        return round

    def _rows(self, work: Any, n: int, calls: int, seed: int) -> Floats:
        table: Floats = work.call(Call(self.name, _SIGNATURE, [[n]], seed, calls)).table
        return table

    def _is_like(self, program: Any, rows: Floats, n: int, calls: int, seed: int) -> bool:
        try:
            return intervals.are_alike(rows, self._rows(program, n, calls, seed), self.level)
        except StudentFailure:
            return False

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return [figures.intervals(plot, released)] if plot["kind"] == "intervals" else figures.drawn(plot, released)


def _as_estimates(known: Sequence[WrongAnswer]) -> list[WrongAnswer]:
    return [replace(mistake, answer=_Estimates(mistake.answer)) for mistake in known]
