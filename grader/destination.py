"""What an export's `--out` stands for."""

import itertools
import os
from pathlib import Path

from grader.errors import InputError
from grader.files import write_atomically


def require_folder(out: Path) -> None:
    """The folder may be new, but no file may be in its way."""
    for path in (out, *out.parents):
        if path.exists() and not path.is_dir():
            raise InputError("is a file, where a folder is needed.", file=path, remedy="Give another --out.")


def output_file(typed: str, name: str) -> Path:
    """The path as it was typed or, if that is a folder or ends in a slash, the file `name` in it."""
    out = Path(typed)
    if out.is_dir() or typed.endswith(("/", os.sep)):
        out /= name
    require_folder(out.parent)
    if out.exists() and any(
        (folder / "manifest.json").exists() for folder in out.resolve().parents if folder.name == "private"
    ):
        raise InputError("is one of an assignment's own files.", file=out, remedy="Give another --out.")
    return out


def keep_replaced(out: Path, before: bytes) -> Path | None:
    """A copy of what the file held, if it now holds something else."""
    if not out.is_file() or out.read_bytes() == before:
        return None
    copies = (out.with_name(f"{out.name}.{number}.bak") for number in itertools.count(1))
    write_atomically(copy := next(copy for copy in copies if not copy.exists()), before, private=True)
    return copy
