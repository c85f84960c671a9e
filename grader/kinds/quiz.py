"""A part as the input fields that an LMS's quiz has: boxes for numbers, and options to choose from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from grader.kinds.verdicts import WrongAnswer, named

Shuffle = Callable[[Sequence[str]], list[str]]  # in an order that is fixed for the variant and the part
_FEWEST_OPTIONS, _MOST_OPTIONS = 3, 6


class CannotCarry(Exception):
    """Says why a quiz cannot ask this part."""


@dataclass(frozen=True)
class Abilities:
    """What a platform's questions can do."""

    gaps: bool  # several boxes for numbers in one question
    decimals: int | None = None  # the places to which it rounds what a student types


@dataclass(frozen=True)
class Interval:
    value: Decimal
    tolerance: Decimal
    credit: float
    feedback: str = ""  # plain text
    mistake: str = ""  # a known mistake's value, as a student would have typed it


@dataclass(frozen=True)
class Box:
    """The first interval that holds the typed number decides. The right one comes first."""

    intervals: Sequence[Interval]


@dataclass(frozen=True)
class Option:
    text: str  # Markdown
    credit: float
    feedback: str = ""  # plain text


@dataclass(frozen=True)
class Menu:
    options: Sequence[Option]
    shuffle: bool = False
    inline: bool = False  # a drop-down, which cannot show maths


@dataclass(frozen=True)
class Fields:
    fields: Sequence[Box | Menu]  # which share the part's points equally
    how: str  # for the listing
    instruction: str = "Choose one."


def menu(right: str, fitting: Mapping[str, Sequence[WrongAnswer]], *, shuffle: bool) -> Menu:
    """`fitting` gives each option's mistakes, in the order shown."""

    def option(text: str) -> Option:
        verdict = named("", fitting[text])
        return Option(text, 1.0) if text == right else Option(text, verdict.credit, verdict.feedback)

    return Menu([option(text) for text in fitting], shuffle)


def among_mistakes(
    what: str,
    right: Any,
    wrong: Sequence[WrongAnswer],
    show: Callable[[Any], str],
    agree: Callable[[Any, Any], bool],
    shuffle: Shuffle,
) -> Fields:
    """Sound only if no option is the right answer in another form, and there are enough to make guessing poor."""
    offered = [right]
    for mistake in wrong:
        if not any(show(mistake.answer) == show(other) or agree(mistake.answer, other) for other in offered):
            offered.append(mistake.answer)
    if len(offered) < _FEWEST_OPTIONS:
        raise CannotCarry(f"a {what} cannot be typed in, and it has too few known mistakes for a choice")
    fitting = {
        show(option): [mistake for mistake in wrong if mistake.answer is option or agree(option, mistake.answer)]
        for option in offered[:_MOST_OPTIONS]
    }
    shuffled = {text: fitting[text] for text in shuffle(list(fitting))}
    return Fields([menu(show(right), shuffled, shuffle=True)], f"{what}, as a choice among its known mistakes")
