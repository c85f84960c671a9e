"""Looking closer at work that is not wrong but may not be exact, and asking whether a cause explains the difference.

A lecturer forgives 0.333 for a third, and not a bug of the same size. So the numbers in the student's code are moved
within their rounding, and its tables made finer, to see whether the difference goes away.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, TypeVar

import numpy as np

from grader.portable.loader.calls import Floats
from grader.portable.loader.records import StudentFailure
from grader.seeds import derive_seed
from grader.stats.rounds import Policy

T = TypeVar("T")
Constants = Mapping[str, float]  # new values, by the number as it stands in the code

# With fewer figures, a number is the statement's own or too coarse. With more, its rounding cannot be seen.
_FEWEST_FIGURES, _MOST_FIGURES = 3, 5
_MOST_ROUNDED, _MOST_TABLES = 10, 3  # each costs one or two closer looks
_TABLE_SIZES = range(100, 20_002)  # a smaller count is a cap, such as ten gaps; a larger one is fine enough already
_TOLERANCES = (1e-2, 1e-3, 1e-4)
_STRIDE = 2  # half units each way, so that a constant's effect stands out from the noise
_MOST_FITS = 3
_GONE = 0.01  # a difference counts as gone only at this p, since a small bug can be lucky at a lower one


@dataclass(frozen=True)
class Look(Generic[T]):
    """`p` is for being exactly right. `scores` are what differs, in standard errors and always in the same order."""

    p: float
    scores: Floats
    data: T


Looker = Callable[[Constants, int], Look[T]]  # takes a seed too


def confirmed(look: Looker[T], first_p: float, policy: Policy, seed: int) -> Look[T] | None:
    """A second closer look, if it and the first both show a difference."""
    if first_p > policy.slight_level:
        return None
    second = look({}, derive_seed(seed, "confirming"))
    return second if second.p <= policy.slight_level else None


def explaining(look: Looker[T], seen: Look[T], constants: Sequence[str], policy: Policy, seed: int) -> list[str]:
    """The numbers in the code whose rounding, or whose coarseness as a table's size, explains what was `seen`."""
    same = derive_seed(seed, "confirming")
    for changed in _remedies(look, seen, constants, same):
        with suppress(StudentFailure):
            if look(changed, derive_seed(seed, "mended")).p > policy.slight_level:
                return list(changed)
    return []


def _remedies(look: Looker[T], seen: Look[T], constants: Sequence[str], seed: int) -> Iterator[Constants]:
    """Those with which the difference is gone, under the seed that showed it."""
    with suppress(StudentFailure):
        yield from _unrounded(look, seen, [text for text in constants if _half_unit(text)][:_MOST_ROUNDED], seed)
    for finer in list(_finer(constants))[:_MOST_TABLES]:
        with suppress(StudentFailure):
            if look(finer, seed).p > _GONE:
                yield finer


def _unrounded(look: Looker[T], seen: Look[T], rounded: Sequence[str], seed: int) -> Iterator[Constants]:
    """Newton's method on the scores, with each constant kept within half a unit of its last place."""
    from scipy.optimize import lsq_linear  # slow to import, and exact work never needs it

    def moved(text: str, half_units: float) -> float:
        return float(text) + half_units * _half_unit(text)

    effects = {}
    for text in rounded:
        with suppress(StudentFailure):
            up, down = (look({text: moved(text, side * _STRIDE)}, seed).scores for side in (1, -1))
            if up.shape == down.shape == seen.scores.shape and np.isfinite(up - down).all() and np.any(up != down):
                effects[text] = (up - down) / (2 * _STRIDE)
    if not effects:
        return
    slopes, shifts = np.column_stack(list(effects.values())), np.zeros(len(effects))
    for _ in range(_MOST_FITS):
        if seen.scores.shape != slopes.shape[:1] or not np.isfinite(seen.scores).all():
            return
        shifts = lsq_linear(slopes, slopes @ shifts - seen.scores, bounds=(-1, 1)).x
        fitted = {text: moved(text, float(shift)) for text, shift in zip(effects, shifts, strict=True)}
        if (seen := look(fitted, seed)).p > _GONE:
            yield fitted
            return


def _half_unit(text: str) -> float:
    """Of the last place of a decimal that may have been rounded; 0 for any other number."""
    if text.isdecimal() or not math.isfinite(value := _value(text)) or value.is_integer():
        return 0.0
    _, digits, exponent = Decimal(text).as_tuple()
    return 10.0 ** int(exponent) / 2 if _FEWEST_FIGURES <= len(digits) <= _MOST_FIGURES else 0.0


def _finer(constants: Sequence[str]) -> Iterator[Constants]:
    for text in constants:
        if text.isdecimal() and int(text) in _TABLE_SIZES:
            yield {text: 10 * int(text)}
        elif _value(text) in _TOLERANCES:
            yield {text: float(text) / 10}


def _value(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
