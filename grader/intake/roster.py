"""A class list, from a plain table or from a learning platform's export."""

import re
import unicodedata
from dataclasses import dataclass
from os import PathLike

from grader.errors import InputError
from grader.intake.headers import HEADER_SEARCH_ROWS, IDENTIFIERS, Header, header_key, read_header
from grader.intake.students import Student, identity_key
from grader.intake.tables import Row, Table, read_tables

__all__ = ["Roster", "read_roster"]

_NO_GROUP = ("", "none", "na", "nogroup", "nogroups", "defaultgroup", "notamemberofanygroup", "standardgruppe")
_PARTICIPANT = re.compile(r"[^\W\d][^\d]*?\s?(\d+)")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+|\dE\+\d\d", re.IGNORECASE)
_DATED_ID = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?")


@dataclass(frozen=True)
class Roster:
    """Students in the file's order, the line of each, and what the instructor should know of the reading."""

    students: tuple[Student, ...]
    notices: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()


def read_roster(path: str | PathLike[str], *, encoding: str | None = None) -> Roster:
    """Read a roster, or refuse it with an InputError that names the row at fault."""
    tables = read_tables(path, encoding=encoding)
    found = [(table, header) for table in tables if (header := _find_header(table))]
    if not found:
        first = next(row for row in tables[0].rows if any(map(str.strip, row.cells)))
        raise InputError(
            f"No column holds student ids; the table begins {', '.join(first.cells)[:80]!r}.",
            file=path,
            place=tables[0].place(first),
            remedy="Add a header row with the columns id, name and, if you like, email.",
        )
    table, header = found[0]
    notices = [*table.notices]
    notices += [f"{path}: Only sheet {table.sheet!r} was read, not {other.sheet!r}." for other, _ in found[1:]]
    rows = _student_rows(table, header, notices)
    if not rows:
        raise InputError("The roster has no students.", file=path, remedy="Add a row for each student.")
    roles = _id_roles(table, header, rows)
    students = [_student(table, header, row, roles, notices) for row in rows]
    _refuse_collisions(table, rows, students)
    return Roster(tuple(students), tuple(notices), tuple(row.line for row in rows))


def _find_header(table: Table) -> Header | None:
    headers = [read_header(row) for row in table.rows[:HEADER_SEARCH_ROWS]]
    usable = [header for header in headers if header.columns.keys() & set(IDENTIFIERS)]
    return max(usable, key=lambda header: min(len(header.columns), 2), default=None)


def _is_canvas(header: Header) -> bool:
    return header.has("id") and header.has("section") and (header.has("student") or header.has("lastname"))


def _student_rows(table: Table, header: Header, notices: list[str]) -> list[Row]:
    rows: list[Row] = []
    canvas = _is_canvas(header)
    for row in table.rows:
        if row.line <= header.row.line or not any(map(str.strip, row.cells)) or row.cells == header.row.cells:
            continue
        name = header_key(header.name(row))
        anonymous = not any(header.values(row, role) for role in IDENTIFIERS)
        # Canvas puts its points and posting policy first, under whatever words the user's language has.
        if anonymous and (name == "pointspossible" or (canvas and _is_canvas_preamble(header, row, rows))):
            continue
        if (canvas and _is_test_student(header, row)) or "_previewuser" in "".join(header.values(row, "login")):
            notices.append(f"{table.path}, {table.place(row)}: The platform's test student was left out.")
        elif anonymous and (not name or row.cell(0).startswith("#")):
            notices.append(f"{table.path}, {table.place(row)}: The row names no student and was left out.")
        else:
            rows.append(row)
    return rows


def _is_canvas_preamble(header: Header, row: Row, earlier: list[Row]) -> bool:
    return not earlier and (not header.name(row) or row.cells[0].startswith("    "))


def _is_test_student(header: Header, row: Row) -> bool:
    if header.values(row, "number"):
        return False
    # The Student View account has a 40-digit hexadecimal login, whatever it is called.
    hashed = any(re.fullmatch("[0-9a-f]{40}", login) for login in header.values(row, "login"))
    return hashed or header_key(header.name(row)) in ("studenttest", "teststudent")


