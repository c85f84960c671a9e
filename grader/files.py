"""Writing files so that a reader, or a run that was killed, never finds half of one."""

import json
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from grader.errors import GraderFault, InputError


def as_bytes(content: str | bytes) -> bytes:
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def as_json(document: Any) -> str:
    """Records within it are written as their fields."""
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False, default=vars)


def write_atomically(path: Path, content: str | bytes, *, private: bool = False) -> None:
    data = as_bytes(content)
    draft = path.with_name(f".{os.getpid()}-{threading.get_native_id()}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.touch(mode=0o600 if private else 0o666)
            draft.write_bytes(data)
            draft.replace(path)
        except BaseException:
            draft.unlink(missing_ok=True)
            raise
    except OSError as error:
        raise GraderFault(
            f"Could not write {path}: {error.strerror}. Nothing written earlier was damaged. Check the free "
            "space and permissions, close the file if it is open elsewhere, and run the command again."
        ) from error


def write_json(path: Path, document: Any, *, private: bool = False) -> None:
    write_atomically(path, as_json(document), private=private)


def version_of(path: Path) -> object:
    """Changes whenever the file is replaced. None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size, status.st_nlink


def files_in(folder: Path) -> Iterator[tuple[str, bytes]]:
    """Every file below a folder by its relative path, without hidden ones and Python's caches."""
    for path in sorted(folder.rglob("*")):
        relative = path.relative_to(folder)
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in relative.parts):
            yield relative.as_posix(), path.read_bytes()


def read_versioned(path: Path, newest: int, remedy: str) -> dict[str, Any]:
    """A stored JSON document whose `format` this release knows."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).", file=path, remedy=remedy) from error
    except ValueError as error:
        raise InputError(f"is damaged ({error}).", file=path, remedy=remedy) from error
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise InputError("was not written by mcgrade.", file=path, remedy=remedy)
    require_format(document["format"], newest, path)
    return document


def require_format(found: int, newest: int, path: Path) -> None:
    if found > newest:
        problem = f"has format {found}, and this release reads up to format {newest}."
        raise InputError(problem, file=path, remedy="Upgrade mcgrade.")
