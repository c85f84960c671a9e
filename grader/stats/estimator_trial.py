"""Putting an estimator through its confirmation rounds."""

from collections.abc import Callable, Sequence

import numpy as np

from grader.portable.loader.calls import Call, Output, Returned, Signature
from grader.portable.loader.records import Work
from grader.stats.estimator_tests import SMALL_N, Calls, Estimates, Goal, battery
from grader.stats.rounds import Policy, Round, Trial, confirm

Estimate = Callable[[Sequence[int], int], Output]  # takes the sizes and a seed


def signature_of(goal: Goal) -> Signature:
    labels = [target.label for target in goal.targets] + ["standard error"] * goal.reports_error
    return Signature(["n"], [Returned(label) for label in labels], [SMALL_N])


def estimate(work: Work, name: str, goal: Goal, sizes: Sequence[int], seed: int) -> Output:
    return work.call(Call(name, signature_of(goal), [[n] for n in sizes], seed))


def collect(estimate: Estimate, calls: Calls, seed: int) -> Estimates:
    output = estimate(calls.sizes, seed)
    small, large = np.split(output.table, [calls.small])
    return Estimates(small, large, output.sources)


def play_round(estimate: Estimate, goal: Goal, calls: Calls, seed: int) -> Round[Estimates]:
    estimates = collect(estimate, calls, seed)
    return Round(seed, sum(calls.sizes), battery(estimates, goal), estimates)


def try_estimator(estimate: Estimate, goal: Goal, calls: Calls, policy: Policy, seed: int) -> Trial[Estimates]:
    return confirm(lambda round_seed: play_round(estimate, goal, calls, round_seed), policy, seed)
