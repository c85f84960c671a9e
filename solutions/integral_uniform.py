import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
The interval has width ${{ width }}$. The substitution $x = {{ point }}$ maps $(0, 1)$ onto it, and
$dx = {{ width if width.text != "1" else "" }} \, du$. So $I$ is the mean of $h(U)$ for a uniform $U$, where

$$h(u) = {{ term }}.$$

The estimate is the average of $n$ such terms: the width times the average height of the integrand.

{{ listing() }}

The estimates settle near $I = {{ target.value | sig(6) }}$. One term has standard deviation
${{ target.sd | sig(3) }}$, so the standard error is ${{ target.sd | sig(3) }}/\sqrt{n}$.
"""

ADVICE = {
    "width-forgotten": "The mean of the integrand is only its average height. An area also needs the interval's width.",
    "uniforms-not-mapped": "The points lie in (0, 1). Stretch and shift them so that they cover the interval.",
    "shift-forgotten": "The points are stretched but not shifted. Check that u = 0 gives the lower limit.",
}


def estimate_integral(v: Values, n: int) -> float:
    x = np.random.uniform(float(v.lower), float(v.upper), n)
    y = v.integrand(x)
    return float(v.width) * np.mean(y)


def one_point_at_a_time(v: Values, n: int) -> float:
    a, b = v.ends
    total = 0.0
    for _ in range(n):
        x = random.uniform(a, b)
        total += v.integrand(x)
    return (b - a) * total / n


def by_substitution(v: Values, n: int) -> float:
    u = np.random.random(n)
    return np.mean(v.term(u))


def right(v: Values) -> dict:
    return {"estimate_integral": [estimate_integral, one_point_at_a_time, by_substitution]}


def mistakes(v: Values) -> list[Mistake]:
    slips = [
        Mistake(id, ADVICE[id], integral_term=term, estimate_integral=changed(by_substitution, term=term))
        for id, term in v.slips.items()
    ]
    return [
        *slips,
        Mistake(
            "sum-not-mean", "The values are added but not averaged, so the result grows with n.",
            estimate_integral=changed(estimate_integral, returns=lambda y: float(v.width) * np.sum(y)),
        ),
        Mistake(
            "no-simulation", "The task is to estimate from random points. An exact value or a grid is only a check.",
            estimate_integral=lambda n: v.target.value,
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
