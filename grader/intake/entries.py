"""Listing the files of a folder or a zip without reading them, following a link or counting litter."""

import os
import re
import stat
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

_LITTER = frozenset(
    {"__macosx", "__pycache__", "site-packages", "node_modules", "thumbs.db", "desktop.ini"}
    | {"mcgrade_check.py", "mcgrade_check.json", "test_answers.py"}  # our own handout's self-check
)
_ENVIRONMENT_MARKS = frozenset({"pyvenv.cfg", "conda-meta"})
_ENVIRONMENT_PARTS = _ENVIRONMENT_MARKS | {"bin", "etc", "include", "lib", "lib64", "scripts", "share"}
_UTF8_NAME = 0x800
_DEEPEST = 40

LINK = "It is a link or a special file, which is never followed."
ESCAPE = "Its path leads out of the archive's folder."


@dataclass(frozen=True)
class Entry:
    """A file under the name `parts`: `path` itself, or the `member`th item of the zip at `path`."""

    parts: tuple[str, ...]
    path: str
    size: int = 0
    member: int | None = None
    refusal: str = ""
    checksum: int = 0

    def named(self, *parts: str) -> "Entry":
        return replace(self, parts=parts)


def is_litter(name: str) -> bool:
    return (name.startswith((".", "~$")) and name != "..") or name.lower() in _LITTER


def list_folder(folder: Path, parts: tuple[str, ...] = ()) -> Iterator[Entry]:
    """Every file below a folder, in order of name."""
    try:
        with os.scandir(folder) as listing:
            children = {child.name: child.stat(follow_symlinks=False) for child in listing}
    except OSError as error:
        yield Entry(parts or (folder.name,), str(folder), refusal=f"It cannot be read ({error.strerror}).")
        return
    environment = not _ENVIRONMENT_MARKS.isdisjoint(children)
    for name, status in sorted(children.items()):
        if is_litter(name) or (environment and name.lower() in _ENVIRONMENT_PARTS):
            continue
        if stat.S_ISREG(status.st_mode):
            yield Entry((*parts, name), str(folder / name), status.st_size)
        elif not stat.S_ISDIR(status.st_mode):
            yield Entry((*parts, name), str(folder / name), refusal=LINK)
        elif len(parts) < _DEEPEST:
            yield from list_folder(folder / name, (*parts, name))
        else:
            yield Entry((*parts, name), str(folder / name), refusal="Its folders are nested too deeply.")


def list_zip(
    archive: zipfile.ZipFile,
    path: str,
    *,
    encoding: str | None = None,
    is_id: Callable[[str], object] = lambda name: False,
) -> list[Entry]:
    """Every file in a zip. A backslash separates folders, except in a name that `is_id`."""
    entries = []
    for member, info in enumerate(archive.infolist()):
        name = _member_name(info, encoding)
        if name.endswith(("/", "\\")):
            continue
        pieces = [[p] if "\\" in p and is_id(p) else p.split("\\") for p in name.split("/")]
        parts = tuple(part for piece in pieces for part in piece if part not in ("", "."))
        refusal = ""
        if ".." in parts or re.match(r"[/\\]|[A-Za-z]:[/\\]", name):
            refusal = ESCAPE
        elif stat.S_ISLNK(info.external_attr >> 16):
            refusal = LINK
        elif len(parts) > _DEEPEST:
            refusal = "Its folders are nested too deeply."
        if parts:
            entries.append(Entry(parts[:_DEEPEST], path, info.file_size, member, refusal, info.CRC))
    return _without_litter(entries)


def _member_name(info: zipfile.ZipInfo, encoding: str | None) -> str:
    if info.flag_bits & _UTF8_NAME:
        return info.filename
    # macOS and Info-ZIP write UTF-8 without saying so, and zipfile then assumes cp437.
    for candidate in ("utf-8", encoding or "cp850"):
        try:
            return info.filename.encode("cp437").decode(candidate)
        except (UnicodeError, LookupError):
            continue
    return info.filename


def _without_litter(entries: list[Entry]) -> list[Entry]:
    environments = {
        entry.parts[:depth] for entry in entries for depth, part in enumerate(entry.parts) if part in _ENVIRONMENT_MARKS
    }
    return [
        entry
        for entry in entries
        if not any(
            is_litter(part) or (part.lower() in _ENVIRONMENT_PARTS and entry.parts[:depth] in environments)
            for depth, part in enumerate(entry.parts)
        )
    ]
