"""What can be asked of a loaded submission, and the plain values that come back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from .calls import Call, Output


@dataclass(frozen=True)
class Limits:
    cpu_seconds: float = 30.0  # for one request, which is one round of one part
    statement_seconds: float = 5.0  # CPU for one top-level statement
    tiny_call_seconds: float = 4.0  # CPU for a function's first call, with a tiny n
    memory_mb: int = 2048
    scratch_mb: int = 64


@dataclass(frozen=True)
class Note:
    """Something that went wrong while loading, but did not stop the rest."""

    place: str  # such as "work.ipynb, cell 3, line 2"
    message: str


@dataclass(frozen=True)
class Answer:
    """What a submission holds under one name.

    missing   not defined, or an untouched stub; `message` says which. `text` is "stub", or "near" if the work
              seems to hold it under another name or in the wrong place
    broken    the statement or cell that defines it failed; `message` gives the student's own error
    stalled   the statement that defines it ran out of time
    text      typed text in `text`, not yet parsed (a SymPy expression arrives as its text)
    numbers   one number (`scalar`) or a flat sequence of them in `numbers`; booleans are 0 and 1
    function  a callable
    other     anything else; `message` names its type
    """

    kind: Literal["missing", "broken", "stalled", "text", "numbers", "function", "other"]
    text: str = ""
    numbers: tuple[float, ...] = ()
    scalar: bool = False
    place: str = ""
    message: str = ""
    rebound: str = ""  # globals that a function reads, and that later code changed
    rival: str = ""  # the place of another answer to it, which differs
    doubt: str = ""  # the place of a statement that it rests on, which the marker's Python may have failed
    below: str = ""  # in a sheet, the lines after it, which may be working or more of it


class StudentFailure(Exception):
    """The student's code failed. The message is for the student and shows none of our frames.

    It `may_be_ours` if the marker's Python or packages, or our way of reading a result, could be the cause.
    """

    def __init__(self, status: Literal["error", "timeout", "missing"], message: str, may_be_ours: bool = False) -> None:
        super().__init__(status, message)
        self.status = status
        self.message = message
        self.may_be_ours = may_be_ours


class Work(Protocol):
    """A loaded submission."""

    @property
    def notes(self) -> Sequence[Note]: ...

    def answer(self, name: str) -> Answer: ...

    def call(self, call: Call) -> Output:
        """Raises `StudentFailure`, after which later calls still work."""
