"""Putting an estimator through its confirmation rounds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from grader.portable.loader.calls import Call, Output, Returned, Signature
from grader.portable.loader.records import Work
from grader.seeds import derive_seed
from grader.stats.closer import Look
from grader.stats.estimator_tests import LARGE_N, SMALL_N, Calls, Estimates, Goal, battery
from grader.stats.pvalues import bonferroni
from grader.stats.rounds import CLOSER_LOOK, SECOND_LOOK, SUSPECT, Policy, Round, Test, Trial, confirm, smallest_level

# Spreads, as shares of the limit: one that needs more calls to judge, and one that needs none.
_NEAR_THE_LIMIT, _GROSS = 0.8, 2.5
_SIZES, _PILOT_CALLS = (SMALL_N, 400, 1600, 6400, 25_600, 102_400), 120
Estimate = Callable[[Sequence[int], int], Output]  # takes the sizes and a seed


def signature_of(goal: Goal) -> Signature:
    labels = [target.label for target in goal.targets] + ["standard error"] * goal.reports_error
    return Signature(["n"], [Returned(label) for label in labels], [SMALL_N])


def estimate(work: Work, name: str, goal: Goal, sizes: Sequence[int], seed: int) -> Output:
    return work.call(Call(name, signature_of(goal), [[n] for n in sizes], seed))


def collect(estimate: Estimate, calls: Calls, seed: int) -> Estimates:
    output = estimate(calls.sizes, seed)
    small, large = np.split(output.table, [calls.small])
    return Estimates(small, large, output.sources, calls.small_n, calls.large_n, output)


def play_round(estimate: Estimate, goal: Goal, calls: Calls, seed: int) -> Round[Estimates]:
    return _judged(collect(estimate, calls, seed), goal, seed)


def try_estimator(
    estimate: Estimate,
    goal: Goal,
    calls: Calls,
    policy: Policy,
    seed: int,
    narrowed: Callable[[], Goal] | None = None,
) -> Trial[Estimates]:
    """`narrowed` gives the goal with a leeway that stops short of any known mistake. It is seldom needed."""

    def is_suspect(estimates: Estimates, seed: int) -> bool:
        tests = [test for test in battery(estimates, replace(goal, leeway=())) if not test.name.startswith("spread")]
        if smallest_level(tests) <= policy.level:
            return True
        if not estimates.not_finite and _bias_p(tests) > SUSPECT:
            return False
        return looked_at(_repeated(estimate, calls, SECOND_LOOK, derive_seed(seed, "second")), goal).p <= SUSPECT

    def play(seed: int) -> Round[Estimates]:
        round = play_round(estimate, goal, calls, seed)
        estimates, level = round.data, policy.level
        if estimates.not_finite:
            return round
        spread = max(estimates.ratio(column, target) for column, target in enumerate(goal.targets)) / goal.slack
        if any(test.rejects(level) and (spread > _GROSS or not test.name.startswith("spread")) for test in round.tests):
            return round
        if goal.leeway and is_suspect(estimates, seed):
            more = _repeated(estimate, calls, CLOSER_LOOK, derive_seed(seed, "closer"))
            return _judged(more, narrowed() if narrowed else goal, seed)
        if spread > _NEAR_THE_LIMIT:
            count = min(17 * calls.small, max(calls.small, 850))
            sizes = [calls.small_n] * calls.small
            more_small = [estimate(sizes, derive_seed(seed, "spread", i)).table for i in range(count // calls.small)]
            closer = _judged(replace(estimates, small=np.concatenate([estimates.small, *more_small])), goal, seed)
            tests = [test for test in closer.tests if test.name.startswith(("spread", "finite"))]
            return replace(closer, tests=[*(t for t in round.tests if not t.name.startswith("spread")), *tests])
        return round

    return confirm(play, policy, seed)


def closer_look(estimate: Estimate, goal: Goal, calls: Calls, seed: int) -> Look[Estimates]:
    return looked_at(_repeated(estimate, calls, CLOSER_LOOK, seed), goal)


def looked_at(estimates: Estimates, goal: Goal) -> Look[Estimates]:
    """Whether the estimates have any bias but one of order 1/n."""
    if estimates.not_finite:
        return Look(0.0, np.full(len(goal.targets), np.nan), estimates)
    means, root = estimates.large.mean(axis=0), math.sqrt(estimates.large_n * len(estimates.large))
    scores = [(mean - target.value) * root / target.sd for mean, target in zip(means, goal.targets, strict=False)]
    return Look(_bias_p(battery(estimates, replace(goal, leeway=()))), np.array(scores), estimates)


def _bias_p(tests: Sequence[Test]) -> float:
    return bonferroni([test.p for test in tests if test.name.startswith("bias")])


def _repeated(estimate: Estimate, calls: Calls, times: int, seed: int) -> Estimates:
    more = [collect(estimate, calls, derive_seed(seed, number)) for number in range(times)]
    small, large = np.concatenate([each.small for each in more]), np.concatenate([each.large for each in more])
    return replace(more[0], small=small, large=large)


def _judged(estimates: Estimates, goal: Goal, seed: int) -> Round[Estimates]:
    return Round(seed, sum(estimates.calls.sizes), battery(estimates, goal), estimates)


def suited_calls(estimate: Estimate, goal: Goal, seed: int) -> Calls | None:
    """Sizes at which a right estimator's results are near enough to normal: larger for rare events and heavy tails.

    None if no size within reach will do.
    """
    for n in _SIZES:
        pilot = estimate([n] * _PILOT_CALLS, derive_seed(seed, "pilot", n)).table[:, : len(goal.targets)]
        with np.errstate(all="ignore"):
            scores = (pilot - pilot.mean(axis=0)) / pilot.std(axis=0)
        most_skew = 1 if n in (_SIZES[0], _SIZES[-1]) else 0.4  # once it is known to be skewed, one pilot may flatter
        if np.all((np.abs(np.mean(scores**3, axis=0)) < most_skew) & (np.mean(scores**4, axis=0) < 5.5)):
            return Calls(small_n=n, large_n=max(LARGE_N, 25 * n))
    return None
