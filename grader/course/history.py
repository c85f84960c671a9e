"""What changed an assignment's folder, when and by whom, with every file as it was before.

Each change is one journal in private/history, of JSON lines: a heading, a line for each file, and what the user was
told. A file's line is written before the file is, so a run that was killed can be taken back too. Replaced contents are
kept in private/history/kept, under their digests.
"""

import getpass
import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from grader.course.layout import Layout
from grader.errors import GraderFault, InputError
from grader.files import as_bytes, require_format, write_atomically

FORMAT = 1


@dataclass(frozen=True)
class Entry:
    """A change that was made. `files` has each one's digests before and after; None where there was no file."""

    number: int
    time: str
    by: str
    action: str
    files: Mapping[str, tuple[str | None, str | None]]
    told: Sequence[str]
    undoes: int | None = None


@dataclass(frozen=True)
class Change:
    """A change under way. Worker processes may share it."""

    root: Path
    journal: Path

    def write(self, path: Path, content: str | bytes | None) -> None:
        """Replace a file, or with None remove it."""
        before, after = contents_of(path), None if content is None else as_bytes(content)
        if before == after:
            return
        keep(self.root, before)
        name = path.relative_to(self.root).as_posix()
        self._append({"file": name, "before": digest(before), "after": digest(after)})
        if after is None:
            path.unlink()
        else:
            write_atomically(path, after, private=name.startswith("private/"))

    def tell(self, lines: Sequence[str]) -> None:
        self._append({"told": list(lines)})

    def _append(self, line: Mapping[str, Any]) -> None:
        try:
            self.journal.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self.journal.open("ab", buffering=0) as stream:
                stream.write(json.dumps(line).encode() + b"\n")
        except OSError as error:
            raise GraderFault(f"Could not write {self.journal}: {error.strerror}. Check the free space.") from error


@contextmanager
def changing(root: Path, action: str, *, by: str = "", undoes: int | None = None) -> Iterator[Change]:
    """Hold the folder's lock around each write. A change that touches no file leaves no entry, except an undo."""
    change = Change(root, _new_journal(root))
    try:
        change._append({"format": FORMAT, "time": now(), "by": by or user(), "action": action, "undoes": undoes})
        yield change
    finally:
        lines = change.journal.read_bytes()
        if b'\n{"file"' not in lines and not (undoes and b'\n{"told"' in lines):
            change.journal.unlink()
        else:
            with suppress(OSError, GraderFault):  # without the note, the next number just takes longer to find
                last = max(_last_number(root), _number(change.journal))
                write_atomically(Layout(root).history / "last", str(last), private=True)


def _last_number(root: Path) -> int:
    """It is noted, since a term's hand-ins make too many journals to list for each new one."""
    try:
        return int((Layout(root).history / "last").read_text())
    except (OSError, ValueError):
        return max(map(_number, _journals(root)), default=0)


def _new_journal(root: Path) -> Path:
    folder, number = Layout(root).history, _last_number(root)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        while True:
            number += 1
            with suppress(FileExistsError):  # another change is under way
                (journal := folder / f"{number:05}.jsonl").touch(exist_ok=False)
                return journal
    except OSError as error:
        raise GraderFault(f"Could not write in {folder}: {error.strerror}. Check the free space.") from error


def keep(root: Path, content: bytes | None) -> None:
    """So that `undo` can find it again by its digest."""
    if content is not None and not (kept := kept_file(root, digest(content))).exists():
        write_atomically(kept, content, private=True)


def read_history(root: Path) -> list[Entry]:
    """Oldest first."""
    return [entry for entry in map(read_entry, _journals(root)) if entry.files or (entry.undoes and entry.told)]


def read_entry(journal: Path) -> Entry:
    lines: list[dict[str, Any]] = []
    for text in journal.read_bytes().splitlines():
        with suppress(ValueError):  # cut short by a full disk
            lines.append(json.loads(text))
    try:
        heading: dict[str, Any] = (
            lines[0] if lines else dict.fromkeys(("time", "by", "action", "undoes")) | {"format": FORMAT}
        )
        require_format(heading["format"], FORMAT, journal)
        files: dict[str, tuple[str | None, str | None]] = {}
        for line in (line for line in lines if "file" in line):
            files[line["file"]] = files.get(line["file"], (line["before"],))[0], line["after"]
        told = [said for line in lines for said in line.get("told", ())]
        return Entry(
            _number(journal), heading["time"], heading["by"], heading["action"], files, told, heading["undoes"]
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"is damaged ({error!r}).", file=journal, remedy="Restore it, or move it away.") from error


def kept_file(root: Path, digest: str | None) -> Path:
    return Layout(root).history / "kept" / str(digest)


def contents_of(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def digest(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()[:24]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def user() -> str:
    with suppress(OSError, KeyError):
        return os.environ.get("MCGRADE_USER") or getpass.getuser()
    return "unknown"


def _journals(root: Path) -> list[Path]:
    return sorted((path for path in Layout(root).history.glob("*.jsonl") if path.stem.isdecimal()), key=_number)


def _number(journal: Path) -> int:
    return int(journal.stem)
