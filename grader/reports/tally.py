"""What a class's marks add up to, gathered one student at a time."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from grader.intake.students import Student
from grader.reports.final import Final, FinalStatus
from grader.reports.wording import other_code_notice

_FEWEST_TO_CORRELATE = 5
_LONGEST_MESSAGE = 600

# The review queue's kinds, most urgent first.
_NO_WORK = "No work of theirs has been marked. Run mcgrade grade once it is all in."
REVIEW_KINDS = {
    "fault": "Grader faults",
    "unopened": "Work that could not be opened",
    "unmarked": "Not marked yet",
    "outdated": "Marked before the assignment changed",
    "no-answer": "Work with no answer in it",
    "foreign": "Another handout than the student's own",
    "other-numbers": "Answered for other numbers",
    "elsewhere": "Answers that may be elsewhere",
    "clash": "Answered twice, differently",
    "rival": "Later answers that do not count yet",
    "request": "Students who ask for another look",
    "draft": "Drafts that were never submitted",
    "stale": "Adjustments to check again",
    "slightly-off": "Slightly off, for one decision for all who are off in the same way",
    "environment": "Failures that the marker's Python or packages may have caused",
    "unclear": "Code whose randomness, method or result could not be followed",
    "timeout": "Time-outs",
    "slow": "Slow code that kept its marks on too few simulations",
    "crash": "Crashes",
    "unreadable": "Unreadable or ambiguous answers",
    "late": "Late, with no time",
    "by-hand": "To mark by hand",
}


@dataclass(frozen=True)
class Review:
    student: Student
    source: str
    parts: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class Line:
    student: Student
    source: str
    status: FinalStatus
    total: float | None
    days_late: int
    commit: str = ""


@dataclass(frozen=True)
class PartSummary:
    name: str
    exercise: str
    max_score: float
    statuses: Counter[str]
    mean_share: float | None  # of the part's points: the higher, the easier
    discrimination: float | None  # its correlation with the sum of the other parts


@dataclass
class MistakeCount:
    students: dict[Student, None] = field(default_factory=dict)
    parts: dict[str, None] = field(default_factory=dict)


class Tally:
    def __init__(self) -> None:
        self.max_score = 0.0
        self.lines: list[Line] = []
        self.from_other_code = 0  # students
        self.queue: dict[str, list[Review]] = {kind: [] for kind in REVIEW_KINDS}
        self._mistakes: defaultdict[tuple[str, str], MistakeCount] = defaultdict(MistakeCount)
        self._parts: dict[str, tuple[str, float]] = {}
        self._statuses: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._scores: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)  # with the rest's sum

    def add(self, final: Final) -> None:
        source = final.result.source if final.result else ""
        self.max_score = max(self.max_score, final.max_score)
        commit = final.result.commit if final.result else ""
        self.lines.append(Line(final.student, source, final.status, final.total, final.lateness.days, commit))
        alike = defaultdict(list)  # one syntax error that costs five parts is one thing to look at
        for kind, part, text in _reviews(final):
            alike[kind, text, part if kind == "by-hand" else ""].append(part)
        for (kind, text, _), parts in alike.items():
            self.queue[kind].append(Review(final.student, source, tuple(filter(None, parts)), text))
        self._add_parts(final)
        self.from_other_code += final.is_from_other_code

    @property
    def notice(self) -> str:
        return other_code_notice(self.from_other_code)

    def _add_parts(self, final: Final) -> None:
        earned = sum(part.score or 0.0 for part in final.parts)
        for part in final.parts:
            self._parts[part.name] = part.exercise, part.max_score
            if part.score is not None and final.total is not None:
                self._statuses[part.name]["partial" if part.outcome == "slightly-off" else part.status] += 1
                self._scores[part.name].append((part.score, round(earned - part.score, 4)))
            if part.raw and part.raw.mistake and part.status != "correct":
                count = self._mistakes[part.exercise, part.raw.mistake]
                count.students[final.student] = count.parts[part.name] = None

    @property
    def totals(self) -> list[float]:
        return [line.total for line in self.lines if line.total is not None]

    def with_status(self, status: FinalStatus) -> list[Student]:
        return [line.student for line in self.lines if line.status == status]

    def commonest_mistakes(self) -> list[tuple[tuple[str, str], MistakeCount]]:
        """By exercise and mistake. A student counts once, however many parts the mistake spoilt."""
        return sorted(self._mistakes.items(), key=lambda item: (-len(item[1].students), item[0]))

    def parts(self) -> Iterator[PartSummary]:
        for name, (exercise, most) in self._parts.items():
            own, rest = [pair[0] for pair in self._scores[name]], [pair[1] for pair in self._scores[name]]
            share = statistics.fmean(own) / most if own and most else None
            varies = len(own) >= _FEWEST_TO_CORRELATE and len(set(own)) > 1 and len(set(rest)) > 1
            correlation = statistics.correlation(own, rest) if varies else None
            yield PartSummary(name, exercise, most, self._statuses[name], share, correlation)


def _reviews(final: Final) -> Iterator[tuple[str, str, str]]:
    for flag in final.flags:
        yield flag.kind, flag.part, flag.message
    if final.by_staff:
        return
    for part in final.parts:
        if part.raw is None:
            if part.status == "ungraded":
                yield ("unmarked", part.name, "Run mcgrade grade.") if final.result else ("unmarked", "", _NO_WORK)
        elif part.review == "outdated":
            yield part.review, part.name, "Run mcgrade grade."
        elif part.review == "by-hand":
            yield part.review, part.name, part.raw.read_as
        elif part.review == "slightly-off":
            yield part.review, part.name, f"[{part.raw.way_off}] {part.raw.feedback[:_LONGEST_MESSAGE]}"
        elif part.review:
            kind = "unopened" if part.raw.evidence.get("unopened") else part.review
            reason = part.raw.evidence.get("fault") or part.raw.evidence.get("doubt") or part.raw.feedback
            yield kind, part.name, reason[:_LONGEST_MESSAGE]
