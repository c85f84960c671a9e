"""The files about the whole class, from one pass over its results."""

from pathlib import Path

from grader.course.layout import Layout
from grader.course.manifest import Manifest
from grader.files import write_atomically
from grader.reports.final import final_marks
from grader.reports.gradebook import Row, header_of, row_of, write_gradebook
from grader.reports.links import note_links
from grader.reports.problems import stored_run


def write_class_files(root: Path, manifest: Manifest, pages: bool, *, just_marked: bool = True) -> list[str]:
    """The gradebook, and the class report if `pages`. Otherwise an earlier report goes, being out of date.

    `just_marked` says that the paths of the students' work start from the current folder.
    Returns what the user should be told.
    """
    report = None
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
    told = write_gradebook(root, rows)
    if just_marked:
        note_links(root, sources)
    if report:
        write_atomically(Layout(root).report, report.render())
    else:
        Layout(root).report.unlink(missing_ok=True)
    return told
