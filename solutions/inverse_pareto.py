import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
Integrate the density from the lower end of its support:

$$F(x) = \int_{ {{ start }} }^{x} {{ formula(density, x="t") }} \, dt = {{ cdf }}.$$

Set $u = F(x)$. Then ${{ tail }} = 1 - u$, and raising both sides to the power ${{ 1 / numbers.k }}$ frees $x$:

$$F^{-1}(u) = {{ inverse }}.$$

As a check, $F^{-1}(0) = {{ start }}$ and $F^{-1}(u) \to \infty$ as $u \to 1$. The given number becomes
$F^{-1}({{ u }}) = {{ inverse(u) | fixed(4) }}$. The sampler does the same to $n$ uniform numbers:

{{ listing() }}

The tail is heavy, so expect a few draws far above the rest.
"""


def sample_pareto(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    return v.inverse(u)


def one_at_a_time(v: Values, n: int) -> list[float]:
    return [v.m * (1 - random.random()) ** (-1 / v.alpha) - (v.m - v.start) for _ in range(n)]


def right(v: Values) -> dict:
    mirrored = changed(sample_pareto, u=lambda n: 1 - np.random.default_rng(2024).random(n))
    return {"sample_pareto": [sample_pareto, mirrored, one_at_a_time]}


def mistakes(v: Values) -> list[Mistake]:
    def wrong_inverse(id: str, advice: str, text: str) -> Mistake:
        inverse = formula(text, **v.numbers)
        return Mistake(id, advice, pareto_inverse=inverse, pareto_value=inverse(v.u), sample_pareto=inverse)

    mirrored = formula("m/u^(1/k) - s", **v.numbers)
    found = [
        wrong_inverse(
            "power-not-root", "The power is applied again, not undone. A k-th power is undone by the power 1/k.",
            "m/(1 - u)^k - s",
        ),
        wrong_inverse(
            "lost-exponent-sign", "The exponent's sign is lost: x stands in the denominator of F. "
            "F⁻¹(u) must grow without bound as u nears 1.", "m*(1 - u)^(1/k) - s",
        ),
        wrong_inverse(
            "density-exponent-used",
            "The root undoes the density's power. It is F that is inverted, and integrating changes the power.",
            "m/(1 - u)^(1/(k + 1)) - s",
        ),
        Mistake(
            "u-for-one-minus-u", "This inverts 1 − F. That makes a right sampler, but F⁻¹ must increase with u.",
            credit=0.5, pareto_inverse=mirrored, pareto_value=mirrored(v.u),
        ),
        Mistake(
            "survival-for-cdf", "This is P(X > x). The distribution function is P(X ≤ x), which rises from 0 to 1.",
            pareto_cdf=v.tail,
        ),
        Mistake(
            "indefinite-integral", "The integral's lower limit is missing. F must be 0 where the support starts.",
            pareto_cdf=formula("-t", t=v.tail),
        ),
        Mistake("density-for-cdf", "This is the density. F(x) is its integral up to x.", pareto_cdf=v.density),
    ]  # fmt: skip
    if v.from_zero:
        advice = "The shift is lost. F⁻¹(0) must be the lower end of the support."
        found.append(wrong_inverse("lost-shift", advice, "m/(1 - u)^(1/k)"))
    elif v.m != 1:
        advice = "The scale is lost. F⁻¹(0) must be the lower end of the support."
        found.append(wrong_inverse("lost-scale", advice, "1/(1 - u)^(1/k)"))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
