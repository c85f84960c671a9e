"""Free text, marked by hand."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.kinds.part import Part
from grader.kinds.quiz import Abilities, CannotCarry, Fields, Shuffle
from grader.kinds.verdicts import Case, Verdict, WrongAnswer
from grader.portable.loader.interpreting import shown
from grader.portable.loader.records import Answer
from grader.portable.selfcheck.forms import Form
from grader.stats.rounds import Policy

_LONGEST_TEXT = 5000


@dataclass(frozen=True)
class Explanation(Part):
    """Free text, marked by hand. `model` is a model answer for the key."""

    model: str = ""

    by_hand = True
    paper_room_mm = 48

    @property
    def instruction(self) -> str:
        return "Answer in a few sentences."

    @property
    def expected(self) -> str:
        return self.model

    @property
    def stub(self) -> str:
        return f'{self.name} = """\n...\n"""'

    def form(self, policy: Policy) -> Form:
        return Form(self.name, "prose")

    def judge(self, answer: Answer, case: Case) -> Verdict:
        text = answer.text or ", ".join(map(shown, answer.numbers))
        return Verdict(0.0, "Marked by hand.", read_as=text[:_LONGEST_TEXT])

    def quiz(self, known: Sequence[WrongAnswer], abilities: Abilities, shuffle: Shuffle) -> Fields:
        raise CannotCarry("it is marked by hand")
