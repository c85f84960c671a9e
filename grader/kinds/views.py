"""A student's or a solution's function, seen as one of another shape, so that another kind's tests can judge it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from grader.portable.loader.records import Answer, Note


@dataclass(frozen=True)
class View:
    """A subclass gives `call`, and an `identity` that differs from the work's own."""

    work: Any
    notes: Sequence[Note] = field(default=(), kw_only=True)

    @property
    def name(self) -> str:
        return str(self.work.name)

    def answer(self, name: str) -> Answer:
        return Answer("function")
