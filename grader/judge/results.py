"""The mark for one part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from grader.stats.findings import METHOD_CREDIT, WAY

FOLLOW_THROUGH = 0.5  # by default, the share of a part's points for following on from an earlier slip


@dataclass(frozen=True)
class Credits:
    """Shares of a part's points."""

    follow_through: float = FOLLOW_THROUGH
    other_method: float = METHOD_CREDIT
    slightly_off: float | None = None  # None leaves it to staff


USUAL_CREDITS = Credits()
WITHOUT_STAFF = Credits(slightly_off=0.5)  # for practice, where nobody would decide
Status = Literal["correct", "partial", "wrong", "missing", "error", "timeout", "ungraded"]
# The work may deserve more than it got, so until staff have looked, what these lose is not final.
Doubt = Literal["unreadable", "no-answer", "elsewhere", "clash", "foreign", "other-numbers", "unclear", "environment"]
Review = Doubt | Literal["", "timeout", "slow", "crash", "fault", "by-hand", "slightly-off"]
DECIDED = "decided"  # in the evidence of work that is slightly off: the share that a setting or staff gave it
_NOTE = "decision"  # and what the student was told of that
WAITS = "Staff will decide the mark."


@dataclass(frozen=True)
class PartResult:
    """All text is plain text, and may quote the student.

    `feedback` holds no right value; `expected` does, and students see it only once answers are released.

    `evidence` lets a statistical mark be replayed: level, rounds needed, plan, and for each round its seed, n and
    tests. `plot` holds the numbers from which the part's kind draws its figures.
    """

    name: str
    exercise: str
    status: Status
    score: float | None  # None when ungraded, which is not zero
    max_score: float
    feedback: str
    mistake: str | None = None
    suspects: Sequence[str] = ()  # mistakes that fit equally well, when no single one can be named
    followed: str | None = None  # the earlier part that earned follow-through credit
    read_as: str = ""  # how a typed answer was read, in a form that can be typed again
    place: str = ""  # where the student defined it
    expected: str = ""
    review: Review = ""  # why staff should look
    evidence: Mapping[str, Any] = field(default_factory=dict)
    plot: Mapping[str, Any] | None = None
    guarded: str = ""  # the feedback for a student who may try again, if that differs

    @property
    def is_held(self) -> bool:
        """Whether staff may yet change its mark."""
        return self.awaits_settling or (self.review in get_args(Doubt) and (self.score or 0) < self.max_score)

    @property
    def way_off(self) -> str:
        """How it is slightly off, if it is."""
        return str(self.evidence.get(WAY, ""))

    @property
    def awaits_settling(self) -> bool:
        return bool(self.way_off) and DECIDED not in self.evidence

    @property
    def is_right(self) -> bool:
        return self.status == "correct" and not self.way_off

    def deciding(self, share: float, note: str) -> "PartResult":
        """Work that is slightly off, with its mark."""
        earlier = f" {self.evidence.get(_NOTE, WAITS)}"
        said = replace(self, feedback=self.feedback.replace(earlier, ""), guarded=self.guarded.replace(earlier, ""))
        score, evidence = round(share * self.max_score, 6), {**self.evidence, DECIDED: share, _NOTE: note}
        return replace(said.adding(note), status=status_of(share), score=score, evidence=evidence)

    def adding(self, note: str) -> "PartResult":
        note = f"\n{note}" if "\n" in self.feedback else f" {note}"  # its last line may be the student's code
        return replace(self, feedback=self.feedback + note, guarded=self.guarded and self.guarded + note)


def status_of(share: float) -> Status:
    return "correct" if share >= 1 else "partial" if share else "wrong"


def held(result: PartResult, review: Doubt, doubt: str, **evidence: Any) -> PartResult:
    """The result, in the queue for that reason. One that has no mark yet is there already."""
    if result.score is None or doubt in result.feedback:
        return result
    evidence = {**result.evidence, "doubt": doubt, **evidence}
    return replace(result.adding(f"{doubt} Staff will look at this."), review=review, evidence=evidence)


def has_fault(parts: Iterable[PartResult]) -> bool:
    return any(part.review == "fault" for part in parts)


def total_score(parts: Sequence[PartResult]) -> float | None:
    """The points earned so far; None if a fault of ours left a part unmarked."""
    return None if has_fault(parts) else round(sum(part.score or 0.0 for part in parts), 6)


def max_score(parts: Iterable[PartResult]) -> float:
    return round(sum(part.max_score for part in parts), 6)
