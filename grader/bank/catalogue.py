"""Which exercises exist: the built-in ones, and a course folder's own."""

from dataclasses import dataclass
from pathlib import Path

from grader.errors import InputError, suggestion

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the bank as package data; a checkout has it beside the package.
BUILT_IN = _PACKAGE / "builtin" if (_PACKAGE / "builtin").is_dir() else _PACKAGE.parent


@dataclass(frozen=True)
class Entry:
    """Where an exercise's two files are."""

    id: str
    exercise_file: Path
    solution_file: Path

    @property
    def built_in(self) -> bool:
        return self.exercise_file.parents[1] == BUILT_IN


def catalogue(course: Path | None = None) -> dict[str, Entry]:
    """Every exercise by id. A course's own exercise replaces a built-in one of the same id."""
    entries = {}
    for root in (BUILT_IN, *([course.resolve()] if course else [])):
        for file in sorted(root.glob("exercises/[!_.]*.py")):
            if root == BUILT_IN or b"grader.authoring" in file.read_bytes():
                id = file.stem.replace("_", "-")
                entries[id] = Entry(id, file, root / "solutions" / file.name)
    return entries


def find(id: str, course: Path | None = None) -> Entry:
    entries = catalogue(course)
    if id not in entries:
        raise InputError(f"There is no exercise {id!r}.", remedy=suggestion(id, sorted(entries)))
    return entries[id]
