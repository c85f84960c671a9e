"""A student's own deadline, or their time of handing in."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from grader.course.adjustments import Adjustments
from grader.course.lateness import read_time
from grader.errors import InputError
from grader.reports.final import stored_result


def extended(
    root: Path, ids: Sequence[str], until: str | None, waive: bool, submitted: str | None, adjustments: Adjustments
) -> Adjustments:
    """With nothing to set, all three are forgotten."""
    changes: dict[str, Any] = {"waived": True} if waive else {}
    if not (until or waive or submitted):
        changes = {"extension": None, "waived": False, "submitted_at": None, "submitted_digest": ""}
    elif (deadline := adjustments.deadline) is None:
        raise InputError("There is no deadline yet.", remedy="Set one with `mcgrade deadline`.")
    else:
        if until:
            changes["extension"] = read_time(until, deadline.clock, ending=True)
            if deadline.instant(changes["extension"]) < deadline.instant(deadline.due):
                raise InputError(
                    f"{until!r} is too early.", remedy=f"Give a time after {deadline.shown(deadline.due)}."
                )
        if submitted:
            changes["submitted_at"] = read_time(submitted, deadline.clock, ending=False)
    for id in ids:
        if submitted:
            changes["submitted_digest"] = result.submission_digest if (result := stored_result(root, id)) else ""
        adjustments = adjustments.changed(id, **changes)
    return adjustments
