"""One student's three steps: read the script, mark it, store it. Marking needs no folder, so it can be done afar."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from grader.bank.questions import Question
from grader.course.adjustments import Adjustments
from grader.course.answers import marked_answers
from grader.course.counting import Record, Sending, answers_to
from grader.course.hand_ins import HandIn, hand_ins
from grader.course.history import Change
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import Manifest, Paper
from grader.course.publication import WHOLE
from grader.course.records import Records, earlier_download
from grader.course.store import Result, result_text
from grader.course.visibility import visible_to
from grader.course.work import digest_of, keep_work
from grader.errors import GraderFault, InputError
from grader.examiner.marker import Marker
from grader.examiner.trial import readings_of
from grader.files import read_versioned, write_atomically, write_json
from grader.intake.submissions import Submission
from grader.judge.marking import unmarked
from grader.judge.submission import NO_BACKGROUND, Background
from grader.portable.loader.records import Note
from grader.reports.feedback import student_page
from grader.run import Runner

_FIRST_SEEN_FORMAT = 1


@dataclass(frozen=True)
class Job:
    """One piece of work to mark: an attempt on the site, or else a student's download."""

    paper: Paper
    submission: Submission | None  # None if the student is absent
    background: Background = NO_BACKGROUND
    hand_in: HandIn | None = None
    attempts: Sequence[HandIn] = ()  # beside a download, those that the student has made so far
    replaces: Sending | None = None  # and the download that they had, with its place among those
    needs_readings: bool = False  # for held feedback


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
class FirstSeen:
    """Where a download stood among a student's attempts when `grade` was first given these files."""

    after_attempt: int
    answered_after: Mapping[str, int] | None  # for answers that the download before it gave. None until it is marked


@dataclass(frozen=True)
class Script:
    """All that is needed to mark one student, and nothing about any other."""

    job: Job
    earlier: Result | None
    adjustments: Adjustments | None  # None if no page is wanted
    files: Mapping[str, bytes] = field(default_factory=dict)
    obstacle: InputError | GraderFault | None = None  # why it cannot be marked: staff decide, and it is not a zero
    first_seen: FirstSeen | None = None  # of a download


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
    is_attempt: bool


def attempt_job(records: Records, paper: Paper, record: Record, hand_in: HandIn) -> Job:
    so_far = record.until(hand_in.attempt)
    earlier = replace(so_far, attempts=[sending for sending in so_far.attempts if sending.attempt < hand_in.attempt])
    is_held = not visible_to(paper.student.id, records.terms, records.adjustments).marks
    background = Background(hand_in.passed_over, _typed(records, paper, earlier))
    return Job(paper, hand_in.submission, background, hand_in, needs_readings=is_held and not hand_in.result.exists())


def download_job(records: Records, paper: Paper, submission: Submission | None) -> Job:
    made = hand_ins(records.root, records.manifest, paper)
    return Job(paper, submission, attempts=made, replaces=records.of(paper).download if made else None)


def _typed(records: Records, paper: Paper, record: Record) -> dict[str, str]:
    """The latest answer to each part that another part may follow from."""
    if record.rule == WHOLE or not record.marked:
        return {}
    parts = [part for question in records.manifest.questions(paper, records.sources) for part in question.parts]
    typed = {}
    for name in (part.follows.part for part in parts if part.follows):
        for version in answers_to(name, record).standing[-1:]:
            if (mark := version[0].mark(name)) and mark.read_as and mark.status != "correct":
                typed[name] = mark.read_as
    return typed


def read_script(root: Path, job: Job, adjustments: Adjustments | None) -> Script:
    id, submission = job.paper.student.id, job.submission
    # The page of a student who has used the site is made later, from all that counts.
    is_whole = not (job.hand_in or job.attempts)
    own = replace(adjustments, students={id: adjustments.of(id)}) if adjustments and is_whole else None
    earlier = job.hand_in.marks if job.hand_in else earlier_download(root, id, job.attempts)
    script = Script(job, earlier, own)
    try:
        script = replace(script, files=submission.read()) if submission else script
    except InputError as error:  # such as a damaged archive
        script = replace(script, obstacle=error.but())
    return script if job.hand_in or not submission else replace(script, first_seen=_first_seen(root, script))


