"""What a number and a list of numbers share: a stated precision, and how answers are compared at it."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

import numpy as np

from grader.kinds.part import Given, Part
from grader.kinds.quiz import Abilities, Box, CannotCarry, Fields, Interval
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, general, named
from grader.portable.typed import Unreadable, number_text, parse_list
from grader.stats.findings import found

_SINGLE_PRECISION = 2e-7
_TYPABLE_DECIMALS = 6
SCALES = [factor**sign for factor in (10.0, 60.0, 100.0, 1e3, 3600.0, 1e4, 1e5, 1e6, 1e9) for sign in (1, -1)]


def entries(value: Any) -> list[float]:
    return [float(entry) for entry in value] if np.ndim(value) else [float(value)]


def coarsely_rounded(value: float) -> list[float]:
    """The value to fewer figures, but at least two."""
    return [] if value.is_integer() else list(dict.fromkeys(float(f"{value:.{digits}g}") for digits in range(2, 8)))


@dataclass(frozen=True, kw_only=True)
class Rounded(Part):
    """Answered to `decimals` places or `digits` significant figures; exactly, if neither is given.

    `leeway` widens the tolerance by what a rougher way, which the statement allows, can be off.
    """

    decimals: int | None = None
    digits: int | None = None
    leeway: float = 0.0

    def tolerance(self, value: float) -> float:
        """Just under one unit of the last place, so that rounding either way passes."""
        if self.decimals is not None:
            return self.leeway + 0.999 * 10.0**-self.decimals
        if self.digits is not None and value != 0:
            return self.leeway + 0.999 * 10.0 ** (math.floor(math.log10(abs(value))) + 1 - self.digits)
        return self.leeway + max(1e-9, 1e-13 * abs(value))

    def show(self, value: float) -> str:
        if self.decimals is not None:
            return f"{round(value, self.decimals) + 0.0:.{self.decimals}f}"
        if self.digits is not None and value != 0:
            places = self.digits - 1 - math.floor(math.log10(abs(value)))
            if places > self.digits + 4:
                return f"{value:.{self.digits - 1}e}"
            return f"{round(value, places):.{max(places, 0)}f}"
        return number_text(value)

    @property
    def precision(self) -> str:
        if self.decimals is not None:
            return f"to at least {self.decimals} decimal{'' if self.decimals == 1 else 's'}"
        return "exactly" if self.digits is None else f"to at least {self.digits} significant figures"

    @property
    def own_answers(self) -> list[Any]:
        return [self.right_value]

    def agree(self, given: Any, wanted: Any, *, margin: float = 1.0) -> bool:
        given, wanted = entries(given), entries(wanted)
        return len(given) == len(wanted) and not self.differing(given, wanted, margin)

    def differing(self, given: Sequence[float], wanted: Sequence[float], margin: float = 1.0) -> list[int]:
        """The places, from 1, where the entries differ."""

        def close(a: float, b: float) -> bool:
            room = 0 if not math.isfinite(b) or b.is_integer() else _SINGLE_PRECISION * abs(b)
            return math.isfinite(a - b) and abs(a - b) <= max(margin * self.tolerance(b), room)

        return [place for place, pair in enumerate(zip(given, wanted, strict=True), 1) if not close(*pair)]

    def coincide(self, one: Any, other: Any) -> bool:
        # Each may be typed up to a unit away from its exact value.
        return self.agree(one, other, margin=2.1) or self.agree(other, one, margin=2.1)

    def compared(self, value: float | Sequence[float], case: Case, seen: str) -> Verdict:
        if self.agree(value, self.right_value):
            return Verdict(1.0, "Right.")
        verdict = named(seen, [mistake for mistake in case.known() if self.agree(value, mistake.answer)])
        if not verdict.mistake and not verdict.credit and self._is_only_coarse(entries(value)):
            verdict = self.too_coarse(case.known())
        return replace(verdict, follows=case.consequence is not None and self.agree(value, case.consequence))

    def too_coarse(self, known: Sequence[WrongAnswer]) -> Verdict:
        return general(found("too coarse", "too-few-digits", precision=self.precision), known)

    def _is_only_coarse(self, values: Sequence[float]) -> bool:
        right = entries(self.right_value)
        if len(values) != len(right):
            return False
        return all(values[place - 1] in coarsely_rounded(right[place - 1]) for place in self.differing(values, right))

    def is_answered_by(self, numbers: Sequence[float]) -> bool:
        return self.agree(numbers, self.right_value)

    def is_shown_in(self, text: str, numbers: Sequence[float]) -> bool:
        size = len(entries(self.right_value))
        return any(self.is_answered_by(numbers[start : start + size]) for start in range(len(numbers)))

    def given_in(self, read_as: str, evidence: Mapping[str, Any]) -> Given | None:
        with suppress(Unreadable):  # such as nan
            return Given(read_as, parse_list(read_as)) if read_as else None
        return None

    def is_right_for(self, given: Given) -> bool:
        return self.is_answered_by(given.value)

    def _typable(self, known: Sequence[WrongAnswer], abilities: Abilities) -> Self:
        """The part itself, or a coarser one if a quiz's box cannot take its answer: there is no typing 1/3 exactly."""
        exact = self.decimals is None and self.digits is None
        places = abilities.decimals or (_TYPABLE_DECIMALS if exact else None)
        values = entries(self.right_value)
        if places is None or all(abs(round(value, places) - value) <= self.tolerance(value) for value in values):
            return self
        coarser = replace(self, decimals=places, digits=None)
        too_small = any(0 < abs(value) < 10.0 ** (1 - places) for value in values)
        if too_small or coarser.flaws(known).keys() - self.flaws(known).keys():
            raise CannotCarry(f"its answer needs more than {places} decimals")
        return coarser

    def boxed(self, known: Sequence[WrongAnswer], abilities: Abilities, how: str) -> Fields:
        """A box for each entry."""
        asked = self._typable(known, abilities)
        boxes = [Box(asked._intervals(place, known)) for place in range(len(entries(self.right_value)))]
        how += "" if asked is self else f", {asked.precision} where more cannot be typed"
        return Fields(boxes, how, f"{asked.instruction} Type digits, not a fraction, percentage or unit.")

    def _intervals(self, place: int, known: Sequence[WrongAnswer]) -> list[Interval]:
        right = entries(self.right_value)[place]
        wrong = [(mistake, values[place]) for mistake in known if place < len(values := entries(mistake.answer))]
        intervals: dict[str, Interval] = {}
        for _, value in wrong:
            if math.isfinite(value) and not self.agree(value, right):
                verdict = named("", [mistake for mistake, other in wrong if self.agree(value, other)])
                interval = self._interval(value, verdict.credit, verdict.feedback)
                intervals.setdefault(f"{value:.12g}", replace(interval, mistake=self.show(value)))
        # The right value to too few figures keeps the credit that our own judge gives it.
        verdict = self.too_coarse(known)
        coarse = [Decimal(f"{value:.15g}") for value in coarsely_rounded(right) if not self.agree(value, right)]
        near = [Interval(value, Decimal(0), verdict.credit, verdict.feedback) for value in coarse]
        return [self._interval(right, 1.0), *intervals.values(), *near]

    def _interval(self, value: float, credit: float, feedback: str = "") -> Interval:
        tolerance = self.tolerance(value)
        rounded = round(value, 3 - math.floor(math.log10(tolerance))) + 0.0  # platforms print every digit
        return Interval(Decimal(f"{rounded:.15g}"), Decimal(f"{tolerance:.4g}"), credit, feedback)
