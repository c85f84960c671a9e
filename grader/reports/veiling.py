"""A student's marks as they may see them before the solutions are released, while they can still hand in."""

from collections.abc import Sequence
from dataclasses import replace

from grader.bank.questions import Question
from grader.charts.frames import GUARDED
from grader.judge.results import PartResult
from grader.kinds.part import Part
from grader.reports.final import Final, FinalPart, totalled

_LATER = "Your answer was read. Its mark is shown once you can no longer hand in, so that nobody can try each option."


def veiled(final: Final, questions: Sequence[Question], *, may_try_again: bool) -> Final:
    if final.released:
        return final
    kinds = {part.name: part for question in questions for part in question.parts}
    parts = [_veiled(part, kinds[part.name], may_try_again) for part in final.parts]
    if not any(map(is_veiled, parts)):
        return replace(final, parts=parts)
    if final.total is None or final.by_staff:
        return replace(final, parts=parts, flags=())
    return totalled(replace(final, parts=parts, flags=(), status="so-far"))


def is_veiled(part: FinalPart) -> bool:
    return bool(part.raw and part.raw.feedback == _LATER)


def _veiled(part: FinalPart, kind: Part, may_try_again: bool) -> FinalPart:
    if not (raw := part.raw):
        return part
    if may_try_again and kind.can_be_guessed and raw.read_as and not part.by_staff:
        # Which of several answers counts may depend on which is right, so none is named.
        blank = PartResult(raw.name, raw.exercise, "ungraded", None, raw.max_score, _LATER)
        return FinalPart(part.name, part.exercise, "ungraded", None, part.max_score, blank, comment=part.comment)
    plot = raw.plot and {**raw.plot, GUARDED: True}
    return replace(part, raw=replace(raw, feedback=raw.guarded or raw.feedback, expected="", plot=plot))
