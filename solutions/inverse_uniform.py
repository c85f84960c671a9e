import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
The interval has width ${{ b - a }}$, so the density on it is $1/{{ b - a }}$. Integrate from the lower end:

$$F(x) = \int_{ {{ a }} }^{x} \frac{dt}{ {{ b - a }} } = {{ cdf }}, \qquad {{ a }} \le x \le {{ b }}.$$

Since $F(x) = P(X \le x)$, it is 0 below the interval and 1 above it. So $F({{ points[0] }}) = 0$,
$F({{ points[1] }}) = {{ share }}$ and $F({{ points[2] }}) = 1$. Solving $F(x) = u$ for $x$ gives

$$F^{-1}(u) = {{ inverse }}.$$

As a check, $F^{-1}(0) = {{ a }}$ and $F^{-1}(1) = {{ b }}$. The sampler stretches and shifts $n$ uniform numbers:

{{ listing() }}
"""


def sample_uniform(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    return v.inverse(u)


def one_at_a_time(v: Values, n: int) -> list[float]:
    return [v.b - (v.b - v.a) * random.random() for _ in range(n)]


def right(v: Values) -> dict:
    mirrored = changed(sample_uniform, u=lambda n: 1 - np.random.default_rng(2024).random(n))
    return {"sample_uniform": [sample_uniform, mirrored, one_at_a_time]}


def mistakes(v: Values) -> list[Mistake]:
    def wrong_inverse(id: str, advice: str, text: str) -> Mistake:
        inverse = formula(text, a=v.a, b=v.b)
        return Mistake(id, advice, uniform_inverse=inverse, sample_uniform=inverse)

    found = [
        wrong_inverse("lost-width", "U is shifted but not stretched, so it covers a length of only 1.", "a + u"),
        wrong_inverse(
            "cdf-for-inverse", "This puts u into F itself. Inversion needs the x that solves F(x) = u.",
            "(u - a)/(b - a)",
        ),
        Mistake(
            "u-for-one-minus-u", "This inverts 1 − F. That makes a right sampler, but F⁻¹ must increase with u.",
            credit=0.5, uniform_inverse=formula("b - (b - a)*u", a=v.a, b=v.b),
        ),
        Mistake(
            "survival-for-cdf", "This is P(X > x). The distribution function is P(X ≤ x), which rises with x.",
            uniform_cdf=formula("1 - F", F=v.cdf), uniform_cdf_values=1 - v.law.cdf(v.points),
        ),
        Mistake(
            "density-for-cdf", "This is the density. F(x) is its integral up to x.",
            uniform_cdf=formula("1/(b - a)", a=v.a, b=v.b), uniform_cdf_values=v.law.pdf(v.points),
        ),
        Mistake(
            "cdf-zero-above-support", "It is the density that vanishes above the interval. What is P(X ≤ x) there?",
            uniform_cdf_values=[0, v.share, 0],
        ),
        Mistake(
            "formula-outside-support", "The formula holds only on the interval. F is a probability everywhere.",
            uniform_cdf_values=v.cdf(v.points),
        ),
    ]  # fmt: skip
    if v.a:
        found += [
            wrong_inverse("lost-shift", "The shift is lost. F⁻¹(0) must be the interval's lower end.", "(b - a)*u"),
            wrong_inverse(
                "upper-end-for-width", "U is stretched by the upper end, not the width. Check where u = 1 lands.",
                "a + b*u",
            ),
            Mistake(
                "indefinite-integral", "The integral's lower limit is missing. F must be 0 where the support starts.",
                uniform_cdf=formula("x/(b - a)", a=v.a, b=v.b),
            ),
        ]  # fmt: skip
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
