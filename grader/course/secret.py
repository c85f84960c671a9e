"""The course's secret, from which every student's variant is drawn."""

import secrets
from pathlib import Path

from grader.errors import InputError
from grader.files import write_atomically
from grader.portable.loader.decoding import decode

SECRET_FILE = ".mcgrade-secret"


def course_folder(start: Path) -> Path:
    """The nearest folder at or above `start` that holds a secret; else `start` itself."""
    start = start.resolve()
    return next((folder for folder in (start, *start.parents) if (folder / SECRET_FILE).is_file()), start)


def new_secret() -> str:
    return secrets.token_hex(32)


def read_secret(course: Path) -> str | None:
    path = course / SECRET_FILE
    if not path.exists():
        return None
    secret = decode(path.read_bytes()).strip()
    if len(secret) < 16:
        remedy = "Restore it from a backup, or delete it to have a new one made."
        raise InputError("is too short to be a secret.", file=path, remedy=remedy)
    return secret


def write_secret(course: Path, secret: str) -> Path:
    write_atomically(course / SECRET_FILE, secret + "\n", private=True)
    return course / SECRET_FILE
