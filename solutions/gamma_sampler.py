import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
The mean is $\alpha/\lambda {{ law.mean | equals(3) }}$ and the variance is
$\alpha/\lambda^2 {{ law.variance | equals(3) }}$.

A draw at rate 1 is divided by the rate, so the small draw is
${{ g }} \cdot {{ u }}^{1/{{ small }}} / {{ rate }} {{ boosted | equals(3) }}$.

The first fact is Marsaglia and Tsang's method, which accepts over 95% of its proposals. The second takes care of small
shapes, for which it breaks down.

{{ listing() }}
"""


def at_least_one(n: int, shape: float) -> np.ndarray:
    d, draws = shape - 1 / 3, np.empty(0)
    while len(draws) < n:
        z = np.random.standard_normal(n + 10)
        z = z[z > -np.sqrt(9 * d)]
        cube = (1 + z / np.sqrt(9 * d)) ** 3
        kept = np.log(np.random.random(len(z))) < z**2 / 2 + d * (1 - cube + np.log(cube))
        draws = np.append(draws, d * cube[kept])
    return draws[:n]


def sample_gamma(n: int, shape: float, rate: float) -> np.ndarray:
    if shape >= 1:
        draws = at_least_one(n, shape)
    else:
        shrink = np.random.random(n) ** (1 / shape)
        draws = at_least_one(n, shape + 1) * shrink
    return draws / rate


def whole_and_fraction(n: int, shape: float, rate: float) -> list[float]:
    draws = []
    for _ in range(n):
        fraction, total = shape % 1, sum(random.expovariate(1) for _ in range(int(shape)))
        while fraction:  # Jöhnk's method
            x, y = random.random() ** (1 / fraction), random.random() ** (1 / (1 - fraction))
            if x + y <= 1:
                total -= math.log(1 - random.random()) * x / (x + y)
                break
        draws.append(total / rate)
    return draws


def mistakes(v: Values) -> list[Mistake]:
    return [
        Mistake(
            "rate-as-scale", "The rate is used as a scale. A higher rate gives smaller values.",
            gamma_moments=[v.large * v.rate, v.large * v.rate**2], gamma_small_draw=v.boosted * v.rate**2,
            sample_gamma=changed(sample_gamma, returns=lambda draws, rate: draws * rate),
        ),
        Mistake(
            "rate-left-out", "These are draws at rate 1.", gamma_small_draw=v.boosted * v.rate,
            sample_gamma=changed(sample_gamma, returns=lambda draws: draws),
        ),
        Mistake(
            "power-not-root", "U is raised to the shape. It takes the power 1/shape.",
            gamma_small_draw=v.g * v.u**v.small / v.rate,
            sample_gamma=changed(sample_gamma, shrink=lambda n, shape: np.random.random(n) ** shape),
        ),
        Mistake(
            "whole-shapes-only", "A sum of exponential numbers serves only a whole shape.",
            sample_gamma=lambda n, shape, rate: np.random.exponential(1 / rate, (math.ceil(shape), n)).sum(axis=0),
        ),
        Mistake(
            "not-shrunk", "A small shape is raised by 1, but the draws are not brought back down.",
            gamma_small_draw=v.g / v.rate, sample_gamma=changed(sample_gamma, shrink=1),
        ),
    ]  # fmt: skip


solution = Solution(
    worked=WORKED, right=lambda v: {"sample_gamma": [sample_gamma, whole_and_fraction]}, mistakes=mistakes
)
