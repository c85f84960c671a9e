"""Continuous laws in closed form. Each gives its support, density, CDF, inverse CDF and moments, in order."""

import math
from collections.abc import Callable

import numpy as np

from mcref._checks import Array, finite, interval, positive, require
from mcref.law import Law


def uniform(a: float, b: float) -> Law:
    """Constant density on [a, b]."""
    a, b = interval(finite("a", a), finite("b", b))
    return Law(
        "uniform",
        (a, b),
        lambda x: np.full_like(x, 1 / (b - a)),
        lambda x: (x - a) / (b - a),
        lambda u: a + (b - a) * u,
        _moments((a + b) / 2, (b - a) / 2, lambda j: 0 if j % 2 else 1 / (j + 1)),
    )


def exponential(rate: float, start: float = 0) -> Law:
    """Density rate·exp(−rate·(x − start)) from `start` on."""
    rate, start = positive("rate", rate), finite("start", start)
    return Law(
        f"exponential({rate:g})",
        (start, math.inf),
        lambda x: rate * np.exp(-rate * (x - start)),
        lambda x: -np.expm1(-rate * (x - start)),
        lambda u: start - np.log1p(-u) / rate,
        _moments(start, 1 / rate, math.factorial),
    )


def normal(mean: float, sd: float) -> Law:
    """The normal law. The second parameter is the standard deviation, not the variance."""
    mean, sd = finite("mean", mean), positive("sd", sd)

    def cdf(x: Array) -> Array:
        from scipy.special import ndtr

        return ndtr((x - mean) / sd)

    def inverse(u: Array) -> Array:
        from scipy.special import ndtri

        return mean + sd * ndtri(u)

    return Law(
        f"normal({mean:g}, {sd:g})",
        (-math.inf, math.inf),
        lambda x: np.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * math.sqrt(2 * math.pi)),
        cdf,
        inverse,
        _moments(mean, sd, lambda j: 0 if j % 2 else math.prod(range(1, j, 2))),
        lambda n, rng: rng.normal(mean, sd, n),
    )


def power(k: float, upper: float = 1) -> Law:
    """Density proportional to x^k on [0, upper]."""
    require(finite("k", k) > -1, f"x^k cannot be normalised near 0 unless k > -1, and k is {k}")
    upper = positive("upper", upper)
    return Law(
        f"power({k:g})",
        (0.0, upper),
        lambda x: (k + 1) / upper * (x / upper) ** k,
        lambda x: (x / upper) ** (k + 1),
        lambda u: upper * u ** (1 / (k + 1)),
        _moments(0, upper, lambda j: (k + 1) / (k + 1 + j)),
    )


def pareto(m: float, alpha: float) -> Law:
    """P(X > x) = (m/x)^alpha from m on. Moments of order alpha and above are infinite."""
    m, alpha = positive("m", m), positive("alpha", alpha)
    finite_moment = _moments(0, m, lambda j: alpha / (alpha - j))
    return Law(
        f"pareto({m:g}, {alpha:g})",
        (m, math.inf),
        lambda x: alpha / x * (m / x) ** alpha,
        lambda x: 1 - (m / x) ** alpha,
        lambda u: m * (1 - u) ** (-1 / alpha),
        lambda k, c: finite_moment(k, c) if k < alpha else math.inf,
    )


def weibull(shape: float, scale: float = 1) -> Law:
    """P(X > x) = exp(−(x/scale)^shape) from 0 on."""
    shape, scale = positive("shape", shape), positive("scale", scale)

    def pdf(x: Array) -> Array:
        tail = np.exp(-((x / scale) ** shape))
        return np.where(tail > 0, shape / scale * (x / scale) ** (shape - 1) * tail, 0.0)

    return Law(
        f"weibull({shape:g}, {scale:g})",
        (0.0, math.inf),
        pdf,
        lambda x: -np.expm1(-((x / scale) ** shape)),
        lambda u: scale * (-np.log1p(-u)) ** (1 / shape),
        _moments(0, scale, lambda j: math.gamma(1 + j / shape)),
    )


def _moments(shift: float, scale: float, standard: Callable[[int], float]) -> Callable[[int, float], float]:
    """E[(X − c)^k] for X = shift + scale·Z, by the binomial theorem from standard(j) = E[Z^j]."""
    return lambda k, c: math.fsum(
        math.comb(k, j) * (shift - c) ** (k - j) * scale**j * standard(j) for j in range(k + 1)
    )


def gamma(shape: float, rate: float = 1) -> Law:
    """Density proportional to x^(shape − 1)·exp(−rate·x) from 0 on."""
    from scipy import special

    shape, rate = positive("shape", shape), positive("rate", rate)
    return Law(
        f"gamma({shape:g}, {rate:g})",
        (0.0, math.inf),
        lambda x: rate * np.exp(special.xlogy(shape - 1, rate * x) - rate * x - math.lgamma(shape)),
        lambda x: special.gammainc(shape, rate * x),
        lambda u: special.gammaincinv(shape, u) / rate,
        _moments(0, 1 / rate, lambda j: math.prod(shape + i for i in range(j))),
        lambda n, rng: rng.gamma(shape, 1 / rate, n),
    )
