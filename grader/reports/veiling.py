"""A student's marks as they may see them before the solutions are released, while they can still hand in."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from grader.bank.questions import Question
from grader.kinds.part import Part
from grader.reports.final import Final, FinalPart

_LATER = "Your answer was read. Its mark is shown after your last attempt, so that it cannot be found by trying each."


def veiled(final: Final, questions: Sequence[Question], *, may_try_again: bool) -> Final:
    if final.released:
        return final
    kinds = {part.name: part for question in questions for part in question.parts}
    parts = [_veiled(part, kinds[part.name], may_try_again) for part in final.parts]
    if final.total is None or final.by_staff or not any(part.raw and part.raw.feedback == _LATER for part in parts):
        return replace(final, parts=parts)
    earned = sum(part.score or 0.0 for part in parts)
    penalty = round(earned * final.lateness.percent / 100, 4)
    return replace(final, parts=parts, total=round(earned - penalty, 4), penalty=penalty, status="so-far")


def _veiled(part: FinalPart, kind: Part, may_try_again: bool) -> FinalPart:
    if not (raw := part.raw):
        return part
    if may_try_again and kind.can_be_guessed and raw.read_as and not part.by_staff:
        blank = replace(raw, status="ungraded", score=None, feedback=_LATER, mistake=None, review="", evidence={})
        return replace(part, status="ungraded", score=None, raw=replace(blank, expected="", followed=None, suspects=()))
    return replace(part, raw=replace(raw, feedback=kind.without_hints(raw.feedback), expected=""))


def readings(final: Final) -> list[dict[str, Any]]:
    """For held feedback: only whether each part could be read and run."""
    found = []
    for raw in (part.raw for part in final.parts if part.raw):
        failed = raw.status in ("missing", "error", "timeout")
        text = raw.feedback if failed else f"Read as {raw.read_as[:300]}" if raw.read_as else "It ran."
        found.append(
            {"name": raw.name, "ok": not failed, "text": "Waiting for staff." if raw.review == "fault" else text}
        )
    return found
