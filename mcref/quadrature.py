"""Accurate integrals, for the true values that Monte Carlo estimates are compared with.

1. Cut the interval into panels that halve in width towards a finite end and double towards an infinite one.
2. Fit a polynomial to f on each panel, and split the panels where it fits badly.
3. Near an end, a singularity or a heavy tail behaves like a power of x, so the panels' areas form a
   geometric series. Its sum is the area beyond the last panel; a ratio of 1 or more means divergence.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from mcref._checks import Array, Function, evaluate, interval, require

# Chebyshev points, a hair inside [-1, 1]: they see a jump next to a panel's edge, but never touch the edge.
_NODES = -np.cos(np.pi * np.arange(9) / 8) * (1 - 1e-10)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, 8)).T  # values at the nodes -> coefficients
_WEIGHTS = _FIT @ chebyshev.chebval(1, chebyshev.chebint(np.eye(9), lbnd=-1)) / 2
_TOLERANCE = 1e-12  # for each panel, as a share of the integral of |f|
_MOST_PANELS = 50_000
# Distances towards an infinite end: doubling, with extra edges where a narrow peak is likely to be.
_OUTWARD = 2.0 ** np.concatenate([np.arange(0, 14, 1 / 8), np.arange(14, 61)])


@dataclass(frozen=True)
class Tail:
    """What lies beyond the outermost panel: an area that shrinks by `ratio` with each halving or doubling."""

    area: float
    ratio: float


@dataclass(frozen=True)
class Panels:
    """A function as a polynomial on each of a row of panels."""

    left: Array
    width: Array
    values: Array  # a row for each panel
    tails: tuple[Tail, Tail]

    @property
    def points(self) -> Array:
        """Where the values were taken."""
        return _points(self.left, self.width)

    @property
    def areas(self) -> Array:
        return self.width * (self.values @ _WEIGHTS)

    @property
    def total(self) -> float:
        """The integral: infinite if it diverges, NaN if it is ∞ − ∞."""
        total = float(self.areas.sum()) + self.tails[0].area + self.tails[1].area
        # Areas that cancel leave only rounding errors.
        return 0.0 if abs(total) < 1e-13 * np.abs(self.areas).sum() else total

    def subdivide(self, cells: int) -> tuple[Array, Array, Array]:
        """Points across each panel, with the area from its left edge and the height at each."""
        t = np.linspace(-1, 1, cells + 1)
        coefficients = self.values @ _FIT
        areas = coefficients @ chebyshev.chebval(t, chebyshev.chebint(np.eye(9), lbnd=-1))
        width = self.width[:, None]
        x = self.left[:, None] + width * (t + 1) / 2
        return x, areas * width / 2, coefficients @ chebyshev.chebvander(t, 8).T


def integral(f: Function, a: float, b: float) -> float:
    """The integral of a vectorised f from a to b.

    Ends may be infinite or singular, and f may have kinks and jumps. A divergent integral is an error.
    A very narrow peak can be missed, as by any quadrature: split the interval there.
    """
    if a >= b:
        return 0.0 if a == b else -integral(f, b, a)
    total = fit_panels(f, a, b).total
    require(math.isfinite(total), f"the integral from {a:g} to {b:g} diverges")
    return total


def fit_panels(f: Function, a: float, b: float) -> Panels:
    edges = _without_overflow(f, _first_edges(*interval(a, b)))
    left, width = edges[:-1], np.diff(edges)
    values = _values(f, left, width)
    areas, size = width * (values @ _WEIGHTS), float(width @ np.abs(values) @ _WEIGHTS)
    tails = _tail(areas, size), _tail(areas[::-1], size)
    for _ in range(40):
        misfit = width * np.abs(values @ _FIT[:, -2:]).sum(axis=1)
        size = float(width @ np.abs(values) @ _WEIGHTS)
        bad = (misfit > _TOLERANCE * size) & (width > 1e-13 * np.abs(left))
        if not bad.any() or len(left) + 3 * bad.sum() > _MOST_PANELS:
            break
        new_left = (left[bad, None] + width[bad, None] * np.arange(4) / 4).ravel()
        new_width = np.repeat(width[bad] / 4, 4)
        left, width = np.append(left[~bad], new_left), np.append(width[~bad], new_width)
        values = np.vstack([values[~bad], _values(f, new_left, new_width)])
    require(
        misfit.sum() <= 1e-6 * size or math.isinf(tails[0].area) or math.isinf(tails[1].area),
        f"the integral from {a:g} to {b:g} does not settle: the function oscillates too much, "
        "or is singular inside the interval (if so, split the interval there)",
    )
    order = np.argsort(left)
    return Panels(left[order], width[order], values[order], tails)


def _first_edges(a: float, b: float) -> Array:
    if a < 0 < b and math.isinf(b - a):
        return np.append(_first_edges(a, 0), _first_edges(0, b))
    if math.isinf(a):
        return -_first_edges(-b, math.inf)[::-1]
    if math.isinf(b):
        unit = 2.0 ** math.ceil(math.log2(max(1, a / 1024)))
        return a + np.concatenate([_inward(a, unit / 8), unit * np.arange(2, 8) / 8, unit * _OUTWARD])
    step = (b - a) / 32
    return np.concatenate([a + _inward(a, step), a + step * np.arange(2, 31), b - _inward(b, step)[::-1]])


def _inward(end: float, step: float) -> Array:
    """Distances from an end that double up to `step`, from as close as floats can still resolve."""
    closest = max(abs(end) * 2.0**-30, step * 2.0**-60)
    return step * 2.0 ** np.arange(-max(2, int(math.log2(step / closest))), 1)


def _without_overflow(f: Function, edges: Array) -> Array:
    """Drop the outer panels where f has died away, if its formula breaks down there (∞·0, ∞/∞)."""
    y = np.abs(evaluate(f, (edges[:-1] + edges[1:]) / 2)) * np.diff(edges)
    usable = np.isfinite(y)
    if usable.all() or not y[usable].any():
        return edges
    alive = np.flatnonzero(usable & (y > 1e-14 * y[usable].max()))
    return edges[max(alive[0] - 2, 0) : alive[-1] + 4]


def _points(left: Array, width: Array) -> Array:
    return (left[:, None] + width[:, None] * (_NODES + 1) / 2).ravel()


def _values(f: Function, left: Array, width: Array) -> Array:
    x = _points(left, width)
    y = evaluate(f, x)
    if not np.isfinite(y).all():
        raise ValueError(f"the function is not a finite number at x = {x[~np.isfinite(y)][0]:.6g}")
    return y.reshape(-1, len(_NODES))


def _tail(areas: Array, size: float) -> Tail:
    """Continue the series of areas, which are listed from the end inwards."""
    last, second, third = map(float, areas[:3])
    if abs(last) <= 1e-14 * size or last * second <= 0:
        return Tail(0.0, 0.0)
    ratio = last / second
    if ratio > 1 - 1e-5:
        return Tail(math.copysign(math.inf, last), ratio)
    area = last * ratio / (1 - ratio)
    # If the series is geometric, stopping one panel sooner gives the same sum.
    sooner = second**2 / (third - second) - last if third != second else math.inf
    require(abs(area - sooner) <= 3e-5 * size, "the integral diverges, or converges too slowly to be computed")
    return Tail(area, ratio)
