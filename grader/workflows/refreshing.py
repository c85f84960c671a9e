"""Making the gradebook and the pages again from what is stored, without marking anything."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.parallel import run_each
from grader.progress import Progress, silently
from grader.reports.classfiles import write_class_files
from grader.reports.feedback import FeedbackWriter
from grader.reports.final import final_marks, stored_result


def refresh(
    root: Path, manifest: Manifest, papers: Sequence[Paper], progress: Progress = silently, *, class_files: bool = True
) -> list[str]:
    """The class's files, and the pages of `papers`. Returns what the user should be told."""
    # The report links to everybody's page, and marking may have been done without them.
    layout, affected = Layout(root), {paper.student.id for paper in papers}
    due = [p for p in manifest.papers if p.student.id in affected or not layout.feedback(p.student.id).exists()]
    due = due if class_files else list(papers)
    written = run_each(partial(_writer, replace(manifest, papers=(), retired=()), root), due, None)
    for _ in progress(written, len(due), "Writing feedback") if len(due) > 1 else written:
        pass
    return write_class_files(root, manifest, pages=True, just_marked=False) if class_files else []


def totals(root: Path, manifest: Manifest, papers: Sequence[Paper]) -> dict[str, float | None]:
    finals = final_marks(root, replace(manifest, papers=papers)) if papers else ()
    return {final.student.id: final.total for final in finals}


@contextmanager
def _writer(manifest: Manifest, root: Path) -> Iterator[Callable[[Paper], None]]:
    writer, sources = FeedbackWriter(root, manifest), manifest.sources()
    yield lambda paper: writer.write(paper, manifest.questions(paper, sources), stored_result(root, paper.student.id))
