"""In group work, a decision about one member outlasts a later one about the group."""

from collections.abc import Sequence

from grader.course.adjustments import Adjustments, Personal
from grader.intake.students import Student
from grader.workflows.telling import listed


def decision_on(part: str, field: str) -> str:
    """The name of one part's entry in a field of `Personal`. A field that is not by part goes by its own name."""
    return f"{field}:{part}"


def is_individual(adjustments: Adjustments, student: Student, mates: Sequence[Student], decision: str) -> bool:
    """Where that was not noted, a decision is taken to be a member's own if nobody else in the group has it."""
    personal = adjustments.of(student.id)
    if len(mates) < 2 or not (value := _value(personal, decision)):
        return False
    others = (_value(adjustments.of(mate.id), decision) for mate in mates if mate.id != student.id)
    return personal.individual.get(decision, all(_gist(other) != _gist(value) for other in others))


def noted(adjustments: Adjustments, student: Student, decisions: Sequence[str], *, individual: bool) -> Adjustments:
    """With a note of whom these decisions were about."""
    personal = adjustments.of(student.id)
    notes = {**personal.individual, **dict.fromkeys(decisions if student.group else (), individual)}
    return adjustments.changed(
        student.id, individual={name: own for name, own in notes.items() if _value(personal, name)}
    )


def kept_their_own(ids: Sequence[str]) -> list[str]:
    return listed("Left as it was for {}, whose own decision only another for them alone can change", ids)


def _value(personal: Personal, decision: str) -> object:
    field, is_by_part, part = decision.partition(":")
    return getattr(personal, field).get(part) if is_by_part else getattr(personal, field)


def _gist(value: object) -> object:
    """An override without the time at which it was given."""
    return getattr(value, "score", value), getattr(value, "comment", "")
