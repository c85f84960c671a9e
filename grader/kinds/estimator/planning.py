"""How often an estimator is called: what the promises need, raised for the variant's nearest known mistake."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from grader.kinds.verdicts import WrongAnswer
from grader.portable.loader.records import StudentFailure
from grader.programs import Program
from grader.stats.estimator_power import calls_to_catch
from grader.stats.estimator_tests import LARGE_N, Calls, Goal
from grader.stats.estimator_trial import collect, estimate
from grader.stats.rounds import Policy


def calls_of(plan: Mapping[str, Any]) -> Calls:
    return Calls(plan["small_calls"], plan["large_calls"])


def plan(goal: Goal, mistakes: Sequence[WrongAnswer], policy: Policy, seed: int) -> dict[str, Any]:
    # Pull width and coverage are measured on single calls, and need many.
    calls, hidden = Calls(small=300) if goal.reports_error else Calls(), []
    for id, program in ((mistake.id, mistake.answer) for mistake in mistakes):
        if _is_plainly_biased(program, goal, seed):
            continue
        call = partial(estimate, program, program.name, goal)
        for effort in (1, 4):  # a longer simulation leaves less doubt, and so asks less of the student's code
            mistaken = collect(call, Calls(effort * calls.small, effort * Calls().large), seed + effort)
            if (needed := calls_to_catch(mistaken, goal, policy, calls)) == calls:
                break
        if needed is None:
            hidden.append(id)
        calls = needed or calls
    return {"small_calls": calls.small, "large_calls": calls.large, "hidden": hidden}


def _is_plainly_biased(program: Program, goal: Goal, seed: int) -> bool:
    """Two calls that are each 8 standard errors out: the mistake is far in bias, or else in spread."""
    try:
        rows = estimate(program, program.name, goal, [LARGE_N] * 2, seed).table
    except StudentFailure:  # a tuple that is too short
        return True
    return any(
        not np.any(np.abs(rows[:, column] - target.value) < (8 * target.sd + abs(target.value) / 40) / LARGE_N**0.5)
        for column, target in enumerate(goal.targets)
    )
