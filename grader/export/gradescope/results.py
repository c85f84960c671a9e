"""The contents of results.json. All text is sent as plain text, and none of it holds a right answer."""

from collections.abc import Sequence
from typing import Any, get_args

from grader.export.wording import part_feedback
from grader.judge.results import Doubt, PartResult, has_fault

STOPPED = "The autograder stopped before it had finished."
_WAITING = "Any score shown for it is a placeholder, not your mark. Please tell the course staff."
_HELD = "Some of your work waits for a look by staff. You may mend it and hand in again."
_PLAIN = {"output_format": "text", "test_output_format": "text", "test_name_format": "text"}


def marked(parts: Sequence[PartResult], message: str, visibility: str) -> dict[str, Any]:
    """`message` is shown whatever the visibility, so it must not give a mark away."""
    document: dict[str, Any] = {
        "score": round(sum(part.score or 0.0 for part in parts), 6),
        "output": message,
        **_PLAIN,
        "visibility": visibility,
        "stdout_visibility": "hidden",
        "extra_data": {"status": "graded"},
        "tests": [_test(number, part, visibility) for number, part in enumerate(parts, 1)],
    }
    doubted = [part for part in parts if part.review in get_args(Doubt) or part.awaits_settling]
    doubts = {part.name: part.evidence.get("doubt", part.feedback) for part in doubted}
    document["extra_data"] |= {"review": doubts} if doubts else {}
    waiting = [part for part in parts if part.review == "fault" or part.is_held]
    if not waiting:
        return document
    reasons = "\n".join(f"{part.name}: {part.evidence.get('fault') or doubts[part.name]}" for part in waiting)
    why = "The grader failed on a part, through no fault of yours." if has_fault(parts) else _HELD
    flagged = unmarked(f"{message}\n{why}", reasons)
    return {**flagged, "score": document["score"], "tests": [*flagged["tests"], *document["tests"]]}


def unmarked(message: str, for_staff: str = "See the autograder's output.") -> dict[str, Any]:
    """Gradescope insists on a score. A hidden test keeps it from the student, and tells staff why."""
    return {
        "score": 0,
        "output": f"{message}\nThis submission is NOT MARKED yet. {_WAITING}",
        **_PLAIN,
        "stdout_visibility": "hidden",
        "extra_data": {"status": "ungraded"},
        "tests": [{"name": "NOT MARKED: needs staff", "status": "failed", "output": for_staff, "visibility": "hidden"}],
    }


def _test(number: int, part: PartResult, visibility: str) -> dict[str, Any]:
    test = {
        "number": str(number),
        "name": f"{part.exercise}: {part.name}",
        "status": "passed" if part.status == "correct" or part.review == "by-hand" else "failed",
        "output": part_feedback(part),
        "visibility": visibility,
    }
    return test if part.score is None else {**test, "score": part.score, "max_score": part.max_score}
