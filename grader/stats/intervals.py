"""Whether confidence intervals are honest. A row has an estimate and the two ends.

They are set against the estimates' own mean and spread, since bias is tested apart. So no true value is needed.
"""

import math

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats import pvalues
from grader.stats.estimator_tests import degrees_of_freedom, sd
from grader.stats.findings import figure
from grader.stats.rounds import Test

# A right interval is itself estimated from few simulations, and may be a little cautious.
_NARROWEST, _WIDEST, _MOST_MISSES = 1.08, 1.15, 2.5


def width(rows: Floats) -> float:
    return float(np.sqrt(np.mean((rows[:, 2] - rows[:, 1]) ** 2)))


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
    ratio, hits = shortfall(rows, level), covered(rows)
    # Both the spread and the mean width are uncertain.
    squares = (rows[:, 2] - rows[:, 1]) ** 2
    doubt = float(np.var(squares) / max(np.mean(squares) ** 2, 1e-300)) / len(rows)
    freedom = 2 / (2 / degrees_of_freedom(rows[:, 0]) + doubt)
    least = max(1 - _MOST_MISSES * (1 - level), level - 0.08)
    return [
        Test("too narrow", ratio, float(special.chdtrc(freedom, freedom * (ratio / _NARROWEST) ** 2)), 0.25),
        Test("too wide", ratio, float(special.chdtr(freedom, freedom * (ratio * _WIDEST) ** 2)), 0.15),
        Test("coverage", hits / len(rows), pvalues.binomial_at_most(hits, len(rows), min(least, level - 0.03)), 0.1),
    ]


def described(rows: Floats, level: float, n: int) -> str:
    if not np.all(np.abs(rows) < 1e100):
        return "Some ends of the intervals are NaN, infinite or absurdly large."
    if np.mean(rows[:, 1] > rows[:, 2]) > 0.5:
        return "The low end is above the high end. Return the estimate, then low, then high."
    ratio = shortfall(rows, level)
    how = f" They are about {figure(ratio)} times too narrow." if 1.1 < ratio < 1e6 else ""
    how = f" They are about {figure(1 / ratio)} times too wide." if ratio < 0.9 else how
    return (
        f"The estimates show no bias. But of {len(rows):,} intervals with n = {n}, "
        f"{covered(rows) / len(rows):.0%} cover the value, and {100 * level:g}% should.{how}"
    )


def are_alike(seen: Floats, mistaken: Floats, level: float) -> bool:
    """Whether both are too narrow or too wide by the same factor, about the same value."""
    if not np.all(np.abs(np.r_[seen, mistaken]) < 1e100):
        return False
    errors = [1 / (2 * degrees_of_freedom(rows[:, 0])) for rows in (seen, mistaken)]
    apart = abs(math.log(shortfall(seen, level) / shortfall(mistaken, level)))
    noise = math.hypot(*(sd(rows[:, 0]) / math.sqrt(len(rows)) for rows in (seen, mistaken)))
    return apart < 3.5 * math.sqrt(sum(errors)) + 0.03 and abs(seen[:, 0].mean() - mistaken[:, 0].mean()) < 3.5 * noise
