"""Taking a hand-in from the site, and marking it into the same results as `grade`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from grader.course.answers import TYPED, Answers, answers_in, substance
from grader.course.counting import Record, Sending, answers_to
from grader.course.edition import MARKING_CODE
from grader.course.hand_ins import HandIn, hand_ins, keep_hand_in
from grader.course.helpers import changed_without_their_code, with_earlier_files
from grader.course.history import changing
from grader.course.manifest import Manifest, Paper
from grader.course.publication import WHOLE
from grader.course.records import Records, kept_submission
from grader.course.store import Result
from grader.examiner.marker import Marker
from grader.intake.records import Submission
from grader.judge.results import has_fault
from grader.reports.final import final_for
from grader.workflows.refreshing import refresh
from grader.workflows.scripts import attempt_job, download_job, mark_script, read_script, store


@dataclass(frozen=True)
class Incoming:
    """Files that have just been sent, compared with all that came before."""

    files: Mapping[str, bytes]
    answers: Answers
    passed_over: Mapping[str, Sequence[str]]
    repeats: HandIn | None  # if there is nothing new in them
    unused: Mapping[str, str] = field(default_factory=dict)  # changed helper files, and the code that they lack


def compared(records: Records, paper: Paper, names: Sequence[str], files: Mapping[str, bytes]) -> Incoming:
    made = [one for one in hand_ins(records.root, records.manifest, paper) if not one.taken_back.exists()]
    record = records.of(paper, unmarked=names)
    choices, id = records.adjustments.of(paper.student.id).choices, paper.student.id
    so_far = {part: answers_to(part, record, choices.get(part), unmarked=True) for part in names}
    latest = [versions.answer(versions.standing[-1]) for versions in so_far.values() if versions.standing]
    current = {answer.file for answer in latest if not answer.is_typed}
    earlier = _earlier_files(records.root, record, made) if record.rule != WHOLE else []
    files = with_earlier_files(files, earlier, current)
    answers, passed_over, has_new_answer = answers_in(files, names), {}, False
    for part, given in answers.items():
        # A download may be replaced, so an answer that only it has given must be kept too.
        on_the_site = answers_to(part, replace(record, download=None), choices.get(part), unmarked=True)
        has_new_answer |= bool(so_far[part].new_among(given, id) or on_the_site.new_among(given, id))
        if repeating := so_far[part].passed_over(given, id):
            passed_over[part] = repeating
    if record.rule == WHOLE:
        is_same = made and not record.download and made[-1].submission.read() == files
        return Incoming(files, answers, passed_over, made[-1] if is_same else None)
    repeats = None if has_new_answer else _repeated(files, answers, made, record)
    return Incoming(files, answers, passed_over, repeats, changed_without_their_code(files, earlier, current))


def _earlier_files(root: Path, record: Record, made: Sequence[HandIn]) -> list[Mapping[str, bytes]]:
    """Of each hand-in, oldest first."""
    kept: dict[int, Submission | None] = {one.attempt: one.submission for one in made}
    if record.download and record.download.result:
        kept[0] = kept_submission(root, record.download.result)
    submissions = (kept.get(sending.attempt) for sending in record.in_order() if not sending.is_repeat)
    return [submission.read() for submission in submissions if submission]


def _repeated(files: Mapping[str, bytes], answers: Answers, made: Sequence[HandIn], record: Record) -> HandIn | None:
    """The attempt that is most like files with no new answer, unless they say something that none has said."""
    said = substance({name: data for name, data in files.items() if name != TYPED})  # that holds only answers
    digests = {(part, answer.digest) for part, given in answers.items() for answer in given}
    earlier = {one: substance(one.submission.read()) for one in made}
    lines = {f"{part}={_bare(answer.text)}" for part, given in answers.items() for answer in given if answer.is_typed}
    if any(_bare(piece) not in lines for piece in said.difference(*earlier.values())):
        return None
    shared = {
        sending.attempt: sum((part, a.digest) in digests for part, given in sending.answers.items() for a in given)
        for sending in record.attempts
        if not sending.is_repeat
    }
    likest = max(reversed(made), key=lambda one: (shared[one.attempt], len(said & earlier[one])), default=None)
    # Lines that were only taken out may be what stopped the code from running.
    if likest and _is_shortened(files, likest.submission.read()):
        return None
    return likest


def _is_shortened(files: Mapping[str, bytes], earlier: Mapping[str, bytes]) -> bool:
    programs = [name for name in files if name in earlier and name.lower().endswith((".py", ".ipynb"))]
    return any(substance({name: files[name]}) < substance({name: earlier[name]}) for name in programs)


def _bare(text: str) -> str:
    return "".join(text.replace('"', "").replace("'", "").split())


def take(root: Path, manifest: Manifest, paper: Paper, incoming: Incoming, time: datetime) -> HandIn:
    """The new attempt, or the one that is repeated."""
    if incoming.repeats is None:
        return keep_hand_in(root, manifest, paper, incoming.files, time, incoming.passed_over, incoming.unused)
    hand_ins(root, manifest, paper)[-1].note_repeat(paper.student.id, incoming.answers)
    return incoming.repeats


def mark_hand_in(root: Path, marker: Marker, paper: Paper, hand_in: HandIn) -> None:
    """It can be stopped at any point and called again."""
    manifest = marker.manifest
    records, mates = Records(root, manifest), manifest.mates(paper)
    if is_new := hand_in.marks is None:
        script = read_script(root, attempt_job(records, paper, records.of(paper), hand_in), None)
        marked = mark_script(marker, script)
        with changing(root, "hand-in", by=hand_in.sender) as change:
            store(change, script, marked)
            change.tell([f"Marked attempt {hand_in.attempt} of {hand_in.sender}."])
    refresh(root, manifest, mates, class_files=False)
    if _mark_outdated_again(Records(root, manifest), marker, paper, hand_in.attempt if is_new else 0):
        refresh(root, manifest, mates, class_files=False)


def has_outdated_marks(record: Record) -> bool:
    return record.rule != WHOLE and any(map(_is_outdated, record.marked))


def _is_outdated(sending: Sending) -> bool:
    """Marked by other code, or stopped by a fault of ours. Work that could not be opened is neither."""
    result = sending.result
    return bool(result and sending.digest and (result.marked_by != MARKING_CODE or has_fault(result.parts)))


def _mark_outdated_again(records: Records, marker: Marker, paper: Paper, just_marked: int) -> bool:
    """So that a student who sends right work again is not held to a zero from before a fix. Only `grade` lowers."""
    root, record = records.root, records.of(paper)
    if not has_outdated_marks(record):
        return False
    parts = final_for(records, paper, marker.manifest.questions(paper, marker.sources), record).parts
    losing = {part.counted.sending for part in parts if part.counted and part.status not in ("correct", "missing")}
    made, jobs = {one.attempt: one for one in hand_ins(root, marker.manifest, paper)}, []
    for sending in (sending for sending in record.marked if sending in losing and _is_outdated(sending)):
        if sending.attempt and sending.attempt != just_marked:
            jobs.append(attempt_job(records, paper, record, made[sending.attempt]))
        elif not sending.attempt and sending.result and (kept := kept_submission(root, sending.result)):
            jobs += [download_job(records, mate, kept) for mate in marker.manifest.mates(paper)]
    for job in jobs:
        script = read_script(root, job, None)
        marked = mark_script(marker, script)
        if script.earlier and _lowers_nothing(script.earlier, marked.result):
            with changing(root, "regrade", by=paper.student.id) as change:
                store(change, script, marked)
                change.tell([f"Marked earlier work of {paper.student.id} again by the marking code as it is now."])
    return bool(jobs)


def _lowers_nothing(before: Result, after: Result) -> bool:
    scores = {part.name: part.score for part in after.parts}
    is_same_task = before.bases == after.bases and after.status == "graded"
    return is_same_task and all((scores.get(part.name) or 0) >= (part.score or 0) for part in before.parts)
