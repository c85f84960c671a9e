"""Program the plain Monte Carlo estimate of an integral over an interval."""

from itertools import combinations

import numpy as np

import mcref
from grader.authoring import Estimator, Exercise, Follows, Formula, Part, Pick, Target, Values, formula

WAVES = ["x^k*cos(x/c)", "x^k*sin(x/c)", "exp(k*sin(x)/c)", "sqrt(k + c*cos(x)^2)"]
CURVES = ["sqrt(c + k*x^4)", "ln(c + k*x^2)", "k*exp(-x^2/(2*c))", "(k + x)/(c + x^2)", "x^k/(c + exp(x))"]
ANGLES = ["-pi/2", "0", "pi/4", "pi/2", "pi", "3*pi/2", "2*pi"]
GRID = (np.arange(2000) + 0.5) / 2000

STATEMENT = r"""
The integral

$$I = \int_{ {{ lower }} }^{ {{ upper }} } {{ integrand }} \, dx$$

is to be estimated by plain Monte Carlo: from the values of the integrand at points drawn independently and
uniformly over the interval of integration.
"""


def draw(pick: Pick) -> dict:
    family, start = pick.one(WAVES + CURVES), pick.integer(-1, 3)
    a, b = str(start), str(start + pick.integer(2, 4))
    if family in WAVES:
        a, b = sorted(pick.several(ANGLES, 2), key=ANGLES.index)
    drawn = {"family": family, "c": pick.integer(1, 5), "k": pick.integer(1, 3), "a": a, "b": b}
    # Programs are told apart by their means, so the right one's and the usual slips' must all differ.
    v = Values(**derive(Values(**drawn)))
    terms = [term(GRID) for term in (v.term, *v.slips.values())]
    clear = all(abs(s.mean() - t.mean()) > 0.1 * max(s.std(), t.std()) for s, t in combinations(terms, 2))
    return drawn if clear else draw(pick)


def derive(v: Values) -> dict:
    lower, upper = formula(str(v.a)), formula(str(v.b))
    a, b, width = float(lower(0)), float(upper(0)), formula("b - a", a=lower, b=upper)
    integrand, point = formula(v.family, c=v.c, k=v.k), formula("a + w*u", a=lower, w=width)
    steps: dict = {"right": (width, point), "width-forgotten": (1, point), "uniforms-not-mapped": (width, "u")}
    if a != 0:
        steps["shift-forgotten"] = (width, formula("w*u", w=width))
    terms = {id: formula(f"w*({v.family})", c=v.c, k=v.k, w=w, x=x) for id, (w, x) in steps.items()}
    term = terms.pop("right")
    return {
        "lower": lower, "upper": upper, "ends": (a, b), "width": width, "integrand": integrand, "point": point,
        "term": term, "slips": terms,
        "target": Target("integral", mcref.integral(integrand, a, b), float(term(GRID).std())),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Formula(
            "integral_term",
            r"Map $(0, 1)$ onto the interval by an increasing linear function, so that $I = \int_0^1 h(u) \, du$. "
            "Find $h(u)$.",
            v.term, variable="u", domain=(0, 1),
        ),
        Estimator(
            "estimate_integral", "Estimate $I$ from $n$ uniform points.", [v.target], points=2, method="the mean value",
            follows=Follows("integral_term", lambda term: [term(GRID).mean()]),
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Plain Monte Carlo integration", topic="integration", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"family": WAVES[0], "c": 1, "k": 2, "a": "-pi/2", "b": "pi/2"},
)  # fmt: skip
