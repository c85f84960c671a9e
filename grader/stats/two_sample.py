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
# Inside the zone a value may move by what three figures allow, but at most by this share of a standard deviation.
_THREE_FIGURES, _OF_THE_SPREAD = 0.005, 0.04
_SINGLE_PRECISION = 1e-5  # of a value, after a few sums in it
_DIRECTIONS = ("undefined", "high", "low", "narrow", "wide")
_STARTS = np.cumsum([0, 1, *[2 * len(_TAILS) + 1] * 2, *[len(_TAILS)] * 2]).tolist()
_MOST_JOINED = 5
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


def excesses(
    ours: Columns, theirs: Columns, joined: Sequence[str] = (), unit: float | None = None
) -> dict[tuple[str, str], Excess]:
    """By label and direction. The columns `joined` are of the same observations, and are also tested in pairs.

    Only an excess beyond the zone counts; or, given the `unit` that our results are rounded to, any beyond that.
    """
    ours, theirs = _with_pairs(ours, theirs, joined)
    return {
        (label, direction): excess
        for label in theirs
        for direction, excess in _column_excesses(ours[label], theirs[label], unit).items()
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


def _column_excesses(ours: Floats, theirs: Floats, unit: float | None) -> dict[str, Excess]:
    m, n = len(ours), len(theirs)
    if not m or not n:
        return dict.fromkeys(_DIRECTIONS, Excess(1.0))
    a, b = np.sort(ours[np.isfinite(ours)]), np.sort(theirs[np.isfinite(theirs)])
    pooled = np.sort(np.concatenate([a, b]), kind="stable") if len(a) + len(b) else np.zeros(1)
    places = (_TAILS * len(pooled)).astype(int)
    cuts = pooled[np.concatenate([places, [len(pooled) // 2], -1 - places[::-1]])]
    # Rounded constants may move a value this far, which only ever helps the first sample.
    size, spread = np.abs(cuts), (b[-1 - len(b) // 20] - b[len(b) // 20]) / 3 if len(b) else 0.0
    most = np.where(spread > 1e-6 * size, _OF_THE_SPREAD * spread, np.inf)
    room = np.minimum(_THREE_FIGURES * np.maximum(size, spread), most) + 1e-9 * size + 1e-12
    if unit == 0:  # a summary of rounded results, such as a sum, may be off by many units, so those keep the room
        room = np.minimum(room, _SINGLE_PRECISION * np.maximum(size, spread) + 1e-12)
    seen, right = _counts(a, m, cuts, room), _counts(b, n, cuts, 0.0)
    share = (seen + right) / (m + n)
    overlooked = np.floor(m * leeway(np.minimum(share, 1 - share))) if unit is None else 0
    ps = at_least(np.maximum(seen - overlooked, 0), right, m, n)
    never, (lows, highs) = np.full(len(cuts), np.inf), (cuts[: len(_TAILS)], cuts[: len(_TAILS) : -1])
    low, high = (
        np.concatenate([[np.nan], cuts, -never, lows, lows]),
        np.concatenate([[np.nan], never, cuts, highs, highs]),
    )
    order, found = np.where(ps < 1e-30, right / n - seen / m - 1, ps), {}
    for direction, (start, end) in zip(_DIRECTIONS, itertools.pairwise(_STARTS), strict=True):
        worst = start + int(order[start:end].argmin())
        p = min(1.0, float(ps[start:end].min()) * (end - start))
        found[direction] = Excess(p, low[worst], high[worst], direction == "wide", seen[worst] / m, right[worst] / n)
    return found


def _counts(ordered: Floats, total: int, cuts: Floats, room: Floats | float) -> Floats:
    """In each region, in the order of the directions. Those between two cuts pair them from the ends inwards."""
    below, up_to = np.searchsorted(ordered, cuts - room), np.searchsorted(ordered, cuts + room, side="right")
    above, lows, highs = len(ordered) - up_to, slice(len(_TAILS)), slice(None, len(_TAILS), -1)
    between = np.maximum(below[highs] - up_to[lows], 0)
    return np.concatenate([[total - len(ordered)], above, below, between, below[lows] + above[highs]]).astype(float)


def at_least(ours: Floats, theirs: Floats, m: int, n: int) -> Floats:
    """An upper bound, close in the tail, on Fisher's one-sided p for `ours` of m against `theirs` of n."""

    def log_choose(total: Floats | int, some: Floats) -> Floats:
        return special.gammaln(total + 1) - special.gammaln(some + 1) - special.gammaln(total - some + 1)

    mass = np.exp(log_choose(m, ours) + log_choose(n, theirs) - log_choose(m + n, ours + theirs))
    # Each later term is at most this share of the one before.
    ratio = (m - ours) * theirs / ((ours + 1.0) * (n - theirs + 1.0))
    return np.where(ratio < 1, np.minimum(mass / np.maximum(1 - ratio, 1e-300), 1), 1.0)
