"""Final marks: those of the answers that count, with overrides and late rules applied."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from grader.bank.questions import Question
from grader.course.adjustments import TOTAL, Adjustments, Override, Personal, seen
from grader.course.counting import Counted, Record, as_one_result, latenesses, what_counts
from grader.course.edition import MARKING_CODE
from grader.course.lateness import Lateness
from grader.course.manifest import Manifest, Paper
from grader.course.records import Records
from grader.course.store import Result
from grader.course.work import short_digest
from grader.intake.students import Student
from grader.judge.results import PartResult, Status, status_of

FinalStatus = Literal["graded", "provisional", "absent", "ungraded", "so-far"]  # the last only as students see it


@dataclass(frozen=True)
class FinalPart:
    name: str
    exercise: str
    status: Status
    score: float | None  # before any late penalty; None if there is no mark, which is not zero
    max_score: float
    raw: PartResult | None = None  # None if the student is absent or the part has not been marked yet
    by_staff: bool = False
    comment: str = ""
    accepted: bool = False  # staff have let the automatic mark stand
    stale: bool = False  # the assignment or the exercise has changed since it was marked
    counted: Counted | None = None  # where its answer came from
    lateness: Lateness = Lateness()  # noqa: RUF009

    @property
    def review(self) -> str:
        """Why staff should look, unless they already have."""
        if self.by_staff or not self.raw:
            return ""
        is_decided = self.accepted or (self.raw.review == "slightly-off" and not self.raw.awaits_settling)
        return "outdated" if self.stale else "" if is_decided else self.raw.review

    @property
    def outcome(self) -> str:
        """The status, except that work which is slightly off is never shown as right."""
        return "slightly-off" if self.raw and self.raw.way_off and not self.by_staff else self.status

    @property
    def is_held(self) -> bool:
        """Whether it has a mark that is not final."""
        return bool(self.review and self.raw and (self.stale or self.raw.is_held))


@dataclass(frozen=True)
class Flag:
    """An adjustment that staff should look at again."""

    kind: Literal["stale", "late", "draft", "request", "rival", "unopened"]
    part: str
    message: str


@dataclass(frozen=True)
class Final:
    """One student's marks.

    `total` is None for `absent` (nothing handed in) and `ungraded` (a fault of ours, no answer found, or not
    marked yet). `provisional` has the points so far, while a part waits for staff.
    """

    student: Student
    status: FinalStatus
    total: float | None  # after the penalty
    max_score: float
    parts: Sequence[FinalPart]
    result: Result | None
    penalty: float = 0.0  # in points
    lateness: Lateness = Lateness()  # noqa: RUF009 (of the part that is latest)
    by_staff: bool = False  # whether staff set the total itself
    comment: str = ""
    flags: Sequence[Flag] = ()
    released: bool = False  # whether this student may see right values and worked solutions
    record: Record = Record()  # noqa: RUF009

    @property
    def is_from_other_code(self) -> bool:
        """Whether the marking code has changed since any of this was marked."""
        results = (part.counted.sending.result for part in self.parts if part.counted)
        return any(result and result.submission_digest and result.marked_by != MARKING_CODE for result in results)


def final_marks(
    root: Path, manifest: Manifest, adjustments: Adjustments | None = None, *, papers: Sequence[Paper] | None = None
) -> Iterator[Final]:
    """Every student on the roster, in its order, or just these `papers`. One result is in memory at a time."""
    records = Records(root, manifest, adjustments)
    questions = manifest.questions(manifest.papers[0], records.sources)
    for paper in manifest.papers if papers is None else papers:
        yield final_for(records, paper, questions)


def final_for(records: Records, paper: Paper, questions: Sequence[Question], record: Record | None = None) -> Final:
    """Of all that the student has handed in, or of another `record`."""
    bases = records.manifest.bases(paper, {question.variant.id: question.variant.source for question in questions})
    return final_of(paper.student, questions, record or records.of(paper), records.adjustments, bases)


def final_of(
    student: Student,
    questions: Sequence[Question],
    work: Record | Result | None,
    adjustments: Adjustments,
    bases: Mapping[str, str] | None = None,
) -> Final:
    """Only the names and points of `questions` matter, so any student's will do. `bases` say what is set now."""
    record, personal = work if isinstance(work, Record) else Record.of(work), adjustments.of(student.id)
    counted = what_counts(record, adjustments, student.id)
    result = as_one_result(record, counted)
    # For parts that only staff have marked, such as those of work that came on paper.
    first_lateness = next(iter(latenesses(record, adjustments.deadline, personal).values()), Lateness())
    parts = [
        _awarded(_overridden(part, personal.overrides.get(part.name)), adjustments.awards.get(part.name))
        for part in _raw_parts(questions, result, counted, personal, bases or {}, first_lateness)
    ]
    status, most = _status(parts, result), round(sum(part.max_score for part in parts), 4)
    whole = personal.overrides.get(TOTAL)
    asked = [Flag("request", part, text) for part, text in personal.requests.items()]
    final = Final(
        student, status, None, most, parts, result, comment=whole.comment if whole else "", record=record,
        flags=[*asked, *_stale(personal, parts, most, result, record)], released=adjustments.is_released_to(student.id),
    )  # fmt: skip
    if whole and whole.score is not None:
        return replace(final, status="graded", total=_rescaled(whole, most), by_staff=True)
    if doubts := [*_rivals(parts), *_doubts_about_download(record, parts, result, personal)]:
        final = replace(final, status="provisional" if status == "graded" else status, flags=[*final.flags, *doubts])
    if doubt := next((part.lateness.doubt for part in parts if part.lateness.doubt), ""):
        final = replace(final, flags=[*final.flags, Flag("late", TOTAL, doubt)])
    return final if status in ("absent", "ungraded") else totalled(final)


