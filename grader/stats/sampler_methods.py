"""How draws were made, seen from the random numbers that went in. A match is certain; no match proves nothing."""

import math
from itertools import combinations

import numpy as np

from grader.portable.loader.calls import Floats, Output
from grader.portable.loader.streams import Stream
from mcref import Law

FEWEST = 100  # draws to match
_ROUGHLY = 0.01  # as a table inverts
_DECILES = np.arange(1, 10) / 10
_MOST_STREAMS, _MOST_STRIDE, _FIRST = 6, 3, 400


def inversion_gap(draws: Floats, output: Output, law: Law) -> float:
    """The largest distance of F(X) from the stream's U, or from 1 − U; infinite if they do not even roughly match."""
    if len(draws) < FEWEST or not np.isfinite(draws).all():
        return math.inf
    reach = 1e-9 * (1 + np.abs(draws))
    below, above = (law.cdf(draws - reach), law.cdf(draws + reach)) if law.has_atoms else (law.cdf(draws),) * 2

    def gap(u: Floats) -> float:
        return float(np.maximum(below[: len(u)] - u, u - above[: len(u)]).max())

    for stream in _streams(output):
        first = stream.uniforms(_MOST_STRIDE * FEWEST)
        for stride, start in sorted(combinations(range(_MOST_STRIDE, -1, -1), 2)):
            for is_mirrored in (False, True):
                if gap(np.abs(is_mirrored - first[start::stride][:FEWEST])) < _ROUGHLY:
                    whole = gap(np.abs(is_mirrored - stream.uniforms(stride * len(draws))[start::stride]))
                    if whole < _ROUGHLY:
                        return max(whole, 0.0)
    return math.inf


def are_picked(draws: Floats, output: Output, law: Law) -> bool:
    """Whether every draw is one of the uniform numbers, merely stretched, as in rejection from a box."""
    x, start = draws[: 3 * FEWEST], law.support[0]
    if law.has_atoms or len(x) < FEWEST or not math.isfinite(start) or np.ptp(np.diff(law.inverse(_DECILES))) < 1e-6:
        return False
    for stream in _streams(output):
        u = stream.uniforms(40 * len(x))
        ordered = np.sort(u)
        ratios = (x - start) / (x[0] - start)
        candidates = u[:_FIRST][_among(ratios[1:3, None] * u[:_FIRST], ordered).all(axis=0)]  # for the first draw
        if any(_among(ratios * first, ordered).all() for first in candidates):
            return True
    return False


def _among(values: Floats, ordered: Floats) -> np.ndarray:
    nearest = ordered[np.minimum(np.searchsorted(ordered, values - 1e-9), len(ordered) - 1)]
    return np.abs(nearest - values) <= 1e-9


def _streams(output: Output) -> list[Stream]:
    """Those that the first call may have used."""
    return list(output.streams or ())[:_MOST_STREAMS]
