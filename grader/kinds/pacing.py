"""Slow is not wrong: a function is judged on the largest calls that fit the CPU limit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from grader.kinds.verdicts import Case, Verdict
from grader.kinds.wording import sentences
from grader.portable.loader.calls import Call, Signature
from grader.portable.loader.records import StudentFailure

STEP = "step"  # in the evidence: which sizes were used. In a plan: use those again
LIMIT = "cpu_limit"  # in the evidence: for which limit
_WELL_TIMED = 0.2  # seconds
_AFTER_A_TIME_OUT = 3  # steps down


def paced(
    name: str, signature: Signature, steps: Sequence[Sequence[int]], case: Case, judge: Callable[[int], Verdict]
) -> Verdict:
    """`steps` has the n of each call of a round, for ever smaller rounds. `judge` takes an index into it."""
    first_call = case.work.call(Call(name, signature, [])).seconds if case.cpu_seconds < math.inf else 0.0
    return stepped(len(steps), lambda: _fitting(name, signature, steps, case, first_call), case, judge)


def stepped(steps: int, fitting: Callable[[], int], case: Case, judge: Callable[[int], Verdict]) -> Verdict:
    """`fitting` finds the first of the steps that should fit the limit."""
    step = 0
    if case.cpu_seconds < math.inf:
        step = case.plan[STEP] if STEP in case.plan else fitting()
    while True:
        try:
            verdict = judge(step := min(step, steps - 1))
        except StudentFailure as failure:
            if failure.status != "timeout" or step == steps - 1:
                raise
            step += _AFTER_A_TIME_OUT
        else:
            plan = {key: value for key, value in case.plan.items() if key != STEP}
            record = {STEP: step, LIMIT: case.cpu_seconds} if case.cpu_seconds < math.inf else {}
            return replace(verdict, evidence={"plan": plan, **verdict.evidence, **record})


def on_less(verdict: Verdict, rules_out: Callable[[], bool]) -> Verdict:
    """A verdict that rests on less than was planned. `rules_out` says whether that would show every known mistake."""
    if verdict.credit < 1 or verdict.review == "slightly-off" or rules_out():
        return verdict
    note = "It is slow, so it was judged on fewer simulations than usual. That costs no marks, but staff may look."
    return replace(verdict, feedback=sentences(verdict.feedback, note), review="slow")


def _fitting(name: str, signature: Signature, steps: Sequence[Sequence[int]], case: Case, first_call: float) -> int:
    budget, n = case.cpu_seconds / 2, int(signature.example[0])
    if first_call * sum(max(size / n, 1) for size in steps[0]) <= budget:
        return 0

    def timed(size: int) -> float:
        try:
            return case.work.call(Call(name, signature, [[size]])).seconds
        except StudentFailure as failure:  # the real call reports an error
            return case.cpu_seconds if failure.status == "timeout" else 0.0

    seconds = timed(n)
    overhead, each = 0.0, seconds / n
    while n < max(steps[0]) and (seconds < _WELL_TIMED or not overhead) and 5 * seconds < budget:
        earlier, seconds, n = seconds, timed(5 * n), 5 * n
        each = max(seconds - earlier, 0) / (0.8 * n)
        overhead = max(seconds - each * n, 1e-9)
    costs = (overhead * len(sizes) + each * sum(sizes) for sizes in steps)
    return next((step for step, cost in enumerate(costs) if cost <= budget), len(steps) - 1)
