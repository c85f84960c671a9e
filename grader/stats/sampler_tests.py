"""The tests that ask whether draws are exactly right. Their shares of the round's level add up to 1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats import pvalues
from grader.stats.draws import Draws, Reference
from grader.stats.rounds import Policy, Test

PROMISED_GAP = 0.02
TAIL_MASSES = np.array([3e-4, 1e-3, 3e-3])  # where a tail is cut, beyond the percentiles
CDF_SHARE, AIMED_SHARE = 0.15, 0.2
# Tests of how the draws were made, as against which law they follow.
STRUCTURE_TESTS = frozenset({"too regular", "dependence", "ties", "repeats", "period"})
# Right code leaves the support once in a while in single precision, through log(0).
_STRAY_CHANCE = 2e-7


@dataclass(frozen=True)
class Aim:
    """A stretch of the uniform scale where a near mistake puts too many draws, or too few."""

    low: float
    high: float
    too_many: bool


def promised_size(policy: Policy) -> int:
    """Draws for which the CDF test provably catches a gap of 0.02: DKW for the level, Hoeffding for the power."""
    critical = math.sqrt(math.log(2 / (policy.level * CDF_SHARE)) / 2)
    margin = math.sqrt(math.log(1 / policy.round_miss) / 2)
    return 1000 * math.ceil(((critical + margin) / PROMISED_GAP) ** 2 / 1000)


def battery(draws: Draws, reference: Reference, aims: Sequence[Aim] = ()) -> list[Test]:
    tests = [support_test(draws)]
    if not len(draws.uniform):
        return tests
    tests += [cdf_test(draws), _tails(draws, reference), dependence_test(draws)]
    if len(reference.edges) > 2:
        tests += _binned(draws, reference.edges)
    if not reference.law.has_atoms:
        tests.append(_ties(draws, reference))
    return tests + [aimed_test(draws, aim, AIMED_SHARE / len(aims)) for aim in aims]


def support_test(draws: Draws) -> Test:
    """An impossible value is a fact. Only an infinity or a NaN can be bad luck."""
    p = 0.0 if draws.outside > draws.undefined else pvalues.binomial_at_least(draws.undefined, draws.n, _STRAY_CHANCE)
    return Test("support", draws.outside, p, 0.04, proved=True)


@lru_cache(maxsize=4)
def _midpoints(n: int) -> Floats:
    return (np.arange(n) + 0.5) / n


def cdf_test(draws: Draws, leeway: float = 0.0) -> Test:
    n = len(draws.uniform)
    gaps = draws.uniform - _midpoints(n)
    gap = float(max(gaps.max(), -gaps.min())) + 0.5 / n
    return Test("Kolmogorov-Smirnov", gap, pvalues.dkw(max(gap - leeway, 0), n), CDF_SHARE, proved=True)


def _tails(draws: Draws, reference: Reference) -> Test:
    """Exact counts in each tail, and whether the most extreme draws stop short of the ends."""
    n, law = len(draws.uniform), reference.law
    ps = []
    for end, upper in zip(law.support, (False, True), strict=True):
        # Near a finite end, a rounded constant would upset the finer counts.
        for mass in (1e-2,) if math.isfinite(end) else (1e-2, 1e-3, 1e-6):
            count = draws.counts(np.array([1 - mass, 1] if upper else [0, mass]))[0]
            ps.append(pvalues.binomial_two_sided(int(count), n, mass))
        if law.has_atoms:
            reached = draws.uniform[-1] if upper else 1 - draws.uniform[0]
        elif upper:
            reached = law.cdf(draws.ordered[-1] + reference.slack)
        else:
            reached = 1 - law.cdf(draws.ordered[0] - reference.slack)
        ps.append(float(reached) ** n)
    return Test("tails", min(ps), pvalues.bonferroni(ps), 0.12, proved=True)


def _binned(draws: Draws, edges: Floats) -> list[Test]:
    n, shares = len(draws.uniform), np.diff(edges)
    excess, freedom = draws.counts(edges) - n * shares, len(shares) - 1
    chi_square = float(np.sum(excess**2 / (n * shares)))
    # Half a draw is added, or a coin's counts would be perfectly even too often.
    padded = float(np.sum((np.abs(excess) + 0.5) ** 2 / (n * shares)))
    z = float(np.abs(_scores(tuple(edges)) @ excess).max() / math.sqrt(n))
    return [
        Test("bins", chi_square, float(special.chdtrc(freedom, chi_square)), 0.12),
        Test("too regular", chi_square, float(special.chdtr(freedom, padded)), 0.03),
        Test("location and spread", z, min(1.0, 4 * pvalues.normal_two_sided(z)), 0.24),
    ]


@lru_cache(maxsize=64)
def _scores(edges: tuple[float, ...]) -> Floats:
    """Standardised scores for a shift, a change of spread, and a stretch of either tail.

    They are bounded functions of the bin, so they need no moment of the law.
    """
    shares = np.diff(edges)
    middle = np.array(edges[:-1]) + shares / 2
    normal = special.ndtri(middle)
    scores = np.array([normal, normal**2, np.log(middle), np.log1p(-middle)])
    scores -= (scores @ shares)[:, None]
    return scores / np.maximum(np.sqrt(scores**2 @ shares), 1e-6)[:, None]


def strongest_correlation(draws: Draws) -> tuple[int, float]:
    """The lag with the clearest serial correlation, and its z-score. Half the length finds antithetic halves."""
    n = len(draws.values)
    # Clipping the extremes keeps the permutation CLT good for heavy tails.
    x = np.clip(draws.values, draws.ordered[n // 100], draws.ordered[-1 - n // 100])
    if n < 20 or draws.ordered[n // 100] == draws.ordered[-1 - n // 100]:
        return 1, 0.0
    with np.errstate(all="ignore"):
        x -= x.mean()
        variance = x @ x / n
        scores = {lag: x[lag:] @ x[:-lag] / variance / math.sqrt(n - lag) for lag in (1, 2, 3, n // 2)}
    lag = max(scores, key=lambda lag: abs(scores[lag]))
    return lag, float(np.nan_to_num(scores[lag]))


def dependence_test(draws: Draws) -> Test:
    z = strongest_correlation(draws)[1]
    return Test("dependence", z, min(1.0, 4 * pvalues.normal_two_sided(z)), 0.08)


def _ties(draws: Draws, reference: Reference) -> Test:
    n = len(draws.ordered)
    ties = int(np.count_nonzero(draws.ordered[1:] == draws.ordered[:-1]))
    allowed = n * n / 2 * reference.tie_chance
    return Test("ties", ties, float(special.pdtrc(ties - 1, allowed)) if ties else 1.0, 0.02)


def aimed_test(draws: Draws, aim: Aim, share: float, leeway: float = 0.0) -> Test:
    count = int(draws.counts(np.array([aim.low, aim.high]))[0])
    tail = pvalues.binomial_at_least if aim.too_many else pvalues.binomial_at_most
    p = tail(count, len(draws.uniform), min(max(aim.high - aim.low + (leeway if aim.too_many else -leeway), 0), 1))
    return Test(f"count in [{aim.low:.4g}, {aim.high:.4g}]", count, p, share, proved=True)


def same_law(first: Draws, second: Draws, reference: Reference) -> float:
    """The p-value that two samples, neither of which need follow the reference, come from one law."""
    sizes = len(first.ordered), len(second.ordered)
    if not min(sizes):
        return float(sizes[0] == sizes[1])
    # Cuts just beside the values, so that floating-point dust cannot split an atom.
    cuts = np.concatenate([draws.ordered[:: max(1, len(draws.ordered) // 500)] for draws in (first, second)])
    cuts = cuts + 1e-6 * np.abs(cuts) + 1e-12
    cdfs = [np.searchsorted(draws.ordered, cuts) / len(draws.ordered) for draws in (first, second)]
    ps = [pvalues.dkw(float(np.abs(cdfs[0] - cdfs[1]).max()), sizes[0] * sizes[1] / sum(sizes))]
    bins = np.array([draws.counts(reference.edges) for draws in (first, second)])
    strays = np.array([[draws.outside, draws.n - draws.outside] for draws in (first, second)], dtype=float)
    return pvalues.bonferroni([*ps, _homogeneity(bins), _homogeneity(strays)])


def _homogeneity(table: Floats) -> float:
    table = table[:, table.sum(axis=0) > 0]
    if table.shape[1] < 2:
        return 1.0
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    return float(special.chdtrc(table.shape[1] - 1, np.sum((table - expected) ** 2 / expected)))
