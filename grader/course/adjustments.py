"""What staff decide after marking. It is stored apart from the raw marks, so every regrade keeps it."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from grader.course.history import contents_of
from grader.course.lateness import Deadline
from grader.course.layout import Layout
from grader.course.work import short_digest
from grader.errors import InputError
from grader.files import as_json, read_versioned
from grader.judge.results import PartResult

FORMAT = 4
TOTAL = ""  # in place of a part's name, for the assignment as a whole
_REMEDY = "Mend it or restore it from a backup: it holds the overrides and late rules."


@dataclass(frozen=True)
class Override:
    score: float | None  # None for a comment alone
    out_of: float
    comment: str = ""
    submission_digest: str = ""  # of the work that staff saw
    by: str = ""
    at: str = ""  # ISO 8601
    attachments: str | None = None  # a digest of the scans and the like that there were to see; None if not known
    first_given_for: str = ""  # the digest of earlier work that was given these same points

    def __post_init__(self) -> None:
        if not 0 <= (self.score or 0) <= self.out_of or not isinstance(self.comment, str):
            raise ValueError(f"{self.score} out of {self.out_of} with comment {self.comment!r} is no mark")


@dataclass(frozen=True)
class Choice:
    """An answer that was made to count, in place of all that had been handed in by then."""

    attempt: int  # that holds it; 0 for the download
    digest: str  # of that attempt, or of the download's answer
    after_attempt: int  # the last attempt at the time
    download: str = ""  # the digest of the download's answer at the time
    by_staff: bool = True


@dataclass(frozen=True)
class Personal:
    """One student's adjustments. Times are ISO 8601, with an offset."""

    overrides: Mapping[str, Override] = field(default_factory=dict)  # by part, or TOTAL
    extension: str | None = None
    waived: bool = False  # no late penalty at all
    submitted_at: str | None = None  # given by staff, in place of the download's
    submitted_digest: str = ""  # of the work that this time was given for
    accepted: Mapping[str, str] = field(default_factory=dict)  # by part or TOTAL: a digest of a mark left to stand
    requests: Mapping[str, str] = field(default_factory=dict)  # by part: why the student wants staff to look again
    choices: Mapping[str, Choice] = field(default_factory=dict)  # by part
    # In group work, by decision: whether it was about this member alone. Format 2 did not say.
    individual: Mapping[str, bool] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for time in filter(None, (self.extension, self.submitted_at)):
            datetime.fromisoformat(time)

    def has_accepted(self, mark: PartResult, digests: Iterable[str]) -> bool:
        """Whether staff let this mark stand, in any of the hand-ins that hold its answer."""
        acceptance = self.accepted.get(mark.name)
        return bool(acceptance) and any(acceptance == seen(digest, mark) for digest in digests)


@dataclass(frozen=True)
class Adjustments:
    released: bool = False  # whether feedback shows right values and worked solutions
    deadline: Deadline | None = None
    students: Mapping[str, Personal] = field(default_factory=dict)
    awards: Mapping[str, Override] = field(default_factory=dict)  # by part: the least that anyone who handed in gets
    # By part, and by the way in which work is slightly off.
    settlements: Mapping[str, Mapping[str, Override]] = field(default_factory=dict)

    def settled(self, student_id: str, mark: PartResult, digests: Iterable[str]) -> PartResult:
        """The mark, with any decision for all who are off as it is, unless staff have decided on this one."""
        personal = self.of(student_id)
        is_overridden = mark.name in personal.overrides and personal.overrides[mark.name].score is not None
        if mark.way_off and (is_overridden or personal.has_accepted(mark, digests)):
            # The score stays exactly as it was, or an acceptance would lapse.
            share = (mark.score or 0) / mark.max_score if mark.max_score else 1
            note = "Staff have decided this mark." if is_overridden else "Staff have let this mark stand."
            return replace(mark.deciding(share, note), score=mark.score)
        if not (given := self.settlements.get(mark.name, {}).get(mark.way_off)):
            return mark
        note = " ".join(
            filter(None, ["Staff have decided the mark for all work that is off in this way.", given.comment])
        )
        return mark.deciding((given.score or 0) / given.out_of if given.out_of else 1, note)

    def is_released_to(self, student_id: str) -> bool:
        """Not while their own extension is running."""
        until = self.of(student_id).extension
        return self.released and not (until and datetime.fromisoformat(until) > datetime.now(UTC))

    def of(self, student_id: str) -> Personal:
        return self.students.get(student_id) or Personal()

    def changed(self, student_id: str, **changes: Any) -> "Adjustments":
        students = {**self.students, student_id: replace(self.of(student_id), **changes)}
        if students[student_id] == Personal():
            del students[student_id]
        return replace(self, students=students)


def seen(digest: str, part: PartResult | None = None) -> str:
    """A digest of the work, and of a part's mark, so that staff's acceptance lapses when either changes."""
    return short_digest([digest, part and [part.score, part.review]])


def read_adjustments(root: Path) -> Adjustments:
    path = Layout(root).adjustments
    if not path.exists():
        return Adjustments()
    return _read(path, contents_of(path))


@lru_cache(maxsize=16)
def _read(path: Path, _contents: bytes | None) -> Adjustments:
    """Every hand-in needs them, and they grow with the class."""
    document = read_versioned(path, FORMAT, _REMEDY)
    try:
        return adjustments_in(document)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"is damaged ({error!r}).", file=path, remedy=_REMEDY) from error


def adjustments_in(document: Mapping[str, Any]) -> Adjustments:
    return Adjustments(
        released=document["released"] is True,
        deadline=Deadline(**document["deadline"]) if document["deadline"] else None,
        students={id: _personal(stored) for id, stored in document["students"].items()},
        awards={name: Override(**award) for name, award in document.get("awards", {}).items()},
        settlements={
            part: {way: Override(**given) for way, given in ways.items()}
            for part, ways in document.get("settlements", {}).items()
        },
    )


def adjustments_text(adjustments: Adjustments) -> str:
    return as_json({"format": FORMAT, **asdict(adjustments)})


def _personal(stored: Mapping[str, Any]) -> Personal:
    overrides = {name: Override(**override) for name, override in stored["overrides"].items()}
    choices = {name: Choice(**choice) for name, choice in stored.get("choices", {}).items()}
    return Personal(**{**stored, "overrides": overrides, "choices": choices})
