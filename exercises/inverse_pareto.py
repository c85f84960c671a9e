"""Invert a Pareto law, whose tail is a power; or the same law moved to start at zero."""

from fractions import Fraction

import mcref
from grader.authoring import Exercise, Follows, Formula, Number, Part, Pick, Sampler, Values, formula, inverted

SETTINGS = [
    "The size $X$ of an insurance claim, in thousands of euros,",
    "The size $X$ of a file on a server, in megabytes,",
    "The energy $X$ of a cosmic ray that reaches a detector, in GeV,",
    "The area $X$ burnt by a forest fire, in hectares,",
]

STATEMENT = r"""
{{ subject }} has the {{ "shifted " if from_zero else "" }}Pareto density

$$f(x) = {{ density }}, \qquad x \ge {{ start }},$$

and $f(x) = 0$ otherwise. You have a generator of random numbers $U$, uniform on $(0, 1)$.
"""


def draw(pick: Pick) -> dict:
    alpha = pick.one([1.5, 2, 2, 2.5, 3, 3, 4, 5])
    return {
        "m": pick.one([1, 4, 9, 16, 25]) if alpha % 1 else pick.integer(2, 20 - 3 * int(alpha)),
        "alpha": alpha,
        "from_zero": pick.one([False, False, True]),
        "u": pick.step(0.21, 0.89, 0.01),
        "setting": pick.integer(0, len(SETTINGS) - 1),
    }


def derive(v: Values) -> dict:
    shift = v.m if v.from_zero else 0
    numbers = {"m": v.m, "k": Fraction(str(v.alpha)), "s": shift}
    density = formula("k*m^k/(x + s)^(k + 1)", **numbers)
    return {
        "subject": SETTINGS[v.setting],
        "numbers": numbers,
        "start": v.m - shift,
        "density": density,
        "law": mcref.from_density(density, 0, float("inf")) if shift else mcref.pareto(v.m, v.alpha),
        "tail": formula("(m/(x + s))^k", **numbers),
        "cdf": formula("1 - (m/(x + s))^k", **numbers),
        "inverse": formula("m/(1 - u)^(1/k) - s", **numbers),
    }


def parts(v: Values) -> list[Part]:
    return [
        Formula("pareto_cdf", r"Find the distribution function $F(x)$ for $x \ge {{ start }}$.", v.cdf, law=v.law),
        Formula(
            "pareto_inverse", "Find the inverse distribution function $F^{-1}(u)$.", v.inverse,
            variable="u", law=v.law, follows=Follows("pareto_cdf", lambda cdf: inverted(cdf, v.law.support)),
        ),
        Number(
            "pareto_value", "Which value of $X$ does the inversion method make of $U = {{ u }}$?",
            v.inverse(v.u), decimals=3, follows=Follows("pareto_inverse", lambda inverse: inverse(v.u)),
        ),
        Sampler(
            "sample_pareto", "Sample $X$ by inversion.", v.law, method="inversion", follows=Follows("pareto_inverse")
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Sampling a Pareto law by inversion", topic="sampling", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"m": 2, "alpha": 3, "from_zero": False, "u": 0.6, "setting": 0},
)  # fmt: skip
