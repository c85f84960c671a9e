"""Processes in time: what is known exactly about them, and runs from given numbers."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mcref._checks import Array, finite, positive, require, whole
from mcref.discrete import table
from mcref.law import Law

_POINTS, _REACH = 600, 7.0  # of the grid for a sum's logarithm; standard deviations


def euler_moments(
    x0: float, t_end: float, steps: int, *, pull: float, level: float, noise: float
) -> tuple[float, float]:
    """The mean and variance at the end of the Euler–Maruyama scheme for dX = pull·(level − X)dt + noise·dW."""
    h = positive("t_end", t_end) / whole("steps", steps, 1)
    kept = 1 - finite("pull", pull) * h
    return level + (x0 - level) * kept**steps, noise**2 * h * math.fsum(kept ** (2 * k) for k in range(steps))


def replay_loss_system(arrivals: ArrayLike, services: ArrayLike, servers: int) -> Array:
    """Whether each customer is served, from an empty start. One who finds every server busy is lost."""
    free_at, served = [-math.inf] * whole("servers", servers, 1), []
    for arrival, service in zip(np.asarray(arrivals, dtype=float), np.asarray(services, dtype=float), strict=True):
        first = int(np.argmin(free_at))
        served.append(free_at[first] <= arrival)
        free_at[first] = arrival + service if served[-1] else free_at[first]
    return np.array(served)


@lru_cache(maxsize=256)
def blocked_law(load: float, servers: int, customers: int) -> Law:
    """How many of the first customers a loss system blocks, from an empty start, with exponential gaps and services."""
    positive("load", load)
    busy = np.arange(whole("servers", servers, 1) + 1)
    arrives = load / (load + busy)  # the chance that an arrival comes before the next departure
    # From i busy after one arrival to j at the next: i − j departures, and then the arrival.
    until_next = np.array([[arrives[j] * np.prod(1 - arrives[j + 1 : i + 1]) * (j <= i) for j in busy] for i in busy])
    chances = np.zeros((whole("customers", customers, 1) + 1, len(busy)))  # by the number blocked, and the number busy
    chances[0, 0] = 1
    for _ in range(customers):
        met, chances = chances @ until_next, np.zeros_like(chances)
        chances[:, 1:] = met[:, :-1]
        chances[1:, -1] += met[:-1, -1]
    shares = chances.sum(axis=1)
    return table(np.flatnonzero(shares), shares[shares > 0] / shares.sum())


def asian_call(price: float, strike: float, rate: float, volatility: float, years: float, dates: int) -> float:
    """The Black–Scholes value of a call on the mean of the prices at equally spaced dates, the start left out.

    The sum of the prices is price·R₁(1 + R₂(1 + ...)), and its law is carried inside out by quadrature.
    """
    from scipy.special import ndtr

    require(min(price, strike) > 0, "the price and the strike must be positive")
    h = positive("years", years) / whole("dates", dates, 1)
    drift, sd = (rate - positive("volatility", volatility) ** 2 / 2) * h, volatility * math.sqrt(h)
    rest, weights = np.zeros(1), np.ones(1)  # the logarithm of 1 + R(1 + ...), and its law
    for _ in range(dates - 1):
        mean = weights @ rest
        spread = math.sqrt(weights @ (rest - mean) ** 2 + sd**2)
        grid = mean + drift + spread * np.linspace(-_REACH, _REACH, _POINTS)
        density = np.exp(-0.5 * ((grid[:, None] - drift - rest) / sd) ** 2) @ weights
        rest, weights = np.logaddexp(0, grid), density / density.sum()
    forward = price / dates * np.exp(rest + rate * h)
    above = np.log(forward / strike) / sd + sd / 2
    return math.exp(-rate * years) * float(weights @ (forward * ndtr(above) - strike * ndtr(above - sd)))
