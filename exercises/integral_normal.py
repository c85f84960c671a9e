"""Estimate an integral over the real line from normal points."""

import math
from functools import partial
from itertools import combinations

import numpy as np

import mcref
from grader.authoring import Estimator, Exercise, Follows, Formula, Part, Pick, Target, Values, Way, formula

FACTORS = ["x^2 + k*x + c", "c*x^2 + k", "sqrt(c + k*x^2)", "ln(c + k*x^2)", "c + cos(x/k)",
           "c/(k + x^2)", "abs(x + k) + c"]  # fmt: skip
SCORES = mcref.normal(0, 1).inverse((np.arange(2000) + 0.5) / 2000)

STATEMENT = r"""
No uniform law covers the whole real line, so the integral

$$I = \int_{-\infty}^{\infty} {{ integrand }} \, dx$$

is to be estimated from normal points. Let $X$ follow the normal law whose density is proportional to
${{ bell }}$. You may take normal random numbers from a library.
"""


def draw(pick: Pick) -> dict:
    drawn = {"factor": pick.one(FACTORS), "c": pick.integer(1, 5), "k": pick.integer(1, 4)}
    drawn |= {"mean": pick.integer(-2, 2), "sd": pick.one([0.5, 1, 2, 3])}
    # Programs are told apart by their means, so the right one's and the usual slips' must all differ.
    v = Values(**drawn, **derive(Values(**drawn)))
    terms = [term(v.mean + v.sd * SCORES) for term in (v.term, *v.slips.values())]
    terms += [v.term(mean + sd * SCORES) for mean, sd in v.wrong_laws.values()]
    clear = all(abs(s.mean() - t.mean()) > 0.1 * max(s.std(), t.std()) for s, t in combinations(terms, 2))
    return drawn if clear else draw(pick)


def derive(v: Values) -> dict:
    g, law = formula(v.factor, c=v.c, k=v.k), mcref.normal(v.mean, v.sd)
    bell = formula("exp(-(x - m)^2/d)" if v.sd >= 1 else "exp(-(1/d)*(x - m)^2)", m=v.mean, d=2 * v.sd**2)
    names = {"g": g, "bell": bell, "area": formula("s*sqrt(2*pi)", s=v.sd), "integrand": formula("g*b", g=g, b=bell)}
    slips = {"density-constant-forgotten": "g", "divided-by-constant": "g/area",
             "whole-integrand-averaged": "integrand", "scaled-whole-integrand": "area*integrand"}  # fmt: skip
    wrong_laws = {}
    if v.sd != 1:
        slips["sd-left-out-of-constant"] = "sqrt(2*pi)*g"
        wrong_laws["variance-for-sd"] = (v.mean, v.sd**2)
    term = formula("area*g", **names)
    value = mcref.integral(names["integrand"], -np.inf, np.inf)
    variance = mcref.integral(lambda x: (term(x) - value) ** 2 * law.pdf(x), -np.inf, np.inf)
    return names | {
        "term": term, "target": Target("integral", value, math.sqrt(variance)), "wrong_laws": wrong_laws,
        "slips": {id: formula(text, **names) for id, text in slips.items()},
    }  # fmt: skip


def uniform_ways(v: Values) -> list[Way]:
    """Uniform points on a range that is wide enough, with the ends that a student would choose."""

    def mean(centre: float, reach: float, u: np.ndarray) -> float:
        return float(np.mean(v.integrand(centre + reach * (2 * u - 1))))

    reaches = {*(k * v.sd for k in (4, 5, 6, 8, 10)), 5, 6, 8, 10, 15, 20}
    return [Way("a mean over uniform points", partial(mean, c, reach)) for c in {0, v.mean} for reach in reaches]


def parts(v: Values) -> list[Part]:
    return [
        Formula(
            "normal_integral_term", "Write the integrand as $h(x)$ times the density of $X$, and give $h(x)$.",
            v.term, domain=(v.mean - 2 * v.sd, v.mean + 2 * v.sd),
        ),
        Estimator(
            "estimate_normal_integral", "Estimate $I$ from $n$ draws of $X$.", [v.target], points=2,
            method="draws of X", ways=[Way("draws of X", source="normal"), *uniform_ways(v)],
            follows=Follows("normal_integral_term", lambda term: [term(v.mean + v.sd * SCORES).mean()]),
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="An integral over the real line", topic="integration", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"factor": "x^4 - k*x + c", "c": 1, "k": 1, "mean": 0, "sd": 1},
)  # fmt: skip
