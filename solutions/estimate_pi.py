import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
The box has {{ size }} ${{ 2 * radius }}^{{ dimension }} = {{ box }}$, so a point hits with probability
$p = V/{{ box }}$. The run gives $\hat p = {{ hits }}/{{ trials }} = {{ seen }}$, and

$$\hat V = {{ box }} \, \hat p = {{ (box * seen) | sig(6) }}.$$

The number of hits among $N$ points is binomial, so $\hat p$ has variance $p(1 - p)/N$. The factor that scales the
estimate scales its standard error too:

$${{ box }} \sqrt{\frac{ {{ seen }} \cdot {{ 1 - seen }} }{ {{ trials }} }} = {{ error | sig(4) }}.$$

In the program, every coordinate of every point gets a random number of its own.

{{ listing() }}

The estimates settle near $V = {{ volume | sig(6) }}$.
"""


def estimate_pi(v: Values, n: int) -> float:
    x = np.random.uniform(-v.radius, v.radius, (v.dimension, n))
    s = np.sum(np.abs(x) ** v.power if v.power % 2 else x**v.power, axis=0)
    hit = (v.hole**v.power <= s) & (s <= v.radius**v.power) if v.hole else s <= v.radius**v.power
    return v.box * np.mean(hit)


def in_one_orthant(v: Values, n: int) -> float:
    x = v.radius * np.random.random((v.dimension, n))  # by symmetry, the share of hits is the same
    s = np.sum(x**v.power, axis=0)
    hits = np.count_nonzero((v.hole**v.power <= s) & (s <= v.radius**v.power))
    return v.box * hits / n


def one_point_at_a_time(v: Values, n: int) -> float:
    hits = 0
    for _ in range(n):
        s = sum(abs(random.uniform(-v.radius, v.radius)) ** v.power for _ in range(v.dimension))
        if v.hole**v.power < s < v.radius**v.power:
            hits += 1
    return hits / n * (2 * v.radius) ** v.dimension


def right(v: Values) -> dict:
    return {"estimate_pi": [estimate_pi, one_point_at_a_time, in_one_orthant]}


def mistakes(v: Values) -> list[Mistake]:
    def wrong_box(id: str, advice: str, box: float) -> Mistake:
        error = v.error * box / v.box
        program = changed(in_one_orthant, box=box)
        return Mistake(id, advice, pi_from_hits=box * v.seen, pi_standard_error=error, estimate_pi=program)

    found = [
        wrong_box("box-volume-forgotten", "The share of hits is only the part of the box that the region fills.", 1),
        Mistake(
            "misses-counted", "These are the points outside the region. Check which way the inequality goes.",
            pi_from_hits=v.box * (1 - v.seen),
            estimate_pi=changed(in_one_orthant, returns=lambda hits, n: v.box * (n - hits) / n),
        ),
        Mistake(
            "one-number-for-all-coordinates",
            "All of a point's coordinates are one number, so the points lie on a diagonal. Draw each separately.",
            estimate_pi=changed(in_one_orthant, x=lambda n: np.tile(v.radius * np.random.random(n), (v.dimension, 1))),
        ),
        Mistake(
            "poisson-error", "The square root of the count is the error of a Poisson count. The number of points is "
            "fixed, so the count is binomial and varies less.", pi_standard_error=v.box * v.hits**0.5 / v.trials,
        ),
        Mistake(
            "sd-for-error", "This is the spread of an estimate from one point. Averaging N points divides it by √N.",
            pi_standard_error=v.error * v.trials**0.5,
        ),
        Mistake(
            "no-simulation", "The task is to estimate from random points. The exact value is only a check.",
            estimate_pi=lambda n: v.volume,
        ),
    ]  # fmt: skip
    if v.radius != 1:
        advice = "The box reaches as far below zero as above it. Check the length of its sides."
        found.append(wrong_box("half-side-for-side", advice, v.radius**v.dimension))
    if v.hole:
        advice = "Points in the hole are counted as hits. A hit must satisfy both inequalities."
        found.append(Mistake("hole-forgotten", advice, estimate_pi=changed(in_one_orthant, hole=0)))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
