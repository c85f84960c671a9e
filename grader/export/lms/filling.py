"""Putting final marks into a platform's own file. Only the cells that get a mark are touched."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from grader.errors import InputError
from grader.intake.roster import Roster
from grader.intake.rows import pair_rows
from grader.intake.students import Student
from grader.intake.tables import Row, Table
from grader.reports.final import Final

Remarks = defaultdict[str, list[str]]  # under each heading, whom it concerns

_NUMBER = re.compile(r"-?\d[\d.,'’\s]*|-?[.,]\d+")
_NO_MARK = {
    "absent": "Left as they were, because nothing was handed in",
    "ungraded": "Left as they were, because they are not marked yet",
    "provisional": "Left as they were, because some of the work waits for staff (see --provisional)",
}


@dataclass(frozen=True)
class Target:
    """The column to fill."""

    name: str
    column: int
    maximum: Callable[[Row], float | None]  # None if the file does not say, and marks go in unscaled
    decimal_mark: str
    protected: Callable[[Row], str]  # why the platform's own cell must stay, if it must


@dataclass(frozen=True)
class Filled:
    changes: Mapping[tuple[int, int], str]
    marked: Sequence[tuple[Row, Final]]
    remarks: Remarks


def fill(
    table: Table,
    listed: Roster,
    target: Target,
    finals: Sequence[Final],
    *,
    provisional: bool,
    waiting: Mapping[str, str] | None = None,
) -> Filled:
    """`waiting` gives, by student id, further reasons why a mark is not final."""
    remarks: Remarks = defaultdict(list)
    changes, marked = {}, []
    for row, final in paired(table, listed, finals, remarks):
        who = described(final.student)
        if final.total is None or (final.status == "provisional" and not provisional):
            remarks[_NO_MARK[final.status]].append(who)
        elif reason := target.protected(row) or ("" if provisional else (waiting or {}).get(final.student.id, "")):
            remarks[f"Left as they were, because {reason}"].append(who)
        else:
            before, after = row.cell(target.column), _mark(final.total, final.max_score, target, row)
            if read_number(before) != read_number(after):
                changes[row.line, target.column] = after
                if before:
                    remarks["An earlier grade was replaced"].append(f"{who}: {before} by {after}")
            if final.flags:
                remarks["Filled in, but flagged in the class report"].append(who)
            marked.append((row, final))
    return Filled(changes, marked, remarks)


def paired(table: Table, listed: Roster, finals: Sequence[Final], remarks: Remarks) -> list[tuple[Row, Final]]:
    """Each student who has a row, with that row. All others on either side are remarked on."""
    pairing = pair_rows(listed, [final.student for final in finals])
    if not pairing.lines:
        raise InputError(
            "None of its students is on this assignment's roster.",
            file=table.path,
            remedy="Check that it is this course's file, and that the two share ids, logins or email addresses.",
        )
    rows = {row.line: row for row in table.rows}
    for student in pairing.by_name:
        remarks["Matched by name alone; check them"].append(described(student))
    for line, stranger in pairing.strangers:
        remarks["In the file, but not matched on the roster"].append(
            f"{described(stranger)}, {table.place(rows[line])}"
        )
    for final in finals:
        if final.student.id not in pairing.lines:
            remarks["On the roster, but not matched in the file"].append(described(final.student))
    return [(rows[pairing.lines[f.student.id]], f) for f in finals if f.student.id in pairing.lines]


def described(student: Student) -> str:
    return f"{student.name} ({student.id})" if student.name else student.id


def _mark(total: float, out_of: float, target: Target, row: Row) -> str:
    maximum = target.maximum(row)
    if maximum and out_of:
        scaled = round(total * maximum / out_of + 1e-9, 2)  # halves go up
        # Moodle silently skips a grade above the maximum, even by a rounding.
        total = min(scaled, math.floor(maximum * 100 + 1e-6) / 100) if total <= out_of else scaled
    return f"{total:.2f}".replace(".", target.decimal_mark)


def read_number(cell: str) -> float | None:
    """As both platforms write numbers: the last point or comma is the decimal mark."""
    if not _NUMBER.fullmatch(cell):
        return None
    whole, decimals = re.split(r"[.,](?=\d*$)", cell)[0], re.search(r"[.,](\d*)$", cell)
    return float(f"{re.sub(r'[^0-9-]', '', whole)}.{decimals[1] if decimals else ''}0")


def decimal_mark(cells: Iterable[str], table: Table) -> str:
    """That of the first number with decimals. Failing one, semicolons go with decimal commas."""
    marks = (re.search(r"([.,])\d+$", cell) for cell in cells if read_number(cell) is not None)
    return next((found[1] for found in marks if found), "," if table.delimiter == ";" else ".")
