"""Choosing a density that is easy to invert: an envelope for rejection, or the points of an estimator."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

import mcref
from grader.authoring import Expression, formula
from grader.errors import InputError
from grader.scaffold.family import Case, Family

_GOOD_EFFICIENCY, _LEAST_EFFICIENCY, _NEXT_TO_ALL = 0.25, 0.02, 0.95
# Estimators are judged by the CLT at n = 100, which needs weights without rare huge values.
_GOOD_KURTOSIS, _MOST_KURTOSIS = 15, 60


@dataclass(frozen=True)
class Proposal:
    """Formulas in the ends a and b, and on an infinite range in a centre m and a scale s."""

    name: str
    density: str
    inverse: str
    singular: bool = False
    stretch: float = 0.0  # s, as a multiple of the target's own width; 0 if there is no s
    is_given: bool = False  # by the author, in x and the exercise's own parameters


def _power(k: int) -> list[Proposal]:
    shape = f"1/({k}*(b - a)^(1/{k})*({{}})^({k - 1}/{k}))"
    return [
        Proposal("power", shape.format("x - a"), f"a + (b - a)*u^{k}", True),
        Proposal("power", shape.format("b - x"), f"b - (b - a)*(1 - u)^{k}", True),
    ]


def _log_logistic(k: int) -> Proposal:
    density = f"1/({k}*s*((x - a)/s)^({k - 1}/{k})*(1 + ((x - a)/s)^(1/{k}))^2)"
    return Proposal("log-logistic", density, f"a + s*(u/(1 - u))^{k}", True)


UNIFORM = Proposal("uniform", "1/(b - a)", "a + (b - a)*u")
# Each list starts with what students know best.
_FINITE = [
    UNIFORM,
    *_power(2),
    Proposal("arcsine", "1/(pi*sqrt((x - a)*(b - x)))", "a + (b - a)*sin(pi*u/2)^2", True),
    *(proposal for k in (3, 4, 10) for proposal in _power(k)),
    Proposal(
        "two-sided power",
        "1/(4*(b - a)*(2*min(x - a, b - x)/(b - a))^(3/4))",
        "a + 8*(b - a)*u^4 if u < 1/2 else b - 8*(b - a)*(1 - u)^4",
        True,
    ),
]
_HALF_LINE = [
    Proposal("exponential", "exp(-(x - a)/s)/s", "a - s*ln(1 - u)"),
    Proposal("Pareto", "s/(s + x - a)^2", "a + s*u/(1 - u)"),
    Proposal("Weibull", "exp(-sqrt((x - a)/s))/(2*sqrt(s*(x - a)))", "a + s*ln(1 - u)^2", True),
    *map(_log_logistic, (2, 4, 10)),
]
_LINE = [
    Proposal("Laplace", "exp(-abs(x - m)/s)/(2*s)", "m + s*ln(2*u) if u < 1/2 else m - s*ln(2*(1 - u))"),
    Proposal("Cauchy", "s/(pi*(s^2 + (x - m)^2))", "m + s*tan(pi*(u - 1/2))"),
    Proposal(
        "two-sided Pareto",
        "1/(4*s*(1 + abs(x - m)/s)^(3/2))",
        "m + s - s/(2*u)^2 if u < 1/2 else m - s + s/(2*(1 - u))^2",
    ),
    Proposal("normal", "exp(-(x - m)^2/(2*s^2))/(s*sqrt(2*pi))", "m + s*sqrt(2)*erfinv(2*u - 1)"),
]


def _mirrored(proposal: Proposal) -> Proposal:
    """For the half-line below b."""
    density = formula(proposal.density, x="b - x", a=0)
    inverse = formula("b - t", t=formula(proposal.inverse.replace("(1 - u)", "(t)"), u="1 - u", t="u", a=0))
    return replace(proposal, name=f"mirrored {proposal.name}", density=density.text, inverse=inverse.text)


NAMES = list(dict.fromkeys(proposal.name for proposal in (*_FINITE, *_HALF_LINE, *_LINE)))


def _named(case: Case, name: str) -> list[list[Proposal]]:
    """With no name, all."""
    every = list(_candidates(case))
    if found := [scales for scales in every if name.lower() in ("", scales[0].name.lower().removeprefix("mirrored "))]:
        return found
    suited = ", ".join(dict.fromkeys(scales[0].name for scales in every))
    remedy = f"Choose from {suited}, or give the proposal's density as a formula."
    raise InputError(f"no {name} proposal is ready for this range.", place="--proposal", remedy=remedy)


def _candidates(case: Case) -> Iterator[list[Proposal]]:
    """Each shape that suits the range, at each of its scales."""
    if math.isfinite(case.high - case.low):
        yield from ([proposal] for proposal in _FINITE)
        return
    shapes = _LINE if math.isinf(case.low) == math.isinf(case.high) else _HALF_LINE
    for shape in map(_mirrored, shapes) if math.isfinite(case.high) else shapes:
        yield [replace(shape, stretch=stretch) for stretch in (1, 1.5, 2, 3)]


def _placed(proposal: Proposal, case: Case, target: mcref.Law) -> Expression:
    """The proposal's density for one case. The template proposal.py.jinja places it in the same way."""
    if proposal.is_given:
        return case.filled(formula(proposal.density))
    first, median, third = map(float, target.inverse([0.25, 0.5, 0.75]))
    width = min(median - case.low, case.high - median)
    scale = float(f"{proposal.stretch * (width if math.isfinite(width) else (third - first) / 2):.2g}")
    centre = round(median, -math.floor(math.log10(scale))) if scale else 0
    return formula(proposal.density, a=case.low, b=case.high, m=centre, s=scale)