def _id_roles(table: Table, header: Header, rows: list[Row]) -> list[str]:
    """The kinds of column that may give a student's id, the best first."""
    ids = header.columns.get("id", [])
    if len(ids) > 1 and any(row.cell(ids[0]) != row.cell(ids[1]) for row in rows):
        raise InputError(
            f"Columns {ids[0] + 1} and {ids[1] + 1} are both called id.",
            file=table.path,
            place=table.place(header.row),
            remedy="Rename or remove one.",
        )
    if ids and not all(_is_participant(header.values(row, "id")) for row in rows):
        return ["id"]
    roles = list(IDENTIFIERS[1:])
    if not any(_is_participant(header.values(row, "participant")) for row in rows):
        roles.insert(0, "participant")  # a column that is merely called "Identifier"
    if header.has("lastaccess") or header.has("availability"):
        roles.insert(0, "login")  # Blackboard knows its students by username
    return [role for role in [*roles, "id"] if any(header.values(row, role) for row in rows)] or roles


def _is_participant(cells: list[str]) -> bool:
    """Whether this is Moodle's `Participant 731`, which some languages put under the header ID."""
    return any(
        re.fullmatch(r"[^\W\d_]{6,}(/in ?| )\d+", cell) and not cell.lower().startswith("student") for cell in cells
    )


def _student(table: Table, header: Header, row: Row, roles: list[str], notices: list[str]) -> Student:
    def refusal(problem: str, remedy: str) -> InputError:
        return InputError(problem, file=table.path, place=table.place(row), remedy=remedy)

    if header.overflow(row):
        raise refusal("The row has more cells than the header.", f'Quote any cell that holds "{table.delimiter}".')
    name = unicodedata.normalize("NFC", header.name(row))
    role = next((role for role in roles if header.values(row, role)), None)
    if role is None or not identity_key(id := unicodedata.normalize("NFC", header.values(row, role)[0])):
        raise refusal(f"The student {name!r} has no id.", "Fill it in, or remove the row.")
    if _ROUNDED_ID.fullmatch(id) or (table.sheet is not None and _DATED_ID.fullmatch(id)):
        raise refusal(
            f"The id {id!r} has been rounded or made a date by a spreadsheet.",
            "Format the column as text and enter the ids again.",
        )
    if any(unicodedata.category(c) in ("Cc", "Zl", "Zp") for c in id):
        raise refusal(f"The id {id!r} holds a line break or a control character.", "Remove it.")
    if role != roles[0]:
        notices.append(f"{table.path}, {table.place(row)}: The usual id is blank, so {id!r} serves as the id.")
    if not name and header.columns.keys() & {"name", "first", "last"}:
        notices.append(f"{table.path}, {table.place(row)}: {id!r} has no name. Remove the row if it is no student.")
    others = [value for kind in IDENTIFIERS if kind != "email" for value in header.values(row, kind)]
    for cell in header.values(row, "participant") + header.values(row, "id"):
        if _is_participant([cell]) and (number := _PARTICIPANT.fullmatch(cell)):
            others += [number[1], f"Participant {number[1]}"]
            id = number[1] if id == cell else id
    email, *more_emails = header.values(row, "email") or [""]
    aliases = tuple(alias for alias in dict.fromkeys(others + more_emails) if alias != id)
    group = " ".join("".join(header.values(row, "group")[:1]).split())
    return Student(id, name, email, aliases, "" if header_key(group) in _NO_GROUP else group)


def _refuse_collisions(table: Table, rows: list[Row], students: list[Student]) -> None:
    seen: dict[str, tuple[Row, Student]] = {}
    for row, student in zip(rows, students, strict=True):
        first_row, first = seen.setdefault(identity_key(student.id), (row, student))
        if first_row is not row:
            how = "are the same" if first.id == student.id else "differ only in case, spaces or Unicode form"
            raise InputError(
                f"The ids {first.id!r} ({first.name}) and {student.id!r} ({student.name}) {how}.",
                file=table.path,
                place=f"{table.place(first_row)} and {table.place(row)}",
                remedy="Remove one row, or give each student an id of their own.",
            )
