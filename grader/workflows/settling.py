"""One decision of staff for all work that is slightly off in the same way."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from grader.course.adjustments import Adjustments, Override
from grader.course.history import now, user
from grader.course.manifest import Manifest
from grader.errors import InputError
from grader.reports.final import Final, FinalPart, final_marks
from grader.workflows.overriding import Edit, out_of, score_in


def slightly_off(root: Path, manifest: Manifest) -> dict[tuple[str, str], list[tuple[Final, FinalPart]]]:
    """By part and way of being off, the answers that count."""
    groups = defaultdict(list)
    for final in final_marks(root, manifest):
        for part in final.parts:
            if part.raw and part.raw.way_off:
                groups[part.name, part.raw.way_off].append((final, part))
    return dict(sorted(groups.items()))


def with_own_marks(root: Path, manifest: Manifest, edit: Edit) -> list[str]:
    """The ids of those who are off as the edit's student is, but on whose marks staff have decided one by one."""
    for (name, _), answers in slightly_off(root, manifest).items():
        if name == edit.part and any(final.student.id == edit.student.id for final, _ in answers):
            return [final.student.id for final, part in answers if part.by_staff or part.accepted]
    return []


def settled(root: Path, manifest: Manifest, edit: Edit, adjustments: Adjustments, by: str = "") -> Adjustments:
    """The edit's points go to everyone who is off in that part as its student is, now or later."""
    [final] = final_marks(root, manifest, adjustments, papers=[manifest.paper_of(edit.student.id)])
    most = out_of(edit, final)
    way = next((part.raw.way_off for part in final.parts if part.name == edit.part and part.raw), "")
    if not way:
        raise InputError(
            f"{edit.part} of {edit.student.id} is not slightly off.",
            remedy="`mcgrade settle` with the folder alone lists those who are. Give other marks with `override`.",
        )
    ways = dict(adjustments.settlements.get(edit.part, {}))
    if not edit.remove:
        ways[way] = Override(
            score_in(edit.points or "", most, edit), most, edit.comment or "", by=by or user(), at=now()
        )
    elif ways.pop(way, None) is None:
        raise InputError(f"Nothing has been settled for {edit.part}, {way}.", remedy="Give --points to settle it.")
    settlements = {**adjustments.settlements, edit.part: ways}
    return replace(adjustments, settlements={part: each for part, each in settlements.items() if each})
