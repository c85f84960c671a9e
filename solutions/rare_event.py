import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
A count of hits among $n$ points estimates $p$ with the variance $p(1 - p)/n$. For a relative error $\varepsilon$ that
takes $n = (1 - p)/(p\varepsilon^2) {{ needed | equals(3) }}$ points.

With the points moved to $a$, half of them hit. Each is weighted by the true density over the one that it came from:

$$w(x) = \frac{e^{-x^2/(2\sigma^2)}}{e^{-(x - a)^2/(2\sigma^2)}} = {{ weight }}.$$

{{ listing() }}
"""


def tail_probability(v: Values, a: float, n: int) -> float:
    x = np.random.normal(a, v.sd, n)
    weights = v.weight(x=x, a=a)
    return np.mean(weights * (x > a))


def point_by_point(v: Values, a: float, n: int) -> float:
    total = 0.0
    for _ in range(n):
        x = random.gauss(a, v.sd)
        if x > a:
            total += math.exp(-0.5 * (x / v.sd) ** 2) / math.exp(-0.5 * ((x - a) / v.sd) ** 2)
    return total / n


def mistakes(v: Values) -> list[Mistake]:
    def in_code(id: str, advice: str, **steps: object) -> Mistake:
        return Mistake(id, advice, tail_probability=changed(tail_probability, **steps))

    turned = formula("1/w", w=v.weight)
    return [
        in_code(
            "weight-left-out", "The hits are counted without weights, as if the points came from X's law.", weights=1,
        ),
        Mistake(
            "weight-upside-down", "The weight is upside down. The true density goes on top.",
            rare_weight=turned, tail_probability=changed(tail_probability, weight=turned),
        ),
        in_code(
            "divided-by-hits", "The weights are averaged over the hits alone. The misses count too, as zeros.",
            returns=lambda weights, x, a: np.mean(weights[x > a]),
        ),
        in_code(
            "no-importance-sampling",
            "This is plain Monte Carlo, in which hardly any point hits. Take the points about a, and weight them.",
            x=lambda v, n: np.random.normal(0, v.sd, n), weights=1,
        ),
        in_code("ignores-n", "The number of points is fixed. Use n.", x=lambda v, a: np.random.normal(a, v.sd, 1000)),
        Mistake(
            "error-not-squared", "A standard error falls as 1/√n, so the relative error enters as its square.",
            rare_plain_points=v.needed * v.percent / 100,
        ),
    ]  # fmt: skip


solution = Solution(
    worked=WORKED, right=lambda v: {"tail_probability": [tail_probability, point_by_point]}, mistakes=mistakes
)
