"""What Moodle's grading worksheet says of each submission: when it was last changed, and whether it is a draft."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from grader.intake.headers import header_key
from grader.intake.roster import read_roster
from grader.intake.rows import pair_rows
from grader.intake.students import Student
from grader.intake.tables import Row, read_table
from grader.intake.times import parse_time

# In English, German, Swedish, French and Spanish, as far as they are known.
_TIME = re.compile(r"lastmodifiedsubmission|zuletztgeandertabgabe|.*(inlamning|travailremis|entrega)")
_STATUS = ("status", "statut", "estado")
_EXTENSION = re.compile(r"(?:extension|verläng|förläng|prolongation|pr[oó]rroga)[^:]*: *(.+?)(?: - |$)", re.IGNORECASE)
_DRAFT = re.compile(r"draft|entwurf|utkast|brouillon|borrador|reopened|erneut geöffnet", re.IGNORECASE)


@dataclass(frozen=True)
class Standing:
    time: datetime | None
    draft: bool
    extension: datetime | None = None


def read_standings(path: Path, students: Sequence[Student], encoding: str | None = None) -> dict[str, Standing] | None:
    """By student id. None if the file is no such worksheet."""
    table, listed = read_table(path, encoding=encoding), read_roster(path, encoding=encoding)
    above = [row for row in table.rows if row.line < min(listed.lines)]
    keys = [header_key(cell) for cell in max(above, key=lambda row: len(row.cells)).cells]
    time = next((place for place, key in enumerate(keys) if _TIME.fullmatch(key)), None)
    status = next((place for place, key in enumerate(keys) if key in _STATUS), None)
    if time is None:
        return None
    rows = {row.line: row for row in table.rows}

    def standing(row: Row) -> Standing:
        said = "" if status is None else row.cell(status)
        until = _EXTENSION.search(said)
        return Standing(parse_time(row.cell(time)), bool(_DRAFT.match(said)), parse_time(until[1]) if until else None)

    return {id: standing(rows[line]) for id, line in pair_rows(listed, students).lines.items()}
