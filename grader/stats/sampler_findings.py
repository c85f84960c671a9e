"""What is wrong with a failed sampler's draws, in a student's terms and without a list of known mistakes."""

import math
from collections.abc import Iterator, Sequence, Set

import numpy as np

from grader.portable.loader.calls import Floats
from grader.stats import pvalues
from grader.stats.draws import Draws, Reference, distinct, examine
from grader.stats.findings import CLEAR, Finding, found
from grader.stats.rounds import Round, Test
from grader.stats.sampler_tests import STRUCTURE_TESTS, TAIL_MASSES, battery, strongest_correlation
from grader.stats.zone import FINEST, law_tests

_FITS = 1e-3  # the p-value above which draws are taken to follow a law, for a description
_WORTH_A_MAP = 1e-30  # of the CDF test. Any slight or local fault is within its noise of some small shift and scale
_FEWEST_MISSING = 9  # expected draws beyond the last one; by chance, none of so many comes once in 8,000


def law_holds(tests: Sequence[Test], level: float = CLEAR) -> bool:
    return not any(test.rejects(level) for test in tests if test.name not in STRUCTURE_TESTS)


def count_finding(counts: Sequence[int], n: int) -> Finding | None:
    """`counts` are of every call for n draws."""
    first = next((count for count in counts if count != n), n)
    if first == n:
        return None
    if set(counts) == {n - 1}:
        return found("count", "one-draw-short", asked=n, returned=first)
    # A number of accepted proposals differs between calls.
    mistake = "n-proposals" if max(counts) < n and len(set(counts)) > 1 else "wrong-count"
    return found("count", mistake, asked=n, returned=first)


def period_finding(period: int, draws: Draws, reference: Reference) -> Finding:
    cycle = examine(draws.values[-period:], reference, 0)
    is_like_the_law = period >= 16 and law_holds(law_tests(cycle, reference))
    return found("period", "short-period" if is_like_the_law else "", period=period)


def structure_finding(round: Round[Draws], reference: Reference) -> Finding | None:
    """A fault in how draws of the right law were produced."""
    draws = round.data
    failing = {test.name for test in round.tests if test.rejects(CLEAR)}
    values, repeats = distinct(draws.ordered)
    if "ties" in failing and (finding := _tie_finding(round, reference, values, repeats)):
        return finding
    if not law_holds(law_tests(draws, reference), 0.01):
        return None
    if "too regular" in failing:
        return found("too even", "too-regular")
    steps = np.diff(draws.values)
    if "dependence" in failing and (np.all(steps >= 0) or np.all(steps <= 0)):
        return found("sorted", "sorted-draws")
    return None


def _tie_finding(round: Round[Draws], reference: Reference, values: Floats, repeats: np.ndarray) -> Finding | None:
    draws = round.data
    cell = float(np.sum(repeats * (repeats - 1.0))) / draws.n**2
    for decimals in range(9 if cell > FINEST else 0):
        if np.allclose(values, np.round(values, decimals), rtol=2e-7 if decimals < 5 else 0, atol=1e-12):
            unrounded = examine(draws.values, reference, round.seed, rounding=10.0**-decimals)
            tests = battery(unrounded, reference)
            # The extreme draws are only known to within the rounding.
            if law_holds([test for test in tests if test.name != "tails"]):
                what = "rounded" if decimals else "whole numbers"
                return found(what, "rounded-draws", decimals=decimals, several=decimals > 1)
            return None
    piled_on_one_value = repeats.max() - 1 > (draws.n - len(values)) / 2
    within_calls = any(test.name == "repeats" and test.rejects(CLEAR) for test in round.tests)
    if within_calls and not piled_on_one_value and law_holds(law_tests(examine(values, reference, 0), reference)):
        return found("repeats", "repeated-draws", different=len(values), n=draws.n)
    return None


def cut_off_finding(draws: Draws, reference: Reference) -> Finding | None:
    """Draws that follow the law between their own extremes, but never go beyond them."""
    n = len(draws.uniform)
    if n < 100 or draws.outside or reference.law.has_atoms:
        return None
    low, high = draws.uniform[0], draws.uniform[-1]
    if high - low < 0.5 or _gap((draws.uniform - low) / (high - low)) < _FITS:
        return None
    mass, is_upper = max((low, False), (1 - high, True))
    if mass * n <= _FEWEST_MISSING:
        return None
    return found("cut off", "tail-cut-off", is_upper=is_upper, end=draws.ordered[-is_upper], expected=mass * n, n=n)


