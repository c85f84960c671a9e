"""A student's or a solution's function, seen as one of another shape, so that another kind's tests can judge it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from grader.portable.loader.calls import Call, Output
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


@dataclass(frozen=True)
class CalledWith(View):
    """The same function, with these fields of each `Call` replaced."""

    changes: Mapping[str, Any]

    def call(self, call: Call) -> Output:
        output: Output = self.work.call(replace(call, **self.changes))
        return output
