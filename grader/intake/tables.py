"""Tables from CSV, TSV and workbooks, with enough kept to write some cells back and disturb no other."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path

from grader.errors import InputError
from grader.intake.codepages import decode_table
from grader.intake.workbooks import is_workbook, read_sheets

__all__ = ["Row", "Table", "read_table"]

_MAX_MB = 100
_LINE_END = re.compile(r"\r\n|\r|\n")


@dataclass(frozen=True)
class Row:
    """A row and the line it starts on. In a text file, `raw` has the cells as written, quotes and all."""

    line: int
    cells: tuple[str, ...]
    raw: tuple[str, ...] = ()
    ending: str = ""

    def cell(self, column: int) -> str:
        """A cell without surrounding space, or nothing if the row is too short."""
        return self.cells[column].strip().strip("\ufeff\u200b") if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """Every row of a file, titles and empty rows too. `sheet` is set only for a workbook."""

    path: Path
    rows: tuple[Row, ...]
    sheet: str | None = None
    encoding: str = "utf-8"
    bom: bytes = b""
    delimiter: str = ","
    newline: str = "\r\n"
    notices: tuple[str, ...] = ()

    def place(self, row: Row) -> str:
        """Where a user finds the row."""
        return f"line {row.line}" if self.sheet is None else f"sheet {self.sheet!r} row {row.line}"

    def filled(self, changes: Mapping[tuple[int, int], str], *, without: int | None = None) -> bytes:
        """The file with the cells at (row.line, column) replaced, and every other byte as it was.

        `without` is a column to leave out. A workbook comes back as UTF-8 CSV.
        """
        rows = {row.line: list(row.raw) or [self._quoted(cell) for cell in row.cells] for row in self.rows}
        for (line, column), text in changes.items():
            cells = rows[line]
            cells += [""] * (column + 1 - len(cells))
            cells[column] = self._quoted(text, always=cells[column].startswith('"'))
        if without is not None:
            rows = {line: cells[:without] + cells[without + 1 :] for line, cells in rows.items()}
        ending = "" if self.sheet is None else self.newline
        text = "".join(self.delimiter.join(rows[row.line]) + (row.ending or ending) for row in self.rows)
        try:
            return self.bom + text.encode(self.encoding)
        except UnicodeEncodeError as error:
            raise InputError(
                f"{text[error.start]!r} cannot be written in the file's encoding, {self.encoding}.",
                file=self.path,
                remedy="Save the file as CSV UTF-8.",
            ) from None

    def _quoted(self, text: str, *, always: bool = False) -> str:
        needed = always or any(c in text for c in (self.delimiter, '"', "\r", "\n"))
        return '"' + text.replace('"', '""') + '"' if needed else text


def read_table(path: str | PathLike[str], *, encoding: str | None = None) -> Table:
    """A delimited text file, or the first visible sheet with anything on it. Content decides, not suffix."""
    return read_tables(path, encoding=encoding)[0]


def read_tables(path: str | PathLike[str], *, encoding: str | None = None) -> list[Table]:
    """As `read_table`, but every visible sheet."""
    path = Path(path)
    data = _read(path)
    if is_workbook(data):
        tables = [
            Table(path, tuple(Row(line, tuple(cells)) for line, cells in enumerate(rows, 1)), sheet=name)
            for name, rows in read_sheets(data, path).items()
        ]
    else:
        tables = [_delimited(data, path, encoding)]
    tables = [table for table in tables if any(cell.strip() for row in table.rows for cell in row.cells)]
    if not tables:
        raise InputError("The file is empty.", file=path, remedy="It needs a header and a row a student.")
    return tables


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_MB * 2**20 + 1)
    except OSError as error:
        raise InputError(f"Cannot read it ({error.strerror}).", file=path, remedy="Check the path.") from None
    if len(data) > _MAX_MB * 2**20:
        raise InputError(f"A table may have at most {_MAX_MB} MB.", file=path, remedy="Check the path.")
    return data


def _delimited(data: bytes, path: Path, encoding: str | None) -> Table:
    decoded = decode_table(data, path, encoding)
    if "\0" in decoded.text or data.startswith(b"%PDF"):
        raise InputError("This is not a table.", file=path, remedy="Save it as CSV, TSV or xlsx.")
    delimiter = _delimiter(decoded.text)
    rows = tuple(_rows(decoded.text, delimiter))
    for row in rows:
        if any(map(_is_unclosed, row.raw)):
            raise InputError(
                "A cell opens a quotation mark and does not close it.",
                file=path,
                place=f"line {row.line}",
                remedy="Close or remove it.",
            )
    newline = (rows[0].ending if rows else "") or "\r\n"
    notices = (decoded.notice,) if decoded.notice else ()
    return Table(path, rows, None, decoded.encoding, decoded.bom, delimiter, newline, notices)


def _is_unclosed(raw: str) -> bool:
    return raw.startswith('"') and raw.count('"') % 2 == 1


def _delimiter(text: str) -> str:
    """Excel's `sep=` line, or else the mark that splits most rows, and most evenly."""
    if declared := re.match(r'"?sep=([^\w\s"]|\t)', text, re.IGNORECASE):
        return declared[1]

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = list(islice(_rows(text, delimiter), 200))
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        broken = sum(any(map(_is_unclosed, row.raw)) for row in rows)
        width, even = widths.most_common(1)[0] if widths else (0, 0)
        return widths.total() + even - 2 * broken, delimiter == "\t" and even > 0, width

    best = max("\t;,|", key=merit)
    return best if merit(best)[2] else ","


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # The csv module cannot say how a cell was written, which `Table.filled` needs.
    mark = re.escape(delimiter)
    field = re.compile(rf'( *"((?:[^"]++|"")*+)" *|[^{mark}\r\n]*)({mark}|\r\n|\r|\n|\Z)')
    line = 1
    cells: list[str] = []
    raw: list[str] = []
    for match in field.finditer(text):
        if match.start() == len(text) and not raw:
            return
        written, quoted, ending = match.groups()
        cells.append(written if quoted is None else quoted.replace('""', '"'))
        raw.append(written)
        if ending != delimiter:
            yield Row(line, tuple(cells), tuple(raw), ending)
            line += 1 + len(_LINE_END.findall(delimiter.join(raw)))
            cells, raw = [], []
