"""Marks as plain text, for systems that show text beside a score. None of it holds a right answer."""

import re
from collections.abc import Iterable
from dataclasses import replace

from grader.judge.results import DECIDED, PartResult
from grader.portable.loader.records import Note
from grader.reports.final import Final, FinalPart

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With escapes for the characters that XML or UTF-8 cannot hold, or that would steer a display."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def part_feedback(part: PartResult) -> str:
    lines = [
        part.read_as and f"Read as: {part.read_as}",
        part.mistake and f"Likely mistake: {part.mistake}",
        part.feedback,
    ]
    return printable("\n".join(line for line in lines if line))


def note_lines(notes: Iterable[Note]) -> list[str]:
    return [printable(f"Note, {note.place}: {note.message}") for note in notes]


def standing_parts(final: Final) -> list[PartResult]:
    """A student's parts with staff's own marks and comments applied."""
    return [_standing(part) for part in final.parts]


def _standing(part: FinalPart) -> PartResult:
    raw = part.raw or PartResult(part.name, part.exercise, part.status, None, part.max_score, "Not marked.")
    remarks = [raw.feedback, part.by_staff and "Staff set this mark.", part.comment and f"Staff: {part.comment}"]
    feedback = "\n".join(remark for remark in remarks if remark)
    # Once staff have looked, work that was slightly off waits no more.
    evidence = {**raw.evidence, DECIDED: part.score} if raw.awaits_settling and not part.review else raw.evidence
    review = raw.review if part.review else ""
    return replace(raw, status=part.status, score=part.score, feedback=feedback, review=review, evidence=evidence)
