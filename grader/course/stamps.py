"""The line by which a handout tells its assignment, its owner and its numbers, wherever the file ends up."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote, unquote

from grader.course.manifest import Manifest, Paper
from grader.seeds import derive_seed

_STAMP = re.compile(rb"\[mcgrade/([\w%.~-]*)/([\w%.~-]*)/([0-9a-f.]*)\]")


@dataclass(frozen=True)
class Stamp:
    assignment: str
    owner: str  # empty in a notebook that the whole class shares
    marks: tuple[str, ...]  # one for each exercise's numbers; they tell nothing without the marking seed

    def __str__(self) -> str:
        return f"[mcgrade/{quote(self.assignment, safe='')}/{quote(self.owner, safe='')}/{'.'.join(self.marks)}]"


def stamp_of(manifest: Manifest, paper: Paper) -> Stamp:
    return Stamp(manifest.name, paper.student.id, tuple(mark_of(paper, task.id) for task in manifest.tasks))


def mark_of(paper: Paper, exercise: str) -> str:
    drawn = paper.variants[exercise]
    numbers = repr(sorted(drawn.parameters.items()))
    return f"{derive_seed(paper.seed, 'stamp', exercise, numbers, drawn.edition) % 16**6:06x}"


def stamps_in(files: Mapping[str, bytes]) -> dict[str, Stamp]:
    """By file. Only those that are worked in count."""
    stamps = {}
    for name, data in files.items():
        if name.lower().endswith((".py", ".ipynb", ".txt")) and (found := _STAMP.search(data.replace(b"\0", b""))):
            assignment, owner, marks = (group.decode() for group in found.groups())
            stamps[name] = Stamp(unquote(assignment), unquote(owner), tuple(filter(None, marks.split("."))))
    return stamps
