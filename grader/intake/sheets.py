"""One spreadsheet of typed answers with a row a student: a form's export, or a paper exam typed in."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from grader.errors import InputError
from grader.intake.headers import HEADER_SEARCH_ROWS, IDENTIFIERS, Header, header_key, plain_cell, read_header
from grader.intake.records import Problem, Submission
from grader.intake.students import Directory, Student
from grader.intake.tables import Row, Table, read_tables
from grader.intake.times import instant, month_number, parse_time

_FORM_EXTRA = re.compile(r"^(points|feedback) - |\[(score|feedback)\]$", re.IGNORECASE)
_MANGLED = re.compile(
    r"((19|20)\d\d([-/])\d\d?\3\d\d?|\d\d?([-/.])\d\d?\4(19|20)\d\d)( [\d:.]+)?|\d\d:\d\d:\d\d"
    r"|#(NAME\?|VALUE!|DIV/0!|REF!|NUM!|ERROR!|N/A)"
)
_DAY_AND_MONTH = re.compile(r"\d\d?[-. ]+([^\W\d]{3,4})\.?(?:-\d+)?|([^\W\d]{3,4})[-. ]+\d\d?")


def read_sheet(
    path: Path, directory: Directory, names: Sequence[str], encoding: str | None
) -> tuple[dict[str, Submission], list[Problem]]:
    """A submission for each student with a row, and what staff should know."""
    table, header, columns, problems = _layout(path, names, encoding)
    rows = [
        row
        for row in table.rows
        if row.line > header.row.line and any(map(str.strip, row.cells)) and row.cells != header.row.cells
    ]
    readings = _times(header, rows)
    if any(header.values(row, "time") and _agreed(readings, row) is None for row in rows):
        message = "Some times are unreadable or could be day/month or month/day. Write them as 2026-10-03 14:05."
        problems.append(Problem("notice", str(path), message))
    owned: dict[str, list[Row]] = {}
    for row in rows:
        students, doubt = _identify(header, row, directory)
        if doubt:
            problems.append(Problem("unmatched", _source(table, row), doubt, tuple(s.id for s in students)))
        elif header.values(row, "time") or any(map(row.cell, columns.values())) or header.overflow(row):
            owned.setdefault(students[0].id, []).append(row)
        else:
            message = "The row has no answers, so it does not count as a submission."
            problems.append(Problem("notice", _source(table, row), message, (students[0].id,)))
    submissions = {}
    for student, own in owned.items():
        row, findings = _latest(table, own, readings)
        submission, unreadable = _submission(table, header, row, columns)
        submissions[student] = replace(submission, submitted_at=_agreed(readings, row))
        problems += [replace(problem, students=(student,)) for problem in findings + unreadable]
    return submissions, problems


def _source(table: Table, row: Row) -> str:
    return f"{table.path}, {table.place(row)}"


def _layout(
    path: Path, names: Sequence[str], encoding: str | None
) -> tuple[Table, Header, dict[str, int], list[Problem]]:
    found = []
    for table in read_tables(path, encoding=encoding):
        for row in table.rows[:HEADER_SEARCH_ROWS]:
            mentions = {column: own for column, cell in enumerate(row.cells) if (own := _mentions(cell, names))}
            header = read_header(row, ignoring=mentions.keys() | _response_number(row))
            if mentions and header.columns.keys() - {"time", "group"}:
                found.append((table, header, mentions))
                break
    if not found:
        raise InputError(
            "No header row has both a column that names the student and one that names a part.",
            file=path,
            remedy=f"Give a folder, a zip, or a table with id and any of: {', '.join(names)}.",
        )
    table, header, mentions = found[0]
    columns = _columns(table, header.row, mentions)
    notices = [notice.removeprefix(f"{path}: ") for notice in table.notices]
    notices += [f"Only sheet {table.sheet!r} was read, not {other.sheet!r}." for other, _, _ in found[1:]]
    if missing := [name for name in names if name not in columns]:
        notices.append(f"No column is headed {', '.join(missing)}, so nobody has an answer there.")
    return table, header, columns, [Problem("notice", str(path), notice) for notice in notices]


def _response_number(row: Row) -> set[int]:
    """Microsoft Forms numbers its responses in a first column called ID."""
    starts = ("start", "begintijd", "heurededebut", "horadeinicio")
    return {0} if header_key(row.cell(0)) == "id" and header_key(row.cell(1)).startswith(starts) else set()


def _mentions(cell: str, names: Sequence[str]) -> list[tuple[int, str]]:
    """The parts that a header cell may stand for, each after a rank: 0 if it is the whole cell."""
    if _FORM_EXTRA.search(cell.strip()):
        return []
    if exact := [name for name in names if name == cell.strip()]:
        return [(0, exact[0])]
    if whole := [(0, name) for name in names if header_key(name) == header_key(cell)]:
        return whole
    for rank, joint in ((1, "_"), (2, "[-_ ]")):
        found, rest = [], cell
        for name in sorted(names, key=len, reverse=True):
            pattern = joint.join(map(re.escape, name.split("_")))
            rest, count = re.subn(rf"(?<!\w){pattern}(?!\w)", "|", rest, flags=re.IGNORECASE)
            found += [(rank, name)] if count else []
        if found:
            return found
    return []


def _columns(table: Table, row: Row, mentions: dict[int, list[tuple[int, str]]]) -> dict[str, int]:
    """Each part's column. A question that also mentions another part is settled once that one has its own."""

    def refusal(problem: str) -> InputError:
        remedy = "Head each answer's column with its part's name alone."
        return InputError(problem, file=table.path, place=table.place(row), remedy=remedy)

    columns: dict[str, int] = {}
    while True:
        left = {c: own for c, found in mentions.items() if (own := [m for m in found if m[1] not in columns])}
        if not left:
            return dict(sorted(columns.items(), key=lambda pair: pair[1]))
        single = sorted((own[0], column) for column, own in left.items() if len(own) == 1)
        if not single:
            raise refusal(f"The header {row.cells[min(left)]!r} names several parts.")
        best, column = single[0]
        if len(single) > 1 and single[1][0] == best:
            raise refusal(f"Columns {column + 1} and {single[1][1] + 1} both name {best[1]}.")
        columns[best[1]] = column


