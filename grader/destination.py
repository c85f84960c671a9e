"""What an export's `--out` stands for."""

import os
from pathlib import Path

from grader.errors import InputError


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
    return out
