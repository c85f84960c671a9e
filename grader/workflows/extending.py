"""A student's own deadline, or their time of handing in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from grader.course.adjustments import Adjustments
from grader.course.lateness import read_time
from grader.course.manifest import Manifest, Paper
from grader.course.records import Records
from grader.errors import InputError
from grader.workflows.groups import is_individual, noted


@dataclass
class Extension:
    """A change to the adjustments. With nothing to set, all three are forgotten."""

    root: Path
    manifest: Manifest
    paper: Paper
    until: str | None = None
    waive: bool = False
    submitted: str | None = None
    individual: bool = False
    kept: list[str] = field(default_factory=list)  # afterwards, the members who kept a decision of their own

    @property
    def papers(self) -> Sequence[Paper]:
        return [self.paper] if self.individual else self.manifest.mates(self.paper)

    def __call__(self, before: Adjustments) -> Adjustments:
        wanted, after = _changes(self.until, self.waive, self.submitted, before), before
        mates, self.kept = [paper.student for paper in self.papers], []
        for paper in self.papers:
            student = paper.student
            changes = {name: value for name, value in wanted.items() if not is_individual(before, student, mates, name)}
            if changes != wanted:
                self.kept.append(student.id)
            decisions = list(changes)
            if "submitted_at" in changes:
                marked = Records(self.root, self.manifest).of(paper).marked if self.submitted else []
                changes["submitted_digest"] = marked[-1].digest if marked else ""
            after = noted(after.changed(student.id, **changes), student, decisions, individual=self.individual)
        return after


def _changes(until: str | None, waive: bool, submitted: str | None, adjustments: Adjustments) -> dict[str, Any]:
    changes: dict[str, Any] = {"waived": True} if waive else {}
    if not (until or waive or submitted):
        changes = {"extension": None, "waived": False, "submitted_at": None}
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
    return changes
