"""Monte Carlo integration, with standard errors, and ways of reducing them.

In one dimension, a and b are numbers and f receives n points. In d dimensions, a and b are opposite corners
of a box and f receives an array of shape (d, n), so that x[0] is the first coordinate of every point.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcref._box import Box, at_points
from mcref._checks import Array, Function, Rng, finite, require, unit_numbers, whole
from mcref.law import Law


@dataclass(frozen=True)
class Estimate:
    """An estimate and its standard error, from n evaluations of the integrand."""

    value: float
    error: float
    n: int

    @property
    def unit_variance(self) -> float:
        """n·error²: the variance for one evaluation, by which methods are compared at equal cost."""
        return self.n * self.error**2

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval from the central limit theorem."""
        from statistics import NormalDist

        require(0 < finite("level", level) < 1, f"level must lie between 0 and 1, such as 0.95, not {level}")
        half = NormalDist().inv_cdf((1 + level) / 2) * self.error
        return self.value - half, self.value + half


def estimate_mean(values: ArrayLike) -> Estimate:
    """The mean of independent values, with standard error s/√n (NaN for a single value)."""
    y = np.asarray(values, dtype=float)
    require(y.ndim == 1 and y.size and np.isfinite(y).all(), "a mean needs a list of finite values")
    return Estimate(float(y.mean()), math.sqrt(y.var(ddof=1) / len(y)) if len(y) > 1 else math.nan, len(y))


def integrate_uniform(f: Function, a: ArrayLike, b: ArrayLike, n: int, rng: Rng = None) -> Estimate:
    """The volume times the mean of f at uniform points."""
    box = Box(a, b)
    return estimate_mean(box.scores(f, box.uniforms(whole("n", n, 2), rng)))


def replay_uniform(f: Function, a: ArrayLike, b: ArrayLike, uniforms: ArrayLike) -> Estimate:
    """`integrate_uniform` at the points a + (b − a)·u, for given uniforms."""
    box, u = Box(a, b), np.atleast_2d(unit_numbers(uniforms))
    require(u.ndim == 2 and len(u) == box.dimension, "give a row of uniforms for each dimension")
    return estimate_mean(box.scores(f, u))


def integrate_importance(f: Function, law: Law | Sequence[Law], n: int, rng: Rng = None) -> Estimate:
    """The integral of f over a law's support: the mean of f/p at draws from its density p.

    In d dimensions, give a law for each coordinate.
    """
    n, rng = whole("n", n, 2), np.random.default_rng(rng)
    points = law.sample(n, rng) if isinstance(law, Law) else [one.sample(n, rng) for one in law]
    return replay_importance(f, law, points)


def replay_importance(f: Function, law: Law | Sequence[Law], points: ArrayLike) -> Estimate:
    """`integrate_importance` at given draws from the law."""
    laws, x = [law] if isinstance(law, Law) else law, np.asarray(points, dtype=float)
    require(x.shape[:-1] == (() if isinstance(law, Law) else (len(laws),)), "give a row of points for each law")
    density = math.prod(one.pdf(row) for one, row in zip(laws, np.atleast_2d(x), strict=True))
    require(np.all(density > 0), "a point lies where the law's density is zero")
    return estimate_mean(at_points(f, x) / density)


def hit_or_miss(inside: Function, a: ArrayLike, b: ArrayLike, n: int, rng: Rng = None) -> Estimate:
    """The volume of the region where `inside` is true: the box's times the share of hits; a binomial error.

    For the area under a curve, use a box in two dimensions and `lambda x: x[1] <= f(x[0])`.
    """
    box, n = Box(a, b), whole("n", n, 2)
    hits = at_points(inside, box.points(box.uniforms(n, rng)))
    require(np.all((hits == 0) | (hits == 1)), "`inside` must give true or false for each point")
    p = float(hits.mean())
    return Estimate(box.volume * p, box.volume * math.sqrt(p * (1 - p) / n), n)


def integrate_antithetic(f: Function, a: ArrayLike, b: ArrayLike, n: int, rng: Rng = None) -> Estimate:
    """Average f over n/2 mirrored pairs U and 1 − U. It helps when f is monotone."""
    box = Box(a, b)
    u = box.uniforms(whole("n", n, 4) // 2, rng)
    pairs = estimate_mean((box.scores(f, u) + box.scores(f, 1 - u)) / 2)
    return Estimate(pairs.value, pairs.error, 2 * pairs.n)


def integrate_control_variate(
    f: Function,
    a: ArrayLike,
    b: ArrayLike,
    n: int,
    rng: Rng = None,
    *,
    control: Function,
    known: float,
    coefficient: float | None = None,
) -> Estimate:
    """Integrate f − coefficient·control, and add back coefficient times the control's `known` integral.

    The default coefficient is the best one, Cov/Var. Each half of the points uses the value fitted on the
    other half, because fitting it on the same points would bias the estimate.
    """
    box = Box(a, b)
    u = box.uniforms(whole("n", n, 4), rng)
    y, z = box.scores(f, u), box.scores(control, u) - finite("known", known)
    if coefficient is not None:
        return estimate_mean(y - finite("coefficient", coefficient) * z)
    first, second = (y[::2], z[::2]), (y[1::2], z[1::2])
    corrected = [y - _slope(*other) * z for (y, z), other in [(first, second), (second, first)]]
    return estimate_mean(np.concatenate(corrected))


def integrate_stratified(
    f: Function, a: ArrayLike, b: ArrayLike, n: int, rng: Rng = None, *, strata: int = 10
) -> Estimate:
    """Cut each axis into `strata` equal parts, and give every cell the same share of at most n points."""
    box, strata = Box(a, b), whole("strata", strata, 1)
    cells = strata**box.dimension
    each = whole("n", n) // cells
    require(each >= 2, f"{cells} strata need n of at least {2 * cells}, to estimate the error in each")
    corners = np.indices((strata,) * box.dimension).reshape(box.dimension, cells).repeat(each, axis=1)
    y = box.scores(f, (corners + box.uniforms(cells * each, rng)) / strata).reshape(cells, each)
    return Estimate(float(y.mean()), math.sqrt(y.var(axis=1, ddof=1).mean() / y.size), y.size)


def integrate_sobol(
    f: Function, a: ArrayLike, b: ArrayLike, n: int, rng: Rng = None, *, replicates: int = 16
) -> Estimate:
    """Scrambled Sobol points, at most n. The error is the spread of independent scramblings.

    Each scrambling gets a power of two of points, which keeps them balanced.
    """
    from scipy.stats import qmc

    box, replicates, rng = Box(a, b), whole("replicates", replicates, 2), np.random.default_rng(rng)
    bits = (whole("n", n, replicates) // replicates).bit_length() - 1
    scramblings = (qmc.Sobol(box.dimension, bits=52, seed=rng) for _ in range(replicates))
    means = estimate_mean([box.scores(f, sobol.random_base2(bits).T).mean() for sobol in scramblings])
    return Estimate(means.value, means.error, replicates * 2**bits)


def _slope(y: Array, z: Array) -> float:
    """The least-squares slope of y on z."""
    return float(np.mean((y - y.mean()) * (z - z.mean())) / z.var()) if np.ptp(z) else 0.0


def t_interval(data: ArrayLike, level: float = 0.95) -> tuple[float, float]:
    """Student's confidence interval for the mean."""
    from scipy.special import stdtrit

    require(0 < level < 1, f"level must lie strictly between 0 and 1, not {level}")
    estimate = estimate_mean(data)
    half = float(stdtrit(estimate.n - 1, (1 + level) / 2)) * estimate.error
    return estimate.value - half, estimate.value + half
