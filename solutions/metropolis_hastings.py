import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
Given $x$, the logarithm of $y$ is normal about $\ln x$, so the proposal has the density

$$q(y \mid x) = \frac{1}{y w \sqrt{2\pi}} \exp\left(-\frac{(\ln y - \ln x)^2}{2w^2}\right).$$

The exponential is the same in both directions, which leaves $q(x \mid y)/q(y \mid x) = y/x$. The ratio is

$$\frac{f(y)}{f(x)} \cdot \frac{y}{x} = {{ ratio }}.$$

With the given numbers, the states are ${{ states | listed(2) }}$.

{{ listing() }}
"""


def hastings(v: Values, x0: float, steps: int, width: float) -> list[float]:
    x = x0
    states = []
    for _ in range(steps):
        y = x * math.exp(width * random.gauss(0, 1))
        correction = y / x
        if random.random() < (y / x) ** v.k * math.exp(v.rate * (x - y)) * correction:
            x = y
        states.append(x)
    return states


def on_the_log_scale(v: Values, x0: float, steps: int, width: float) -> np.ndarray:
    logs = [math.log(x0)]
    for jump, u in zip(np.random.normal(0, width, steps), np.random.random(steps), strict=True):
        change = (v.k + 1) * jump - v.rate * (math.exp(logs[-1] + jump) - math.exp(logs[-1]))
        logs.append(logs[-1] + jump if math.log(u) < change else logs[-1])
    return np.exp(logs)


def mistakes(v: Values) -> list[Mistake]:
    return [
        Mistake(
            "no-hastings-factor", "The proposal is not symmetric, so f(y)/f(x) needs the factor q(x | y)/q(y | x).",
            hastings_ratio=v.uncorrected, hastings_states=v.replayed(v.uncorrected),
            hastings=changed(hastings, correction=1),
        ),
        Mistake(
            "factor-upside-down", "The Hastings factor is upside down. The way back, from y to x, goes on top.",
            hastings_ratio=formula("(y/x)^k*exp(r*(x - y))", k=v.k - 1, r=v.rate),
            hastings=changed(hastings, correction=lambda x, y: x / y),
        ),
        Mistake(
            "width-as-variance", "The width is the standard deviation of the jump in ln x, not its variance.",
            hastings=changed(hastings, y=lambda x, width: x * math.exp(random.gauss(0, width**0.5))),
        ),
        Mistake(
            "repeats-dropped", "Only the accepted proposals are kept. After a rejection, record the old state again.",
            hastings=changed(hastings, returns=lambda x0, states: [x for x in dict.fromkeys(states) if x != x0]),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=lambda v: {"hastings": [hastings, on_the_log_scale]}, mistakes=mistakes)
