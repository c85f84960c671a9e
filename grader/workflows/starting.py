"""`init`: a course folder to start from."""

from pathlib import Path

from grader.course.secret import SECRET_FILE, new_secret, write_secret
from grader.errors import InputError
from grader.files import write_atomically

STARTER = Path(__file__).resolve().parents[1] / "starter"


def start_course(folder: Path) -> list[Path]:
    """Write what is missing and return it. Nothing that exists is replaced."""
    if folder.exists() and not folder.is_dir():
        raise InputError("is a file.", file=folder, remedy="Give a folder, new or existing.")
    written = []
    for source in sorted([*STARTER.rglob("*.toml"), *STARTER.glob("*.csv")]):
        target = folder / source.relative_to(STARTER)
        if not target.exists():
            write_atomically(target, source.read_bytes())
            written.append(target)
    ignore = folder / ".gitignore"
    ignored = ignore.read_bytes() if ignore.exists() else b""
    if SECRET_FILE.encode() not in ignored:
        write_atomically(ignore, ignored + b"\n" * bool(ignored) + (STARTER / "gitignore").read_bytes())
        written.append(ignore)
    if not (folder / SECRET_FILE).exists():
        written.append(write_secret(folder, new_secret()))
    return written
