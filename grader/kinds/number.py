"""One number, and the same set as multiple choice."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from types import SimpleNamespace
from typing import Any

from grader.kinds.choice import Choice
from grader.kinds.part import Part, WrongForm
from grader.kinds.quiz import Abilities, Fields, Shuffle
from grader.kinds.rounded import SCALES, Rounded
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.kinds.weighing import weighed
from grader.kinds.wording import sentences
from grader.portable.loader.interpreting import read_choice, read_number, shown
from grader.portable.loader.records import Answer
from grader.portable.selfcheck.forms import Form
from grader.portable.typed import Reading, without_dust
from grader.stats.findings import found
from grader.stats.rounds import Policy

_FEWEST_OPTIONS, _MOST_OPTIONS = 4, 6


@dataclass(frozen=True)
class Number(Rounded):
    """One number. A `probability` may also be typed as a percentage."""

    answer: float
    _: KW_ONLY
    probability: bool = False

    can_be_choice = True
    example = 'a number as `0.25` or `"1/4"`'
    paper_room_mm = 32

    def _check(self) -> None:
        object.__setattr__(self, "answer", without_dust(float(self.answer)))
        if not math.isfinite(self.answer):
            raise ValueError(f"{self.name}: the answer must be finite, not {self.answer}")

    @property
    def instruction(self) -> str:
        return f"Give one number, {self.precision}."

    @property
    def expected(self) -> str:
        return self.show(self.answer)

    @property
    def right_value(self) -> float:
        return self.answer

    @property
    def is_shown_by_chance(self) -> bool:
        return self.answer.is_integer()  # such as a period that equals the modulus

    def form(self, policy: Policy) -> Form:
        return Form(self.name, "number", probability=self.probability)

    def adopted(self, answer: Any, values: SimpleNamespace) -> Any:
        if not (isinstance(answer, str) or hasattr(answer, "__float__")):
            raise WrongForm("a number")
        return answer

    def typed(self, answer: Any) -> str:
        return answer if isinstance(answer, str) else self.show(float(answer))

    def outcome(self, answer: Any, seed: int) -> float | None:
        return float(answer) if math.isfinite(answer) and (not answer or 1e-12 < abs(answer) < 1e12) else None

    def judge(self, answer: Answer, case: Case) -> Verdict:
        def judge(value: float) -> Verdict:
            return replace(self.compared(value, case, self._how_it_differs(value)), value=value, read_as=shown(value))

        reading = read_number(self.name, answer, probability=self.probability)
        return weighed(reading, case, judge, shown, lambda value: (value * scale for scale in SCALES))

    def is_trivial(self, value: Any) -> bool:
        return value in (0, 1)

    def as_choice(self, known: Sequence[WrongAnswer]) -> Part:
        values = [self.answer]

        def offer(value: float, room: int) -> None:
            if len(values) < room and all(abs(value - other) > 3 * self.tolerance(other) for other in values):
                values.append(value)

        for mistake in known:
            offer(float(mistake.answer), _MOST_OPTIONS)
        exact = self.decimals is None and self.digits is None
        gap = 1 if exact else max(abs(self.answer) / 7, 5 * self.tolerance(self.answer))
        for steps in (1, -1, 2, -2, 3, -3):
            offer(self.answer + steps * gap, _FEWEST_OPTIONS)
        options = [self.show(value) for value in values]
        return NumberChoice(self.name, self.prompt, options, options[0], points=self.points, number=self)

    def quiz(self, known: Sequence[WrongAnswer], abilities: Abilities, shuffle: Shuffle) -> Fields:
        return self.boxed(known, abilities, "number")

    def _how_it_differs(self, value: float) -> str:
        if not math.isfinite(value):
            return f"The answer is {value}, which is not a finite number."
        if self.probability and not 0 <= value <= 1:
            return f"{shown(value)} cannot be a probability."
        written = shown(value) if value.is_integer() else f"{value:.6g}"
        return sentences(found("number off", written=written, is_high=value > self.answer))


@dataclass(frozen=True, kw_only=True)
class NumberChoice(Choice):
    """A number set as multiple choice, with its known mistakes as the other options."""

    number: Number

    @property
    def kind(self) -> str:
        return "choice"

    def form(self, policy: Policy) -> Form:
        return replace(super().form(policy), tolerances=self._tolerances, probability=self.number.probability)

    def as_printed(self, options: Sequence[str]) -> Part | None:
        return replace(self, options=options) if self.answer in options else None

    def typed(self, answer: Any) -> str:
        return super().typed(self.number.typed(answer))

    def flaws(self, known: Sequence[WrongAnswer]) -> dict[str, str]:
        return super().flaws(()) | self.number.flaws(known)

    def judge(self, answer: Answer, case: Case) -> Verdict:
        verdict = super().judge(answer, case)
        return replace(verdict, value=float(verdict.value))

    def _chosen(self, answer: Answer) -> Reading[int]:
        return read_choice(self.name, answer, self.options, self._tolerances, probability=self.number.probability)

    def _option_of(self, answer: Any) -> str | None:
        return next((option for option in self.options if self.number.agree(answer, float(option))), None)

    @property
    def _tolerances(self) -> list[float]:
        return [self.number.tolerance(float(option)) for option in self.options]
