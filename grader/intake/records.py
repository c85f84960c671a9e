"""What collecting a class's work gives: a submission a student, the absent, and a list for staff."""

import html
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from grader.errors import InputError
from grader.intake.entries import Entry
from grader.intake.unpacking import MAX_MB, Files, Unpacker, merged
from grader.portable.loader.decoding import decode

ONLINE_TEXT = "onlinetext.html"


@dataclass(frozen=True)
class Problem:
    """Something for staff to look at, and the ids of the students whom it does or may concern.

    `kind` is `unmatched`, `doubled`, `resubmitted`, `refused`, `unreadable` or `notice`.
    """

    kind: str
    source: str
    message: str
    students: tuple[str, ...] = ()


@dataclass(frozen=True)
class Submission:
    """Where one student's work is. No file is read until `read` is called.

    `submitted_at` has a time zone only if its source states one.
    """

    source: str
    submitted_at: datetime | None = None
    late: bool = False
    groups: tuple[tuple[Entry, ...], ...] = ()  # each has its own wrapper folders
    typed: str | None = None  # a spreadsheet's row, as answer lines
    renumbered: tuple[tuple[str, str], ...] = ()  # Canvas's name for a file, and the likely original
    refusal: str = ""
    max_mb: float = MAX_MB
    kept: str = ""  # the folder in which we kept this work, as it was marked
    commit: str = ""
    draft: bool = False  # the platform says that it was never submitted
    extension: str | None = None  # granted on the platform; ISO 8601

    def read(self) -> Files:
        """The files by safe relative POSIX path. Raises InputError if this student's work is unusable."""
        if self.refusal:
            raise InputError(self.refusal, file=self.source)
        if self.kept:
            paths = sorted(path for path in Path(self.kept).rglob("*") if path.is_file())
            return {path.relative_to(self.kept).as_posix(): path.read_bytes() for path in paths}
        if self.typed is not None:
            return {"answers.txt": self.typed.encode()}
        unpacker = Unpacker(self.source, self.max_mb)
        files = merged(pair for group in self.groups for pair in unpacker.unpack(group).items())
        # The student's own `data-1.csv` is told from Canvas's by being mentioned in their code.
        original = {
            name: plain
            for name, plain in self.renumbered
            if not any(name.encode() in data for other, data in files.items() if other != name)
        }
        return merged(
            ("onlinetext.txt", _page_text(data)) if name == ONLINE_TEXT else (original.get(name, name), data)
            for name, data in files.items()
        )


@dataclass(frozen=True)
class Collection:
    """Every student is in either `submissions` or `absent`, both in the roster's order."""

    submissions: dict[str, Submission]
    absent: list[str]
    problems: list[Problem]


def _page_text(page: bytes) -> bytes:
    """The lines that a student typed into a platform's text box."""
    text = re.sub(r"(?i)<(?:br|/?(?:p|div|li|tr|pre|h\d|title))\b[^<>]*>", "\n", decode(page))
    text = re.sub(r"(?i)<sup>([^<>]*)</sup>", r"^(\1)", text)
    lines = html.unescape(re.sub(r"<[A-Za-z/!][^<>]*>", "", text)).replace("\xa0", " ").splitlines()
    return "".join(f"{line.strip()}\n" for line in lines if line.strip()).encode()
