"""Estimate one integral in four ways, each with far less variance than plain Monte Carlo."""

from functools import partial

import numpy as np

import mcref
from grader.authoring import Estimator, Exercise, Part, Pick, Target, Values, Way, formula

FAMILIES = ["exp(x/k) + c - 1", "(c + x)*exp(x/k)", "exp(-x/k)/(c + x)", "sqrt(c + k*x)", "ln(1 + c + k*x)",
            "(c + k*x)^(3/2)", "(c + x)*sqrt(k + x)", "c + k*sin(x/2)", "(c + x)*ln(1 + k + x)"]  # fmt: skip
TILTS = [-0.9, -0.8, -0.7, -0.6, -0.5, -0.4, -0.2, 0.2, 0.4, 0.5, 0.6, 0.8, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]
GRID = (np.arange(2000) + 0.5) / 2000
GAIN, LEAST_SLACK = 10, 1.5

STATEMENT = r"""
We want to estimate

$$I = \int_0^{ {{ b }} } f(x) \, dx, \qquad f(x) = {{ f }}.$$

Throughout, $n$ is the number of evaluations of $f$. Plain Monte Carlo, with $n$ independent uniform points, has
variance ${{ (plain ** 2) | sig(3) }}/n$. Each of your estimators must be unbiased, apart from a bias of order $1/n$,
and for every $n \ge 100$ have at most one tenth of that variance.
"""

PROMPTS = {
    "antithetic": "Use antithetic variates: $n/2$ uniform points, each paired with its mirror image in the interval.",
    "control": "Use the uniform point $X$ itself as a control variate, with the coefficient that minimises the "
    "variance. You may calculate the coefficient or estimate it from the points.",
    "importance": "Use importance sampling, with $n$ points from the density on $[0, {{ b }}]$ that is proportional "
    "to ${{ shape }}$.",
    "stratified": "Use stratified sampling, with at least 10 strata of equal width and equally many random points in "
    "each, or else use $n$ randomly scrambled Sobol or Halton points.",
}
METHODS = {"antithetic": "antithetic sampling", "control": "a control variate", "importance": "importance sampling",
           "stratified": "stratified sampling"}  # fmt: skip


def draw(pick: Pick) -> dict:
    drawn = {"family": pick.one(FAMILIES), "c": pick.integer(1, 6), "k": pick.integer(1, 6), "b": pick.integer(1, 3)}
    v = Values(**derive(Values(**drawn)))
    # Every method must clear the bar with room to spare, and the density must be far from uniform.
    suits = v.plain >= GAIN**0.5 * LEAST_SLACK * max(v.sds.values()) and abs(v.tilt) >= 0.4
    return drawn if suits else draw(pick)


def derive(v: Values) -> dict:
    f, x = formula(v.family, c=v.c, k=v.k), v.b * GRID
    terms = v.b * f(x)
    densities = (1 + np.outer(TILTS, GRID)) / (1 + np.array(TILTS)[:, None] / 2)  # of x/b
    weighted = np.mean((terms / densities - terms.mean()) ** 2 * densities, axis=1)
    tilt, coefficient = TILTS[weighted.argmin()], np.cov(terms, x, ddof=0)[0, 1] / x.var() / v.b
    sds = {
        "antithetic": np.std(terms + terms[::-1]) / 2**0.5,
        "control": np.std(terms - v.b * coefficient * x),
        "importance": weighted.min() ** 0.5,
        "stratified": terms.reshape(10, -1).var(axis=1).mean() ** 0.5,
    }
    return {
        "f": f, "value": mcref.integral(f, 0, v.b), "plain": terms.std(), "sds": sds, "coefficient": coefficient,
        "tilt": tilt, "shape": formula("b + t*x", b=v.b, t=tilt), "area": v.b**2 * (1 + tilt / 2),
    }  # fmt: skip


def ways(v: Values) -> list[Way]:
    """What each method makes of a call's uniform numbers."""

    def mean(u: np.ndarray) -> float:
        return float(np.mean(v.f(v.b * u)))

    def control(power: int, u: np.ndarray) -> list[float]:
        values, c = v.f(v.b * u), u**power
        slope = np.mean(values * (c - c.mean())) / c.var()
        return [values.mean(), c.mean(), slope * (c.mean() - 1 / (power + 1))]

    def importance(u: np.ndarray) -> float:
        x = v.b * (np.sqrt(1 + v.tilt * (2 + v.tilt) * u) - 1) / v.tilt
        return float(np.mean(v.f(x) / v.shape(x)))

    def stratified(strata: int, in_turn: bool, u: np.ndarray) -> float:
        places, strata = np.arange(len(u)), strata or len(u)
        return mean(((places % strata if in_turn else places * strata // len(u)) + u) / strata)

    return [
        Way("plain Monte Carlo", mean),
        Way(METHODS["antithetic"], lambda u: mean(u) + mean(1 - u)),
        Way(METHODS["control"], partial(control, 1)),
        Way("the square of the point as a control variate", partial(control, 2)),
        Way(METHODS["importance"], importance),
        *(Way(f"sampling from only {k} strata", partial(stratified, k, t)) for k in (2, 4, 5) for t in (False, True)),
        Way(METHODS["stratified"], source="qmc"),
        *(Way(METHODS["stratified"], partial(stratified, k, t)) for k in (0, 10, 20, 25, 50) for t in (False, True)),
    ]


def parts(v: Values) -> list[Part]:
    bar = v.plain / GAIN**0.5
    return [
        Estimator(
            f"estimate_{way}", PROMPTS[way], [Target("integral", v.value, sd)],
            slack=max(bar / sd, LEAST_SLACK), method=METHODS[way], ways=ways(v),
        )
        for way, sd in v.sds.items()
    ]  # fmt: skip


exercise = Exercise(
    title="Four ways to reduce variance", topic="integration", level="higher", minutes=45,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"family": FAMILIES[0], "c": 1, "k": 1, "b": 1},
)  # fmt: skip
