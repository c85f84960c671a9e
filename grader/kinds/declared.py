"""What the kinds share whose author declares the arguments and the result, and whose reference is a program."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from grader.kinds.function import FunctionPart
from grader.kinds.wording import Feedback, after
from grader.portable.loader.calls import Arguments, Passed, Returned, Signature, plain
from grader.stats.findings import Finding

Input = Mapping[str, Any]
Returns = str | Sequence[str] | Mapping[str, Sequence[int | str | None]]
_MOST_SHOWN = 12


@dataclass(frozen=True)
class Declared(FunctionPart):
    """`inputs` are the arguments that it is tried with, each a dict in the order of the parameters, the simplest first.

    `returns` is a label for one number, a list of labels for a tuple of numbers, or a dict of labels and shapes. In a
    shape, None is any length, and a parameter's name stands for its value or its length.
    """

    inputs: Sequence[Input]
    _: KW_ONLY
    returns: Returns = "result"

    shows_expected = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "inputs", [in_order(given, self.inputs[0]) for given in self.inputs])

    def _check(self) -> None:
        require_inputs(self.name, self.inputs)
        for length in (length for entry in self.entries for length in entry.shape):
            if isinstance(length, str) and length not in self.inputs[0]:
                raise ValueError(f"{self.name}: {length!r} in returns is not one of the parameters")

    @cached_property
    def entries(self) -> list[Returned]:
        if isinstance(self.returns, Mapping):
            return [Returned(label, tuple(shape)) for label, shape in self.returns.items()]
        return [Returned(label) for label in ([self.returns] if isinstance(self.returns, str) else self.returns)]

    @property
    def rows(self) -> list[Arguments]:
        return [[given[name] for name in self.inputs[0]] for given in self.inputs]

    @cached_property
    def signature(self) -> Signature:
        return Signature(list(self.inputs[0]), self.entries, self.rows[0], is_plain=not self.is_statistical)

    @property
    def result(self) -> str:
        words = [entry.label + _shape_in_words(entry.shape) for entry in self.entries]
        return f"the {words[0]}" if len(words) == 1 else f"the tuple ({', '.join(words)})"

    @property
    def expected(self) -> str:
        return "results like those of the worked solution's program"

    @property
    def fingerprint(self) -> str:
        return repr([self.name, self.entries, [plain(row) for row in self.rows]])


def require_inputs(name: str, inputs: Sequence[Input]) -> None:
    if not inputs or isinstance(inputs, Mapping) or not all(isinstance(given, Mapping) for given in inputs):
        raise ValueError(f"{name}: inputs must be a list of at least one dict of arguments")
    for given in inputs:
        if given.keys() != inputs[0].keys():
            raise ValueError(f"{name}: every input must name the same parameters, {', '.join(inputs[0])}")
        for parameter, value in given.items():
            if not is_plain_value(value):
                raise ValueError(
                    f"{name}: {parameter} must be a number, text, a list, an array or Passed(source), not {value!r}"
                )


def is_plain_value(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(is_plain_value, value))
    is_array = isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf"
    return is_array or value is None or isinstance(value, int | float | str | Passed)


def require_reference(name: str, right: Sequence[Any]) -> None:
    if not right:
        raise ValueError(f"{name} is compared with a right program, and the solution file gives it none")


class _Noted(dict[str, Any]):
    note: str


def noted(note: str, **arguments: Any) -> Input:
    """An input with a few words on what is special about it, such as "an even number of values", for the feedback."""
    given = _Noted(arguments)
    given.note = note
    return given


def in_order(given: Input, first: Input) -> Input:
    """The first input gives the order of the parameters, whatever order the others are written in."""
    if list(given) == list(first):
        return given
    ordered = {name: given[name] for name in first}
    return noted(given.note, **ordered) if isinstance(given, _Noted) else ordered


def with_words(given: Input) -> str:
    """Such as "With n = 3 and rate = 0.5, ", or nothing."""
    *first, last = [f"{name} = {shown(value)}" for name, value in given.items()] or [""]
    note = f" ({given.note})" if isinstance(given, _Noted) else ""
    return f"With {' and '.join(filter(None, [', '.join(first), last]))}{note}, " if last else ""


def opened(given: Input, sentence: str | Finding) -> Feedback:
    return after(with_words(given), sentence)


def shown(value: Any) -> str:
    if isinstance(value, Passed):
        return value.source.partition("(")[0].removeprefix("def ") if value.source.startswith("def ") else value.source
    if isinstance(value, list | tuple) or np.ndim(value):
        more = [f"… ({len(value):,} in all)"] * (len(value) > _MOST_SHOWN)
        return f"[{', '.join([*map(shown, value[: _MOST_SHOWN - 6 * len(more)]), *more])}]"
    if isinstance(value, str | bool | None):
        return repr(value)
    return str(int(value)) if abs(value) < 2**53 and float(value).is_integer() else f"{value:.6g}"


def _shape_in_words(shape: Sequence[int | str | None]) -> str:
    if not shape or list(shape) == [None]:
        return ""
    if shape[0] is None:
        return " as rows" + (f" of {shape[1]}" if len(shape) == 2 and isinstance(shape[1], int) else "")
    rows = f"`{shape[0]}`" if isinstance(shape[0], str) else shape[0]
    return f" as {rows} {'numbers' if len(shape) == 1 else 'rows'}"
