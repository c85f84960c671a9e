import math
import random

import numpy as np
from scipy.special import ndtri

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
The tree's density integrates to $F(x) = {{ cdf }}$. Solving $F(x) = u$ for $x$ gives

$$F^{-1}(u) = {{ inverse }}.$$

One simulation draws the two random costs independently and adds all three. The estimates are the mean and the
variance of $n$ such prices. NumPy's normal sampler takes the standard deviation, here ${{ energy_sd }}$.

{{ listing() }}

As a check, means add, and so do the variances of independent costs. The estimates should settle near the mean
${{ labour }} + {{ energy_mean }} + {{ tree.mean | fixed(4) }} = {{ model.mean | fixed(4) }}$ and the variance
${{ energy_sd ** 2 }} + {{ tree.variance | fixed(4) }} = {{ model.variance | fixed(4) }}$.
"""


def sample_tree_price(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    return v.inverse(u)


def estimate_timber_cost(v: Values, n: int) -> tuple[float, float]:
    tree = sample_tree_price(v, n)
    energy = np.random.normal(v.energy_mean, v.energy_sd, n)
    price = v.labour + energy + tree
    return price.mean(), price.var(ddof=1)


def one_batch_at_a_time(v: Values, n: int) -> tuple[float, float]:
    total = squares = 0.0
    for _ in range(n):
        tree = v.scale * (-math.log(1 - random.random())) ** (1 / v.shape)
        price = tree + random.gauss(v.energy_mean, v.energy_sd) + v.labour
        total += price
        squares += price**2
    return total / n, squares / n - (total / n) ** 2


def from_one_uniform(v: Values, n: int) -> tuple[float, float]:
    u = np.random.random(n)
    z = ndtri(u)
    price = v.labour + v.energy_mean + v.energy_sd * z + v.inverse(u)
    return price.mean(), price.var(ddof=1)


def right(v: Values) -> dict:
    mirrored = changed(sample_tree_price, u=lambda n: 1 - np.random.default_rng(2024).random(n))
    return {
        "sample_tree_price": [sample_tree_price, mirrored],
        "estimate_timber_cost": [estimate_timber_cost, one_batch_at_a_time],
    }


def mistakes(v: Values) -> list[Mistake]:
    def wrong_step(id: str, advice: str, **steps: object) -> Mistake:
        return Mistake(id, advice, estimate_timber_cost=changed(estimate_timber_cost, **steps))

    def wrong_inverse(id: str, advice: str, text: str) -> Mistake:
        inverse = formula(text, k=v.shape, s=v.scale)
        program = changed(estimate_timber_cost, inverse=inverse)
        return Mistake(id, advice, tree_inverse=inverse, sample_tree_price=inverse, estimate_timber_cost=program)

    one_uniform = "One random number drives both costs, so they are not independent. Give each cost its own."
    return [
        wrong_inverse(
            "power-not-root", "The power is applied again, not undone. A k-th power is undone by the power 1/k.",
            "s*(-ln(1 - u))^k",
        ),
        wrong_inverse("root-forgotten", "This is a power of the tree's price. Take the root.", "-s^k*ln(1 - u)"),
        wrong_inverse(
            "cdf-for-inverse", "This puts u into F itself. Inversion needs the x that solves F(x) = u.",
            "1 - exp(-(u/s)^k)",
        ),
        Mistake(
            "u-for-one-minus-u",
            "With u in place of 1 − u you have inverted 1 − F. That makes a right sampler, but F⁻¹ must increase.",
            credit=0.5, tree_inverse=formula("s*(-ln(u))^(1/k)", k=v.shape, s=v.scale),
        ),
        wrong_step("labour-left-out", "Labour is left out. A fixed cost moves the mean, not the variance.", labour=0),
        wrong_step(
            "energy-constant", "Energy is taken as constant. Draw a new normal cost for every batch.",
            energy=v.energy_mean,
        ),
        wrong_step(
            "energy-drawn-once", "One energy cost serves all n batches. Ask the normal sampler for n of them.",
            energy=lambda: np.random.normal(v.energy_mean, v.energy_sd),
        ),
        wrong_step(
            "variance-for-sd", "The normal sampler was given the variance. It takes the standard deviation.",
            energy_sd=v.energy_sd**2,
        ),
        wrong_step(
            "sd-taken-as-variance", "The energy's standard deviation was treated as a variance: no root is needed.",
            energy_sd=v.energy_sd**0.5,
        ),
        wrong_step(
            "sd-for-variance", "The second entry is the standard deviation. The variance is its square.",
            returns=lambda price: (price.mean(), price.std(ddof=1)),
        ),
        wrong_step(
            "median-for-mean", "The median is not the mean. The price's law is skewed, so the two differ.",
            returns=lambda price: (np.median(price), price.var(ddof=1)),
        ),
        wrong_step(
            "variance-of-mean",
            "The second entry is the variance of the estimated mean. That of one batch's price is not divided by n.",
            returns=lambda price, n: (price.mean(), price.var(ddof=1) / n),
        ),
        Mistake("one-uniform-for-both", one_uniform, estimate_timber_cost=from_one_uniform),
        Mistake(
            "one-uniform-for-both", one_uniform,
            estimate_timber_cost=changed(from_one_uniform, z=lambda u: ndtri(1 - u)),
        ),
        Mistake(
            "no-simulation", "The task is to estimate by simulation. The closed form is only a check.",
            estimate_timber_cost=lambda n: (v.model.mean, v.model.variance),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
