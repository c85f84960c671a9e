"""Design a simulation of a price that is the sum of a fixed, a normal and a Weibull cost."""

import math

import numpy as np

import mcref
from grader.authoring import (
    Estimator,
    Exercise,
    Expression,
    Follows,
    Formula,
    Part,
    Pick,
    Sampler,
    Target,
    Values,
    formula,
)

STATEMENT = r"""
A sawmill's price for a batch of timber is the sum of three independent costs, in thousands of euros:

- labour, which is fixed at ${{ labour }}$;
- energy, which is normal with mean ${{ energy_mean }}$ and
  {% if states_variance %}variance ${{ energy_sd ** 2 }}${% else %}standard deviation ${{ energy_sd }}${% endif %};
- the tree, whose price $T$ has the density $f(x) = {{ density }}$ for $x \ge 0$.

You may take uniform and normal random numbers from a library.
"""


def draw(pick: Pick) -> dict:
    scale = pick.one([1, 1, 2, 2, 3, 4])
    return {
        "labour": pick.step(1, 9, 0.5),
        "energy_mean": pick.step(1.5 * scale, 2.5 * scale, 0.1),
        "energy_sd": pick.step(0.15, 0.45, 0.05) if scale == 1 else pick.step(0.3, 0.7, 0.1),
        "shape": pick.integer(3, 9 - scale - (scale > 1)),
        "scale": scale,
        "states_variance": pick.one([False, True]),
    }


def derive(v: Values) -> dict:
    tree = mcref.weibull(v.shape, v.scale)
    numbers = {"k": v.shape, "s": v.scale, "c": v.scale**v.shape}
    return {
        "tree": tree,
        "model": mcref.Timber(v.labour, v.energy_mean, v.energy_sd, tree),
        "density": formula("k/c*x^(k - 1)*exp(-x^k/c)", **numbers),
        "cdf": formula("1 - exp(-x^k/c)", **numbers),
        "inverse": formula("s*(-ln(1 - u))^(1/k)", **numbers),
    }


def parts(v: Values) -> list[Part]:
    variance = v.model.variance
    targets = [
        Target("mean", v.model.mean, math.sqrt(variance)),
        Target("variance", variance, math.sqrt(v.model.fourth_central_moment - variance**2)),
    ]

    def moments(inverse: Expression) -> tuple[float, float]:
        trees = inverse((np.arange(20_000) + 0.5) / 20_000)
        return v.labour + v.energy_mean + trees.mean(), v.energy_sd**2 + trees.var()

    return [
        Formula(
            "tree_inverse", "Find the inverse distribution function $F^{-1}(u)$ of $T$.", v.inverse,
            variable="u", law=v.tree,
        ),
        Sampler(
            "sample_tree_price", "Sample $T$ by inversion.", v.tree, method="inversion", follows=Follows("tree_inverse")
        ),
        Estimator(
            "estimate_timber_cost", "Estimate the mean and the variance of a batch's price by simulation.",
            targets, points=2, allowed=("normal",), follows=Follows("tree_inverse", moments),
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="The price of timber", topic="simulation", level="higher", minutes=30,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"labour": 3, "energy_mean": 0.5, "energy_sd": 0.1, "shape": 5, "scale": 1, "states_variance": False},
)  # fmt: skip
