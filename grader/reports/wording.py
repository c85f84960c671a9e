"""The words that the feedback page, its plain text and the class report share."""

from grader.bank.variants import Variant
from grader.portable.loader.records import Note
from grader.reports.final import Final, FinalPart, points
from grader.stats.findings import GENERAL_MISTAKES
from grader.terminal import counted

_STATUSES = {
    "correct": "Right",
    "slightly-off": "Slightly off",
    "partial": "Partly right",
    "wrong": "Not right",
    "missing": "Not answered",
    "error": "Did not run",
    "timeout": "Out of time",
    "ungraded": "Not marked yet",
}
_STANDINGS = {
    "absent": "No submission was found, so there is no mark. If you handed in, tell the course staff.",
    "ungraded": "There is no mark yet: this is waiting for staff.",
    "so-far": "These are your points so far: the marks of choices are shown once you can no longer hand in.",
    "provisional": "These are your points so far: staff have still to look at some of it.",
}


def status_words(part: FinalPart) -> str:
    unread = part.status == "error" and part.review == "unreadable"
    return "Could not be read" if unread else _STATUSES[part.outcome]


def standing(final: Final) -> list[str]:
    """What explains the total, beyond the sum of the parts."""
    said = [_STANDINGS.get(final.status, ""), _late(final)]
    if final.status == "ungraded" and not final.result:
        said[0] = "No work of yours has been marked, so there is no mark."
    if final.result and final.result.commit:
        said.append(f"The repository was at commit {final.result.commit[:12]} when its files were marked.")
    if any(flag.kind == "stale" for flag in final.flags):
        said.append("The work or its points have changed since staff looked at it, so they will look again.")
    if final.by_staff:
        said.append("The total was set by staff.")
    return list(filter(None, said))


def _late(final: Final) -> str:
    if not final.lateness.days or final.total is None:
        return final.lateness.note
    earned, penalty = points(final.total + final.penalty), points(final.penalty)
    if len({part.lateness.days for part in final.parts}) > 1:
        late = ", ".join(part.name for part in final.parts if part.lateness.days)
        cost = f" That costs {penalty} of the {earned} points earned." if final.penalty else ""
        return f"These answers came after your deadline: {late}.{cost}"
    if not final.penalty:
        return final.lateness.note
    percent = points(final.lateness.percent)
    return f"{final.lateness.note} The late penalty is {percent}%, or {penalty} of the {earned} points earned."


def origin(part: FinalPart, final: Final) -> str:
    """Where the answer that counts came from, if the student has handed in more than once."""
    if not part.counted or part.status == "missing" or len(final.record.marked) < 2:
        return ""
    late = ", which was late" if part.lateness.days else ""
    cost = f" ({points(part.lateness.percent)}% off)" if part.lateness.percent else ""
    return f"From {part.counted.sending.label}{late}{cost}."


def other_code_notice(students: int) -> str:
    if not students:
        return ""
    return (
        f"The marking code has changed since the work of {counted(students, 'student')} was marked. "
        "Those marks stand until you run `mcgrade grade` with the assignment's folder."
    )


def loading_notes(final: Final) -> list[Note]:
    """Work that could not even be opened has no digest, and its note names paths that are for staff."""
    result = final.result
    return list(result.notes) if result and (result.submission_digest or result.status != "ungraded") else []


def advice_for(mistake_id: str, part_name: str, variant: Variant) -> str:
    own = (m.advice for m in variant.mistakes if m.id == mistake_id and part_name in m.answers)
    return next(own, "") or GENERAL_MISTAKES.get(mistake_id, (0, ""))[1]
