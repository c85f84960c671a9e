"""Whether the assignment file or the roster has been edited since `generate` read it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from grader.course.assignment import Assignment, read_assignment
from grader.course.manifest import Manifest
from grader.course.work import short_digest
from grader.errors import InputError
from grader.intake.roster import read_roster
from grader.intake.students import Student


def assignment_digest(assignment: Assignment) -> str:
    return short_digest([asdict(assignment.settings), [asdict(task) for task in assignment.tasks]])


def roster_digest(students: Iterable[Student], *, groups: bool) -> str:
    return short_digest(sorted((student.id, student.group * groups) for student in students))


def edited_origins(manifest: Manifest) -> Iterator[tuple[Path, str]]:
    """Each such file, with what to say. One that has gone or cannot be read says nothing."""
    advice = "has changed since the handouts were made, and the marks do not follow it. Run `mcgrade generate` again."
    for role, origin in manifest.origins.items():
        with suppress(InputError, OSError):
            if role == "assignment":
                now = assignment_digest(read_assignment(origin.path))
            else:
                now = roster_digest(read_roster(origin.path).students, groups=manifest.settings.groups)
            if now != origin.digest:
                yield origin.path, f"The {role} {advice}"
