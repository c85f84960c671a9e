"""One marked file or student, as the CI reports need it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.export.wording import standing_parts
from grader.judge.results import PartResult, max_score
from grader.portable.loader.records import Note
from grader.reports.final import Final, points


@dataclass(frozen=True)
class Marked:
    name: str  # the file as it was given, or the student's id
    parts: Sequence[PartResult]
    total: float | None
    notes: Sequence[Note] = ()
    absent: bool = False

    @property
    def mark(self) -> str:
        return "absent" if self.absent else out_of(self.total, max_score(self.parts))


def of_student(final: Final) -> Marked:
    parts = [replace(part, plot=None) for part in standing_parts(final)]  # the whole class is held at once
    notes = final.result.notes if final.result else ()
    return Marked(final.student.id, parts, final.total, notes, final.status == "absent")


def out_of(score: float | None, most: float) -> str:
    return "not marked" if score is None else f"{points(score)} / {points(most)}"
