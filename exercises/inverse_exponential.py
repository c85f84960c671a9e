"""Derive an exponential law's CDF and its inverse, then sample by inversion."""

import mcref
from grader.authoring import (
    Exercise,
    Follows,
    Formula,
    Number,
    Part,
    Pick,
    Sampler,
    Values,
    formula,
    inverted,
)

SETTINGS = [
    "The lifetime $X$ of a radioactive nucleus, in seconds,",
    "The time $X$ between two calls to a help desk, in minutes,",
    "The depth $X$ at which a photon is absorbed in a shield, in centimetres,",
    "The time $X$ until a pump breaks down, in years,",
    "The distance $X$ between two flaws in a cable, in kilometres,",
    "The time $X$ that a parcel takes to arrive, in days,",
    "The time $X$ between two cars on a single-lane road, in seconds,",
    "The random variable $X$",
]

STATEMENT = r"""
{{ subject }} has the density

$$f(x) = {{ density }}, \qquad x \ge {{ start }},$$

and $f(x) = 0$ otherwise. You have a generator of random numbers $U$, uniform on $(0, 1)$.
"""


def draw(pick: Pick) -> dict:
    rate = pick.one([pick.step(1.5, 12, 0.5), pick.step(0.1, 0.8, 0.05), pick.integer(2, 9)])
    start = pick.one([0, pick.step(0.5, 6, 0.5), pick.integer(1, 9)])
    # A story is told only with numbers that could be its own. Most have no least value.
    suited = [0, 2, *([1, 3] if rate < 1 else [4])] if not start else [5, 6] if start <= 3 and rate < 1 else [7]
    return {"rate": rate, "start": start, "u": pick.step(0.101, 0.949, 0.001), "setting": pick.one(suited)}


def derive(v: Values) -> dict:
    numbers = {"r": v.rate, "a": v.start}
    return {
        "subject": SETTINGS[v.setting],
        "law": mcref.exponential(v.rate, start=v.start),
        "density": formula("r*exp(-r*(x - a))", **numbers),
        "cdf": formula("1 - exp(-r*(x - a))", **numbers),
        "inverse": formula("a - ln(1 - u)/r", **numbers),
    }


def parts(v: Values) -> list[Part]:
    return [
        Formula("exp_cdf", r"Find the distribution function $F(x)$ for $x \ge {{ start }}$.", v.cdf, law=v.law),
        Formula(
            "exp_inverse", "Find the inverse distribution function $F^{-1}(u)$.", v.inverse,
            variable="u", law=v.law, follows=Follows("exp_cdf", lambda cdf: inverted(cdf, v.law.support)),
        ),
        Number(
            "exp_value", "Which value of $X$ does the inversion method make of $U = {{ u }}$?",
            float(v.law.inverse(v.u)), decimals=3, follows=Follows("exp_inverse", lambda inverse: inverse(v.u)),
        ),
        Sampler(
            "sample_exponential", "Sample $X$ by inversion.", v.law, method="inversion", follows=Follows("exp_inverse")
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Sampling an exponential law by inversion", topic="sampling", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"rate": 3, "start": 0, "u": 0.451, "setting": 0},
)  # fmt: skip