def _best(
    family: Family, wanted: Proposal | str, merit: Callable[[Case, Expression], float], good: float, least: float
) -> Proposal | None:
    """The first shape whose worst case is `good`, or else the best one if it reaches `least`."""
    targets = [
        mcref.from_density(lambda x, curve=case.curve: np.abs(curve(x)), case.low, case.high)  # type: ignore[misc]
        for case in family.cases
    ]

    def worst(proposal: Proposal) -> float:
        try:
            pairs = zip(family.cases, targets, strict=True)
            with np.errstate(all="ignore"):
                return min(merit(case, _placed(proposal, case, target)) for case, target in pairs)
        except ValueError:
            return -math.inf

    best, score = None, least
    for scales in _named(family.cases[0], wanted) if isinstance(wanted, str) else [[wanted]]:
        for proposal in scales:
            if (found := worst(proposal)) > score:
                best, score = proposal, found
        if score >= good:
            break
    return best


def choose_envelope(family: Family, wanted: Proposal | str = "") -> Proposal:
    def efficiency(case: Case, density: Expression) -> float:
        kept = mcref.envelope_rejection(case.curve, mcref.from_density(density, case.low, case.high)).efficiency
        return kept if kept < _NEXT_TO_ALL else 0.0

    if found := _best(family, wanted, efficiency, _GOOD_EFFICIENCY, _LEAST_EFFICIENCY):
        return found
    if wanted:
        shares = f"{_LEAST_EFFICIENCY:.0%} to {_NEXT_TO_ALL:.0%}"
        problem = f"no multiple of it covers the density and keeps {shares} of the proposals."
        raise InputError(
            problem, place="--proposal", remedy="Give it tails and peaks at least as heavy as the density's."
        )
    problem = f"no standard envelope keeps even {_LEAST_EFFICIENCY:.0%} of its proposals."
    raise InputError(problem, place="--density", remedy="Narrow the support or the parameters' ranges.")


def choose_points(family: Family, wanted: Proposal | str = "") -> Proposal:
    def steadiness(case: Case, density: Expression) -> float:
        value = mcref.integral(case.curve, case.low, case.high)

        def moment(k: int) -> float:
            def term(x: np.ndarray) -> np.ndarray:
                p = density(x)
                return np.where(p > 0, (case.curve(x) / p - value) ** k * p, 0)

            return mcref.integral(term, case.low, case.high)

        if (variance := moment(2)) <= 1e-6 * value**2:
            raise ValueError("every point has the same weight")
        return -moment(4) / variance**2

    if found := _best(family, wanted, steadiness, -_GOOD_KURTOSIS, -_MOST_KURTOSIS * (100 if wanted else 1)):
        return found
    if wanted:
        problem = "with these points the variance is zero or infinite, or rests on very rare ones."
        raise InputError(problem, place="--proposal", remedy="Give a density that is nearer the integrand's shape.")
    problem = "with uniform points and every standard density, the variance is infinite or rests on rare points."
    raise InputError(problem, place="--integrand", remedy="Narrow the range or the parameters' ranges.")
