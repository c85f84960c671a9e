"""Which columns of a table say who a row is about."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from grader.intake.tables import Row

HEADER_SEARCH_ROWS = 50
IDENTIFIERS = ("id", "number", "login", "email", "participant", "other")
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f]")

# Compared without case, accents, spaces or punctuation. Earlier spellings of a role are preferred.
_SPELLINGS = {
    "id": "id",
    "number": "student id, student number, student no, student nr, student num, student id number, "
    "id number, id no, sid, org defined id, sis user id, sis id, user id, uid, matriculation number, "
    "matric no, registration number, roll number, roll no, candidate number, matrikelnummer, matrikelnr, "
    "id nummer, studentnummer, personnummer, numéro d'identification, numéro étudiant, número de id",
    "login": "username, login, login id, sis login id, net id, user, github username, github, anmeldename, "
    "benutzername, användarnamn, nom d'utilisateur, identifiant, nombre de usuario",
    "email": "email, email address, mail, student email, e-post, e-postadress, e-mail-adresse, e-mailadres, "
    "adresse de courriel, courriel, adresse e-mail, correo, correo electrónico, dirección de correo",
    "participant": "identifier, identifierare, identificador, kennung",
    "other": "integration id, canvas id, canvas user id",
    "name": "name, full name, student name, student, display name, namn, fullständigt namn, "
    "vollständiger name, nom complet, nombre completo, naam, navn",
    "first": "first name, first, given name, given names, forename, förnamn, vorname, prénom, nombre, "
    "voornaam, fornavn",
    "last": "last name, last, surname, family name, efternamn, nachname, nom, nom de famille, apellidos, "
    "apellido, achternaam, etternavn, efternavn",
    "group": "group, team, group name, team name, groups, grupp, gruppe, groupe, grupo, grupper, gruppen",
    "time": "completion time, timestamp, submitted at, submitted, submitted on, submission time, completed, "
    "tidstämpel, zeitstempel, horodateur, marca temporal",
}
# For a form's questions, such as "What is your student ID?", where no column has the role's plain spelling.
_PHRASES = {
    "number": r"\b(student|your|matriculation|candidate) (id|number)\b|^id \(",
    "login": r"\byour (user ?name|login)\b",
    "email": r"\b(your|university|school|student) e-?mail\b|^e-?mail( address)? \(",
    "name": r"\byour (full )?name\b|^(full |student )?name \(",
    "first": r"\byour (first|given) name\b",
    "last": r"\byour (last name|family name|surname)\b",
}


def header_key(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


_ROLES = {
    header_key(spelling): (role, rank)
    for role, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split(", "))
}


@dataclass(frozen=True)
class Header:
    """A header row, and the columns that play each role, the best first."""

    row: Row
    columns: dict[str, list[int]]

    def values(self, row: Row, role: str) -> list[str]:
        """The row's filled cells in that role."""
        cells = (plain_cell(row.cell(column)) for column in self.columns.get(role, ()))
        if self.has("endoflineindicator") or self.has("orgdefinedid"):
            cells = (cell.removeprefix("#") for cell in cells)  # Brightspace marks its ids so
        return [cell for cell in cells if cell]

    def name(self, row: Row) -> str:
        whole, first, last = (self.values(row, role)[:1] for role in ("name", "first", "last"))
        # Beside only one half of a name, a column called "Name" is the other half, or already the whole.
        if first and last:
            whole = []
        elif whole:
            first, last = ([part for part in half if part not in whole[0]] for half in (first, last))
        return " ".join(_CONTROL.sub(" ", " ".join(first + whole + last)).split())

    def has(self, key: str) -> bool:
        return key in _keys(self.row.cells)

    def overflow(self, row: Row) -> bool:
        """Whether a text row has filled cells beyond the header's, as when a comma was left unquoted."""
        return bool(row.raw) and any(cell.strip() for cell in row.cells[len(self.row.cells) :])


@lru_cache(maxsize=16)
def _keys(cells: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(header_key, cells))


def read_header(row: Row, *, ignoring: Collection[int] = ()) -> Header:
    """The roles that the row's cells would give their columns, were it the header."""
    cells = {column: cell for column, cell in enumerate(row.cells) if column not in ignoring}
    known = {column: _ROLES[key] for column, cell in cells.items() if (key := header_key(cell)) in _ROLES}
    columns: dict[str, list[int]] = {}
    for column in sorted(known, key=known.__getitem__):
        columns.setdefault(known[column][0], []).append(column)
    for column, cell in cells.items():
        for role, phrase in _PHRASES.items():
            if column not in known and re.search(phrase, cell.casefold().replace("_", " ")):
                columns.setdefault(role, []).append(column)
                break
    student = next((column for column, cell in cells.items() if header_key(cell) == "student"), None)
    also_named = len(columns.get("name", ())) > 1 or "last" in columns
    if student is not None and also_named and not columns.keys() & {"id", "number"}:
        columns["name"].remove(student)  # "Student" beside a name column holds the id
        columns["number"] = [student]
    return Header(row, columns)


def plain_cell(cell: str) -> str:
    """A cell without the `="00123"` that stops a spreadsheet from changing it."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
