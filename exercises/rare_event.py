"""Estimate a tiny probability by moving the points to where it lies."""

import math
from functools import partial

import mcref
from grader.authoring import (
    Estimator,
    Exercise,
    JointFormula,
    Number,
    Part,
    Pick,
    Target,
    Values,
    formula,
    hint,
    with_arguments,
)

STATEMENT = r"""
The error $X$ of an instrument is normal with mean 0 and standard deviation ${{ sd }}$. We want $p = P(X > a)$ for a
large $a$. Importance sampling takes its points from the normal law with mean $a$ and the same standard deviation.
"""

PLAIN = r"""If $p = {{ chance }}$, how many points would plain Monte Carlo need for a standard error of {{ percent }}%
of $p$?"""

UNWEIGHTED = """For so small an a, every weight is nearly 1. Look at which points count, at what their sum is divided \
by, and at any constant in the weight."""
WEIGHTED = """With a near 0, where every weight is 1, it is right. So look at the weights and at the law of the \
points. A weight is the density of X over that of the very law that you draw from, and their sum is divided by n."""


def draw(pick: Pick) -> dict:
    chance = float(f"{pick.integer(2, 9)}e-{pick.integer(4, 6)}")
    return {"sd": pick.one([0.5, 1, 2, 3, 4, 5]), "chance": chance, "percent": pick.one([2, 5, 10, 20])}


def derive(v: Values) -> dict:
    return {
        "weight": formula("exp((a^2 - 2*a*x)/d)", d=2 * v.sd**2),
        "needed": (1 - v.chance) / v.chance / (v.percent / 100) ** 2,
    }


def estimator(v: Values, a: float) -> Estimator:
    z, below = a / v.sd, mcref.normal(0, 1).cdf
    p = float(below(-z))
    target = Target("probability", p, math.sqrt(math.exp(z * z) * below(-2 * z) - p * p))
    return Estimator(
        "tail_probability", "Estimate $p$ for any positive `a` by importance sampling.", [target], points=2
    )


def parts(v: Values) -> list[Part]:
    hints = [hint(UNWEIGHTED, a=0.001 * v.sd, n=None), hint(WEIGHTED)]
    return [
        Number("rare_plain_points", PLAIN, v.needed, digits=3),
        JointFormula(
            "rare_weight", "Find the weight of a point $x > a$.", v.weight,
            ranges={"x": (2 * v.sd, 3 * v.sd), "a": (v.sd, 2 * v.sd)},
        ),
        # The milder tail comes first: there even plain Monte Carlo has enough hits to be recognised.
        with_arguments(
            partial(estimator, v), [{"a": float(z * v.sd), "n": None} for z in (2.5, 4)],
            edges=[{"a": 0.4 * v.sd, "n": None}], hints=hints,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="A rare event", topic="integration", level="higher", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts, lecture={"sd": 1, "chance": 3e-5, "percent": 10},
)  # fmt: skip
