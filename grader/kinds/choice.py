"""A choice among options."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from string import ascii_uppercase
from typing import Any

from grader.kinds.part import Part
from grader.kinds.quiz import Abilities, Fields, Shuffle, menu
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, named
from grader.kinds.weighing import weighed
from grader.portable.loader.interpreting import read_choice
from grader.portable.loader.records import Answer
from grader.portable.selfcheck.forms import Form
from grader.portable.typed import Reading
from grader.stats.rounds import Policy


@dataclass(frozen=True)
class Choice(Part):
    """One of `options`, which are Markdown, not templates. `answer` is the right one's text."""

    options: Sequence[str]
    answer: str
    _: KW_ONLY
    shuffle: bool = True

    example = 'a letter in quotes, as `"Z"`'
    paper_room_mm = 20

    def _check(self) -> None:
        if not 2 <= len(self.options) <= len(ascii_uppercase) or self.answer not in self.options:
            raise ValueError(f"{self.name}: give 2 to 26 options, with the answer among them")

    def letter(self, option: str) -> str:
        return ascii_uppercase[self.options.index(option)]

    @property
    def instruction(self) -> str:
        return "Give the letter of one option."

    @property
    def expected(self) -> str:
        return f"{self.letter(self.answer)}. {self.answer}"

    @property
    def lettered(self) -> list[tuple[str, str]]:
        return list(zip(ascii_uppercase, self.options, strict=False))

    @property
    def own_answers(self) -> list[Any]:
        return [self.answer]

    def form(self, policy: Policy) -> Form:
        return Form(self.name, "choice", options=[str(option) for option in self.options])

    def shuffled(self, shuffle: Shuffle) -> Part:
        return replace(self, options=shuffle(self.options)) if self.shuffle else self

    def as_printed(self, options: Sequence[str]) -> Part | None:
        if self.answer in options:
            return replace(self, options=options)
        return self if len(options) == len(self.options) else None  # a reworded option keeps its place

    def typed(self, answer: Any) -> str:
        return self.letter(answer) if answer in self.options else str(answer)

    def flaws(self, known: Sequence[WrongAnswer]) -> dict[str, str]:
        doubled = len(set(self.options)) < len(self.options)
        return ({"": f"{self.name}: two options coincide"} if doubled else {}) | super().flaws(known)

    def judge(self, answer: Answer, case: Case) -> Verdict:
        def judge(index: int) -> Verdict:
            option, letter = self.options[index], ascii_uppercase[index]
            verdict = Verdict(1.0, "Right.")
            if option != self.answer:
                verdict = named(f"Option {letter} is not right.", self._leading_to(option, case.known()))
            return replace(verdict, value=option, read_as=letter)

        return weighed(self._chosen(answer), case, judge, ascii_uppercase.__getitem__)

    def reading_markdown(self, read_as: str) -> str:
        return dict(self.lettered).get(read_as, "")

    def quiz(self, known: Sequence[WrongAnswer], abilities: Abilities, shuffle: Shuffle) -> Fields:
        fitting = {option: self._leading_to(option, known) for option in self.options}
        return Fields([menu(self.answer, fitting, shuffle=self.shuffle)], "choice")

    def _leading_to(self, option: str, known: Sequence[WrongAnswer]) -> list[WrongAnswer]:
        return [mistake for mistake in known if self._option_of(mistake.answer) == option]

    def _chosen(self, answer: Answer) -> Reading[int]:
        return read_choice(self.name, answer, self.options)

    def _option_of(self, answer: Any) -> str | None:
        return str(answer)
