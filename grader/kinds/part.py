"""What is asked of every kind of part. A kind answers the few questions that have no default here."""

import itertools
import keyword
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from grader.charts.frames import Figure, Plot
from grader.kinds.following import Follows
from grader.kinds.quiz import Abilities, CannotCarry, Fields, Shuffle
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.portable.loader.calls import Floats
from grader.portable.loader.records import Answer
from grader.portable.selfcheck.forms import Form
from grader.stats.rounds import Policy


class WrongForm(Exception):
    """An author's answer does not suit its part. Says what it should have been."""


@dataclass(frozen=True)
class Given:
    """A student's wrong answer, as far as a stored result shows it. `n` counts any draws behind it."""

    text: str
    value: Any
    n: int = 0


@dataclass(frozen=True)
class Part:
    """`name` is what the student defines; `prompt` is a template, like the statement."""

    name: str
    prompt: str
    _: KW_ONLY
    points: float = 1.0
    follows: Follows | None = None

    is_code: ClassVar[bool] = False
    by_hand: ClassVar[bool] = False
    can_be_choice: ClassVar[bool] = False
    example: ClassVar[str] = ""  # of an answer in Python. Neither its names nor its values may be any part's
    hint: ClassVar[str] = ""  # said once, in a handout that has such a part
    paper_room_mm: ClassVar[int] = 42
    shows_expected: ClassVar[bool] = True  # false if there is no value to show beside the worked solution
    statistics_tell_answer: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not self.name.isidentifier() or keyword.iskeyword(self.name):
            raise ValueError(f"a part's name must be a Python name, not {self.name!r}")
        if not 0 <= self.points < math.inf:
            raise ValueError(f"{self.name}: points must be zero or more, not {self.points}")
        self._check()

    def _check(self) -> None:
        pass

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()

    # How it is asked

    @property
    def instruction(self) -> str:
        """The form and precision wanted, in Markdown."""
        raise NotImplementedError

    def form(self, policy: Policy) -> Form:
        """What the self-check is told. Students can read it."""
        raise NotImplementedError

    @property
    def stub(self) -> str:
        return f"{self.name} = ..."

    @property
    def support(self) -> tuple[float, ...]:
        """The ends of a range that the self-check may use, where the statement gives them."""
        return ()

    @property
    def lettered(self) -> list[tuple[str, str]]:
        """Any options, each with its letter."""
        return []

    def shuffled(self, shuffle: Shuffle) -> "Part":
        return self

    def as_printed(self, options: Sequence[str]) -> "Part | None":
        """The part with the options that were handed out, or None if its answer is no longer among them."""
        return self

    def as_choice(self, known: Sequence[WrongAnswer]) -> "Part":
        return self

    def quiz(self, known: Sequence[WrongAnswer], abilities: Abilities, shuffle: Shuffle) -> Fields:
        raise CannotCarry("a quiz has no field for it")

    # The author's answers

    @property
    def own_answers(self) -> list[Any]:
        """The right answer, if the part holds it."""
        return []

    def adopted(self, answer: Any, values: SimpleNamespace) -> Any:
        """An answer from the solution file, in the form that the other methods take. Raises `WrongForm`."""
        return answer

    def typed(self, answer: Any) -> str:
        """The text that a student would type, at the precision that the statement asks for."""
        return str(answer)

    def definition(self, answer: Any) -> str:
        """The Python statement by which a student would give that answer."""
        return f"{self.name} = {self.typed(answer)!r}\n"

    def outcome(self, answer: Any, seed: int) -> Any:
        """What the answer comes to, or None if no student would hand it in."""
        return answer

    def coincide(self, one: Any, other: Any) -> bool:
        """Whether two outcomes could be taken for each other."""
        return bool(one == other)

    def flaws(self, known: Sequence[WrongAnswer]) -> dict[str, str]:
        """For each known mistake that this variant hides or confuses, the reason. Nothing is simulated."""
        flaws = {}
        for first, second in itertools.combinations(known, 2):
            if first.id != second.id and self.coincide(first.answer, second.answer):
                flaws[first.id] = flaws[second.id] = f"{self.name}: {first.id} and {second.id} give the same answer"
        hidden = [m.id for m in known for right in self.own_answers if self.coincide(m.answer, right)]
        return flaws | self.hiding(hidden)

    def hiding(self, mistakes: Sequence[str]) -> dict[str, str]:
        return {id: f"{self.name}: {id} cannot be told from the right answer" for id in mistakes}

    # How it is planned and judged

    def plan(self, known: Sequence[WrongAnswer], policy: Policy, right: Sequence[Any] = ()) -> dict[str, Any]:
        """Sample sizes, as plain JSON for the manifest. Under "hidden" are the mistakes that no size catches."""
        return {}

    def reach(self, plan: Mapping[str, Any]) -> str:
        """What marking can see besides the known mistakes, for the author."""
        return ""

    def weakness(self, plan: Mapping[str, Any]) -> str:
        """Why plainly wrong work may pass, and the remedy, for the author. Usually there is nothing to say."""
        return ""

    def judge(self, answer: Answer, case: Case) -> Verdict:
        """Raises `Unreadable` or `StudentFailure` for an answer that cannot be judged."""
        raise NotImplementedError

    def is_trivial(self, value: Any) -> bool:
        """Whether a verdict's wrong value leaves no real work for the parts that follow from it."""
        return False

    def why_broken(self, message: str) -> str:
        """The error from the statement that should have defined the answer, with any hint."""
        return message

    # What is shown

    @property
    def expected(self) -> str:
        """The right answer in plain text. Not for students until answers are released."""
        raise NotImplementedError

    @property
    def expected_markdown(self) -> str:
        return self.expected

    def reading_markdown(self, read_as: str) -> str:
        """A verdict's `read_as` typeset, if that says more."""
        return ""

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        return []

    @property
    def can_be_guessed(self) -> bool:
        """Whether a few tries would find the answer, were each one marked."""
        return bool(self.lettered)

    # Finding its answer where it should not be

    def is_shown_in(self, text: str, numbers: Sequence[float]) -> bool:
        """Whether a statement, in which those numbers stand, gives the answer away."""
        return False

    @property
    def is_shown_by_chance(self) -> bool:
        """Whether the answer is so plain that a statement often has it anyway."""
        return False

    def is_answered_by(self, numbers: Sequence[float]) -> bool:
        return False

    def given_in(self, read_as: str, evidence: Mapping[str, Any]) -> Given | None:
        """A wrong answer, if it can be compared with other variants' right ones."""
        return None

    def is_right_for(self, given: Given) -> bool:
        return False

    @property
    def right_value(self) -> Any:
        """The right answer in the form of a `Given`'s value: numbers, or a function of `probes`."""
        return 0.0

    @property
    def probes(self) -> Floats:
        return np.zeros(1)
