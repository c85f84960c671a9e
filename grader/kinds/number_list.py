"""A list of numbers, or of two words."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

from grader.kinds.quiz import Abilities, Fields, Menu, Option, Shuffle, among_mistakes
from grader.kinds.rounded import SCALES, Rounded, entries
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.kinds.weighing import in_doubt, weighed
from grader.portable.loader.interpreting import read_list, shown_list
from grader.portable.loader.records import Answer
from grader.portable.selfcheck.forms import Form
from grader.portable.typed import without_dust
from grader.portable.typed.words import words_in
from grader.stats.rounds import Policy

_SHORTEST_STEM = 3  # letters that may stand for a longer word, as var does for variance


@dataclass(frozen=True)
class Numbers(Rounded):
    """A list of numbers, in order. With `words`, such as ("reject", "accept"), they stand for 0 and 1."""

    answer: Sequence[float]
    _: KW_ONLY
    words: tuple[str, str] | None = None

    example = "a list as `[7, 0.5, 12]`"

    @property
    def kind(self) -> str:
        return "list"

    def _check(self) -> None:
        object.__setattr__(self, "answer", tuple(without_dust(float(value)) for value in self.answer))
        if not self.answer or not all(map(math.isfinite, self.answer)):
            raise ValueError(f"{self.name}: the answer must be a list of finite numbers")

    def show(self, value: float) -> str:
        return self.words[int(value)] if self.words and value in (0, 1) else super().show(value)

    @property
    def instruction(self) -> str:
        if self.words:
            return f"Give a list of {len(self.answer)} words, each `{self.words[1]}` or `{self.words[0]}`."
        return f"Give a list of {len(self.answer)} numbers in order, {self.precision}."

    @property
    def expected(self) -> str:
        return ", ".join(map(self.show, self.answer))

    @property
    def right_value(self) -> Sequence[float]:
        return self.answer

    def form(self, policy: Policy) -> Form:
        return Form(self.name, "list", length=len(self.answer), words=self.words)

    def typed(self, answer: Any) -> str:
        return answer if isinstance(answer, str) else "; ".join(self.show(float(value)) for value in answer)

    def judge(self, answer: Answer, case: Case) -> Verdict:
        def judge(values: Sequence[float]) -> Verdict:
            return replace(
                self.compared(values, case, self._how_it_differs(values)), value=values, read_as=show(values)
            )

        show, reading = partial(shown_list, words=self.words), read_list(self.name, answer, len(self.answer))
        verdict = weighed(reading, case, judge, show, lambda values: ([v * scale for v in values] for scale in SCALES))
        if verdict.credit and _are_out_of_order(reading.labels, self.prompt):
            return in_doubt(verdict, "The labels were left out, and may not be in the order of the question.")
        if verdict.credit >= 1:
            return verdict
        values = verdict.value
        if len(values) < len(self.answer) and answer.below:
            return in_doubt(verdict, "The list may go on in lines that could not be read.")
        if self.words and not set(values) <= {0, 1}:  # as in `accept: 1.9, 4.4`
            return in_doubt(verdict, "The list has numbers in place of words, which may point to the right entries.")
        if reading.has_decisions and not set(self.answer) <= {0, 1}:
            return in_doubt(verdict, "A letter or word was read as yes or no, and may be a label.")  # as Y often is
        # Labels come in more forms than are recognised, so any word among numbers may say which is which.
        if not (reading.labels or (not self.words and any(len(word) > 1 for word in words_in(answer.text)))):
            return verdict
        if len(values) != len(self.answer):
            return in_doubt(verdict, "Any labels were left out, and they may say which of the values are meant.")
        if judge(_ordered_like(values, self.answer)).credit > verdict.credit:
            return in_doubt(verdict, "Any labels may give the entries another order than they were read in.")
        return verdict

    def _how_it_differs(self, values: Sequence[float]) -> str:
        if len(values) != len(self.answer):
            seen = f"The list has {len(values)} entries, and should have {len(self.answer)}."
        else:
            wrong = self.differing(values, self.answer)
            seen = f"{len(values) - len(wrong)} of the {len(values)} entries are right."
            # Among two words, pointing at the wrong entry would give the right one away.
            seen += f" The first wrong one is number {wrong[0]}." if wrong and not self.words else ""
        return seen

    @property
    def can_be_guessed(self) -> bool:
        return self.words is not None

    def is_trivial(self, value: Any) -> bool:
        return len(set(value)) < 2

    def quiz(self, known: Sequence[WrongAnswer], abilities: Abilities, shuffle: Shuffle) -> Fields:
        if not abilities.gaps:
            listed = [replace(mistake, answer=entries(mistake.answer)) for mistake in known]
            wrong = [mistake for mistake in listed if mistake.answer and all(map(math.isfinite, mistake.answer))]
            return among_mistakes("list", self.answer, wrong, self.typed, self.agree, shuffle)
        how = "list, marked entry by entry"
        if not self.words:
            return self.boxed(known, abilities, how)
        menus = [Menu([Option(w, float(i == v)) for i, w in enumerate(self.words)], inline=True) for v in self.answer]
        return Fields(menus, how, "Choose one for each, in order.")


def _ordered_like(values: Sequence[float], other: Sequence[float]) -> list[float]:
    """The smallest where the other has its smallest, and so on."""
    by_place = dict(zip(sorted(range(len(other)), key=other.__getitem__), sorted(values), strict=True))
    return [by_place[place] for place in range(len(other))]


def _are_out_of_order(labels: Sequence[str], prompt: str) -> bool:
    """By where the prompt last names each, as "stays" does `stay`. Those that it does not name say nothing."""
    mentions = words_in(prompt.lower())
    worded = [words_in(label.lower()) for label in labels]
    shared = {word for one, other in combinations(worded, 2) for word in one if word in other}  # "goes up", "goes down"
    # A label's first word of its own tells it apart. Later ones, as in "mean value", may be anywhere in the prompt.
    keys = [own[0] for words in worded if (own := [word for word in words if word not in shared])]

    def places_of(key: str) -> list[int]:
        is_stem = len(key) >= _SHORTEST_STEM
        return [at for at, word in enumerate(mentions) if word == key or (is_stem and word.startswith(key))]

    places = [found[-1] for found in map(places_of, keys) if found]
    return places != sorted(places)
