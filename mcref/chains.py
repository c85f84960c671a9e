"""Markov chains whose targets are known exactly, and steps of them from given numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mcref._checks import Array, Rng, finite, positive, require, unit_numbers, whole
from mcref.continuous import normal
from mcref.discrete import table
from mcref.law import Law

_GRID = (np.arange(600) + 0.5) / 600


def replay_metropolis(
    start: float, propose: Callable[[float, float], float], ratio: Callable[..., ArrayLike], z: ArrayLike, u: ArrayLike
) -> Array:
    """The state after each step. From x the proposal is y = propose(x, z), and it is taken if u < ratio(x, y)."""
    states = [finite("start", start)]
    for noise, chance in zip(np.asarray(z, dtype=float), unit_numbers(u), strict=True):
        y = propose(states[-1], noise)
        states.append(y if chance < np.asarray(ratio(states[-1], y)) else states[-1])
    return np.array(states[1:])


def acceptance_rate(target: Law, width: float) -> float:
    """The long-run share of the proposals x + width·Z that a Metropolis chain takes, to about three decimals."""
    x = target.inverse(_GRID)[:, None]
    y = x + positive("width", width) * normal(0, 1).inverse(_GRID)
    return float(np.minimum(target.pdf(y) / target.pdf(x), 1).mean())


def erlang_law(load: float, servers: int) -> Law:
    """The number of busy servers in a loss system: P(i) ∝ loadⁱ/i!. P(servers) is Erlang's B formula."""
    busy = np.arange(whole("servers", servers, 1) + 1)
    logs = busy * math.log(positive("load", load)) - np.array([math.lgamma(i + 1) for i in busy])
    weights = np.exp(logs - logs.max())
    return table(busy, weights / weights.sum())


@dataclass(frozen=True)
class Ising:
    """A periodic square lattice with energy −coupling·Σ sᵢsⱼ − field·Σ sᵢ, solved by listing every state."""

    temperature: float
    size: int = 4
    coupling: float = 1.0
    field: float = 0.0

    def __post_init__(self) -> None:
        positive("temperature", self.temperature)
        require(self.size in (3, 4), f"every state is listed, so size must be 3 or 4, not {self.size}")

    def energy(self, spins: ArrayLike) -> Array:
        """Of a lattice, or of each in an array of them."""
        return -self.coupling * _bonds(s := np.asarray(spins)) - self.field * s.sum(axis=(-2, -1))

    @cached_property
    def _probabilities(self) -> Array:
        _, bonds, sums = _lattices(self.size)
        logs = (self.coupling * bonds + self.field * sums) / self.temperature
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    @property
    def mean_energy(self) -> float:
        """For each spin."""
        return float(self._probabilities @ self.energy(_lattices(self.size)[0])) / self.size**2

    @property
    def mean_magnetisation(self) -> float:
        """The absolute one, for each spin."""
        return float(self._probabilities @ np.abs(_lattices(self.size)[2])) / self.size**2

    def sample(self, n: int, rng: Rng = None) -> Array:
        """n independent lattices from the Boltzmann law."""
        picked = np.random.default_rng(rng).choice(len(self._probabilities), whole("n", n), p=self._probabilities)
        return _lattices(self.size)[0][picked].astype(int)


def _bonds(spins: Array) -> Array:
    return np.sum(spins * (np.roll(spins, 1, -1) + np.roll(spins, 1, -2)), axis=(-2, -1))


@lru_cache(maxsize=2)
def _lattices(size: int) -> tuple[Array, Array, Array]:
    bits = (np.arange(2 ** (size * size))[:, None] >> np.arange(size * size)) & 1
    spins = (2 * bits - 1).astype(np.int8).reshape(-1, size, size)
    return spins, _bonds(spins), spins.sum(axis=(1, 2))
