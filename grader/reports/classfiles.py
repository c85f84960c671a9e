"""The files about the whole class, from one pass over its results."""

from collections.abc import Sequence
from pathlib import Path

from grader.course.adjustments import read_adjustments
from grader.course.layout import Layout
from grader.course.locking import exclusive, one_class_writer
from grader.course.manifest import Manifest, Paper
from grader.files import version_of, write_atomically
from grader.reports.final import final_marks
from grader.reports.gradebook import Row, header_of, replace_rows, row_of, workbook, write_gradebook
from grader.reports.links import note_links
from grader.reports.problems import stored_run


def write_class_files(root: Path, manifest: Manifest, pages: bool, *, just_marked: bool = True) -> list[str]:
    """The gradebook, and the class report if `pages`. Otherwise an earlier report goes, being out of date.

    `just_marked` says that the paths of the students' work start from the current folder.
    Returns what the user should be told.
    """
    layout, report = Layout(root), None
    with one_class_writer(root):
        read = _versions(root, manifest)
        if pages:
            from grader.reports.classreport import ClassReport

            report = ClassReport(root, manifest)
        rows: list[Row] = []
        sources = [problem.source for problem in stored_run(root).problems]
        for number, final in enumerate(final_marks(root, manifest), 1):
            if not rows:
                rows.append(header_of(final))
            rows.append(row_of(number, final))
            if final.result:
                sources.append(final.result.source)
            if report:
                report.add(final)
        book = workbook(rows)
        with exclusive(root):
            told = write_gradebook(root, rows, book)
            # The site has gone on meanwhile, and had put these rows right already.
            now = _versions(root, manifest)
            changed = [paper for paper, old, new in zip(manifest.papers, read, now, strict=True) if old != new]
            told += _update_rows(root, manifest, changed) if changed else []
        if just_marked:
            note_links(root, sources)
        if report:
            write_atomically(layout.report, report.render())
        else:
            layout.report.unlink(missing_ok=True)
    return told


def update_rows(root: Path, manifest: Manifest, papers: Sequence[Paper]) -> list[str]:
    """In grades.csv alone, which is quick enough for every hand-in in a class of any size."""
    with exclusive(root):
        return _update_rows(root, manifest, papers)


def _update_rows(root: Path, manifest: Manifest, papers: Sequence[Paper]) -> list[str]:
    finals = list(final_marks(root, manifest, papers=papers))
    rows = [row_of(manifest.numbers[final.student.id], final) for final in finals]
    if not finals or replace_rows(root, header_of(finals[0]), rows, len(manifest.papers)):
        return []
    finals = list(final_marks(root, manifest))
    return write_gradebook(root, [header_of(finals[0]), *(row_of(n, final) for n, final in enumerate(finals, 1))])


def _versions(root: Path, manifest: Manifest) -> list[object]:
    """For each student, something that changes when their row may."""
    layout, students = Layout(root), read_adjustments(root).students
    return [(version_of(layout.result(p.student.id)), students.get(p.student.id)) for p in manifest.papers]
