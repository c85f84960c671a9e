"""Moodle's offline grading worksheet: where its grades and comments go."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass

from grader.errors import InputError, suggestion
from grader.export.lms.filling import Filled, Target, decimal_mark, described, read_number
from grader.intake.headers import header_key, read_header
from grader.intake.roster import Roster
from grader.intake.tables import Row, Table
from grader.reports import feedback_text

# English and German. In other languages the grade is found by its place before the maximum.
_GRADE = ("grade", "bewertung")
_MAXIMUM = ("maximumgrade", "bestwertung")
_SCALE = ("scale", "skala")
_CHANGEABLE = ("gradecanbechanged", "bewertungkanngeandertwerden")
_COMMENTS = ("feedbackcomments", "feedbackalskommentar")
_NO = ("no", "nein")

_PARTICIPANT = re.compile(r"[^\W\d]\D*?(\d+)")
# Comments between these two are ours, and may be replaced. Moodle may drop their tags.
_OPENING, _CLOSING = "Automatic marking:", "(End of automatic marking.)"


@dataclass(frozen=True)
class Worksheet:
    table: Table
    header: Row
    rows: Sequence[Row]  # the students'
    identifier: int

    def find(self, spellings: Sequence[str]) -> int | None:
        return next((place for place, cell in enumerate(self.header.cells) if header_key(cell) in spellings), None)

    def named(self, heading: str) -> int:
        place = self.find([header_key(heading)])
        if place is None:
            raise self.error(f"There is no column {heading!r}.", suggestion(heading, self.header.cells))
        return place

    def comments(self, heading: str | None) -> int | None:
        return self.named(heading) if heading else self.find(_COMMENTS)

    def participant(self, row: Row) -> str:
        """The number by which this assignment knows the student."""
        return _PARTICIPANT.sub(r"\1", row.cell(self.identifier))

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, file=self.table.path, place=self.table.place(self.header), remedy=remedy)


def read_worksheet(table: Table, listed: Roster) -> Worksheet:
    lines = set(listed.lines)
    rows = [row for row in table.rows if row.line in lines]
    above = (read_header(row) for row in reversed(table.rows) if row.line < rows[0].line)
    header = max(above, key=lambda header: len(header.columns))
    for place in (*header.columns.get("participant", ()), *header.columns.get("id", ()), 0):
        odd = [row for row in rows if not _PARTICIPANT.fullmatch(row.cell(place))]
        if not odd:
            return Worksheet(table, header.row, rows, place)
        if 2 * len(odd) < len(rows):
            problem, remedy = "The row has no participant number.", "Remove it, or download the worksheet again."
            raise InputError(problem, file=table.path, place=table.place(odd[0]), remedy=remedy)
    raise InputError(
        'This is not a Moodle grading worksheet: no column names every student as in "Participant 731".',
        file=table.path,
        remedy='In the assignment\'s submissions, choose "Download grading worksheet".',
    )


def moodle_target(sheet: Worksheet, wanted: str | None) -> Target:
    if sheet.find(_SCALE) is not None:
        raise sheet.error("The assignment is graded on a scale.", 'Set its grade type to "Point" and download again.')
    column = sheet.named(wanted) if wanted else _grade_column(sheet)
    most = sheet.find(_MAXIMUM)
    most = column + 1 if most is None else most
    for row in sheet.rows:
        if not read_number(row.cell(most)):
            problem, remedy = f"The maximum grade cannot be {row.cell(most)!r}.", "Download the worksheet again."
            raise InputError(problem, file=sheet.table.path, place=sheet.table.place(row), remedy=remedy)
    changeable = sheet.find(_CHANGEABLE)

    def protected(row: Row) -> str:
        if changeable is not None and row.cell(changeable).casefold() in _NO:
            return "their grade is locked in Moodle"
        is_text = row.cell(column) not in ("", "-") and read_number(row.cell(column)) is None
        return "their grade is not a number" if is_text else ""

    mark = decimal_mark((row.cell(place) for place in (most, column) for row in sheet.rows), sheet.table)
    return Target(sheet.header.cell(column), column, lambda row: read_number(row.cell(most)), mark, protected)


def _grade_column(sheet: Worksheet) -> int:
    if (named := sheet.find(_GRADE)) is not None:
        return named

    def is_maximum(place: int) -> bool:
        cell, *others = {row.cell(place) for row in sheet.rows}
        return not others and bool(re.fullmatch(r"\d+[.,]\d+", cell))

    maxima = [place for place in range(1, len(sheet.header.cells)) if is_maximum(place)]
    if not maxima:
        raise sheet.error("No column is recognised as the grade.", "Name it with --column.")
    return maxima[-1] - 1  # the grades may all be alike too, and come first


def comment_changes(sheet: Worksheet, filled: Filled, column: int | None) -> dict[tuple[int, int], str]:
    """Feedback for those who were given a mark, except over a comment that a person wrote."""
    if column is None:
        advice = 'enable "Feedback comments" in the assignment, or name the column with --comments-column'
        filled.remarks["No comments were written"].append(advice)
        return {}
    changes = {}
    for row, final in filled.marked:
        earlier = re.sub("<[^>]*>", "", row.cell(column)).strip()
        if not row.cell(column) or (earlier.startswith(_OPENING) and earlier.endswith(_CLOSING)):
            changes[row.line, column] = _comment(feedback_text(final, released=final.released), sheet.table.encoding)
        else:
            filled.remarks["A comment written by staff was kept"].append(described(final.student))
    return changes


def _comment(text: str, encoding: str) -> str:
    """Moodle stores a comment as HTML, and its filters act on `$`, `\\`, `{` and what looks like an emoticon: `(n)`."""

    def entities(found: re.Match[str]) -> str:
        return "".join(f"&#{ord(character)};" for character in found[0])

    lines = ["".join(c if c.isprintable() else " " for c in line).strip() for line in text.strip().splitlines()]
    markup = "<br>".join(html.escape(line, quote=False) for line in (_OPENING, *lines, _CLOSING))
    markup = re.sub(r"[$\\{]|\((?=[a-z]\))", entities, markup).encode(encoding, "xmlcharrefreplace").decode(encoding)
    # A spreadsheet that splits the file at semicolons must find no formula after one either.
    markup = re.sub(r"(?<=;)[\s\"]*[=+\-@][=+\-@\s\"]*", entities, markup)
    return f'<span class="nolink">{markup}</span>'
