"""The simplest inversion: stretch and shift uniform numbers onto an interval."""

import mcref
from grader.authoring import Exercise, Follows, Formula, Numbers, Part, Pick, Sampler, Values, formula, inverted

# The thermostat suits none of the ranges, and stays only for variants that were handed out with it.
SETTINGS = [
    "The position $X$ at which a particle hits a strip detector, in millimetres,",
    "The offset $X$ of a clock from true time, in seconds,",
    "The temperature $X$ at which a thermostat switches, in degrees Celsius,",
    "The reading $X$ of an uncalibrated voltmeter, in millivolts,",
]

STATEMENT = r"""
{{ subject }} is uniformly distributed on $[{{ a }}, {{ b }}]$. Its distribution function is $F$.
You have a generator of random numbers $U$, uniform on $(0, 1)$.
"""


def draw(pick: Pick) -> dict:
    a = pick.one([pick.integer(1, 9), pick.integer(-8, -1), pick.step(0.5, 4.5, 1)])
    return {
        "a": a,
        "b": max(a, 0) + pick.integer(2, 12),
        "share": pick.step(0.1, 0.9, 0.05),
        "setting": pick.one(n for n, setting in enumerate(SETTINGS) if "thermostat" not in setting),
    }


def derive(v: Values) -> dict:
    return {
        "subject": SETTINGS[v.setting],
        "law": mcref.uniform(v.a, v.b),
        "points": [v.a - 1, round(v.a + v.share * (v.b - v.a), 6), v.b + 2],
        "cdf": formula("(x - a)/(b - a)", a=v.a, b=v.b),
        "inverse": formula("a + (b - a)*u", a=v.a, b=v.b),
    }


def parts(v: Values) -> list[Part]:
    return [
        Formula("uniform_cdf", r"Find $F(x)$ for ${{ a }} \le x \le {{ b }}$.", v.cdf, law=v.law),
        Numbers(
            "uniform_cdf_values", "Find $F({{ points[0] }})$, $F({{ points[1] }})$ and $F({{ points[2] }})$.",
            v.law.cdf(v.points), decimals=3, follows=Follows("uniform_cdf", lambda cdf: [0, cdf(v.points[1]), 1]),
        ),
        Formula(
            "uniform_inverse", "Find the inverse distribution function $F^{-1}(u)$.", v.inverse,
            variable="u", law=v.law, follows=Follows("uniform_cdf", lambda cdf: inverted(cdf, (-1e3, 1e3))),
        ),
        Sampler(
            "sample_uniform", "Sample $X$ by inversion.", v.law, method="inversion", follows=Follows("uniform_inverse")
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Sampling a uniform law by inversion", topic="sampling", level="pass", minutes=10,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"a": 2, "b": 5, "share": 0.4, "setting": 0},
)  # fmt: skip
