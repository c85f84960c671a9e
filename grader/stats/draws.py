"""A sampler's draws, carried to the uniform scale on which every law is tested alike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.portable.loader.calls import Floats
from mcref import Law

_SINGLE_PRECISION = 2.0**-23
_SMALLEST_BIN = 0.002


class Reference:
    """What the tests need to know of a law, worked out once."""

    def __init__(self, law: Law) -> None:
        self.law = law
        self.percentiles = np.asarray(law.inverse(np.arange(1, 100) / 100), dtype=float)
        # A constant typed to three figures, such as 6.28 for 2π, moves a point of the support by about this much.
        ends = [abs(end) for end in law.support if np.isfinite(end)]
        width = float(self.percentiles[94] - self.percentiles[4])
        self.slack = 0.0 if law.discrete else min(5e-3 * max([width, *ends]), 2e-2 * width)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """Values beyond these are impossible. A rounded normalising constant moves an end furthest where f is low."""
        ends = np.array(self.law.support, dtype=float)
        with np.errstate(invalid="ignore"):
            thin = np.minimum(2 * np.abs(ends - self.law.inverse(np.array([0.005, 0.995]))), 0.1 * np.abs(ends))
        low, high = ends + np.maximum(thin, self.slack) * [-1, 1]
        return float(low), float(high)

    @cached_property
    def edges(self) -> Floats:
        """Up to 100 bins on the uniform scale, of equal probability as far as the law's atoms allow."""
        if not self.law.has_atoms:
            return np.arange(101) / 100
        edges = [0.0]
        for edge in self.law.cdf(self.percentiles):
            if edges[-1] + _SMALLEST_BIN <= edge <= 1 - _SMALLEST_BIN:
                edges.append(float(edge))
        return np.array([*edges, 1.0])

    @cached_property
    def tie_chance(self) -> float:
        """An upper estimate of the chance that two right draws coincide in single precision."""
        step = np.abs(self.percentiles) * _SINGLE_PRECISION
        cell = self.law.cdf(self.percentiles + step) - self.law.cdf(self.percentiles - step)
        return float(np.mean(cell)) + 2 * _SINGLE_PRECISION


@dataclass(frozen=True)
class Draws:
    values: Floats  # the finite draws, in the order returned
    ordered: Floats
    uniform: Floats  # ordered too; exactly uniform and independent if the sampler is right
    outside: int  # draws that the law cannot give, NaN and infinities included
    n: int

    @property
    def undefined(self) -> int:
        return self.n - len(self.ordered)

    @property
    def quartiles(self) -> list[float]:
        return [float(self.ordered[len(self.ordered) * quarter // 4]) for quarter in (1, 2, 3)]

    def counts(self, edges: Floats) -> Floats:
        """How many draws fall between each pair of edges of the uniform scale."""
        below = np.searchsorted(self.uniform, edges, side="right")
        return np.diff(np.where(edges <= 0, 0, below)).astype(float)


def examine(values: Floats, reference: Reference, seed: int, *, rounding: float = 0.0) -> Draws:
    """Apply the probability integral transform, randomised across atoms (and across cells of `rounding`)."""
    n = len(values)
    ordered = _sorted(values)
    if n and not (np.isfinite(ordered[0]) and np.isfinite(ordered[-1])):
        values, ordered = values[np.isfinite(values)], ordered[np.isfinite(ordered)]
    law = reference.law
    with np.errstate(all="ignore"):
        if law.has_atoms or rounding:
            uniform, outside = _spread_over_atoms(ordered, law, seed, rounding)
        else:
            uniform = np.asarray(law.cdf(ordered), dtype=float)
            outside = _outside_continuous(ordered, uniform, reference)
    return Draws(values, ordered, uniform, outside + n - len(ordered), n)


def _sorted(values: Floats) -> Floats:
    """`np.sort`, by way of a radix sort of 16-bit keys. Where NumPy's own is slow (AMD Zen 4), it halves a round."""
    glance = values[:: len(values) // 200 + 1]
    low, high = glance.min(initial=np.inf), glance.max(initial=-np.inf)
    if not -1e100 < low < high - 1e-100 < 1e100:
        return np.sort(values)
    with np.errstate(invalid="ignore"):
        keys = ((np.clip(values, low, high) - low) * (65535 / (high - low))).astype(np.uint16)
    nearly = values[np.argsort(keys, kind="stable")]
    nearly.sort(kind="stable")
    return nearly


def distinct(ordered: Floats) -> tuple[Floats, np.ndarray]:
    """The different values of a sorted array, and how often each occurs."""
    starts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]][: len(ordered)])
    return ordered[starts], np.diff(np.r_[starts, len(ordered)])


def _spread_over_atoms(ordered: Floats, law: Law, seed: int, rounding: float) -> tuple[Floats, int]:
    values, repeats = distinct(ordered)
    # The width also forgives 0.30000000000000004, or single precision, for an atom at 0.3.
    reach = np.maximum(rounding / 2, _SINGLE_PRECISION * np.abs(values) + 1e-12)
    below, above = law.cdf(values - reach), law.cdf(values + reach)
    beyond = (values + reach < law.support[0]) | (values - reach > law.support[1])
    impossible = beyond | ((above <= below) & _in_body(above))
    jitter = np.random.default_rng([seed, 1]).random(len(ordered))
    uniform = np.repeat(above, repeats) - jitter * np.repeat(above - below, repeats)
    return _sorted(uniform), int(repeats[impossible].sum())


def _in_body(cdf: Floats) -> np.ndarray:
    """Far out in a tail the CDF is flat only by rounding, which is no gap in the support."""
    return (cdf > 1e-9) & (cdf < 1 - 1e-9)


def _outside_continuous(ordered: Floats, uniform: Floats, reference: Reference) -> int:
    (low, high), slack, cdf = reference.reach, reference.slack, reference.law.cdf
    first, last = np.searchsorted(ordered, low), np.searchsorted(ordered, high, side="right")
    # Draws in a gap of the support share one CDF value, so only those need a closer look.
    shared = np.flatnonzero(uniform[1:] == uniform[:-1])
    flat = ordered[shared[_in_body(uniform[shared])]]
    in_gaps = int(np.count_nonzero(cdf(flat + slack) == cdf(flat - slack))) if len(flat) else 0
    return int(first + len(ordered) - last) + in_gaps
