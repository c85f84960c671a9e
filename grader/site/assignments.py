"""The assignments in a course folder, read again whenever a command has changed them."""

import logging
import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from grader.bank.questions import Question
from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.counting import Record
from grader.course.hand_ins import HandIn, hand_ins
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper, read_manifest
from grader.course.publication import Publication, read_publication
from grader.course.records import Records, kept_submission
from grader.course.visibility import Visible, visible_to
from grader.errors import InputError
from grader.files import version_of
from grader.intake.students import Student
from grader.reports.final import Final, final_for
from grader.terminal import counted
from grader.workflows.groups import is_individual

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
    closure: str  # why no more work is taken, if it is not

    @property
    def is_closed(self) -> bool:
        return bool(self.closure)

    @property
    def is_used_up(self) -> bool:
        return self.attempts is not None and len(self.hand_ins) >= self.attempts

    @property
    def refusal(self) -> str:
        """Why they cannot hand in, if they cannot."""
        if self.closure or not self.is_used_up:
            return self.closure
        return f"The limit of {counted(self.attempts or 0, 'attempt')} has been reached."


@dataclass(frozen=True)
class Assignment:
    name: str
    root: Path
    manifest: Manifest
    terms: Publication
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

    @cached_property
    def part_names(self) -> list[str]:
        return [part.name for question in self.questions(next(iter(self.papers))) for part in question.parts]

    @cached_property
    def owners_of_results(self) -> dict[str, str]:
        """Students' ids, by the names of their result files."""
        return {Layout(self.root).result(id).name: id for id in self.papers}

    @cached_property
    def records(self) -> Records:
        return Records(self.root, self.manifest, self.adjustments, self.terms)

    def record(self, id: str, *, unmarked: bool = False) -> Record:
        return self.records.of(self.papers[id], self.part_names if unmarked else ())

    def final(self, id: str, questions: list[Question]) -> Final:
        """For staff. What a student is sent comes from `StudentView`."""
        return final_for(self.records, self.papers[id], questions)

    def files_of(self, id: str, attempt: int) -> dict[str, bytes]:
        """Of an attempt, or with 0 of the download."""
        if attempt:
            return next((one.submission.read() for one in self.standing(id).hand_ins if one.attempt == attempt), {})
        download = self.record(id).download
        kept = kept_submission(self.root, download.result) if download and download.result else None
        return kept.read() if kept else {}

    def is_individual(self, id: str, decision: str) -> bool:
        mates = [self.papers[mate].student for mate in self.team(id)]
        return is_individual(self.adjustments, self.papers[id].student, mates, decision)

    def visible_to(self, id: str) -> Visible:
        return visible_to(id, self.terms, self.adjustments)

    def standing(self, id: str) -> Standing:
        deadline, personal = self.adjustments.deadline, self.adjustments.of(id)
        made, due, is_late = hand_ins(self.root, self.manifest, self.papers[id]), "", False
        if deadline:
            due = deadline.shown(max(deadline.due, personal.extension or deadline.due, key=deadline.instant))
            is_late = deadline.lateness(datetime.now(UTC).isoformat(), False, personal.extension).days > 0
        released, closure = self.visible_to(id).solutions, ""
        if any(map(self.adjustments.is_released_to, self.team(id))):
            closure = f"The solutions are out{'' if released else ' for your group'}, so nothing more can be handed in."
        elif self.terms.closed and not (personal.extension and not is_late):
            closure = "This assignment is closed."
        return Standing(made, self.terms.attempts, due, is_late and not personal.waived, released, closure)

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
        return {
            name: each
            for name, each in self.assignments.items()
            if id in each.papers and each.visible_to(id).assignment
        }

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