def _identify(header: Header, row: Row, directory: Directory) -> tuple[tuple[Student, ...], str]:
    """Whom the row fits, and why that is not exactly one student, if it is not."""
    cells = [cell for role in IDENTIFIERS for cell in header.values(row, role)]
    name = header.name(row)
    fits = [directory.by_identifier(cell) or directory.by_number(cell) for cell in cells]
    fits = [students for students in [*fits, directory.find(name)] if students]
    everyone = tuple(dict.fromkeys(student for students in fits for student in students))
    agreed = tuple(student for student in everyone if all(student in students for students in fits))
    said = ", ".join(repr(cell) for cell in [*cells, name] if cell) or "A row without id or name"
    if not everyone:
        return (), f"{said} fits no student on the roster. Correct the row or the roster."
    if len(agreed) != 1:
        return (
            everyone,
            f"{said} fits several students: {', '.join(s.id for s in everyone)}. Correct the row.",
        )
    if len(fits) == 1 and directory.find(name) and (header.values(row, "id") or header.values(row, "number")):
        return agreed, f"{said} has the name of {agreed[0].id} but not the id. Correct the row."
    return agreed, ""


def _times(header: Header, rows: list[Row]) -> list[dict[int, datetime]]:
    """The rows' times by line, read day first and month first, less a reading that some date rules out."""
    cells = {row.line: found[0] for row in rows if (found := header.values(row, "time"))}
    readings = [
        {line: time for line, cell in cells.items() if (time := parse_time(cell, day_first=day_first))}
        for day_first in (True, False)
    ]
    return [reading for reading in readings if len(reading) == max(map(len, readings))]


def _agreed(readings: list[dict[int, datetime]], row: Row) -> datetime | None:
    times = {reading.get(row.line) for reading in readings}
    return times.pop() if len(times) == 1 else None


def _latest(table: Table, rows: list[Row], readings: list[dict[int, datetime]]) -> tuple[Row, list[Problem]]:
    winners = {
        max(rows, key=lambda row: (instant(reading[row.line]), row.line))
        for reading in readings
        if all(row.line in reading for row in rows)
    }
    if len(winners) == 1:
        latest, kind = winners.pop(), "resubmitted"
        message = f"A later attempt was marked in its place: {table.place(latest)}."
    else:
        latest, kind = rows[-1], "doubled"
        message = f"No time says which row is the latest, so the last was marked: {table.place(latest)}."
    return latest, [Problem(kind, _source(table, row), message) for row in rows if row is not latest]


def _submission(table: Table, header: Header, row: Row, columns: dict[str, int]) -> tuple[Submission, list[Problem]]:
    source = _source(table, row)
    if header.overflow(row):
        refusal = f'The row has more cells than the header. Quote any answer that holds "{table.delimiter}".'
        return Submission(source, refusal=refusal), [Problem("refused", source, refusal)]
    lines, problems = [], []
    for name, column in columns.items():
        # One line whatever the cell holds, without the marks that tell a spreadsheet how to take it.
        value = " ".join(plain_cell(row.cell(column)).split())
        value = value.removeprefix("=") if value.count("'") != 1 else value.removeprefix("'")
        if _is_mangled(value):
            message = f"The spreadsheet turned the answer to {name} into {value!r}. Enter it again as text."
            problems.append(Problem("unreadable", source, message))
            value = f"? changed by the spreadsheet to {value.lstrip('#')}"  # or 2026-01-05 would be 2020
        if value:
            lines.append(f"{name} = {value}\n")
    return Submission(source, typed="".join(lines)), problems


def _is_mangled(value: str) -> bool:
    """Whether this is the date that a spreadsheet makes of 1/5, or its error for a typed formula."""
    short = _DAY_AND_MONTH.fullmatch(value)
    return bool(_MANGLED.fullmatch(value) or (short and month_number(short[1] or short[2])))
