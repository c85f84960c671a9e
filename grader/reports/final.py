"""Final marks: the raw results with overrides and late rules applied."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from grader.bank.questions import Question
from grader.course.adjustments import TOTAL, Adjustments, Override, Personal, read_adjustments
from grader.course.lateness import Deadline, Lateness
from grader.course.layout import Layout
from grader.course.manifest import Manifest
from grader.course.store import Result, read_result
from grader.course.work import short_digest
from grader.intake.students import Student
from grader.judge.results import PartResult, Status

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

    @property
    def review(self) -> str:
        """Why staff should look, unless they already have."""
        if self.by_staff or not self.raw:
            return ""
        return "outdated" if self.stale else "" if self.accepted else self.raw.review

    @property
    def is_held(self) -> bool:
        """Whether it has a mark that is not final."""
        return bool(self.review and self.raw and (self.stale or self.raw.is_held))


@dataclass(frozen=True)
class Flag:
    """An adjustment that staff should look at again."""

    kind: Literal["stale", "late", "draft", "request"]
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
    lateness: Lateness = Lateness()  # noqa: RUF009
    by_staff: bool = False  # whether staff set the total itself
    comment: str = ""
    flags: Sequence[Flag] = ()
    released: bool = False  # whether this student may see right values and worked solutions


def final_marks(root: Path, manifest: Manifest, adjustments: Adjustments | None = None) -> Iterator[Final]:
    """Every student on the roster, in its order. One result is in memory at a time."""
    adjustments, sources = adjustments or read_adjustments(root), manifest.sources()
    questions = manifest.questions(manifest.papers[0], sources)
    for paper in manifest.papers:
        result = stored_result(root, paper.student.id)
        yield final_of(paper.student, questions, result, adjustments, manifest.bases(paper, sources))


def seen(result: Result | None, part: PartResult | None = None) -> str:
    """A digest of the work, and of a part's mark, so that staff's acceptance lapses when either changes."""
    return short_digest([result and result.submission_digest, part and [part.score, part.review]])


def stored_result(root: Path, student_id: str) -> Result | None:
    path = Layout(root).result(student_id)
    return read_result(path) if path.exists() else None


def final_of(
    student: Student,
    questions: Sequence[Question],
    result: Result | None,
    adjustments: Adjustments,
    bases: Mapping[str, str] | None = None,
) -> Final:
    """Only the names and points of `questions` matter, so any student's will do. `bases` say what is set now."""
    personal = adjustments.of(student.id)
    parts = [
        _awarded(_overridden(part, personal.overrides.get(part.name)), adjustments.awards.get(part.name))
        for part in _raw_parts(questions, result, personal, bases or {})
    ]
    status, most = _status(parts, result), round(sum(part.max_score for part in parts), 4)
    lateness = _lateness(adjustments.deadline, personal, result)
    whole = personal.overrides.get(TOTAL)
    asked = [Flag("request", part, text) for part, text in personal.requests.items()]
    final = Final(
        student, status, None, most, parts, result,
        comment=whole.comment if whole else "", flags=[*asked, *_stale(personal, parts, most, result)],
        released=adjustments.is_released_to(student.id),
    )  # fmt: skip
    if whole and whole.score is not None:
        return replace(final, status="graded", total=_rescaled(whole, most), by_staff=True)
    if result and result.draft and personal.accepted.get(TOTAL) != seen(result):
        draft = Flag("draft", TOTAL, "The platform has this as a draft that was never submitted.")
        final = replace(final, status="provisional" if status == "graded" else status, flags=[*final.flags, draft])
    if lateness.doubt:
        final = replace(final, flags=[*final.flags, Flag("late", TOTAL, lateness.doubt)])
    if status in ("absent", "ungraded"):
        return final
    # Each part was rounded, so thirds of a point would otherwise add up to 0.999999.
    earned = round(sum(part.score or 0.0 for part in parts), 4)
    penalty = round(earned * lateness.percent / 100, 4)
    return replace(final, total=round(earned - penalty, 4), penalty=penalty, lateness=lateness)


def points(value: float | None, decimals: int = 2) -> str:
    """A mark as people write it, and nothing for no mark."""
    return "" if value is None else f"{value + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def _raw_parts(
    questions: Sequence[Question], result: Result | None, personal: Personal, bases: Mapping[str, str]
) -> Iterator[FinalPart]:
    marked = {part.name: part for part in result.parts} if result else {}
    unmarked: Status = "missing" if result and result.status == "absent" else "ungraded"
    for question in questions:
        id = question.variant.id
        stale = bool(result and id in bases and result.bases.get(id, bases[id]) != bases[id])
        for part in question.parts:
            most = round(part.points, 6)
            if not (raw := marked.get(part.name)):
                yield FinalPart(part.name, id, unmarked, None, most)
                continue
            score = round(raw.score * most / raw.max_score, 6) if raw.score and most != raw.max_score else raw.score
            accepted = part.name in personal.accepted and personal.accepted[part.name] == seen(result, raw)
            yield FinalPart(raw.name, raw.exercise, raw.status, score, most, raw, accepted=accepted, stale=stale)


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
    status: Status = "correct" if score >= part.max_score else "partial" if score else "wrong"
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


def _lateness(deadline: Deadline | None, personal: Personal, result: Result | None) -> Lateness:
    if deadline is None or result is None or personal.waived:
        return Lateness()
    lateness = deadline.lateness(
        personal.submitted_at or result.submitted_at, result.late, personal.extension or result.extension
    )
    if result.has_old_time and not personal.submitted_at:
        return replace(lateness, doubt="The work has changed, but its time of handing in has not.")
    return lateness


def _stale(personal: Personal, parts: Sequence[FinalPart], most: float, result: Result | None) -> Iterator[Flag]:
    digest = result.submission_digest if result else ""
    out_of = {TOTAL: most, **{part.name: part.max_score for part in parts}}
    for name, override in personal.overrides.items():
        given = "comment" if override.score is None else f"mark of {points(override.score)}"
        if name not in out_of:
            yield Flag("stale", name, f"The assignment no longer has this part, so the {given} does not count.")
        elif override.submission_digest != digest:
            yield Flag("stale", name, f"The submission has changed since the {given} was given. It still stands.")
        elif override.score is not None and abs(override.out_of - out_of[name]) > 1e-4:
            change = f"from {points(override.out_of)} to {points(out_of[name])}"
            yield Flag("stale", name, f"The points have changed {change}, so the {given} was scaled with them.")
    if personal.submitted_at and personal.submitted_digest != digest:
        yield Flag("stale", TOTAL, "The submission has changed since its time was given. That time still stands.")
