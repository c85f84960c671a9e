"""Taking turns in an assignment's folder.

The operating system lets go of a lock when its holder dies, so a killed run leaves none behind.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from grader.course.layout import Layout
from grader.errors import GraderFault

_PATIENCE = 8  # seconds: far longer than any one write takes
_CLASS_PATIENCE = 300  # seconds: long enough for the report of the largest class


def exclusive(root: Path) -> AbstractContextManager[None]:
    """For writing. The site needs it for every hand-in, so nobody marks or asks a question while holding it."""
    return _locked(root, ".lock", _PATIENCE)


def one_long_command(root: Path) -> AbstractContextManager[None]:
    """For the whole of `grade` or `generate`, which must not overlap. The site never waits for it."""
    return _locked(root, ".command-lock", _PATIENCE)


def one_class_writer(root: Path) -> AbstractContextManager[None]:
    """So that the last gradebook and report to be written are also the last that were begun."""
    return _locked(root, ".class-lock", _CLASS_PATIENCE)


@contextmanager
def _locked(root: Path, name: str, patience: float) -> Iterator[None]:
    lock = FileLock(Layout(root).private / name, timeout=patience)
    try:
        lock.acquire(poll_interval=0.002)
    except Timeout as error:
        raise GraderFault(f"Another mcgrade command is working in {root}. Wait for it to finish.") from error
    except OSError as error:
        raise GraderFault(f"Could not write in {root}: {error.strerror}. Check its space and permissions.") from error
    try:
        yield
    finally:
        lock.release()