def totalled(final: Final) -> Final:
    """With the total of its parts. Each loses its own share for lateness."""
    # Each part was rounded, so thirds of a point would otherwise add up to 0.999999.
    earned = round(sum(part.score or 0.0 for part in final.parts), 4)
    penalty = round(sum((part.score or 0.0) * part.lateness.percent / 100 for part in final.parts), 4)
    latest = max((part.lateness for part in final.parts), key=lambda lateness: lateness.days, default=Lateness())
    return replace(final, total=round(earned - penalty, 4), penalty=penalty, lateness=latest)


def points(value: float | None, decimals: int = 2) -> str:
    """A mark as people write it, and nothing for no mark."""
    return "" if value is None else f"{value + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def _raw_parts(
    questions: Sequence[Question],
    result: Result | None,
    counted: Mapping[str, Counted],
    personal: Personal,
    bases: Mapping[str, str],
    first_lateness: Lateness,
) -> Iterator[FinalPart]:
    unmarked: Status = "missing" if result and result.status == "absent" else "ungraded"
    for question in questions:
        id = question.variant.id
        for part in question.parts:
            most = round(part.points, 6)
            if not (own := counted.get(part.name)):
                yield FinalPart(part.name, id, unmarked, None, most, lateness=first_lateness)
                continue
            raw, marked_on = own.mark, own.sending.result.bases if own.sending.result else {}
            score = round(raw.score * most / raw.max_score, 6) if raw.score and most != raw.max_score else raw.score
            yield FinalPart(
                raw.name, raw.exercise, raw.status, score, most, raw, counted=own, lateness=own.lateness,
                accepted=personal.has_accepted(raw, own.digests),
                stale=id in bases and marked_on.get(id, bases[id]) != bases[id],
            )  # fmt: skip


def _awarded(part: FinalPart, award: Override | None) -> FinalPart:
    """For those who handed in. It lowers nobody's mark."""
    if award is None or part.raw is None or (part.score or 0) > _rescaled(award, part.max_score):
        return part
    given = _overridden(part, replace(award, comment=" ".join(filter(None, (award.comment, part.comment)))))
    # Less than full marks settles nothing about a part that is still to be marked.
    return (
        given
        if given.status == "correct" or not (part.is_held or part.score is None)
        else replace(part, score=given.score)
    )


