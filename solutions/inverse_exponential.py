import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
Integrate the density from the lower end of its support:

$$F(x) = \int_{ {{ start }} }^{x} {{ formula(density, x="t") }} \, dt = {{ cdf }}.$$

Set $u = F(x)$ and solve for $x$. Then ${{ formula("exp(-r*(x - a))", r=rate, a=start) }} = 1 - u$, so

$$F^{-1}(u) = {{ inverse }}.$$

As a check, $F^{-1}(0) = {{ start }}$ and $F^{-1}(u) \to \infty$ as $u \to 1$. The given number becomes
$F^{-1}({{ u }}) = {{ inverse(u) | fixed(4) }}$. The sampler does the same to $n$ uniform numbers:

{{ listing() }}

Since $1 - U$ is uniform too, a sampler may use $\ln U$ for $\ln(1 - U)$. The inverse itself may not.
"""


def sample_exponential(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    return v.inverse(u)


def one_at_a_time(v: Values, n: int) -> list[float]:
    return [v.start - math.log(1 - random.random()) / v.rate for _ in range(n)]


def right(v: Values) -> dict:
    mirrored = changed(sample_exponential, u=lambda n: 1 - np.random.default_rng(2024).random(n))
    return {
        "exp_inverse": [f"x = {v.start} + ln(1/(1-u))/{v.rate}"],
        "sample_exponential": [sample_exponential, mirrored, one_at_a_time],
    }


def mistakes(v: Values) -> list[Mistake]:
    def wrong_inverse(id: str, advice: str, text: str) -> Mistake:
        inverse = formula(text, r=v.rate, a=v.start)
        return Mistake(id, advice, exp_inverse=inverse, exp_value=inverse(v.u), sample_exponential=inverse)

    mirrored = formula("a - ln(u)/r", r=v.rate, a=v.start)
    found = [
        wrong_inverse(
            "rate-as-scale",
            "The rate has been used as a scale. Undoing a multiplication by the rate takes a division: "
            "a high rate means small values.",
            "a - r*ln(1 - u)",
        ),
        wrong_inverse(
            "lost-sign", "A minus sign is lost. The logarithm of a number below 1 is negative.", "a + ln(1 - u)/r"
        ),
        wrong_inverse(
            "log-base-10",
            "This uses the logarithm to base 10. The inverse of exp is the natural logarithm, ln (np.log).",
            "a - log10(1 - u)/r",
        ),
        wrong_inverse(
            "cdf-for-inverse",
            "This puts u into F itself. Inversion needs the x that solves F(x) = u.",
            "1 - exp(-r*(u - a))",
        ),
        wrong_inverse(
            "density-for-inverse",
            "This puts u into the density. Integrate the density to get F, then solve F(x) = u for x.",
            "r*exp(-r*(u - a))",
        ),
        Mistake(
            "u-for-one-minus-u",
            "With u in place of 1 − u you have inverted 1 − F. That makes a right sampler, since 1 − U is "
            "uniform too, but F⁻¹ must increase with u.",
            credit=0.5, exp_inverse=mirrored, exp_value=mirrored(v.u),
        ),
        Mistake(
            "survival-for-cdf", "This is P(X > x). The distribution function is P(X ≤ x), which rises from 0 to 1.",
            exp_cdf=formula("exp(-r*(x - a))", r=v.rate, a=v.start),
        ),
        Mistake(
            "indefinite-integral", "The integral's lower limit is missing. F must be 0 where the support starts.",
            exp_cdf=formula("-exp(-r*(x - a))", r=v.rate, a=v.start),
        ),
        Mistake("density-for-cdf", "This is the density. F(x) is its integral up to x.", exp_cdf=v.density),
    ]  # fmt: skip
    if v.start:
        advice = "The shift is lost. F⁻¹(0) must be the lower end of the support."
        found.append(wrong_inverse("lost-shift", advice, "-ln(1 - u)/r"))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
