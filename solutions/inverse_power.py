import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
Integrate the density from the lower end of its support. That raises the power by one:

$$F(x) = \int_{ {{ a }} }^{x} {{ formula(density, x="t") }} \, dt = {{ cdf }}.$$

Set $u = F(x)$. Then ${{ share }} = {{ "1 - u" if falling else "u" }}$, and raising both sides to the power
${{ 1 / (numbers.k + 1) }}$ frees $x$:

$$F^{-1}(u) = {{ inverse }}.$$

As a check, $F^{-1}(0) = {{ a }}$ and $F^{-1}(1) = {{ b }}$. The given number becomes
$F^{-1}({{ u }}) = {{ inverse(u) | fixed(4) }}$. The sampler does the same to $n$ uniform numbers:

{{ listing() }}
"""


def sample_power(v: Values, n: int) -> np.ndarray:
    u = np.random.random(n)
    return v.inverse(u)


def right(v: Values) -> dict:
    mirrored = changed(sample_power, u=lambda n: 1 - np.random.default_rng(2024).random(n))
    return {"sample_power": [sample_power, mirrored]}


def mistakes(v: Values) -> list[Mistake]:
    def wrong_inverse(id: str, advice: str, distance: str, shift: float = 0) -> Mistake:
        """`distance` is measured from the end where the density vanishes, and has the probability p."""
        d = formula(distance, p="1 - u" if v.falling else "u", **v.numbers)
        inverse = formula("b - s - d" if v.falling else "a - s + d", d=d, s=shift, **v.numbers)
        return Mistake(id, advice, power_inverse=inverse, power_value=inverse(v.u), sample_power=inverse)

    mirrored, width = formula(v.inverse, u="1 - u"), v.b - v.a
    found = [
        wrong_inverse(
            "power-not-root", "The power is applied again, not undone. A k-th power is undone by the power 1/k.",
            "w*p^(k + 1)",
        ),
        wrong_inverse(
            "density-inverted", "This inverts the density. Integrate it to get F, then solve F(x) = u for x.",
            "w*(w*p/(k + 1))^(1/k)",
        ),
        Mistake(
            "u-for-one-minus-u", "This inverts 1 − F. That makes a right sampler, but F⁻¹ must increase with u.",
            credit=0.5, power_inverse=mirrored, power_value=mirrored(v.u),
        ),
        Mistake(
            "survival-for-cdf", "This is P(X > x). The distribution function is P(X ≤ x), which rises from 0 to 1.",
            power_cdf=formula("1 - F", F=v.cdf),
        ),
        Mistake("density-for-cdf", "This is the density. F(x) is its integral up to x.", power_cdf=v.density),
    ]  # fmt: skip
    if width != v.k + 1:  # or else this is the inverted density
        advice = "The root undoes the density's power. It is F that is inverted, and integrating changes the power."
        found.append(wrong_inverse("density-exponent-used", advice, "w*p^(1/k)"))
    if width != 1:
        advice = "The width is lost: F⁻¹(0) and F⁻¹(1) are 1 apart, and must be the ends of the support."
        found.append(wrong_inverse("lost-width", advice, "p^(1/(k + 1))"))
    if v.a and not v.falling:
        advice = "The shift is lost. F⁻¹(0) must be the lower end of the support."
        found.append(wrong_inverse("lost-shift", advice, "w*p^(1/(k + 1))", shift=v.a))
    if v.falling:
        advice = "The integral's lower limit is missing. F must be 0 where the support starts."
        found.append(Mistake("indefinite-integral", advice, power_cdf=formula("-s", s=v.share)))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
