"""One writer at a time in an assignment's folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from grader.course.layout import Layout
from grader.errors import GraderFault

_PATIENCE = 8  # seconds: the site holds the lock for moments at a time


@contextmanager
def exclusive(root: Path) -> Iterator[None]:
    """The operating system lets go of the lock when its holder dies, so a killed run leaves none behind."""
    lock = FileLock(Layout(root).private / ".lock", timeout=_PATIENCE)
    try:
        lock.acquire(poll_interval=0.005)
    except Timeout as error:
        raise GraderFault(f"Another mcgrade command is working in {root}. Wait for it to finish.") from error
    except OSError as error:
        raise GraderFault(f"Could not write in {root}: {error.strerror}. Check its space and permissions.") from error
    try:
        yield
    finally:
        lock.release()
