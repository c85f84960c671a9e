"""Whose submission this is, from Gradescope's submission_metadata.json."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from grader.errors import InputError
from grader.intake.students import Directory, Student
from grader.portable.loader.decoding import decode

User = Mapping[str, Any]


def read_users(path: Path) -> list[User]:
    """The submitters: several for a group, and none for a test run."""
    if not path.exists():
        return []
    try:
        return [dict(user) for user in json.loads(decode(path.read_bytes())).get("users") or ()]
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"is damaged ({error}).", file=path, remedy="Run the autograder again.") from error


def on_roster(users: Sequence[User], directory: Directory) -> list[Student]:
    """The users who can be told for sure, in the roster's order."""
    found = {_student(user, directory) for user in users}
    return [student for student in directory.students if student in found]


def _student(user: User, directory: Directory) -> Student | None:
    email, sid, name = (str(user.get(key) or "").strip() for key in ("email", "sid", "name"))
    sure = [directory.by_identifier(email), directory.by_identifier(sid), directory.by_number(sid)]
    # A namesake must not get the variant of a student whom the roster knows by another address.
    likely = [directory.by_identifier(email.partition("@")[0]), directory.by_name(name)]
    likely = [fits for fits in likely if not any(student.email for student in fits)]
    return next((fits[0] for fits in (*sure, *likely) if len(fits) == 1), None)
