"""The gradebook, as grades.csv for scripts and grades.xlsx for spreadsheets."""

import io
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from grader.course.layout import Layout
from grader.files import as_bytes
from grader.keeping import Keeper
from grader.reports.final import Final, points
from grader.spreadsheet import csv_text

Row = Sequence[str | float | None]

# `row` comes first to take the byte-order mark, so that a script that reads plain UTF-8 still finds `id`.
_BEFORE = ("row", "id", "name", "total", "max", "status")
_AFTER = ("days_late", "late_penalty", "adjusted")


def workbook_file(root: Path) -> Path:
    return Layout(root).grades.with_suffix(".xlsx")


def header_of(final: Final) -> Row:
    names = [f"{p.name} (part)" if p.name in (*_BEFORE, *_AFTER) else p.name for p in final.parts]
    return [*_BEFORE, *names, *_AFTER]


def row_of(number: int, final: Final) -> Row:
    adjusted = [part.name for part in final.parts if part.by_staff] + ["total"] * final.by_staff
    return [
        number, final.student.id, final.student.name, final.total, final.max_score, final.status,
        *(None if part.is_held and final.total is None else part.score for part in final.parts),
        final.lateness.days or None, final.penalty or None, " ".join(adjusted),
    ]  # fmt: skip


def write_gradebook(root: Path, rows: Sequence[Row], book: bytes | None = None) -> list[str]:
    """The first row is the header. Returns where any edits that were made in these files have been kept."""
    keeper = Keeper(Layout(root).results)
    keeper.write(Layout(root).grades, _csv(rows))
    if book:
        keeper.write(workbook_file(root), book)
    return [f"{text} Marks typed there do not count: use `mcgrade override`." for text in keeper.finish()]


def replace_rows(root: Path, header: Row, rows: Sequence[Row], students: int) -> bool:
    """In grades.csv. False if that is missing, edited or for another roster, and so must be written whole."""
    keeper, path = Keeper(Layout(root).results), Layout(root).grades
    lines = keeper.as_written(path).splitlines(keepends=True)
    first, *new = _csv([header, *rows]).splitlines(keepends=True)
    if len(lines) != students + 1 or lines[0] != first:
        return False
    for line in new:
        number, id, _ = line.split(b",", 2)
        if not lines[int(number)].startswith(b"%b,%b," % (number, id)):
            return False
        lines[int(number)] = line
    keeper.write(path, b"".join(lines))
    keeper.finish()
    return True


def _csv(rows: Sequence[Row]) -> bytes:
    """A line for each row, since no cell holds a line break."""
    return as_bytes(csv_text([cell if isinstance(cell, str) else points(cell, 4) for cell in row] for row in rows))


def workbook(rows: Sequence[Row]) -> bytes:
    """Text is stored as text, so 00123 keeps its zeros and nothing needs an escape."""
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same marks give the same bytes
        sheet = book.add_worksheet("Grades")
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if isinstance(cell, str) and cell:
                    sheet.write_string(down, across, cell, text if down else bold)
                elif isinstance(cell, int | float):
                    sheet.write_number(down, across, round(cell, 4))
        for across, column in enumerate(zip(*rows, strict=True)):
            sheet.set_column(across, across, min(40, 3 + max(len(str(cell)) for cell in column)))
        sheet.freeze_panes(1, 3)
    return data.getvalue()
