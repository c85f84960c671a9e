"""One student's three steps: read the script, mark it, store it. Marking needs no folder, so it can be done afar."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from grader.bank.questions import Question
from grader.course.adjustments import Adjustments
from grader.course.history import Change
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.course.store import Result, result_text
from grader.course.work import keep_work
from grader.errors import GraderFault, InputError
from grader.examiner.marker import Marker
from grader.files import write_atomically
from grader.intake.submissions import Submission
from grader.judge.marking import unmarked
from grader.portable.loader.records import Note
from grader.reports.feedback import student_page
from grader.reports.final import stored_result
from grader.run import Runner

Job = tuple[Paper, Submission | None]


@dataclass(frozen=True)
class Brief:
    """What is the same for the whole class."""

    manifest: Manifest  # without its papers
    forced: Collection[str]
    confinement: Literal["required", "best"]
    hidden: Sequence[Path]

    def runner(self) -> Runner:
        return Runner(self.manifest.settings.limits, confinement=self.confinement, hidden=self.hidden)


@dataclass(frozen=True)
class Script:
    """All that is needed to mark one student, and nothing about any other."""

    paper: Paper
    submission: Submission | None
    earlier: Result | None
    adjustments: Adjustments | None  # None if no page is wanted
    files: Mapping[str, bytes] = field(default_factory=dict)
    obstacle: InputError | GraderFault | None = None  # why it cannot be marked: staff decide, and it is not a zero


@dataclass(frozen=True)
class Marked:
    result: Result
    page: str | None
    unchanged: bool  # whether every earlier mark still held


@dataclass(frozen=True)
class Stored:
    id: str
    unchanged: bool  # every earlier mark still held
    written: bool
    replaced: bool  # other work had been marked before


def read_script(root: Path, job: Job, adjustments: Adjustments | None) -> Script:
    paper, submission = job
    id = paper.student.id
    own = adjustments and replace(adjustments, students={id: adjustments.of(id)})
    script = Script(paper, submission, earlier_result(root, id), own)
    try:
        return replace(script, files=submission.read()) if submission else script
    except InputError as error:  # such as a damaged archive
        return replace(script, obstacle=error.but())


def needs_marking(marker: Marker, script: Script) -> bool:
    if script.submission is None or script.obstacle:
        return False
    return not marker.is_current(script.paper, script.files, script.earlier)


def mark_script(marker: Marker, script: Script) -> Marked:
    questions, earlier = marker.manifest.questions(script.paper, marker.sources), script.earlier
    result, page = _result(marker, script, questions), None
    if adjustments := script.adjustments:
        page = student_page(marker.manifest.settings.title, script.paper.student, questions, result, adjustments)
    kept = {id(part) for part in earlier.parts} if earlier else set()
    return Marked(result, page, unchanged=bool(result.parts) and all(id(part) in kept for part in result.parts))


def store(change: Change, script: Script, marked: Marked) -> Stored:
    layout, result, earlier = Layout(change.root), marked.result, script.earlier
    if result.submission_digest:
        keep_work(change.root, result.id, result.submission_digest, script.files)
    if result != earlier:
        change.write(layout.result(result.id), result_text(result))
    if marked.page is not None:
        write_atomically(layout.feedback(result.id), marked.page)
    elif earlier and earlier.inputs != result.inputs:  # the page is about other work
        layout.feedback(result.id).unlink(missing_ok=True)
    replaced = bool(
        earlier and earlier.parts and result.parts and earlier.submission_digest != result.submission_digest
    )
    return Stored(result.id, marked.unchanged, result != earlier, replaced)


def earlier_result(root: Path, student_id: str) -> Result | None:
    try:
        return stored_result(root, student_id)
    except InputError:  # a damaged result is simply made again
        return None


def _result(marker: Marker, script: Script, questions: list[Question]) -> Result:
    student, submission = script.paper.student, script.submission
    if submission is None:
        return Result(student.id, student.name, "absent")
    if script.obstacle:
        parts = unmarked(questions, script.obstacle)
        result = Result(student.id, student.name, "ungraded", parts, [Note(submission.source, str(script.obstacle))])
    else:
        result = marker.mark(script.paper, questions, script.files, script.earlier)
    if submission.commit and all(part.evidence.get("untouched") for part in result.parts):
        return Result(student.id, student.name, "absent", source=submission.source, commit=submission.commit)
    submitted_at = submission.submitted_at.isoformat() if submission.submitted_at else None
    earlier = script.earlier or result
    is_other_work = earlier.submission_digest not in ("", result.submission_digest)
    has_old_time = (
        bool(submitted_at) and earlier.submitted_at == submitted_at and (is_other_work or earlier.has_old_time)
    )
    return replace(
        result, source=submission.source, submitted_at=submitted_at, late=submission.late, group=student.group,
        commit=submission.commit, draft=submission.draft, extension=submission.extension, has_old_time=has_old_time,
    )  # fmt: skip
