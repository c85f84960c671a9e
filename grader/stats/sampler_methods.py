"""How draws were made, seen from the random numbers that went in. A match is certain; no match proves nothing."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from grader.portable.loader.calls import Call, Floats, Output
from grader.portable.loader.records import Work
from grader.portable.loader.sources import OWN_GENERATOR
from grader.portable.loader.streams import Stream
from grader.seeds import derive_seed
from grader.stats.facts import SAMPLER, Glance
from grader.stats.findings import Finding, found
from mcref import Law

FEWEST = 100  # draws to match
_ROUGHLY = 0.01  # as a table inverts
_DECILES = np.arange(1, 10) / 10
_MOST_STREAMS = 6  # a notebook may have made several generators
_MOST_STRIDE = 3  # numbers that a loop takes for each draw
_FIRST = 150  # numbers among which the first two draws are sought, which is ample if a tenth are accepted
_SEVERAL = 1.95  # numbers for each draw. Shuffling the draws afterwards takes it to 1.75
_A_PIECE, _IN_A_PIECE = 0.08, 8  # the lowest draws lie in one piece of any law; so many of them show a linear map
_MOST_PAIRED = 1000  # numbers among which every pair is tried
_MOST_NUMBERS = 400_000  # that are replayed
_FLOAT_ERROR = 1e-8  # by chance, a value is so near one of those numbers under once in 50; FEWEST of them never are
# For rejection, the count of numbers for so many draws hits a given value under once in 50, so six times in 1e-10.
_COUNTED, _TO_CONFIRM = 5000, 6
_COMBINATIONS: list[tuple[str, Callable[[Floats, Floats], Floats]]] = [
    ("the ratio of two uniform numbers", lambda u, v: v / u),
    ("the ratio of two uniform numbers", lambda u, v: u / v),
    ("the sum of two uniform numbers", np.add),
    ("the logarithm of the product of two uniform numbers", lambda u, v: np.log(u * v)),
]


def inversion_gap(draws: Floats, output: Output, law: Law) -> float:
    """The largest distance of F(X) from the stream's U, or from 1 − U; infinite if they do not even roughly match."""
    if len(draws) < FEWEST or not np.isfinite(draws).all():
        return math.inf
    below, above = _cdf_range(draws, law)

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


def other_construction(draws: Floats, output: Output, law: Law) -> Finding | None:
    """How the draws come from the stream, if that is by picking among its numbers or by combining two of them."""
    x = draws[:FEWEST]
    if law.has_atoms or len(x) < FEWEST or not np.isfinite(x).all():
        return None
    is_flat = np.ptp(np.diff(law.inverse(_DECILES))) < 1e-6  # then inversion is a stretch too
    for stream in _streams(output):
        u = _used(stream)
        if not is_flat and _stretch_among(x, u):
            return found("picked")
        # A factor of 1 is inversion with the draws in another order.
        if (factor := _stretch_among(law.cdf(x), u)) and abs(abs(factor) - 1) > _ROUGHLY:
            return found("discarded")
        for first, second in _pairings(u):
            for how, combined in _COMBINATIONS:
                if _stretch_among(x, combined(first, second)):
                    return found("combined", how=how)
    return None


def takes_several(draws: Floats, output: Output, law: Law) -> Finding | None:
    """Draws that each take two numbers or more, and are F⁻¹ of none of them. That is likely, but not certain, to be
    another method than inversion: the student may have built a uniform number from several."""
    x, count = draws[:FEWEST], (output.numbers_used or 0) / max(len(draws), 1)
    if (
        count < _SEVERAL
        or len(x) < FEWEST
        or OWN_GENERATOR in output.sources
        or len(output.streams or ()) > _MOST_STREAMS
    ):
        return None
    below, above = _cdf_range(x, law)
    lowest = (levels := law.cdf(draws))[levels < _A_PIECE]
    for stream in _streams(output):
        u = _used(stream)
        if not law.has_atoms and len(lowest) >= _IN_A_PIECE and _stretch_among(lowest, u, _MOST_PAIRED):
            return None  # one number picks a piece of the law, and another is inverted within it
        for numbers in (u, 1 - u):
            if not law.has_atoms and len(u) and _among(above, np.sort(numbers)).all():
                return None
            for stride in range(1, _MOST_STRIDE + 1):  # in order, from any place on
                starts = np.arange(max(len(u) - stride * (FEWEST - 1), 0))
                for index in range(FEWEST):
                    own = numbers[starts + stride * index]
                    starts = starts[(own > below[index] - _ROUGHLY) & (own < above[index] + _ROUGHLY)]
                if len(starts):
                    return None
    return found("several numbers", count=count)


def _used(stream: Stream) -> Floats:
    words = stream.words_used(_MOST_NUMBERS * stream.words_a_number)
    return stream.uniforms(_MOST_NUMBERS if words is None else words // stream.words_a_number)


def _cdf_range(draws: Floats, law: Law) -> tuple[Floats, Floats]:
    """The uniform numbers from which inversion gives each draw."""
    reach = 1e-9 * (1 + np.abs(draws))
    return (law.cdf(draws - reach), law.cdf(draws + reach)) if law.has_atoms else (law.cdf(draws),) * 2


def rejects_nothing(work: Work, name: str, seen: Glance, seed: int) -> Finding | None:
    """A proposal and its test take two random numbers, so rejection needs over two for each draw."""
    used, n = seen.output.numbers_used, seen.n + sum(seen.sizes)
    if not (count := next((count for count in (1, 2) if used == count * n), 0)):
        return None
    for number in range(_TO_CONFIRM):
        output = work.call(Call(name, SAMPLER, [[_COUNTED]], derive_seed(seed, "counting", number)))
        if output.numbers_used != count * _COUNTED:
            return None
    return found("nothing rejected", count=count)


def _pairings(u: Floats) -> Iterator[tuple[Floats, Floats]]:
    """As a loop takes two numbers at a time, and as two arrays do."""
    half = len(u) // 2
    yield u[: 2 * half : 2], u[1 : 2 * half : 2]
    yield u[:half], u[half : 2 * half]


def _stretch_among(values: Floats, numbers: Floats, sought: int = _FIRST) -> float:
    """The factor of a linear map that takes every value to one of the numbers; 0 if there is none."""
    if len(numbers) < len(values) or values[1] == values[0]:
        return 0.0
    ordered, shares = np.sort(numbers), (values - values[0]) / (values[1] - values[0])
    for start in (0, len(numbers) // 2):  # the proposals may be the second of two arrays
        pair = numbers[start:][np.array(np.triu_indices(min(sought, len(numbers) - start), 1))]
        for share in shares[2:]:
            pair = pair[:, _among(pair[0] + share * (pair[1] - pair[0]), ordered)]
            if not pair.size:
                break
        for first, second in pair.T[np.abs(pair[1] - pair[0]) > 1e-6][:1]:
            return float((second - first) / (values[1] - values[0]))
    return 0.0


def _among(values: Floats, ordered: Floats) -> np.ndarray:
    room = _FLOAT_ERROR * (1 + np.abs(values))
    nearest = ordered[np.minimum(np.searchsorted(ordered, values - room), len(ordered) - 1)]
    return np.abs(nearest - values) <= room


def _streams(output: Output) -> list[Stream]:
    """Those that the first call may have used."""
    return list(output.streams or ())[:_MOST_STREAMS]
