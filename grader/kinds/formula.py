"""A formula, judged by its values on the stated domain."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.kinds.closeness import agree, is_rounding_of
from grader.kinds.part import Given, Part
from grader.kinds.quiz import Abilities, Fields, Shuffle, among_mistakes
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, general, named
from grader.kinds.weighing import in_doubt, weighed
from grader.kinds.wording import figure, sentences
from grader.portable.loader.calls import Floats
from grader.portable.loader.interpreting import Function, ends_of_inverse, read_formula
from grader.portable.loader.records import Answer, StudentFailure
from grader.portable.selfcheck.forms import Form
from grader.portable.typed import Expression, Unreadable, formula, formula_readings
from grader.stats.findings import found
from grader.stats.rounds import Policy
from mcref import Law

# Irrational offsets keep the points off any break between pieces.
_UNIT_POINTS = np.r_[0.002, (np.arange(120) + 2**-0.5) / 120.5, 0.998]
_MATHS = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$|`(.+?)`", re.DOTALL)
_LONGEST_TYPESET = 400


@dataclass(frozen=True)
class Formula(Part):
    """A function of `variable`, compared numerically with `answer`.

    Give `domain`, a finite interval; or `law`, for a function of x on the law's support (a CDF, a density) or
    for its inverse CDF in u, whose ends are then checked in feedback. `answer` is a `formula(...)`.
    """

    answer: Expression
    _: KW_ONLY
    variable: str = "x"
    law: Law | None = None
    domain: tuple[float, float] | None = None

    example = 'a formula in quotes, as `"sqrt(7*x) + ln(x)^2"`, or as a function'
    # Said of every formula, since saying it only where it is needed would be a hint.
    hint = "If a formula has pieces, type it as `sqrt(7*x) if x < 7 else 7`, with more `if` and `else` as needed."

    def _check(self) -> None:
        if not isinstance(self.answer, Expression) or set(self.answer.variables) - {self.variable}:
            raise ValueError(f"{self.name}: the answer must be a formula(...) in {self.variable} alone")
        if (self.law is None) == (self.domain is None):
            raise ValueError(f"{self.name}: give either law= or domain=")
        if self.domain is not None and not -math.inf < self.domain[0] < self.domain[1] < math.inf:
            raise ValueError(f"{self.name}: the domain must be a finite interval, not {self.domain}")

    @property
    def is_inverse(self) -> bool:
        return self.law is not None and self.variable == "u"

    @property
    def instruction(self) -> str:
        return f"Give a formula in `{self.variable}`, with constants exact or to 4 significant figures."

    @property
    def expected(self) -> str:
        return self.answer.text

    @property
    def expected_markdown(self) -> str:
        return f"${self.answer.latex}$"

    @property
    def support(self) -> tuple[float, ...]:
        return tuple(map(float, self.law.support if self.law else self.domain or ()))

    @property
    def own_answers(self) -> list[Any]:
        return [self.answer]

    @property
    def right_value(self) -> Expression:
        return self.answer

    @cached_property
    def probes(self) -> Floats:
        if self.is_inverse:
            return _UNIT_POINTS
        if self.law is None:
            low, high = self.support
            return low + (high - low) * _UNIT_POINTS
        quantiles = self.law.inverse(_UNIT_POINTS)
        # Evenly spaced points reach the gaps in a support, which quantiles skip.
        return np.sort(np.r_[quantiles, quantiles[0] + np.ptp(quantiles) * _UNIT_POINTS[1:-1:4]])

    def _function(self, answer: Any) -> Function:
        """The answer as a function of the probes."""
        return answer if callable(answer) else formula(answer)

    def _place(self, probe: float) -> str:
        return f"{self.variable} = {figure(probe)}"

    def form(self, policy: Policy) -> Form:
        return Form(self.name, "formula", variable=self.variable, inverse=self.is_inverse)

    def outcome(self, answer: Any, seed: int) -> Any:
        return answer if np.isfinite(self._function(answer)(self.probes)).mean() > 0.4 else None

    def coincide(self, one: Any, other: Any) -> bool:
        return agree(self._function(one)(self.probes), self._function(other), self.probes)

    def judge(self, answer: Answer, case: Case) -> Verdict:
        def show(function: Function) -> str:
            return getattr(function, "text", "")

        reading = read_formula(self.name, answer, self.variable, case.work)
        verdict = weighed(reading, case, lambda f: replace(self._compared(f, case), value=f, read_as=show(f)), show)
        for condition in map(Expression, reading.conditions if verdict.credit or verdict.follows else ()):
            if self._function(condition)(self.probes).mean() < 0.95:
                return in_doubt(
                    verdict, f"The condition {condition} was left out, though it excludes part of the domain."
                )
        return verdict

    def _compared(self, function: Function, case: Case) -> Verdict:
        at = self.probes
        values, typed = self._function(function)(at), function if isinstance(function, Expression) else None
        is_near = agree(values, self._function(self.answer), at)
        if is_near and is_rounding_of(values, typed, self.answer, lambda each: self._function(each)(at)):
            return Verdict(1.0, "Right.")
        seen = self._how_it_differs(function, values)
        if is_near and (typed is None or "." in typed.text):
            return replace(general(found("coarse constants", "too-few-digits"), case.known()), unclear=True)
        fitting = [mistake for mistake in case.known() if agree(values, self._function(mistake.answer), at)]
        follows = case.consequence is not None and agree(values, case.consequence, at)
        return replace(named(seen, fitting), follows=follows)

    def is_trivial(self, value: Any) -> bool:
        at = self.probes
        try:
            given = self._function(value)(at)
        except StudentFailure:
            return True
        flat = np.allclose(given, given[0]) or np.allclose(given, at)
        return bool(flat or (_is_straight(given, at) and not _is_straight(self._function(self.answer)(at), at)))

    def why_broken(self, message: str) -> str:
        if re.search(rf"^\s*{self.name}\s*=(?!\s*(?:lambda|r?[\"']))", message, re.M):
            return f'{message}\nIn Python, a formula goes in quotes: {self.name} = "...".'
        return message

    def reading_markdown(self, read_as: str) -> str:
        given = self.given_in(read_as, {}) if len(read_as) <= _LONGEST_TYPESET else None
        return f"${given.value.latex}$" if given else ""

    def quiz(self, known: Sequence[WrongAnswer], abilities: Abilities, shuffle: Shuffle) -> Fields:
        wrong = [replace(m, answer=formula(m.answer)) for m in known if isinstance(m.answer, str | Expression)]
        return among_mistakes("formula", self.answer, wrong, lambda answer: f"${answer.latex}$", self.coincide, shuffle)

    def is_shown_in(self, text: str, numbers: Sequence[float]) -> bool:
        for piece in _pieces(text):
            with suppress(Unreadable):
                if any(self.coincide(reading, self.answer) for reading in formula_readings(piece, self.variable)):
                    return True
        return "".join(self.answer.latex.split()) in "".join(text.split()) and len(self.answer.latex) > 8

    def given_in(self, read_as: str, evidence: Mapping[str, Any]) -> Given | None:
        with suppress(Unreadable):
            return Given(read_as, formula_readings(read_as, self.variable)[0]) if read_as else None
        return None

    def is_right_for(self, given: Given) -> bool:
        return self.coincide(given.value, self.answer)

    def _how_it_differs(self, function: Function, values: Floats) -> str:
        at = self.probes
        if not np.all(np.isfinite(values)):
            return f"The formula has no real value at {self._place(at[~np.isfinite(values)][0])}."
        if self.law is not None and self.is_inverse:
            reached = self.law.cdf(values)
            worst = int(np.argmax(np.abs(reached - at) * (np.abs(at - 0.5) < 0.45)))
            check = (
                f"F(F⁻¹(u)) should be u, but at u = {at[worst]:.3f} your formula gives {figure(values[worst])}, "
                f"where F is {reached[worst]:.3f}."
            )
            return sentences(
                _missed_ends(function, self.law.support, float(self.answer(0.75) - self.answer(0.25))), check
            )
        errors = np.nan_to_num(values - self._function(self.answer)(at))
        worst = int(np.argmax(np.abs(errors)))
        facts = {"place": self._place(at[worst]), "value": values[worst], "is_high": errors[worst] > 0}
        return sentences(found("formula off", **facts))


def _missed_ends(function: Function, support: tuple[float, float], scale: float) -> str:
    ends = ends_of_inverse(function, scale)
    if np.isnan(ends).any() or np.allclose(ends, support, rtol=1e-3, atol=1e-2 * scale):
        return ""
    return (
        f"F⁻¹(0) and F⁻¹(1) should be the ends of the support, {figure(support[0])} and {figure(support[1])}; "
        f"yours are {figure(ends[0])} and {figure(ends[1])}."
    )


def _is_straight(values: np.ndarray, at: np.ndarray) -> bool:
    line = np.interp(at, at[[0, -1]], values[[0, -1]])
    return bool(np.allclose(values, line, atol=1e-6 * np.abs(values).max()))


def _pieces(text: str) -> Iterator[str]:
    for match in _MATHS.finditer(text):
        for piece in re.split(r"=|\\q?quad", match[1] or match[2] or match[3]):
            if len(piece := piece.strip(" \n,.;")) > 1:
                yield piece
