"""A question's text, numbered and filled in. The page, the notebook, the script and the PDF all set this."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.authoring import Part
from grader.bank.questions import Question, part_label
from grader.intake.students import Student


@dataclass(frozen=True)
class Item:
    label: str  # such as "2b"
    part: Part
    prompt: str  # Markdown
    options: Sequence[tuple[str, str]]  # letter and Markdown

    @property
    def is_code(self) -> bool:
        return self.part.is_code

    @property
    def points(self) -> str:
        return points_text(self.part.points)


@dataclass(frozen=True)
class Section:
    heading: str
    points: str
    statement: str  # Markdown
    items: Sequence[Item]


def outline(questions: Sequence[Question], *, has_files: bool = False) -> list[Section]:
    """Unless the handout `has_files`, any data are listed in the statement."""
    return [_section(number, question, has_files) for number, question in enumerate(questions, 1)]


def items_of(sections: Sequence[Section]) -> list[Item]:
    return [item for section in sections for item in section.items]


def total_points(questions: Sequence[Question]) -> str:
    return points_text(sum(question.points for question in questions))


def points_text(points: float) -> str:
    shown = f"{points:.2f}".rstrip("0").rstrip(".")
    return f"{shown} point{'' if shown == '1' else 's'}"


def student_label(student: Student) -> str:
    return one_line(f"{student.name} ({student.id})" if student.name not in ("", student.id) else student.id)


def one_line(text: str) -> str:
    """A name or a title with nothing that could end a comment or steer a terminal."""
    joiners = "\u200c\u200d"  # part of the spelling in several scripts
    return " ".join("".join(c if c.isprintable() or c in joiners else " " for c in text).split())


def _section(number: int, question: Question, has_files: bool) -> Section:
    variant = question.variant
    items = [
        Item(part_label(number, index), part, variant.render(part.prompt), part.lettered)
        for index, part in enumerate(question.parts)
    ]
    statement = variant.statement if has_files else variant.statement_with_data
    return Section(f"{number}. {variant.title}", points_text(question.points), statement, items)
