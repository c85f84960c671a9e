"""Reading a student's record from the folder: their attempts on the site, and the download that `grade` was given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from grader.bank.loading import Loaded
from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.answers import answers_in, marked_answers
from grader.course.counting import Record, Sending
from grader.course.hand_ins import SOURCE, HandIn, hand_ins
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.course.publication import WHOLE, Publication, read_publication
from grader.course.store import Result, read_result
from grader.errors import InputError
from grader.intake.records import Submission


class Records:
    """Under the terms and the decisions that held when it was made."""

    def __init__(
        self, root: Path, manifest: Manifest, adjustments: Adjustments | None = None, terms: Publication | None = None
    ) -> None:
        self.root, self.manifest = root, manifest
        self.terms, self.adjustments = terms or read_publication(root), adjustments or read_adjustments(root)

    def of(self, paper: Paper, unmarked: Sequence[str] = ()) -> Record:
        """Give the parts' names as `unmarked` to have the answers of attempts that still wait to be marked."""
        made = hand_ins(self.root, self.manifest, paper)
        stored = stored_result(self.root, paper.student.id)
        download = download_in(stored, made)
        if not made:
            return Record.of(download)
        results = results_of(made, stored)
        attempts = [sending for one in made for sending in self._sendings(paper, one, results, unmarked)]
        if not (download and download.parts):
            return Record(attempts, None, self.terms.counts)
        if download.after_attempt is None:  # before format 3, it took the place of every attempt that was marked
            old = [one.attempt for one, result in results.items() if result and not result.marked_by]
            download = replace(download, after_attempt=max(old, default=0))
        download = with_answers(download, kept_submission(self.root, download))
        placed = replace(download, after_attempt=self.attempts_before(download, made))
        return Record(attempts, Sending(0, answers=download.answers or {}, result=placed), self.terms.counts)

    def attempts_before(self, download: Result, made: Sequence[HandIn]) -> int:
        """By its own time if it has one, but no later than when `grade` first saw it."""
        if not download.submitted_at or self.terms.counts == WHOLE:
            return download.after_attempt or 0
        deadline, text = self.adjustments.deadline, download.submitted_at
        time = deadline.instant(text) if deadline else datetime.fromisoformat(text).astimezone()
        return min(download.after_attempt or 0, max((one.attempt for one in made if one.time <= time), default=0))

    def _sendings(
        self, paper: Paper, hand_in: HandIn, results: dict[HandIn, Result | None], names: Sequence[str]
    ) -> Iterator[Sending]:
        if hand_in not in results:
            return
        if result := results[hand_in]:
            result = with_answers(self._as_own(result, paper), hand_in.submission if result.answers is None else None)
            yield Sending(hand_in.attempt, hand_in.sender, result.answers or {}, result)
        else:
            answers = answers_in(hand_in.submission.read(), names) if names else {}
            for part, files in hand_in.passed_over.items():
                answers.get(part, []).sort(key=lambda answer: answer.file in files)
            yield Sending(hand_in.attempt, hand_in.sender, answers)
        for sender, repeated in hand_in.repeats:
            yield Sending(hand_in.attempt, sender, repeated, is_repeat=True)

    def _as_own(self, result: Result, paper: Paper) -> Result:
        """Those who have parted ways still share an attempt, and its marks are as current for one as for the other."""
        if result.group != paper.student.group:
            then = replace(paper, student=replace(paper.student, group=result.group))
            if result.bases == self.manifest.bases(then, self.sources):
                result = replace(result, bases=self.manifest.bases(paper, self.sources))
        return replace(result, id=paper.student.id, name=paper.student.name)

    @cached_property
    def sources(self) -> dict[str, Loaded]:
        return self.manifest.sources()


def stored_result(root: Path, student_id: str) -> Result | None:
    path = Layout(root).result(student_id)
    return read_result(path) if path.exists() else None


def download_in(stored: Result | None, made: Sequence[HandIn]) -> Result | None:
    """The marks of the work that `grade` was given, from a student's result file.

    Before format 3, that file held an attempt's marks in their place. If the attempt is not among those `made`, as
    after leaving a group, the file is all that the student has, and stands for a download.
    """
    if stored is None or stored.counted_from is not None:
        return stored and stored.download
    is_attempt = stored.source.startswith(SOURCE) and _attempt_held_by(stored, made)
    return None if is_attempt else stored


def results_of(made: Sequence[HandIn], stored: Result | None) -> dict[HandIn, Result | None]:
    """The marks of each attempt that stands; None if it waits to be marked.

    Before format 3, a regrade and `undo` changed only the student's result file, so that has the last word.
    """
    results = {one: one.marks for one in made if not one.taken_back.exists()}
    held = _attempt_held_by(stored, made) if stored and stored.counted_from is None else None
    for one, result in list(results.items()):
        if held and result and not result.marked_by:
            if one == held:
                results[one] = stored
            elif one.attempt > held.attempt:
                del results[one]
    return results


def _attempt_held_by(stored: Result, made: Sequence[HandIn]) -> HandIn | None:
    same = (one for one in made if stored.source == f"{SOURCE}{one.attempt}")
    return next((one for one in same if one.receipt["digest"] == stored.submission_digest), None)


def with_answers(result: Result, work: Submission | None) -> Result:
    """Answers are noted only once a student has more than a download, since that takes time."""
    if result.answers is not None:
        return result
    return replace(result, answers=marked_answers(work.read() if work else {}, result.parts))


def earlier_download(root: Path, student_id: str, made: Sequence[HandIn] = ()) -> Result | None:
    try:
        return download_in(stored_result(root, student_id), made)
    except InputError:  # a damaged result is simply made again
        return None


def kept_submission(root: Path, result: Result) -> Submission | None:
    folder = Layout(root).work(result.id, result.submission_digest)
    if not (result.submission_digest and folder.is_dir()):
        return None
    time = datetime.fromisoformat(result.submitted_at) if result.submitted_at else None
    return Submission(
        result.source, time, result.late,
        kept=str(folder), commit=result.commit, draft=result.draft, extension=result.extension,
    )  # fmt: skip
