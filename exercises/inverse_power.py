"""Invert a density that rises or falls as a power of the distance from one end."""

from fractions import Fraction

import mcref
from grader.authoring import Exercise, Follows, Formula, Number, Part, Pick, Sampler, Values, formula, inverted

STATEMENT = r"""
The random variable $X$ has the density

$$f(x) = {{ density }}, \qquad {{ a }} \le x \le {{ b }},$$

and $f(x) = 0$ otherwise. You have a generator of random numbers $U$, uniform on $(0, 1)$.
"""


def draw(pick: Pick) -> dict:
    k, a = pick.one([0.5, 1, 1, 1.5, 2, 2, 3, 4]), pick.one([0, pick.integer(1, 6), pick.integer(-3, 6)])
    width = pick.one([1, 4, 9]) if k % 1 else pick.integer(1, 7 - int(k))
    return {"k": k, "a": a, "b": a + width, "falling": pick.one([False, True]), "u": pick.step(0.11, 0.89, 0.01)}


def derive(v: Values) -> dict:
    k = Fraction(str(v.k))
    numbers = {"k": k, "a": v.a, "b": v.b, "w": v.b - v.a}
    distance = formula("b - x" if v.falling else "x - a", **numbers)
    density = formula("(k + 1)*d^k/w^(k + 1)", d=distance, **numbers)
    share = formula("d^(k + 1)/w^(k + 1)", d=distance, **numbers)
    inverse = "b - w*(1 - u)^(1/(k + 1))" if v.falling else "a + w*u^(1/(k + 1))"
    return {
        "numbers": numbers,
        "share": share,  # the probability between x and the end where the density vanishes
        "density": density,
        "law": mcref.from_density(density, v.a, v.b),
        "cdf": formula("1 - s", s=share) if v.falling else share,
        "inverse": formula(inverse, **numbers),
    }


def parts(v: Values) -> list[Part]:
    return [
        Formula(
            "power_cdf", r"Find the distribution function $F(x)$ for ${{ a }} \le x \le {{ b }}$.", v.cdf, law=v.law
        ),
        Formula(
            "power_inverse", "Find the inverse distribution function $F^{-1}(u)$.", v.inverse,
            variable="u", law=v.law, follows=Follows("power_cdf", lambda cdf: inverted(cdf, v.law.support)),
        ),
        Number(
            "power_value", "Which value of $X$ does the inversion method make of $U = {{ u }}$?",
            v.inverse(v.u), decimals=3, follows=Follows("power_inverse", lambda inverse: inverse(v.u)),
        ),
        Sampler(
            "sample_power", "Sample $X$ by inversion.", v.law, method="inversion", follows=Follows("power_inverse")
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Sampling a power law by inversion", topic="sampling", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"k": 1, "a": 0, "b": 1, "falling": False, "u": 0.36},
)  # fmt: skip
