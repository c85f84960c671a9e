"""Whether two samples have one law, by exact tests on counts. They hold for any law, atoms and heavy tails included.

The regions that are counted depend only on the pooled sample, so under one law each count is hypergeometric.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats.zone import leeway

Columns = Mapping[str, Floats]  # by label, one value from each independent observation; NaN where there is none

_TAILS = np.array([0.002, 0.008, 0.025, 0.07, 0.15, 0.25, 0.37])
_THREE_FIGURES, _OF_THE_SPREAD = 0.005, 0.04
_MOST_JOINED = 6
JOINT = "together"  # ends the label of a column that is made from two others


@dataclass(frozen=True)
class Excess:
    """The region in which the first sample has the most surprising excess: between the ends, or `outside` them."""

    p: float
    low: float = np.nan
    high: float = np.nan
    outside: bool = False
    seen: float = 0.0
    right: float = 0.0


def excesses(ours: Columns, theirs: Columns, joined: Sequence[str] = ()) -> dict[tuple[str, str], Excess]:
    """By label and direction. The columns `joined` are of the same observations, and are also tested in pairs."""
    ours, theirs = _with_pairs(ours, theirs, joined)
    return {
        (label, direction): excess
        for label in theirs
        for direction, excess in _column_excesses(ours[label], theirs[label]).items()
    }


def _with_pairs(ours: Columns, theirs: Columns, joined: Sequence[str]) -> tuple[Columns, Columns]:
    scores = {}
    for label in joined[:_MOST_JOINED]:
        pooled = np.r_[ours[label], theirs[label]]
        if len(finite := pooled[np.isfinite(pooled)]):
            low, middle, high = np.quantile(finite, [0.05, 0.5, 0.95])
            if high - low > 1e-3 * abs(middle):
                scores[label] = (pooled - middle) / (high - low)
    more_ours, more_theirs = dict(ours), dict(theirs)
    for (first, x), (second, y) in itertools.combinations(scores.items(), 2):
        for how, values in (("sum", x + y), ("difference", x - y), ("sizes", np.abs(x) - np.abs(y))):
            label = f"{first} and {second}, by their {how}, {JOINT}"
            more_ours[label], more_theirs[label] = np.split(values, [len(ours[first])])
    return more_ours, more_theirs


def _column_excesses(ours: Floats, theirs: Floats) -> dict[str, Excess]:
    m, n = len(ours), len(theirs)
    if not m or not n:
        return dict.fromkeys(("undefined", "high", "low", "narrow", "wide"), Excess(1.0))
    a, b = np.sort(ours[np.isfinite(ours)]), np.sort(theirs[np.isfinite(theirs)])
    undefined = _worst(np.array([m - len(a)]), np.array([n - len(b)]), m, n, np.full(1, np.nan), np.full(1, np.nan))
    pooled = np.sort(np.r_[a, b]) if len(a) + len(b) else np.zeros(1)
    places = (_TAILS * len(pooled)).astype(int)
    lows, highs = pooled[places], pooled[-1 - places]
    cuts = np.unique(np.r_[lows, pooled[len(pooled) // 2], highs])
    never, spread = np.full(len(cuts), np.inf), float(np.ptp(b[[len(b) // 20, -1 - len(b) // 20]])) if len(b) else 0.0

    def moved(ends: Floats, sign: int) -> Floats:
        """Rounded constants may move a value this far, which only ever helps the first sample."""
        size = np.where(np.isfinite(ends), np.abs(ends), 0)
        most = np.where(spread > 1e-6 * size, _OF_THE_SPREAD * spread / 3, np.inf)
        return ends + sign * (np.minimum(_THREE_FIGURES * np.maximum(size, spread / 3), most) + 1e-9 * size + 1e-12)

    def inside(low: Floats, high: Floats) -> Excess:
        return _worst(_between(a, moved(low, 1), moved(high, -1)), _between(b, low, high), m, n, low, high)

    def beyond(x: Floats, low: Floats, high: Floats) -> np.ndarray:
        return np.searchsorted(x, low) + len(x) - np.searchsorted(x, high, side="right")

    wide = _worst(beyond(a, moved(lows, -1), moved(highs, 1)), beyond(b, lows, highs), m, n, lows, highs, outside=True)
    return {
        "undefined": undefined,
        "high": inside(cuts, never),
        "low": inside(-never, cuts),
        "narrow": inside(lows, highs),
        "wide": wide,
    }


def _between(ordered: Floats, low: Floats, high: Floats) -> Floats:
    return np.maximum(np.searchsorted(ordered, high) - np.searchsorted(ordered, low, side="right"), 0)


def _worst(ours: Floats, theirs: Floats, m: int, n: int, low: Floats, high: Floats, *, outside: bool = False) -> Excess:
    share = (ours + theirs) / (m + n)
    beyond_the_zone = np.maximum(ours - np.floor(m * leeway(np.minimum(share, 1 - share))), 0)
    ps = at_least(beyond_the_zone, theirs, m, n)
    worst = int(np.lexsort((theirs / n - ours / m, np.maximum(ps, 1e-30)))[0])
    p = min(1.0, float(ps.min()) * len(ps))
    return Excess(p, float(low[worst]), float(high[worst]), outside, float(ours[worst] / m), float(theirs[worst] / n))


def at_least(ours: Floats, theirs: Floats, m: int, n: int) -> Floats:
    """An upper bound, close in the tail, on Fisher's one-sided p for `ours` of m against `theirs` of n."""

    def log_choose(total: Floats | int, some: Floats) -> Floats:
        return special.gammaln(total + 1) - special.gammaln(some + 1) - special.gammaln(total - some + 1)

    mass = np.exp(log_choose(m, ours) + log_choose(n, theirs) - log_choose(m + n, ours + theirs))
    # Each later term is at most this share of the one before.
    ratio = (m - ours) * theirs / ((ours + 1.0) * (n - theirs + 1.0))
    return np.where(ratio < 1, np.minimum(mass / np.maximum(1 - ratio, 1e-300), 1), 1.0)
