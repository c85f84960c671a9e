"""A complete exercise from a density or an integrand."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import mcref
from grader.authoring import formula
from grader.errors import InputError
from grader.portable.loader.failures import OutOfTime
from grader.portable.loader.timing import Timer
from grader.portable.typed.tree import walk
from grader.scaffold.closed_forms import ClosedForms, closed_forms
from grader.scaffold.drafts import Draft, loaded, rendered
from grader.scaffold.family import Case, Family
from grader.scaffold.methods import METHODS
from grader.scaffold.naming import Namer
from grader.scaffold.proposals import NAMES, UNIFORM, Proposal, choose_envelope, choose_points
from grader.scaffold.pruning import coinciding, given_away, never_drawn, sample_variants
from grader.scaffold.reading import read_proposal


@dataclass(frozen=True)
class Wishes:
    """Empty where the author leaves it to us. `proposal` is a name or a formula."""

    seconds: float
    method: str = ""
    proposal: str = ""


def derived(option: str, family: Family, namer: Namer, wishes: Wishes) -> Draft:
    """SymPy has the time limit to itself, and the rest of the work has as much again, or a minute."""
    methods = ("inversion", "rejection") if option == "--density" else ("uniform", "importance", *METHODS)
    if wishes.method not in ("", *methods):
        raise InputError(
            f"{wishes.method} does not go with {option}.", place="--method", remedy=f"Choose from {', '.join(methods)}."
        )
    if wishes.proposal and wishes.method not in ("", "rejection", "importance"):
        raise InputError(f"{wishes.method} takes no proposal.", place="--proposal", remedy="Leave one of them out.")
    derive = _from_density if option == "--density" else _from_integrand
    try:
        return Timer(max(wishes.seconds, 60)).run(lambda: derive(family, namer, wishes))
    except OutOfTime as error:
        remedy = "Narrow the parameters' ranges, or raise --time-limit."
        raise InputError(f"{error} Nothing was written.", place=option, remedy=remedy) from None


def _proposal(family: Family, wishes: Wishes) -> Proposal | str:
    if wishes.proposal.lower() in ("", *map(str.lower, NAMES)):
        return wishes.proposal
    given = read_proposal(wishes.proposal, family)
    if "x" not in given.curve.variables:
        return UNIFORM.name
    _check_cases(given, "--proposal", lambda case: mcref.from_density(case.curve, case.low, case.high))
    forms = closed_forms(given, wishes.seconds, is_density=True, takes_erfinv=True)
    if not forms.inverse or not forms.area:
        remedy = "Give a density that can be inverted by hand, or set the task from a model answer with --solution."
        raise InputError("its inverse CDF was not found.", place="--proposal", remedy=remedy)
    density = formula("g/A", g=given.curve, A=forms.area)
    return Proposal(str(given.curve), density.text, forms.inverse.text, singular=True, is_given=True)


def _from_density(family: Family, namer: Namer, wishes: Wishes) -> Draft:
    _check_cases(family, "--density", lambda case: mcref.from_density(case.curve, case.low, case.high))
    forms = closed_forms(family, wishes.seconds, is_density=True, takes_erfinv=wishes.method == "inversion")
    if wishes.method == "inversion" and not forms.inverse:
        problem = f"no inverse CDF in closed form was found{' in time' * forms.timed_out}."
        raise InputError(
            problem, place="--method", remedy="Set it by rejection, or from a model answer with --solution."
        )
    by_rejection = wishes.method == "rejection" or wishes.proposal or not forms.inverse
    proposal = choose_envelope(family, _proposal(family, wishes)) if by_rejection else None
    forms = replace(forms, inverse=None, step_left=None, step_right=None) if proposal else forms
    roles = ["constant", *(["cdf"] if forms.cdf else [])]
    roles += ["acceptance", "efficiency", "sample"] if proposal else ["inverse", "value", "sample"]
    uses_erf = forms.cdf is not None and any(node.op == "erf" for node in walk(forms.cdf.tree))
    context = {"forms": forms, "proposal": proposal, "uniform": proposal == UNIFORM, "uses_erf": uses_erf}
    draft = _pruned("density", family, namer, roles, () if proposal else (0.101, 0.949), context)
    method = "inversion"
    if proposal:
        method = "rejection " + ("from a box" if proposal == UNIFORM else f"with {proposal.name} proposals")
    found = {"1/C": forms.area, "F(x)": forms.cdf} | (
        {} if wishes.method == "rejection" or wishes.proposal else {"F^-1(u)": forms.inverse}
    )
    return replace(draft, notes=(*_findings(found, forms), f"Method: {method}", *draft.notes))


def _from_integrand(family: Family, namer: Namer, wishes: Wishes) -> Draft:
    _check_cases(family, "--integrand", _check_integrand)
    is_finite = all(math.isfinite(case.high - case.low) for case in family.cases)
    if wishes.method in ("uniform", *METHODS) and not is_finite:
        raise InputError(f"{wishes.method} needs a finite range.", place="--method", remedy="Use importance instead.")
    if wishes.method in METHODS:
        return _by_method(family, namer, wishes.method)
    if wishes.method == "importance" and is_finite and not wishes.proposal:
        raise InputError(
            "importance needs a density.", place="--method", remedy="Give one, as in --proposal 'exp(-x)'."
        )
    proposal = choose_points(family, UNIFORM.name if wishes.method == "uniform" else _proposal(family, wishes))
    forms = closed_forms(family, wishes.seconds, is_density=False)
    roles = [*(["exact"] if forms.area else []), "mean", "error", "estimate"]
    context = {"forms": forms, "proposal": proposal, "uniform": proposal == UNIFORM}
    draft = _pruned("integrand", family, namer, roles, (), context)
    method = "uniform points" if proposal == UNIFORM else f"importance sampling with {proposal.name} points"
    return replace(draft, notes=(*_findings({"I": forms.area}, forms), f"Method: {method}", *draft.notes))


def _by_method(family: Family, namer: Namer, method: str) -> Draft:
    def check(case: Case) -> None:
        heights = case.curve(x := np.linspace(case.low, case.high, 2001))
        if not np.isfinite(heights[1:-1]).all() or np.isinf(heights).any():
            raise ValueError(f"{method} needs an integrand that is bounded")
        if method == "hit-or-miss" and np.nanmin(heights) < -1e-12:
            raise ValueError("hit or miss needs an integrand that is nowhere negative")
        left = {"antithetic": heights + heights[::-1], "control": np.gradient(heights, x)}.get(method, heights)
        if np.ptp(left[2:-2]) < 1e-7 * np.abs(left[2:-2]).max():
            raise ValueError(f"{method} gives the exact value in every run, which leaves nothing to mark")

    _check_cases(family, "--method", check)
    has_unit_length = any(0.8 < case.high - case.low < 1.25 for case in family.cases)
    names, lecture = namer.names(["exact", "estimate"]), family.cases[0].numbers
    draft = rendered(
        "reduced", names, family=family, lecture=lecture, method=METHODS[method], has_unit_length=has_unit_length
    )
    return replace(draft, notes=(f"Method: {METHODS[method].name}",))


def _check_integrand(case: Case) -> None:
    if "x" not in case.curve.variables:
        raise ValueError("the integrand is a constant, which leaves nothing to estimate")
    if not mcref.integral(lambda x: np.abs(case.curve(x)), case.low, case.high):
        raise ValueError("the integrand is zero wherever it was evaluated")


def _check_cases(family: Family, option: str, check: Callable[[Case], object]) -> None:
    for case in family.cases:
        try:
            check(case)
        except ValueError as error:
            problem = f"{f'with {case}, ' if case.numbers else ''}{error}."
            raise InputError(problem, place=option, remedy="Change the formula or its ranges.") from error


def _findings(found: dict[str, Any], forms: ClosedForms) -> list[str]:
    missing = "no closed form found" + (" in time (see --time-limit)" if forms.timed_out else "")
    return [f"{name} = {form}" if form else f"{name}: {missing}" for name, form in found.items()]


def _pruned(
    kind: str, family: Family, namer: Namer, roles: list[str], extremes: Sequence[float], context: dict[str, Any]
) -> Draft:
    """The draft without the typed parts that its statement gives away, or the mistakes that coincide."""
    middle = family.cases[0]
    context |= {"family": family, "lecture": middle.numbers}
    context |= {"has_lower": math.isfinite(middle.low), "has_upper": math.isfinite(middle.high)}
    notes: list[str] = []
    while True:
        names = namer.names(roles)
        with loaded(rendered(kind, names, **context), namer.id) as source:
            variants = sample_variants(source, family, extremes)
            shown = given_away(variants[:: 1 + len(extremes)])
            if not (leaking := [role for role in roles[:-1] if names[role] in shown]):
                draft = rendered(kind, names, coinciding(variants), **context)
                return replace(draft, notes=(*notes, *_redrawn(draft, family, namer.id)))
        if leaking[0] == "constant":  # as in C*exp(-3*x), where C is 3: ask for the whole density instead
            roles = ["density", *roles[1:]]
        else:
            roles = [role for role in roles if role != leaking[0]]
            notes.append(f"Left out {names[leaking[0]]}: the statement would show its answer")


def _redrawn(draft: Draft, family: Family, id: str) -> list[str]:
    with loaded(draft, id) as source:
        cases = [str(case) for case in never_drawn(source, family)]
    listed = "; ".join(cases[:4]) + ("; and others" if len(cases) > 4 else "")
    return [f"Not handed out, because a known mistake would go unnoticed there: {listed}"] if cases else []