def _first_seen(root: Path, script: Script) -> FirstSeen:
    job, digest = script.job, digest_of(script.files)
    if not job.attempts:
        return FirstSeen(0, {})
    if job.replaces and (old := job.replaces.result) and job.replaces.digest == digest:
        return FirstSeen(old.after_attempt or 0, old.answered_after)
    with suppress(InputError, KeyError):
        stored = read_versioned(Layout(root).first_seen(job.paper.student.id, digest), _FIRST_SEEN_FORMAT, "")
        return FirstSeen(stored["after_attempt"], stored["answered_after"])
    is_known = Layout(root).work(job.paper.student.id, digest).exists()
    return FirstSeen(0, {}) if is_known else FirstSeen(job.attempts[-1].attempt, None)


def needs_marking(marker: Marker, script: Script) -> bool:
    if script.job.submission is None or script.obstacle:
        return False
    return not marker.is_current(script.job.paper, script.files, script.earlier, script.job.background)


def mark_script(marker: Marker, script: Script) -> Marked:
    paper, earlier = script.job.paper, script.earlier
    questions = marker.manifest.questions(paper, marker.sources)
    result, page = _result(marker, script, questions), None
    if script.job.hand_in or script.job.attempts:
        result = _among_hand_ins(result, script)
    if script.job.needs_readings and not script.obstacle:
        with suppress(GraderFault):  # the student then learns only that the work was received
            passed_over = script.job.background.passed_over
            result = replace(result, readings=readings_of(marker.runner, script.files, questions, passed_over))
    if adjustments := script.adjustments:
        page = student_page(marker.manifest.settings.title, paper.student, questions, result, adjustments)
    kept = {id(part) for part in earlier.parts} if earlier else set()
    return Marked(result, page, unchanged=bool(result.parts) and all(id(part) in kept for part in result.parts))


def _among_hand_ins(result: Result, script: Script) -> Result:
    """With what is needed to tell which of its answers count."""
    answers, replaced = marked_answers(script.files, result.parts), script.job.replaces
    readings = script.earlier.readings if script.earlier else {}
    result = replace(result, answers=answers, files=tuple(sorted(script.files)), readings=readings)
    if script.first_seen and script.first_seen.answered_after is not None:
        return replace(result, answered_after=script.first_seen.answered_after)
    if not (replaced and (old := replaced.result)):
        return result
    same = [part for part, given in replaced.answers.items() if answers.get(part, given)[0].digest == given[0].digest]
    return replace(result, answered_after={part: old.answered_after.get(part, old.after_attempt or 0) for part in same})


def store(change: Change, script: Script, marked: Marked) -> Stored:
    """The only step that needs the folder's lock."""
    layout, result, earlier, hand_in = Layout(change.root), marked.result, script.earlier, script.job.hand_in
    if result.submission_digest and not hand_in:
        if result.after_attempt:
            first_seen = vars(FirstSeen(result.after_attempt, result.answered_after))
            write_json(
                layout.first_seen(result.id, result.submission_digest), {"format": _FIRST_SEEN_FORMAT, **first_seen}
            )
        keep_work(change.root, result.id, result.submission_digest, script.files)
    if result != earlier:
        with exclusive(change.root):
            change.write(hand_in.result if hand_in else layout.result(result.id), result_text(result))
    if marked.page is not None:
        write_atomically(layout.feedback(result.id), marked.page)
    elif earlier and earlier.inputs != result.inputs:  # the page is about other work
        layout.feedback(result.id).unlink(missing_ok=True)
    replaced = bool(
        earlier and earlier.parts and result.parts and earlier.submission_digest != result.submission_digest
    )
    return Stored(script.job.paper.student.id, marked.unchanged, result != earlier, replaced, is_attempt=bool(hand_in))


def _result(marker: Marker, script: Script, questions: list[Question]) -> Result:
    paper, student, submission = script.job.paper, script.job.paper.student, script.job.submission
    if submission is None:
        return Result(student.id, student.name, "absent")
    if script.obstacle:
        parts = unmarked(questions, script.obstacle)
        result = Result(student.id, student.name, "ungraded", parts, [Note(submission.source, str(script.obstacle))])
    else:
        result = marker.mark(paper, questions, script.files, script.earlier, script.job.background)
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
        after_attempt=script.first_seen.after_attempt if script.first_seen else None,
    )  # fmt: skip