def overview(draws: Draws, reference: Reference) -> Finding:
    """What was seen beside what was expected."""
    law, x = reference.law, draws.ordered
    if len(x) < 2:
        return found("undefined draws", count=draws.undefined, n=draws.n)
    with np.errstate(all="ignore"):
        if math.isfinite(law.variance):
            return found("moments", mean=x.mean(), sd=x.std(), right_mean=law.mean, right_sd=law.variance**0.5)
    return found("quartiles", seen=draws.quartiles, right=reference.percentiles[24::25])


def differences(draws: Draws, reference: Reference, failing: Set[str]) -> Iterator[Finding]:
    """How the draws differ from the law, given which tests they fail."""
    if len(draws.ordered) < 2:
        return
    if "support" in failing:
        yield strays(draws, reference)
    if failing - STRUCTURE_TESTS - {"support"}:
        yield _transformation(draws, reference) or worst_stretch(draws, reference)
    if "dependence" in failing:
        lag, z = strongest_correlation(draws)
        what = "neighbours correlated" if lag == 1 else "correlated"
        yield found(what, lag=lag, correlation=z / math.sqrt(draws.n - lag))
    values, repeats = distinct(draws.ordered)
    if failing & {"ties", "repeats"} or (not reference.law.has_atoms and repeats.max() > max(20, draws.n / 100)):
        yield found("ties", different=len(values), n=draws.n, value=values[repeats.argmax()], times=repeats.max())
    if "too regular" in failing:
        yield found("too even")


def strays(draws: Draws, reference: Reference) -> Finding:
    if draws.undefined:
        return found("undefined draws", count=draws.undefined, n=draws.n)
    return beyond_the_support(draws, reference) or found("in a gap", count=draws.outside, n=draws.n)


def beyond_the_support(draws: Draws, reference: Reference) -> Finding | None:
    """Also by as little as rounding may cause."""
    (low, high), x = reference.law.support, draws.ordered
    if count := np.count_nonzero((x < low) | (x > high)):
        return found("beyond the support", count=count, n=draws.n, low=low, high=high, least=x[0], most=x[-1])
    return None


def _gap(uniform: Floats) -> float:
    n = len(uniform)
    return pvalues.dkw(float(np.abs(uniform - (np.arange(n) + 0.5) / n).max()), n)


def _transformation(draws: Draws, reference: Reference) -> Finding | None:
    """The simplest map a + bX under which the right law becomes that of the draws, if there is one."""
    if _gap(draws.uniform) > _WORTH_A_MAP:
        return None
    wanted = reference.percentiles[4:95]
    seen = draws.ordered[np.arange(5, 96) * len(draws.ordered) // 100]
    if not np.ptp(wanted) or not np.ptp(seen) or np.abs(seen).max() > 1e100:
        return None
    maps = {  # each with b and a
        "shifted": (1.0, float(np.median(seen - wanted))),
        "scaled": (float(seen @ wanted / (wanted @ wanted)), 0.0),
        "mirrored": (-1.0, float(np.median(seen + wanted[::-1]))),
        "scaled and shifted": tuple(np.polyfit(wanted, seen, 1)),
        "mirrored and scaled": tuple(np.polyfit(wanted[::-1], seen, 1)),
    }
    for what, (b, a) in maps.items():
        if b and (abs(a) > reference.slack or abs(b - 1) > 1e-3):
            undone = examine((draws.ordered - a) / b, reference, 0)
            if len(undone.uniform) and _gap(undone.uniform) > _FITS:
                return found(what, shift=a, scale=b, size=abs(b), centre=round(a / 2, 2))
    return None


def worst_stretch(draws: Draws, reference: Reference) -> Finding:
    """The stretch of the support whose count is most surprising. `below` is the probability below it."""
    law, n = reference.law, len(draws.ordered)
    tails = law.inverse(np.r_[TAIL_MASSES, 1 - TAIL_MASSES])
    cuts = np.r_[-np.inf, np.unique(np.r_[tails, reference.percentiles]), np.inf]
    seen = np.searchsorted(draws.ordered, cuts + 1e-9 * law.has_atoms, side="right") / n
    wanted = np.r_[0, law.cdf(cuts[1:-1]), 1]
    low, high = np.triu_indices(len(cuts), 1)
    share, right = seen[high] - seen[low], wanted[high] - wanted[low]
    scores = np.abs(share - right) / np.sqrt(np.abs(right * (1 - right)) + 10 / n)
    worst = int(np.argmax(scores - 1e-9 * right))  # of a stretch and the rest, which tie, the smaller
    a, b = cuts[low[worst]], cuts[high[worst]]
    what = "share up to" if a == -np.inf else "share above" if b == np.inf else "share between"
    return found(what, seen=share[worst], right=right[worst], low=a, high=b, below=wanted[low[worst]])