def _overridden(part: FinalPart, override: Override | None) -> FinalPart:
    if override is None:
        return part
    if override.score is None:
        return replace(part, comment=override.comment)
    score = _rescaled(override, part.max_score)
    status = status_of(score / part.max_score if part.max_score else 1)
    return replace(part, status=status, score=score, by_staff=True, comment=override.comment)


def _rescaled(override: Override, most: float) -> float:
    """The same share of the points, should the assignment's points have changed since."""
    return round((override.score or 0.0) * most / override.out_of, 6) if override.out_of else 0.0


def _status(parts: Sequence[FinalPart], result: Result | None) -> FinalStatus:
    if result and result.status == "absent":
        return "graded" if any(part.by_staff for part in parts) else "absent"
    if all(part.status == "missing" and part.is_held for part in parts if part.max_score) and any(
        p.is_held for p in parts
    ):
        return "ungraded"
    if any(part.score is None and part.review not in ("by-hand", "outdated") for part in parts):
        return "ungraded"
    return "provisional" if any(part.review == "by-hand" or part.is_held for part in parts) else "graded"


def _rivals(parts: Sequence[FinalPart]) -> Iterator[Flag]:
    for part in parts:
        if part.counted and (rival := part.counted.rival):
            counts = part.counted.sending.label
            yield Flag(
                "rival",
                part.name,
                f"The answer from {counts} counts. A later one, in {rival.label}, may be the one that should.",
            )


def _doubts_about_download(
    record: Record, parts: Sequence[FinalPart], result: Result | None, personal: Personal
) -> Iterator[Flag]:
    if not result or personal.accepted.get(TOTAL) == seen(result.submission_digest):
        return
    if result.draft:
        yield Flag("draft", TOTAL, "The platform has this as a draft that was never submitted.")
    is_shown = any(part.counted and part.counted.sending is record.download for part in parts)
    if result.download and not result.download.submission_digest and not is_shown:
        yield Flag(
            "unopened", TOTAL, f"{result.download.source} could not be opened, so only the site's hand-ins count."
        )


def attachments_seen(result: Result | None) -> str:
    return short_digest(result.attachments if result else ())


def _stale(
    personal: Personal, parts: Sequence[FinalPart], most: float, result: Result | None, record: Record
) -> Iterator[Flag]:
    whole, by_name = {result.submission_digest if result else ""}, {part.name: part for part in parts}
    out_of = {TOTAL: most, **{part.name: part.max_score for part in parts}}
    for name, override in personal.overrides.items():
        given = "comment" if override.score is None else f"mark of {points(override.score)}"
        counted = by_name[name].counted if name in by_name else None
        is_by_eye = counted and (counted.mark.score is None or counted.mark.status == "missing")
        if name not in out_of:
            yield Flag("stale", name, f"The assignment no longer has this part, so the {given} does not count.")
        elif override.submission_digest not in (counted.digests if counted else whole):
            yield Flag("stale", name, f"The submission has changed since the {given} was given. It still stands.")
        elif is_by_eye and override.attachments not in (None, attachments_seen(result)):
            yield Flag("stale", name, f"A file has been added since the {given} was given. It still stands.")
        elif override.score is not None and abs(override.out_of - out_of[name]) > 1e-4:
            change = f"from {points(override.out_of)} to {points(out_of[name])}"
            yield Flag("stale", name, f"The points have changed {change}, so the {given} was scaled with them.")
    for name, choice in personal.choices.items():
        is_answered = record.download and name in record.download.answers
        if choice.by_staff and name in by_name and not (choice.attempt or is_answered or name in personal.overrides):
            yield Flag("stale", name, "Staff chose the answer in a download, and the one that replaced it has none.")
    if personal.submitted_at and personal.submitted_digest not in whole | {s.digest for s in record.marked}:
        yield Flag("stale", TOTAL, "The submission has changed since its time was given. That time still stands.")
