"""Whether confidence intervals are honest. A row has an estimate and the two ends.

They are set against the estimates' own mean and spread, since bias is tested apart. So no true value is needed.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats import pvalues
from grader.stats.estimator_tests import degrees_of_freedom, sd
from grader.stats.findings import Finding, found
from grader.stats.rounds import Test

# An interval from a few hundred skewed values misses a little too often, and one may be cautious. These are how many
# times the stated share of misses is still right: for 95%, a coverage from 92.75% to 98.5%.
_MOST_MISSES, _FEWEST_MISSES = 1.45, 0.3
# With a 99% quantile for 95%, it is slightly off: it has under 0.7 times the stated misses, and is over 1.18 times too
# wide. Either alone may be right, as for an exact interval for a proportion, or for Student's on a few batches.
_CAUTIOUS, _TOO_WIDE = 0.7, 1.18
_PLAINLY = 2.0, 0.2  # times the stated misses: work that is accepted early must be clear of these
_CLEAR_OF = 2.6, 3.3  # standard errors, when judged by width and by coverage
MOST_LOOKS = 30  # batches of intervals in a round, each followed by the test
_FAR_TOO_NARROW = 1.3  # times. No choice of quantile explains more
_OFF_CENTRE = 0.2  # of its width: an interval from many values is more even about its estimate than that
_IN_ORDER = 0.75  # of the calls. The others may have had no hit, and so an interval of no width
_STEADY = 0.15  # the most that the widths vary, as a share of their mean, if they rest on all of a call's values


def width(rows: Floats) -> float:
    return float(np.sqrt(np.mean((rows[:, 2] - rows[:, 1]) ** 2)))


def is_steady(rows: Floats) -> bool:
    widths = rows[:, 2] - rows[:, 1]
    return bool(widths.std() < _STEADY * widths.mean())


def shortfall(rows: Floats, level: float) -> float:
    """How many times wider the intervals should be."""
    ratio = 2 * special.ndtri((1 + level) / 2) * sd(rows[:, 0]) / max(width(rows), 1e-100)
    return float(np.clip(ratio, 1e-50, 1e50))


def covered(rows: Floats) -> int:
    centre = rows[:, 0].mean()
    return int(np.count_nonzero((rows[:, 1] <= centre) & (centre <= rows[:, 2])))


def tests(rows: Floats, level: float) -> list[Test]:
    if not np.all(np.abs(rows) < 1e100):
        return [Test("finite", 0.0, 0.0, 1.0)]
    hits, count = covered(rows), len(rows)
    too_few = pvalues.binomial_at_most(hits, count, 1 - _MOST_MISSES * (1 - level))
    too_many = pvalues.binomial_at_least(hits, count, 1 - _FEWEST_MISSES * (1 - level))
    return [Test("coverage", hits / count, min(1.0, 2 * min(too_few, too_many)), 1 / MOST_LOOKS, proved=True)]


def p_for_caution(rows: Floats, level: float) -> float:
    """For covering no more often than a cautious interval may."""
    if shortfall(rows, level) * _TOO_WIDE > 1:
        return 1.0
    return min(1.0, MOST_LOOKS * pvalues.binomial_at_least(covered(rows), len(rows), _most_coverage(level)))


def _most_coverage(level: float) -> float:
    return 1 - _CAUTIOUS * (1 - level)


def reach(level: float) -> tuple[float, float]:
    """The coverages beyond which a round is sure to notice."""
    return 1 - _PLAINLY[0] * (1 - level), 1 - _PLAINLY[1] * (1 - level)


def order_of(rows: Floats) -> tuple[int, int, int]:
    """The columns that hold the estimate, the low end and the high end, judging by their sizes."""
    low, middle, high = np.argsort(np.median(rows, axis=0), kind="stable").tolist()
    centres, widths = (rows[:, low] + rows[:, high]) / 2, rows[:, high] - rows[:, low]
    is_central = np.abs(rows[:, middle] - centres) < _OFF_CENTRE * widths
    return (middle, low, high) if is_central.mean() > _IN_ORDER else (0, 1, 2)


def is_plainly_right(rows: Floats, level: float) -> bool:
    """Whether more intervals would be wasted. Steady widths tell the coverage far sooner than counting does."""
    if not np.all(np.abs(rows) < 1e100) or covered(rows) > _most_coverage(level) * len(rows):
        return False
    lowest, highest = reach(level)
    if is_steady(rows) and covered(rows) > (lowest - 0.05) * len(rows):
        needed = special.ndtri((1 + level) / 2) / special.ndtri((1 + np.array([lowest, highest])) / 2)
        doubt, ratio = math.exp(_CLEAR_OF[0] / math.sqrt(2 * len(rows))), shortfall(rows, level)
        if needed[1] * doubt < ratio < needed[0] / doubt:
            return True
    low, high = (
        share + side * _CLEAR_OF[1] * math.sqrt(share * (1 - share) / len(rows))
        for share, side in ((lowest, 1), (highest, -1))
    )
    return low < covered(rows) / len(rows) < high


def described(rows: Floats, level: float, n: int) -> Iterator[Finding]:
    if not np.all(np.abs(rows) < 1e100):
        yield found("undefined ends")
    elif np.mean(rows[:, 1] > rows[:, 2]) > 0.5:
        yield found("ends reversed")
    else:
        coverage, ratio = covered(rows) / len(rows), shortfall(rows, level)
        yield found("coverage", count=len(rows), n=n, coverage=coverage, percent=100 * level)
        if coverage < level and not is_steady(rows) and ratio < _FAR_TOO_NARROW:
            yield found("unsteady width")
        elif ratio < 1e6:
            yield found("width", ratio=max(ratio, 1 / ratio), is_narrow=ratio > 1)


def are_alike(seen: Floats, mistaken: Floats, level: float) -> bool:
    """Whether both are too narrow or too wide by the same factor, about the same value."""
    if not np.all(np.abs(np.r_[seen, mistaken]) < 1e100):
        return False
    errors = [1 / (2 * degrees_of_freedom(rows[:, 0])) for rows in (seen, mistaken)]
    apart = abs(math.log(shortfall(seen, level) / shortfall(mistaken, level)))
    noise = math.hypot(*(sd(rows[:, 0]) / math.sqrt(len(rows)) for rows in (seen, mistaken)))
    return apart < 3.5 * math.sqrt(sum(errors)) + 0.03 and abs(seen[:, 0].mean() - mistaken[:, 0].mean()) < 3.5 * noise
