"""Bringing the gradebook and the pages up to date without marking anything again."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from grader.course.adjustments import Adjustments, read_adjustments, write_adjustments
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import Manifest, Paper
from grader.parallel import run_each
from grader.progress import Progress, silently
from grader.reports.classfiles import write_class_files
from grader.reports.feedback import FeedbackWriter
from grader.reports.final import stored_result


def adjust(
    root: Path,
    manifest: Manifest,
    change: Callable[[Adjustments], Adjustments],
    papers: Sequence[Paper],
    progress: Progress = silently,
) -> Adjustments:
    """Store the change, and rewrite the class's files and the pages of `papers`, whom it may affect."""
    with exclusive(root):
        before = read_adjustments(root)
        if (adjustments := change(before)) != before:
            write_adjustments(root, adjustments)
        layout = Layout(root)
        if layout.results.exists() or any(personal.overrides for personal in adjustments.students.values()):
            # The report links to everybody's page, and marking may have been done without them.
            affected = {paper.student.id for paper in papers}
            due = [p for p in manifest.papers if p.student.id in affected or not layout.feedback(p.student.id).exists()]
            writer = partial(_writer, replace(manifest, papers=(), retired=()), root)
            written = run_each(writer, due, None)
            for _ in progress(written, len(due), "Writing feedback") if len(due) > 1 else written:
                pass
            write_class_files(root, manifest, pages=True, just_marked=False)
    return adjustments


@contextmanager
def _writer(manifest: Manifest, root: Path) -> Iterator[Callable[[Paper], None]]:
    writer, sources = FeedbackWriter(root, manifest), manifest.sources()
    yield lambda paper: writer.write(paper, manifest.questions(paper, sources), stored_result(root, paper.student.id))
