"""Invert a density in two pieces, usually with a gap between them."""

from fractions import Fraction

import mcref
from grader.authoring import Exercise, Follows, Formula, Numbers, Part, Pick, Sampler, Values, formula, inverted

# For a piece on [l, r] that holds the probability w and has p before it: density, CDF and inverse.
SHAPES = {
    "flat": ("w/(r - l)", "p + w*(x - l)/(r - l)", "l + (r - l)*(u - p)/w"),
    "rising": ("2*w*(x - l)/(r - l)^2", "p + w*(x - l)^2/(r - l)^2", "l + (r - l)*sqrt((u - p)/w)"),
    "curved": ("3*w*(x - l)^2/(r - l)^3", "p + w*(x - l)^3/(r - l)^3", "l + (r - l)*((u - p)/w)^(1/3)"),
    "falling": ("2*w*(r - x)/(r - l)^2", "p + w - w*(r - x)^2/(r - l)^2", "r - (r - l)*sqrt(1 - (u - p)/w)"),
}

STATEMENT = r"""
The random variable $X$ has the density

$$f(x) = \begin{cases} {{ densities[0] }} & \text{if } {{ a }} \le x \le {{ b }}, \\
{{ densities[1] }} & \text{if } {{ c }} {{ "<" if b == c else "\\le" }} x \le {{ d }}, \\
0 & \text{otherwise.} \end{cases}$$

You have a generator of random numbers $U$, uniform on $(0, 1)$.
"""


def draw(pick: Pick) -> dict:
    second = pick.one(["flat", "flat", "rising", "curved"])
    a = pick.one([0, 0, 1, 2])
    b = a + pick.integer(1, 3)
    c = b + pick.integer(0, 3)
    return {
        "first": pick.one(shape for shape in SHAPES if shape != second), "second": second,
        "a": a, "b": b, "c": c, "d": c + pick.integer(1, 3),
        "weight": pick.one(["1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4"]),
        "uniforms": [pick.step(0.05, 0.23, 0.01), pick.step(0.77, 0.95, 0.01)],
    }  # fmt: skip


def derive(v: Values) -> dict:
    w = Fraction(str(v.weight))
    pieces = [(SHAPES[v.first], {"l": v.a, "r": v.b, "w": w, "p": 0}),
              (SHAPES[v.second], {"l": v.c, "r": v.d, "w": 1 - w, "p": w})]  # fmt: skip
    densities, cdfs, inverses = ([formula(texts[i], **numbers) for texts, numbers in pieces] for i in range(3))
    cdf = "F if x <= b else G" if v.b == v.c else "F if x <= b else w if x < c else G"
    return {
        "w": w, "pieces": pieces, "densities": densities, "cdfs": cdfs, "inverses": inverses,
        "law": mcref.piecewise([(v.a, v.b, densities[0]), (v.c, v.d, densities[1])]),
        "cdf": formula(cdf, F=cdfs[0], G=cdfs[1], b=v.b, c=v.c, w=w),
        "inverse": formula("F if u <= w else G", F=inverses[0], G=inverses[1], w=w),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Formula(
            "piecewise_cdf", r"Find the distribution function $F(x)$ for ${{ a }} \le x \le {{ d }}$.",
            v.cdf, law=v.law,
        ),
        Formula(
            "piecewise_inverse", r"Find $F^{-1}(u)$, the smallest $x$ with $P(X \le x) \ge u$.", v.inverse,
            variable="u", law=v.law, follows=Follows("piecewise_cdf", lambda cdf: inverted(cdf, v.law.support)),
        ),
        Numbers(
            "piecewise_values",
            "Which values of $X$ does inversion make of $U = {{ uniforms[0] }}$ and $U = {{ uniforms[1] }}$?",
            v.inverse(v.uniforms), decimals=3, follows=Follows("piecewise_inverse", lambda f: f(v.uniforms)),
        ),
        Sampler(
            "sample_piecewise", "Sample $X$ by inversion.", v.law, method="inversion",
            follows=Follows("piecewise_inverse"),
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Inversion for a density in two pieces", topic="sampling", level="higher", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"first": "rising", "second": "flat", "a": 0, "b": 1, "c": 3, "d": 4, "weight": "1/2",
             "uniforms": [0.18, 0.85]},
)  # fmt: skip
