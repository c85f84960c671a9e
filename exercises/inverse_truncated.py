"""Normalise and invert a density on an interval whose lower end the indefinite integral misses."""

import mcref
from grader.authoring import Exercise, Follows, Formula, Number, Part, Pick, Sampler, Values, formula, inverted

# Each shape's antiderivative is c*H(x). Listed: c, H, and the x at which H(x) = y.
SHAPES = {
    "1/x^2": ("-1", "1/x", "1/y"),
    "1/x^3": ("-1/2", "1/x^2", "1/sqrt(y)"),
    "1/(x + 1)^2": ("-1", "1/(x + 1)", "1/y - 1"),
    "1/(2*x + 1)^2": ("-1/2", "1/(2*x + 1)", "(1/y - 1)/2"),
    "1/(x + 1)": ("1", "ln(x + 1)", "exp(y) - 1"),
    "1/(2*x + 1)": ("1/2", "ln(2*x + 1)", "(exp(y) - 1)/2"),
    "1/sqrt(x)": ("2", "sqrt(x)", "y^2"),
    "x": ("1/2", "x^2", "sqrt(y)"),
    "x^2": ("1/3", "x^3", "y^(1/3)"),
    "exp(-x/4)": ("-4", "exp(-x/4)", "-4*ln(y)"),
    "exp(x/3)": ("3", "exp(x/3)", "3*ln(y)"),
}

STATEMENT = r"""
The random variable $X$ has the density

$$f(x) = {{ formula("C*g", g=g) }}, \qquad {{ a }} \le x \le {{ b }},$$

and $f(x) = 0$ otherwise, where $C$ is a constant. You have a generator of random numbers $U$, uniform on $(0, 1)$.
"""


def draw(pick: Pick) -> dict:
    a = pick.integer(1, 6)
    return {"shape": pick.one(SHAPES), "a": a, "b": a + pick.integer(2, min(2 + 2 * a, 6))}


def derive(v: Values) -> dict:
    c, primitive, solved = map(formula, SHAPES[v.shape])
    numbers = {"c": c, "H": primitive, "A": formula(primitive, x=v.a), "B": formula(primitive, x=v.b)}
    falls = float(c) < 0  # which decides the order that keeps differences positive
    level = formula("A - (A - B)*u" if falls else "A + (B - A)*u", **numbers)
    return {
        "g": formula(v.shape), "numbers": numbers, "solved": solved, "level": level,
        "law": mcref.from_density(formula(v.shape), v.a, v.b),
        "area": formula("-c*(A - B)" if falls else "c*(B - A)", **numbers),
        "cdf": formula("(A - H)/(A - B)" if falls else "(H - A)/(B - A)", **numbers),
        "inverse": formula(solved, y=level),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Number("truncated_constant", "Find $C$.", v.law.constant, digits=4),
        Formula(
            "truncated_cdf", r"Find the distribution function $F(x)$ for ${{ a }} \le x \le {{ b }}$.", v.cdf,
            law=v.law, follows=Follows("truncated_constant", lambda c: lambda x: c / v.law.constant * v.cdf(x)),
        ),
        Formula(
            "truncated_inverse", "Find the inverse distribution function $F^{-1}(u)$.", v.inverse, variable="u",
            law=v.law, follows=Follows("truncated_cdf", lambda cdf: inverted(cdf, (0, 1000))),
        ),
        Sampler(
            "sample_truncated", "Sample $X$ by inversion.", v.law, method="inversion",
            follows=Follows("truncated_inverse"),
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Inversion on a truncated range", topic="sampling", level="pass", minutes=20,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"shape": "1/x^2", "a": 1, "b": 4},
)  # fmt: skip
