"""The one way to call student code: plain arguments go in, and arrays of a declared shape come out."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .streams import Stream, numbers_used

Floats = NDArray[np.float64]
MOST_NUMBERS = 8 << 20  # in one entry of a request's results, unless the arguments ask for more

Arguments = Sequence[Any]  # of one call: numbers, lists, arrays and `Passed` functions


@dataclass(frozen=True)
class Passed:
    """A function as an argument, given by its source: a `lambda` or a `def`, which may use `np` and `math`."""

    source: str

    @cached_property
    def function(self) -> Callable[..., Any]:
        names: dict[str, Any] = {"np": np, "math": math}
        if not self.source.startswith("def "):
            return eval(self.source, names)  # the author's own text
        exec(self.source, names)
        return names[self.source[4:].partition("(")[0].strip()]


@dataclass(frozen=True)
class Returned:
    """One entry of a function's result.

    A length in `shape` is a number, or the name of a parameter whose value or length gives it. The first may also be
    None, for any length. Unless the first is a number, the entry is ragged: each call returns what length it likes.
    """

    label: str
    shape: Sequence[int | str | None] = ()

    @property
    def is_ragged(self) -> bool:
        return bool(self.shape) and not isinstance(self.shape[0], int)


@dataclass(frozen=True)
class Signature:
    """How a function is called, and what it returns. It holds no answer, so students' self-checks have it too.

    `example` is the arguments of a tiny call. A `pointwise` function is a formula of one number: it may be written
    for arrays, and gives NaN where it is undefined. A function that `is_plain` is not meant to be random, so a seed in
    it is left alone. Of one that `plots`, the result is the rows of pixels of its figures.
    """

    parameters: Sequence[str]
    returns: Sequence[Returned]
    example: Arguments
    pointwise: bool = False
    is_plain: bool = False
    plots: bool = False

    def to_json(self) -> dict[str, Any]:
        returns = [[entry.label, list(entry.shape)] for entry in self.returns]
        stated = {"parameters": list(self.parameters), "returns": returns, "example": plain(self.example)}
        return stated | {flag: True for flag in ("pointwise", "is_plain", "plots") if getattr(self, flag)}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Signature":
        returns = [Returned(*entry) for entry in fields["returns"]]
        return cls(**{**fields, "returns": returns, "example": revived(fields["example"])})


@dataclass(frozen=True)
class Call:
    """Call `name` with each row of `arguments` in turn, `count` times each. Every call has a seed of its own.

    The ready-made samplers in `spoil` return wrong values meanwhile, which shows whether a result rests on them.
    `as_written` puts back the globals that the function was written with, if later code changed them. `constants`
    gives other values to numbers in its code, which a call that `lists_constants` finds. `order` picks from the values
    of a tuple or a dict. A call that `counts_values` gives how many those are, and whether they have keys.
    """

    name: str
    signature: Signature
    arguments: Sequence[Arguments]
    seed: int = 0
    count: int = 1
    spoil: Sequence[str] = ()
    as_written: bool = False
    constants: Mapping[str, float] = field(default_factory=dict)
    lists_constants: bool = False
    order: Sequence[int] = ()
    counts_values: bool = False

    @property
    def calls(self) -> int:
        return len(self.arguments) * self.count

    def row_shape(self, entry: Returned) -> tuple[int, ...]:
        """The shape of one call's result or, if it is ragged, of one of its rows."""
        return tuple(self._length(length) for length in entry.shape[entry.is_ragged :] if length is not None)

    def most_rows(self, entry: Returned) -> int:
        """How much of one call's ragged result is kept."""
        if entry.shape[0] is None:
            return MOST_NUMBERS // max(self.calls * math.prod(self.row_shape(entry)), 1)
        return self._length(entry.shape[0])

    def _length(self, length: int | str) -> int:
        if isinstance(length, int):
            return length
        given = (row[list(self.signature.parameters).index(length)] for row in self.arguments)
        return max((len(value) if np.ndim(value) else int(value) for value in given), default=0)

    def to_json(self) -> dict[str, Any]:
        arguments = [plain(row) for row in self.arguments]
        return {**vars(self), "signature": self.signature.to_json(), "arguments": arguments, "seed": int(self.seed)}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Call":
        arguments = [revived(row) for row in fields["arguments"]]
        return cls(**{**fields, "signature": Signature.from_json(fields["signature"]), "arguments": arguments})


@dataclass(frozen=True)
class Stack:
    """One entry of the result, from every call. `values` has a row a call or, if ragged, all their rows joined."""

    values: Floats
    counts: Sequence[int] = ()  # if ragged, how many rows each call returned
    most_rows: int = 0  # of which no more than this were kept

    def by_call(self) -> list[Floats]:
        if not self.counts:
            return list(self.values)
        return np.split(self.values, np.cumsum(np.minimum(self.counts, self.most_rows))[:-1])


@dataclass(frozen=True)
class Output:
    entries: Sequence[Stack]
    seconds: float = 0.0  # of CPU
    sources: frozenset[str] = frozenset()  # the ready-made non-uniform samplers called, such as "exponential"
    streams: Sequence[Stream] | None = None  # the libraries' generators, unless there were too many to follow
    constants: Sequence[str] = ()  # the numbers in the code that the function rests on, if the call asked for them

    @property
    def table(self) -> Floats:
        """For a result of single numbers: a row a call, and a column an entry."""
        return np.column_stack([entry.values for entry in self.entries])

    @cached_property
    def numbers_used(self) -> int | None:
        """How many uniform numbers the calls took from libraries, if that can be told."""
        return None if self.streams is None else numbers_used(self.streams)


def plain(arguments: Arguments) -> list[Any]:
    """The arguments as JSON, from which `revived` makes them again."""

    def one(value: Any) -> Any:
        if type(value) in (int, float):
            return value
        if isinstance(value, Passed):
            return {"function": value.source}
        if isinstance(value, np.ndarray) and value.ndim:
            return {"array": value.tolist()}
        if isinstance(value, tuple | list):
            return {"tuple": plain(value)} if isinstance(value, tuple) else plain(value)
        return value.item() if isinstance(value, np.generic | np.ndarray) else value

    return [one(value) for value in arguments]


def revived(arguments: Sequence[Any]) -> list[Any]:
    def one(value: Any) -> Any:
        if isinstance(value, dict) and "function" in value:
            return Passed(value["function"])
        if isinstance(value, dict):
            return np.array(value["array"]) if "array" in value else tuple(revived(value["tuple"]))
        return revived(value) if isinstance(value, list) else value

    return [one(value) for value in arguments]
