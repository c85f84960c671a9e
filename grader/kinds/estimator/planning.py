"""How often an estimator is called: what the promises need, raised for the variant's nearest known mistake."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from grader.kinds.verdicts import WrongAnswer
from grader.portable.loader.records import StudentFailure
from grader.programs import Program
from grader.stats.estimator_power import calls_to_catch
from grader.stats.estimator_tests import LARGE_N, SMALL_N, Calls, Goal
from grader.stats.estimator_trial import collect, estimate, suited_calls
from grader.stats.rounds import Policy

_MOST_NUMBERS = 500_000  # random ones, in a round's large calls
_PILOT_CALLS = 160
_USUAL_REACH = 0.03  # 8.5 standard errors of the usual large calls: the level takes 3.5, and the power the rest


def calls_of(plan: Mapping[str, Any]) -> Calls:
    return Calls(plan["small_calls"], plan["large_calls"], plan.get("small_n", SMALL_N), plan.get("large_n", LARGE_N))


def reach_of(calls: Calls) -> float:
    """The bias that so many calls are sure to see, in standard deviations of one simulation."""
    return _USUAL_REACH * math.sqrt(Calls().large * LARGE_N / (calls.large * calls.large_n))


def first_calls(goal: Goal, right: Sequence[Program], seed: int) -> Calls:
    calls = suited_calls(partial(estimate, right[0], right[0].name, goal), goal, seed) if right else Calls()
    if calls is None:
        raise ValueError(
            "the right estimator's results are far from normal even at n = 100,000, so it cannot be marked: the event "
            "is too rare, or the tails too heavy. Ask for a method with less variance, or change the parameters"
        )
    return calls


def affordable(goal: Goal, right: Program, calls: Calls, seed: int) -> Calls:
    """With smaller large calls, where one simulation is long."""
    each = (estimate(right, right.name, goal, [calls.small_n], seed).numbers_used or 1) / calls.small_n
    hundreds = round(_MOST_NUMBERS / each / calls.large / 100)
    return replace(calls, large_n=min(max(100 * hundreds, 10 * calls.small_n), calls.large_n))


def worked_out(goal: Goal, right: Program, calls: Calls, seed: int) -> dict[str, Any]:
    """Each target's value and sd, and how far off a value may be that had to be simulated."""
    rows = estimate(right, right.name, goal, [calls.large_n] * _PILOT_CALLS, seed + 7).table
    targets, doubt = [], []
    for target, column in zip(goal.targets, rows.T, strict=False):
        spread, is_open = float(column.std(ddof=1)), math.isnan(target.value)
        # A little generous, since an sd taken too small would fail right code.
        sd = 1.1 * spread * math.sqrt(calls.large_n) if math.isnan(target.sd) else target.sd
        targets.append([float(column.mean()) if is_open else target.value, sd])
        doubt.append(3 * spread / math.sqrt(_PILOT_CALLS) * is_open)
    return {"targets": targets, "doubt": doubt}


def plan(goal: Goal, mistakes: Sequence[WrongAnswer], calls: Calls, policy: Policy, seed: int) -> dict[str, Any]:
    # Pull width and coverage are measured on single calls, and need many.
    calls, hidden = replace(calls, small=300) if goal.reports_error else calls, []
    for id, program in ((mistake.id, mistake.answer) for mistake in mistakes):
        if _is_plainly_biased(program, goal, calls.large_n, seed):
            continue
        call = partial(estimate, program, program.name, goal)
        for effort in (1, 4):  # a longer simulation leaves less doubt, and so asks less of the student's code
            mistaken = collect(
                call, replace(calls, small=effort * calls.small, large=effort * Calls().large), seed + effort
            )
            if (needed := calls_to_catch(mistaken, goal, policy, calls)) == calls:
                break
        if needed is None:
            hidden.append(id)
        calls = needed or calls
    sizes = (
        {"small_n": calls.small_n, "large_n": calls.large_n}
        if (calls.small_n, calls.large_n) != (SMALL_N, LARGE_N)
        else {}
    )
    return {"small_calls": calls.small, "large_calls": calls.large, **sizes, "hidden": hidden}


def _is_plainly_biased(program: Program, goal: Goal, n: int, seed: int) -> bool:
    """Two calls that are each 8 standard errors out: the mistake is far in bias, or else in spread."""
    try:
        rows = estimate(program, program.name, goal, [n] * 2, seed).table
    except StudentFailure:  # a tuple that is too short
        return True
    return any(
        not np.any(np.abs(rows[:, column] - target.value) < (8 * target.sd + abs(target.value) / 40) / n**0.5)
        for column, target in enumerate(goal.targets)
    )
