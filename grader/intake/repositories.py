"""Which commit a student's clone is at. Git is not run, since the folder may be anyone's making."""

import re
from contextlib import suppress
from pathlib import Path

_COMMIT = re.compile(r"[0-9a-f]{40}|[0-9a-f]{64}")


def commit_of(folder: Path) -> str:
    """Empty if the folder is no repository."""
    git = folder / ".git"
    head = _text(git / "HEAD")
    if reference := re.fullmatch(r"ref: (refs/(?!.*\.\.)\S+)", head):
        packed = re.search(rf"^(\w+) {re.escape(reference[1])}$", _text(git / "packed-refs"), re.MULTILINE)
        head = _text(git / reference[1]) or (packed[1] if packed else "")
    return head if _COMMIT.fullmatch(head) else ""


def _text(path: Path) -> str:
    with suppress(OSError, ValueError):
        if path.resolve() == path and path.is_file() and path.stat().st_size < 1 << 20:
            return path.read_text("ascii", "replace").strip()
    return ""
