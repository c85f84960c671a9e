"""Sending marks and feedback back to a platform."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.manifest import Manifest, read_manifest
from grader.errors import InputError
from grader.export.archives import zipped
from grader.export.lms.canvas_gradebook import canvas_target
from grader.export.lms.filling import Filled, Remarks, Target, fill, paired
from grader.export.lms.moodle_feedback import feedback_files, participants_of
from grader.export.lms.moodle_worksheet import comment_changes, moodle_target, read_worksheet
from grader.files import write_atomically
from grader.intake.roster import Roster, read_roster
from grader.intake.tables import Table, read_table
from grader.intake.worksheets import read_standings
from grader.reports.final import Final, final_marks


@dataclass(frozen=True)
class Returned:
    students: int
    remarks: Remarks
    notices: Sequence[str]  # from reading the platform's file
    where: str = ""  # the column that was filled, and its scale


def fill_canvas(
    root: Path, gradebook: Path, out: Path, *, column: str | None, provisional: bool, encoding: str | None
) -> Returned:
    manifest, finals = _marks(root)
    table, listed = _their_file(gradebook, out, encoding)
    target = canvas_target(table, listed, column, [manifest.settings.title, manifest.name])
    filled = fill(table, listed, target, finals, provisional=provisional)
    write_atomically(out, table.filled(filled.changes))
    return _returned(table, target, filled)


def fill_moodle(
    root: Path,
    gradebook: Path,
    out: Path,
    *,
    column: str | None,
    comments_column: str | None,
    no_comments: bool,
    provisional: bool,
    encoding: str | None,
) -> Returned:
    _, finals = _marks(root)
    table, listed = _their_file(gradebook, out, encoding)
    sheet = read_worksheet(table, listed)
    target = moodle_target(sheet, column)
    waiting = dict(_unsettled(gradebook, finals, read_adjustments(root), encoding))
    filled = fill(table, listed, target, finals, provisional=provisional, waiting=waiting)
    place = sheet.comments(comments_column)
    comments = {} if no_comments else comment_changes(sheet, filled, place)
    # Moodle stores every comment that differs from its own, and the worksheet's lack links and paragraphs.
    if place is None or not any(row.cell(place) and (row.line, place) not in comments for row in sheet.rows):
        write_atomically(out, table.filled({**comments, **filled.changes}, without=place if no_comments else None))
        return _returned(table, target, filled)
    write_atomically(out, table.filled(filled.changes, without=place))
    if comments:
        skipped = {row.line for row in sheet.rows if (row.line, place) not in comments}
        second, rest = (
            out.with_stem(f"{out.stem}-comments"),
            tuple(row for row in table.rows if row.line not in skipped),
        )
        changes = {cell: text for cell, text in {**comments, **filled.changes}.items() if cell[0] not in skipped}
        write_atomically(second, replace(table, rows=rest).filled(changes))
        filled.remarks["So that no comment of staff's is damaged, ours are in a second file; upload that first"].append(
            str(second)
        )
    return _returned(table, target, filled)


def _unsettled(
    worksheet: Path, finals: Sequence[Final], adjustments: Adjustments, encoding: str | None
) -> Iterator[tuple[str, str]]:
    """Students of whom the worksheet says something that marking did not know."""
    standings = read_standings(worksheet, [final.student for final in finals], encoding) or {}
    advice = "(give the worksheet to `grade --worksheet`, or see --provisional)"
    for final in finals:
        id, result, deadline = final.student.id, final.result, adjustments.deadline
        if id not in standings or not result or final.by_staff:
            continue
        standing, personal = standings[id], adjustments.of(id)
        if standing.draft and not result.draft:
            yield id, f"Moodle has only a draft {advice}"
        elif deadline and standing.time and not (personal.waived or personal.submitted_at):
            until = standing.extension.isoformat() if standing.extension else None
            lateness = deadline.lateness(standing.time.isoformat(), False, personal.extension or until)
            if lateness.percent > final.lateness.percent:
                yield id, f"Moodle's time makes them later than they were marked as {advice}"


def write_moodle_feedback(root: Path, gradebook: Path | None, out: Path, *, encoding: str | None) -> Returned:
    manifest, finals = _marks(root)
    remarks: Remarks = defaultdict(list)
    notices: Sequence[str] = ()
    if gradebook:
        table, listed = _their_file(gradebook, out, encoding)
        sheet, notices = read_worksheet(table, listed), table.notices
        numbers = {final.student.id: sheet.participant(row) for row, final in paired(table, listed, finals, remarks)}
    else:
        numbers = participants_of(finals, remarks)
    files = feedback_files(manifest, finals, numbers, remarks)
    if not files:
        problem = "No marked student has a known Moodle participant number."
        raise InputError(problem, file=root, remedy="Give the assignment's grading worksheet as --gradebook.")
    write_atomically(out, zipped(files))
    return Returned(len(files), remarks, notices)


def _marks(root: Path) -> tuple[Manifest, list[Final]]:
    manifest = read_manifest(root)
    finals = list(final_marks(root, manifest))
    if all(final.result is None and final.total is None for final in finals):
        raise InputError("has not been marked.", file=root, remedy="Run `mcgrade grade` first.")
    return manifest, finals


def _their_file(path: Path, out: Path, encoding: str | None) -> tuple[Table, Roster]:
    table = read_table(path, encoding=encoding)
    if out.exists() and out.samefile(path):
        raise InputError("is your own file, which is never changed.", file=out, remedy="Give another --out.")
    if out.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError("cannot be a workbook: platforms take CSV.", file=out, remedy="Give another --out.")
    return table, read_roster(path, encoding=encoding)


def _returned(table: Table, target: Target, filled: Filled) -> Returned:
    where = repr(target.name)
    for row, final in filled.marked[:1]:
        maximum = target.maximum(row)
        where += f", out of {maximum:g}" if maximum else f", out of {final.max_score:g} as the file gives no maximum"
    return Returned(len(filled.marked), filled.remarks, table.notices, where)
