"""The usual autograder, for comparison: one test at 5%, on the same draws as our first round."""

import math
from functools import cache

import numpy as np

from grader.portable.loader.calls import Floats
from grader.stats.draws import Draws, distinct
from grader.stats.estimator_tests import Estimates, Goal
from mcref import Law


@cache
def _critical_gap(n: int) -> float:
    from scipy.stats import kstwo

    return float(kstwo.isf(0.05, n))


def kstest_rejects(draws: Draws, law: Law) -> bool:
    """`scipy.stats.kstest(draws, law.cdf).pvalue < 0.05`, without sorting again. It is invalid for atoms."""
    n = len(draws.ordered)
    if n < draws.n or not n:
        return True
    cdf = draws.uniform
    if law.has_atoms:
        values, repeats = distinct(draws.ordered)
        cdf = np.repeat(law.cdf(values), repeats)
    above = np.arange(1, n + 1) / n - cdf
    return bool(max(above.max(), 1 / n - above.min()) > _critical_gap(n))


def interval_rejects(estimates: Estimates, goal: Goal) -> bool:
    """Whether any entry, pooled over the large calls, falls outside its 95% CLT interval."""
    n = estimates.large_n * len(estimates.large)
    means = estimates.large.mean(axis=0)
    return not all(abs(means[c] - t.value) <= 1.96 * t.sd / math.sqrt(n) for c, t in enumerate(goal.targets))


def two_sample_rejects(ours: Floats, theirs: Floats) -> bool:
    """`scipy.stats.ks_2samp(ours, theirs).pvalue < 0.05`."""
    from scipy.stats import ks_2samp

    ours, theirs = (np.nan_to_num(values, nan=-1e300) for values in (ours, theirs))
    return not len(ours) or bool(ks_2samp(ours, theirs, method="asymp").pvalue < 0.05)
