import math
import random
from functools import partial

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Compare ${{ bell }}$ with $e^{-(x - \mu)^2/(2\sigma^2)}$: $X$ has mean $\mu = {{ mean }}$ and standard deviation
$\sigma = {{ sd }}$. Its density is that factor divided by $\sigma\sqrt{2\pi}$, so dividing the integrand by the
density cancels the exponential and leaves

$$h(x) = {{ term }}.$$

Then $I$ is the mean of $h(X)$, and the estimate is the average over $n$ draws.

{{ listing() }}

The estimates settle near $I = {{ target.value | sig(6) }}$, with standard error ${{ target.sd | sig(3) }}/\sqrt{n}$.
"""

ADVICE = {
    "density-constant-forgotten": "The exponential factor alone is not a density. Divide the integrand by all of "
    "the normal density, its constant included.",
    "divided-by-constant": "The density's constant is on the wrong side. Dividing by a fraction multiplies by its "
    "denominator.",
    "whole-integrand-averaged": "This averages the whole integrand. The points already crowd where the exponential "
    "factor is large, so divide the integrand by their density first.",
    "scaled-whole-integrand": "The constant is there, but so is the exponential factor. The sampling accounts for "
    "that factor, so it cancels.",
    "sd-left-out-of-constant": "This uses the standard normal's constant. A wider or narrower bell has another area.",
    "variance-for-sd": "The normal sampler was given the variance. It takes the standard deviation.",
}


def estimate_normal_integral(v: Values, n: int) -> float:
    x = np.random.normal(v.mean, v.sd, n)
    return np.mean(v.term(x))


def one_point_at_a_time(v: Values, n: int) -> float:
    total = 0.0
    for _ in range(n):
        x = v.mean + v.sd * random.gauss(0, 1)
        total += v.g(x)
    return v.sd * math.sqrt(2 * math.pi) * total / n


def right(v: Values) -> dict:
    return {"estimate_normal_integral": [estimate_normal_integral, one_point_at_a_time]}


def mistakes(v: Values) -> list[Mistake]:
    program = partial(changed, estimate_normal_integral)
    wrong_terms = [
        Mistake(id, ADVICE[id], normal_integral_term=term, estimate_normal_integral=program(term=term))
        for id, term in v.slips.items()
    ]
    wrong_points = [
        Mistake(id, ADVICE[id], estimate_normal_integral=program(mean=mean, sd=sd))
        for id, (mean, sd) in v.wrong_laws.items()
    ]
    exact = Mistake(
        "no-simulation",
        "The task is to estimate from random points. The exact value is only a check.",
        estimate_normal_integral=lambda n: v.target.value,
    )
    return [*wrong_terms, *wrong_points, exact]


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
