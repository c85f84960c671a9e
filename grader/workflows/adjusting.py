"""Storing a decision of staff, and bringing the gradebook and the pages up to date with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.course.adjustments import Adjustments, adjustments_text, read_adjustments
from grader.course.history import changing
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import Manifest, Paper
from grader.progress import Progress, silently
from grader.reports.final import final_marks
from grader.workflows.decisions import decisions
from grader.workflows.refreshing import refresh
from grader.workflows.telling import Confirm, Moved, listed, unasked


@dataclass(frozen=True)
class Adjusted:
    adjustments: Adjustments
    changes: Sequence[str]
    notices: Sequence[str]  # from writing the gradebook
    totals_changed: int

    @property
    def told(self) -> list[str]:
        return [*self.changes, *self.notices]


def adjust(
    root: Path,
    manifest: Manifest,
    action: str,
    change: Callable[[Adjustments], Adjustments],
    papers: Sequence[Paper],
    *,
    progress: Progress = silently,
    confirm: Confirm = unasked,
    by: str = "",
    class_files: bool = True,
) -> Adjusted:
    """`papers` are those whom the change may affect. The site leaves the `class_files` for a quiet moment.

    The lock is taken only to write. If somebody else has decided something meanwhile, the change is worked out again.
    """

    def totals(adjustments: Adjustments) -> dict[str, float | None]:
        return {final.student.id: final.total for final in final_marks(root, manifest, adjustments, papers=papers)}

    layout, told, totals_changed = Layout(root), [], 0
    while (after := change(before := read_adjustments(root))) != before:
        moved = Moved(totals(before), totals(after))
        told = [*decisions(before, after), *moved.told()]
        seen = [p.student.id for p in papers if before.is_released_to(p.student.id) and after.released]
        told += listed(
            "Hid the solutions again from {}, who may have read them",
            [id for id in seen if not after.is_released_to(id)],
        )
        if moved.is_drastic and len(papers) > len(manifest.mates(papers[0])):
            confirm(told)
            confirm = unasked
        with exclusive(root):
            if read_adjustments(root) == before:
                with changing(root, action, by=by) as record:
                    record.write(layout.adjustments, adjustments_text(after))
                    record.tell(told)
                totals_changed = sum(total != moved.after[id] for id, total in moved.before.items())
                break
        told = []
    has_marks = layout.results.exists() or any(personal.overrides for personal in after.students.values())
    notices = refresh(root, manifest, papers, progress, class_files=class_files) if has_marks else []
    return Adjusted(after, told, notices, totals_changed)
