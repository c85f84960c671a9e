from typing import Any

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
The density must integrate to 1:

$$\frac{1}{C} = \int_{ {{ a }} }^{ {{ b }} } {{ g }} \, dx
= \left[ {{ formula("c*H", **numbers) }} \right]_{ {{ a }} }^{ {{ b }} } = {{ area }},$$

so $C {{ law.constant | equals(5) }}$. The distribution function is the *definite* integral from ${{ a }}$:

$$F(x) = C \int_{ {{ a }} }^{x} {{ formula(g, x="t") }} \, dt = {{ cdf }}.$$

Set $u = F(x)$. Then ${{ numbers.H }} = {{ level }}$, so

$$F^{-1}(u) = {{ inverse }}.$$

As a check, $F^{-1}(0) = {{ a }}$ and $F^{-1}(1) = {{ b }}$. With the indefinite integral for $F$, both would miss.

{{ listing() }}
"""

INDEFINITE = """This comes from the indefinite integral. F(x) is the integral from the lower end of the support,
so subtract the antiderivative's value there."""


def sample_truncated(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    return v.inverse(u)


def right(v: Values) -> dict:
    mirrored = changed(sample_truncated, u=lambda n: 1 - np.random.default_rng(2024).random(n))
    return {"sample_truncated": [sample_truncated, mirrored]}


def mistakes(v: Values) -> list[Mistake]:
    def wrong_cdf(id: str, advice: str, cdf: str, level: str, **more: Any) -> Mistake:
        """`level` is the H(x) at which that CDF equals u. Where no x has it, the slip goes no further."""
        inverse = formula(v.solved, y=formula(level, **v.numbers))
        if np.isfinite(inverse([0.001, 0.999])).all():
            more |= {"truncated_inverse": inverse, "sample_truncated": inverse}
        return Mistake(id, advice, truncated_cdf=formula(cdf, **v.numbers), **more)

    cdf_of_u = formula(v.cdf, x="u")
    found = [
        wrong_cdf("indefinite-integral", INDEFINITE, "H/(B - A)", "(B - A)*u"),
        wrong_cdf(
            "constant-forgotten", "The constant is taken as 1. It must make the density's area 1, so that F ends at 1.",
            "c*(H - A)", "A + u/c", truncated_constant=1,
        ),
        Mistake(
            "area-for-constant", "This is the area under the shape. C must scale that area to 1.",
            truncated_constant=float(v.area),
        ),
        Mistake(
            "lower-limit-dropped", "Only the upper limit is put in. The antiderivative is not 0 at the lower one.",
            truncated_constant=float(formula("1/(c*B)", **v.numbers)),
        ),
        Mistake(
            "cdf-for-inverse", "This puts u into F itself. Inversion needs the x that solves F(x) = u.",
            truncated_inverse=cdf_of_u, sample_truncated=cdf_of_u,
        ),
        Mistake(
            "u-for-one-minus-u", "This inverts 1 − F. That makes a right sampler, but F⁻¹ must increase with u.",
            credit=0.5, truncated_inverse=formula(v.inverse, u="1 - u"),
        ),
    ]  # fmt: skip
    if float(v.numbers["c"]) < 0:  # the indefinite integral is negative, and its sign is often dropped too
        found.append(wrong_cdf("indefinite-integral", INDEFINITE, "H/(A - B)", "(A - B)*u"))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
