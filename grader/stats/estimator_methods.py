"""How estimates were made, seen from the random numbers that went in. No match proves nothing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from grader.portable.loader.calls import Floats
from grader.portable.loader.streams import numbers_used
from grader.seeds import derive_seed
from grader.stats.estimator_tests import Calls, Estimates, Goal, sd
from grader.stats.estimator_trial import Estimate

_CALLS = 16  # that must all match
_EXACTLY = 1e-6  # of the estimates' spread
_FLOAT_ERROR = 1e-9  # of the estimates' range
_MOST_COUNTED = 400  # points. With more, showing that estimates are no counts would take too many calls
_SPARE = 4  # times n + 1 calls, which leaves room for a program that takes n pairs, or a point too many
_ON_THE_STEP = 1e-6  # of a step
_FEW = 10  # random numbers a call: no simulation of n can be made from them, but a generator can be seeded


@dataclass(frozen=True)
class Way:
    """A method that an estimator may be seen to use.

    `terms` gets the uniform numbers of one call, and gives the numbers of which the estimate is then a linear function.
    Or else the way is known by a `source`, such as "qmc".
    """

    name: str
    terms: Callable[[Floats], Any] | None = None
    source: str = ""


def way_used(estimates: Estimates, ways: Sequence[Way], asked: str) -> str:
    """The simplest way that gives these very estimates from the same numbers; the one `asked` for, if that does."""
    found = [(0, way.name != asked, way.name) for way in ways if way.source in estimates.sources]
    if any(name == asked for *_, name in found):
        return asked
    if any(way.terms for way in ways) and (rows := _numbers_by_call(estimates)) is not None:
        for way, u in ((way, u) for way in ways for u in (rows, 1 - rows)):
            terms = np.array([np.ravel(way.terms(row)) for row in u]) if way.terms else None
            if terms is not None and _is_linear(estimates.small[:_CALLS, 0], terms):
                found.append((terms.shape[1], way.name != asked, way.name))
    return min(found)[2] if found else ""


def numbers_a_simulation(estimates: Estimates) -> float | None:
    used = estimates.output.numbers_used if estimates.output else None
    return None if used is None else used / sum(estimates.calls.sizes)


def is_no_count(estimate: Estimate, estimates: Estimates, seed: int) -> bool:
    """Counts of hits among n points take at most n + 1 values, so more different estimates than that are no counts."""
    values, n = estimates.small[:, 0], estimates.small_n
    if n > _MOST_COUNTED or len(values) < Calls().small or _different(values) < len(values):
        return False
    more = estimate([n] * (_SPARE * (n + 1)), derive_seed(seed, "counts")).table[:, 0]
    return _different(more) > (_SPARE - 1) * (n + 1)


def is_a_count(estimates: Estimates) -> bool:
    """Whether the estimates are multiples of a step that falls as 1/n. Rounding them would give one step for all n."""
    small, large = estimates.small[:, 0], estimates.large[:, 0]
    if len(small) < Calls().small or not 1 < _different(small) < len(small):
        return False
    gaps = np.diff(np.sort(small))
    step = float(gaps[gaps > _FLOAT_ERROR * np.ptp(small)].min())

    def are_multiples(values: Floats, step: float) -> bool:
        steps = (values - values[0]) / step
        return bool(np.abs(steps - steps.round()).max() < _ON_THE_STEP)

    fine = step * estimates.small_n / estimates.large_n
    return are_multiples(small, step) and are_multiples(large, fine) and not are_multiples(large, step)


def _different(values: Floats) -> int:
    """A running mean gives the same count a little differently each time."""
    return 1 + int(np.count_nonzero(np.diff(np.sort(values)) > _FLOAT_ERROR * np.ptp(values)))


def uses_few_numbers(estimates: Estimates) -> bool:
    few = _FEW * (len(estimates.small) + len(estimates.large))
    streams = estimates.output.streams if estimates.output else None
    # A number is at most two words. Counting further would replay the whole simulation.
    return 0 < (numbers_used(streams or (), 2 * few + 2) or 0) <= few


def is_value_plus_noise(estimates: Estimates, goal: Goal) -> bool:
    """Whether the estimates are just a constant plus a multiple of one random number, or of a plain mean of them."""
    small, streams = estimates.small[:_CALLS, 0], estimates.output.streams if estimates.output else None
    if len(small) < _CALLS or not streams:
        return False
    # A randomly shifted grid is linear in its one number too, but its error falls like 1/n.
    fall = sd(estimates.small[:, 0]) / max(sd(estimates.large[:, 0]), 1e-300)
    if uses_few_numbers(estimates) and fall < (estimates.large_n / estimates.small_n) ** 0.8:
        count = 1
    elif estimates.ratio(0, goal.targets[0]) < 0.2:
        count = estimates.small_n
    else:
        return False
    for kind in ("uniforms", "normals"):
        noises = [getattr(stream, kind)(_CALLS * count).reshape(_CALLS, count) for stream in streams[:4]]
        for start in range(min(4, len(streams) - _CALLS + 1)):  # a new generator in every call
            noises.append(np.array([getattr(stream, kind)(count) for stream in streams[start : start + _CALLS]]))
        if any(_is_linear(small, noise.mean(axis=1, keepdims=True), 1e-3) for noise in noises):
            return True
    return False


def _numbers_by_call(estimates: Estimates) -> Floats | None:
    """A row for each of the first small calls, if every call takes a fixed count of numbers for each simulation."""
    each, streams = numbers_a_simulation(estimates), estimates.output.streams if estimates.output else None
    if not each or not streams or len(estimates.small) < _CALLS or each > 100:
        return None
    count, numbers = round(each * estimates.small_n), np.empty(0)
    if count < _FEW or not math.isclose(count, each * estimates.small_n, abs_tol=1e-6):
        return None
    for stream in streams:
        if (wanted := _CALLS * count - len(numbers)) > 0:
            words = stream.words_used(2 * wanted + 2)
            used = wanted if words is None else min(wanted, words // stream.words_a_number)
            numbers = np.r_[numbers, stream.uniforms(used)]
    return numbers.reshape(_CALLS, count) if len(numbers) == _CALLS * count else None


def _is_linear(values: Floats, terms: Floats, tolerance: float = _EXACTLY) -> bool:
    values, terms = values - values.mean(), terms - terms.mean(axis=0)
    if not np.isfinite(terms).all() or not values.any():
        return False
    rest = values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]
    return bool(np.abs(rest).max() <= tolerance * np.abs(values).max())
