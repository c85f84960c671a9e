"""The assignments in a course folder, read again whenever a command has changed them."""

import logging
import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from grader.bank.questions import Question
from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.hand_ins import HandIn, hand_ins
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper, read_manifest
from grader.course.publication import Publication, read_publication
from grader.course.store import Result
from grader.errors import InputError
from grader.intake.students import Student
from grader.reports.final import Final, final_of, stored_result

_log = logging.getLogger(__name__)
_LOADING = threading.RLock()  # exercise files are run as they are loaded


@dataclass(frozen=True)
class Standing:
    """Where one student is with one assignment."""

    hand_ins: list[HandIn]
    attempts: int | None
    due: str  # in words; empty if there is no deadline
    is_late: bool
    released: bool
    refusal: str  # why they cannot hand in, if they cannot

    @property
    def is_used_up(self) -> bool:
        return self.attempts is not None and len(self.hand_ins) >= self.attempts


@dataclass(frozen=True)
class Assignment:
    name: str
    root: Path
    manifest: Manifest
    publication: Publication | None
    adjustments: Adjustments

    @property
    def title(self) -> str:
        return self.manifest.settings.title

    @cached_property
    def papers(self) -> dict[str, Paper]:
        return {paper.student.id: paper for paper in self.manifest.papers}

    def questions(self, id: str) -> list[Question]:
        with _LOADING:
            return self.manifest.questions(self.papers[id])

    def team(self, id: str) -> list[str]:
        return [mate.student.id for mate in self.manifest.mates(self.papers[id])]

    def final(self, id: str, questions: list[Question], result: Result | None = None) -> Final:
        """Of the work that counts, or of another `result`."""
        paper, sources = self.papers[id], {question.variant.id: question.variant.source for question in questions}
        result = result or stored_result(self.root, id)
        return final_of(paper.student, questions, result, self.adjustments, self.manifest.bases(paper, sources))

    def standing(self, id: str) -> Standing:
        terms, deadline, personal = (
            self.publication or Publication(),
            self.adjustments.deadline,
            self.adjustments.of(id),
        )
        made, due, is_late = hand_ins(self.root, self.manifest, self.papers[id]), "", False
        if deadline:
            due = deadline.shown(max(deadline.due, personal.extension or deadline.due, key=deadline.instant))
            is_late = deadline.lateness(datetime.now(UTC).isoformat(), False, personal.extension).days > 0
        released, refusal = self.adjustments.is_released_to(id), ""
        if any(map(self.adjustments.is_released_to, self.team(id))):
            refusal = f"The solutions are out{' for your group' * (not released)}, so nothing more can be handed in."
        elif terms.closed and not (personal.extension and not is_late):
            refusal = "This assignment is closed."
        elif terms.attempts is not None and len(made) >= terms.attempts:
            refusal = "All attempts have been used."
        return Standing(made, terms.attempts, due, is_late and not personal.waived, released, refusal)

    def shown_time(self, time: str) -> str:
        deadline = self.adjustments.deadline
        return deadline.shown(time) if deadline else f"{datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M %Z}"


class Course:
    """`folder` holds assignments' folders, or is one."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.problems: dict[str, str] = {}  # by assignment, why it cannot be read
        self._read: dict[str, tuple[list[object], Assignment]] = {}

    @property
    def assignments(self) -> dict[str, Assignment]:
        roots = [self.folder, *sorted(self.folder.iterdir())]
        found = (self._assignment(root) for root in roots if Layout(root).manifest.is_file())
        return {assignment.name: assignment for assignment in found if assignment}

    @property
    def students(self) -> dict[str, Student]:
        return {id: paper.student for each in self.assignments.values() for id, paper in each.papers.items()}

    def open_to(self, id: str) -> dict[str, Assignment]:
        return {name: each for name, each in self.assignments.items() if each.publication and id in each.papers}

    def _assignment(self, root: Path) -> Assignment | None:
        layout = Layout(root)
        versions: list[object] = [
            version_of(path) for path in (layout.manifest, layout.publication, layout.adjustments)
        ]
        known, earlier = self._read.get(root.name, ([None], None))
        if known == versions:
            return earlier
        try:
            manifest = earlier.manifest if earlier and known[0] == versions[0] else read_manifest(root)
            assignment = Assignment(root.name, root, manifest, read_publication(root), read_adjustments(root))
        except InputError as error:
            if self.problems.get(root.name) != str(error):
                _log.error("%s", error)
            self.problems[root.name] = str(error)
            return None
        self.problems.pop(root.name, None)
        self._read[root.name] = versions, assignment
        return assignment


def version_of(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
