"""`Law`: what every probability distribution in the library offers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mcref._checks import Array, Function, Rng, Sampler, unit_numbers, whole


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """The distribution of a real random variable X. Make one with `uniform`, `table`, `from_density`...

    A constructor supplies formulas that hold on the support; the methods deal with everything outside it.
    They take a number or an array, and return the same shape.
    """

    name: str
    support: tuple[float, float]
    _pdf: Function
    _cdf: Function
    _inverse: Function
    _moment_about: Callable[[int, float], float]  # (k, c) -> E[(X - c)^k]
    _sample: "Sampler | None" = None  # where something is quicker than inversion
    _mass: Function | None = None  # the atoms of a mixed law
    discrete: bool = False
    constant: float = 1.0  # the C that makes C·f a density, for a law made from an unnormalised f

    def __repr__(self) -> str:
        return f"<Law {self.name} on [{self.support[0]:g}, {self.support[1]:g}]>"

    @property
    def has_atoms(self) -> bool:
        """Whether some single value has positive probability."""
        return self.discrete or self._mass is not None

    def pdf(self, x: ArrayLike) -> Array:
        """The density; the mass function of a discrete law; the continuous part of a mixed one."""
        return self._on_support(self._pdf, x)

    def mass(self, x: ArrayLike) -> Array:
        """P(X = x)."""
        return self._on_support(self._pdf if self.discrete else self._mass or np.zeros_like, x)

    def cdf(self, x: ArrayLike) -> Array:
        """F(x) = P(X ≤ x)."""
        x = np.asarray(x, dtype=float)
        lo, hi = self.support
        with np.errstate(all="ignore"):
            if x.size and lo < x.min() and x.max() < hi:
                return np.asarray(self._cdf(x))[()]
        return np.where(x >= hi, 1.0, self._on_support(self._cdf, x))[()]

    def inverse(self, u: ArrayLike) -> Array:
        """The smallest x with F(x) ≥ u. The ends of the support at u = 0 and u = 1."""
        u = unit_numbers(u)
        lo, hi = self.support
        with np.errstate(all="ignore"):
            x = np.asarray(np.clip(self._inverse(u), lo, hi), dtype=float)
        x[u == 0], x[u == 1] = lo, hi
        return x[()]

    def sample(self, n: int, rng: Rng = None) -> Array:
        """n independent draws. `rng` is a NumPy generator or a seed."""
        n, rng = whole("n", n), np.random.default_rng(rng)
        return self._sample(n, rng) if self._sample else self._inverse(rng.random(n))

    def moment(self, k: int) -> float:
        """E[X^k]: infinite where it diverges, NaN where it is ∞ − ∞."""
        return float(self._moment_about(k, 0.0)) if (k := whole("k", k)) else 1.0

    def central_moment(self, k: int) -> float:
        """E[(X − mean)^k]. Without a finite mean, even ones are infinite and odd ones NaN."""
        if (k := whole("k", k)) == 0:
            return 1.0
        if not math.isfinite(self.mean):
            return math.nan if k % 2 else math.inf
        return float(self._moment_about(k, self.mean))

    @cached_property
    def mean(self) -> float:
        mean = self.moment(1)
        # A symmetric law's halves cancel, but for rounding errors.
        return 0.0 if abs(mean) < 1e-9 and mean**2 < 1e-26 * self.moment(2) < math.inf else mean

    @cached_property
    def variance(self) -> float:
        return self.central_moment(2)

    def _on_support(self, formula: Function, x: ArrayLike) -> Array:
        x = np.asarray(x, dtype=float)
        inside = (x >= self.support[0]) & (x <= self.support[1]) & np.isfinite(x)
        with np.errstate(all="ignore"):
            if inside.all():
                return np.asarray(formula(x), dtype=float)[()]
            y = np.where(np.isnan(x), np.nan, 0.0)
            y[inside] = formula(x[inside])
        return y[()]
