"""Globals that a function reads, and that later code gave another value.

A notebook that sets `rate = 3` for one exercise and `rate = 2` for the next works while it is run from the top.
Marking calls its functions afterwards, so it must be able to put the earlier values back.
"""

import builtins
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from types import CodeType, FunctionType
from typing import Any

from .calls import Call, Output
from .records import Answer, Note, Work


def earlier_values(function: FunctionType, then: Mapping[str, Any]) -> dict[str, Any]:
    """Of the globals that the function or its helpers mention, those that have changed since `then`."""
    now = function.__globals__
    mentioned: set[str] = set()
    waiting = [function.__code__]
    while waiting:
        code = waiting.pop()
        waiting += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        for name in set(code.co_names) - mentioned:
            mentioned.add(name)
            if isinstance(helper := then.get(name), FunctionType) and helper.__globals__ is now:
                waiting.append(helper.__code__)
    then = {**{name: value for name, value in vars(builtins).items() if name in now}, **then}
    return {name: then[name] for name in sorted(mentioned & then.keys()) if then[name] is not now.get(name)}


@contextmanager
def restored(function: Any, values: Mapping[str, Any]) -> Iterator[None]:
    scope = function.__globals__ if values else {}
    latest = {name: scope[name] for name in values if name in scope}
    scope.update(values)
    try:
        yield
    finally:
        for name in values.keys() - latest.keys():
            with suppress(KeyError):
                del scope[name]
        scope.update(latest)


@dataclass(frozen=True)
class AsWritten:
    """The same work, with the function `name` seeing the globals that it was written with."""

    work: Work
    name: str

    @property
    def notes(self) -> Sequence[Note]:
        return self.work.notes

    def answer(self, name: str) -> Answer:
        return self.work.answer(name)

    def call(self, call: Call) -> Output:
        return self.work.call(replace(call, as_written=call.name == self.name))
