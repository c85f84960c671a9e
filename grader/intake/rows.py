"""Which row of a platform's file belongs to which student."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from grader.intake.headers import header_key
from grader.intake.roster import Roster
from grader.intake.students import Directory, Student, identity_key, name_words


@dataclass(frozen=True)
class Pairing:
    lines: dict[str, int]  # by student id
    by_name: Sequence[Student]  # those who share nothing with their row but a name
    strangers: Sequence[tuple[int, Student]]  # rows that belong to nobody, with their lines


def pair_rows(listed: Roster, students: Sequence[Student]) -> Pairing:
    """A row and a student are paired only if each is the other's one best fit."""
    directory = Directory(students)
    rows = dict(zip(listed.lines, listed.students, strict=True))
    lines = _mutually_best(
        {(line, s.id): weight for line, row in rows.items() for s, weight in _evidence(row, directory).items()}
    )
    taken = set(lines.values())
    namesakes = {
        (line, student.id): 1
        for line, row in rows.items()
        for student in directory.by_name(row.name)
        if line not in taken and student.id not in lines and not _emails_differ(row, student)
    }
    by_name = _mutually_best(namesakes)
    taken |= set(by_name.values())
    return Pairing(
        lines | by_name,
        [student for student in students if student.id in by_name],
        [(line, row) for line, row in rows.items() if line not in taken],
    )


def _evidence(row: Student, directory: Directory) -> dict[Student, int]:
    """How well each student fits the row. A bare number may be anyone's in another system, so names must allow it."""
    weights: defaultdict[Student, int] = defaultdict(int)
    for identifier in {identity_key(text) for text in (row.id, row.email, *row.aliases) if text}:
        found = {*directory.by_identifier(identifier), *directory.by_alias(identifier)}
        for student in found | set(directory.by_number(identifier)):
            if not identifier.isdecimal():
                weights[student] += 4
            elif not _names_differ(row, student):
                weights[student] += 2
    namesakes = directory.by_name(row.name)
    return {student: weight + (student in namesakes) for student, weight in weights.items()}


def _names_differ(row: Student, student: Student) -> bool:
    """Two words must agree, where there are two: a first name alone is shared by many."""
    theirs, ours = set(map(header_key, name_words(row.name))), set(map(header_key, name_words(student.name)))
    return len(theirs & ours) < min(len(theirs), len(ours), 2)


def _emails_differ(row: Student, student: Student) -> bool:
    return bool(row.email and student.email) and identity_key(row.email) != identity_key(student.email)


def _mutually_best(weights: dict[tuple[int, str], int]) -> dict[str, int]:
    rivals: defaultdict[int | str, list[int]] = defaultdict(list)
    for pair, weight in weights.items():
        for side in pair:
            rivals[side].append(weight)
    return {
        id: line
        for (line, id), weight in weights.items()
        if all(sum(other >= weight for other in rivals[side]) == 1 for side in (line, id))
    }
