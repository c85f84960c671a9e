"""How many calls it takes to catch a mistaken estimator, judged from a simulation of it."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from grader.stats.estimator_tests import (
    PULL_SLACK,
    Calls,
    Estimates,
    Goal,
    allowed_bias,
    is_constant,
    pulls,
    sd,
)
from grader.stats.rounds import Policy

MOST_CALLS = Calls(small=1600, large=64)  # a Python loop must still fit the CPU limit


def calls_to_catch(mistaken: Estimates, goal: Goal, policy: Policy, least: Calls) -> Calls | None:
    """The cheapest plan, in simulations, under which one round misses the mistake rarely enough."""
    columns = range(len(goal.targets))
    if mistaken.not_finite or any(is_constant(mistaken.small[:, column]) for column in columns):
        return least
    plans = [replace(least, small=small) for small in _steps(least.small, MOST_CALLS.small)]
    plans += [replace(least, large=large) for large in _steps(least.large, MOST_CALLS.large)]
    plans.sort(key=lambda calls: sum(calls.sizes))
    return next((c for c in plans if _miss(mistaken, goal, policy.level, c) <= policy.round_miss), None)


def _steps(least: int, most: int) -> list[int]:
    steps = [least]
    while steps[-1] * 1.2 <= most:
        steps.append(math.ceil(steps[-1] * 1.2))
    return steps


def _miss(mistaken: Estimates, goal: Goal, level: float, calls: Calls) -> float:
    """The chance that the best single test accepts, were the estimates normal. Each simulated figure is first
    moved two standard errors toward being right."""
    misses = []
    doubt = 1 + 2 / math.sqrt(2 * len(mistaken.small))
    for column, target in enumerate(goal.targets):
        small, large = mistaken.small[:, column], mistaken.large[:, column]
        # The many small calls give the better estimate of the spread, unless it falls more slowly than 1/√n.
        spread = max(sd(large), sd(small) * math.sqrt(calls.small_n / calls.large_n))
        bias = abs(large.mean() - target.value) - 2 * spread / math.sqrt(len(large))
        bias = max(bias - allowed_bias(target.value, target.sd, calls.large_n) - goal.leeway_of(column), 0)
        critical = -special.ndtri(level * goal.share("bias") / 2)
        signal = min(bias / spread * math.sqrt(calls.large), 40)
        known = (critical * target.sd / math.sqrt(calls.large_n) - bias * math.sqrt(calls.large)) / spread
        misses.append(special.ndtr(known) + np.nan_to_num(special.nctdtr(calls.large - 1, signal, critical)))

        ratio = sd(small) * math.sqrt(calls.small_n) / target.sd / goal.slack / doubt
        critical = special.chdtri(calls.small - 1, level * goal.share("spread"))
        misses.append(special.chdtr(calls.small - 1, critical / ratio**2))

        fall = (sd(small) / max(sd(large), 1e-100)) ** 2 * calls.small_n / calls.large_n
        critical = special.fdtri(calls.small - 1, calls.large - 1, level * goal.share("convergence"))
        misses.append(special.fdtrc(calls.small - 1, calls.large - 1, critical / fall))
    if goal.reports_error:
        width, tail = (
            math.sqrt(np.mean(pulls(mistaken.small, goal) ** 2)),
            level * goal.share("pull width") / 4,
        )
        wide, narrow = special.chdtri(calls.small, tail), special.chdtri(calls.small, 1 - tail)
        misses.append(special.chdtr(calls.small, wide * (PULL_SLACK * doubt / width) ** 2))
        misses.append(special.chdtrc(calls.small, narrow / (PULL_SLACK * doubt * width) ** 2))
    return float(min(misses))
