"""Writing files that people may edit, without losing an edit."""

import hashlib
import itertools
import json
from contextlib import suppress
from pathlib import Path

from grader.files import as_bytes, write_atomically, write_json

FORMAT = 1


class Keeper:
    """Before it replaces a file below `folder` that is not as it wrote it, it puts a copy in `folder`/edited."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._record = folder, folder / ".mcgrade-written.json"
        self._written: dict[str, str] = {}
        self._copies: dict[Path, Path] = {}
        with suppress(OSError, ValueError, KeyError, TypeError):  # then any file that differs may have been edited
            self._written = dict(json.loads(self._record.read_bytes())["files"])

    def write(self, path: Path, content: str | bytes, *, private: bool = False) -> None:
        name, data = path.relative_to(self._folder).as_posix(), as_bytes(content)
        found = path.read_bytes() if path.is_file() else data
        if found != data and _digest(found) != self._written.get(name):
            places = (self._folder / "edited" / str(number) / name for number in itertools.count(1))
            self._copies[path] = next(place for place in places if not place.exists())
            write_atomically(self._copies[path], found, private=private)
        write_atomically(path, data, private=private)
        self._written[name] = _digest(data)

    def as_written(self, path: Path) -> bytes:
        """The file's contents, or none if it is missing or has been edited."""
        found = path.read_bytes() if path.is_file() else b""
        return found if _digest(found) == self._written.get(path.relative_to(self._folder).as_posix()) else b""

    def finish(self) -> list[str]:
        """What the user should be told."""
        write_json(self._record, {"format": FORMAT, "files": self._written})
        return [f"{path} was written anew. What it held is now in {copy}." for path, copy in self._copies.items()]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
