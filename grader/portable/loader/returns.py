"""Whatever a student's function returned, as floats in the declared shape, or a message that says why not."""

import math
from collections.abc import Iterator, Mapping, Sequence, Sized
from dataclasses import fields, is_dataclass
from itertools import islice
from typing import Any

import numpy as np

from .calls import Call, Floats, Returned, Stack

__all__ = ["BadReturn", "Collector", "UnreadShape", "as_floats", "without_extras"]

_MOST_ENTRIES = 8  # a longer sequence is a sample, not a result with extras
_NUMBERS = (float, int, np.number)


class BadReturn(Exception):
    """The message continues a sentence that starts with the function's name."""


class UnreadShape(BadReturn):
    """The numbers may all be there, in an arrangement that we do not read."""


class Collector:
    """Takes each call's result as it comes, since the student's code may reuse its arrays."""

    def __init__(self, call: Call) -> None:
        self._returns = call.signature.returns
        self._shapes = [call.row_shape(entry) for entry in self._returns]
        self._most_rows = [call.most_rows(entry) if entry.is_ragged else 0 for entry in self._returns]
        self._scalars = not any(entry.shape for entry in self._returns)
        self._taken: list[list[Any]] = [[] for _ in self._returns]
        self._counts: list[list[int]] = [[] for _ in self._returns]

    def take(self, result: Any, *, is_for_one: bool = False) -> None:
        if isinstance(result, tuple) and len(self._returns) == 1 and self._returns[0].is_ragged and is_for_one:
            result = result[:1] if result and isinstance(result[0], Sized) else result  # one draw, with extras
        if (
            self._scalars
            and type(result) is tuple
            and len(result) == len(self._taken)
            and all(isinstance(v, float) for v in result)
        ):
            for taken, value in zip(self._taken, result, strict=True):
                taken.append(value)
            return
        entries = [result] if self._is_plain_series(result) else _entries(result, self._returns, self._shapes)
        for index, value in enumerate(entries):
            entry, shape = self._returns[index], self._shapes[index]
            if entry.is_ragged:
                rows = _rows(value, entry, shape, self._most_rows[index])
                self._counts[index].append(len(rows))
                self._taken[index].append(rows[: self._most_rows[index]])
            else:
                self._taken[index].append(_fixed(value, entry, shape))

    def _is_plain_series(self, result: Any) -> bool:
        """The usual result of a chain, which is called thousands of times."""
        if len(self._returns) > 1 or not self._returns[0].is_ragged:
            return False
        if type(result) is np.ndarray:
            return result.shape[1:] == self._shapes[0]
        is_long_list = type(result) is list and len(result) > _MOST_ENTRIES
        return is_long_list and (bool(self._shapes[0]) or isinstance(result[0], _NUMBERS))

    def stacks(self) -> list[Stack]:
        return [
            Stack(_joined(taken, shape), tuple(counts), most)
            if counts
            else Stack(np.array(taken, dtype=np.float64).reshape(len(taken), *shape))
            for taken, shape, counts, most in zip(self._taken, self._shapes, self._counts, self._most_rows, strict=True)
        ]


def as_floats(value: Any) -> Floats:
    if value is None:
        raise BadReturn("returned None. Its result may be printed, not returned: end it with `return`.")
    try:
        array = np.asarray(value)
    except ValueError:
        array = _without_arrays_of_one(value)
    if array.dtype.kind in "US":
        raise BadReturn("returned text, where numbers are needed. Return the numbers without formatting them.")
    if array.dtype.kind == "c":
        raise BadReturn("returned complex numbers. Look for a root or a power of a negative number.")
    if array.dtype.kind in "biuf":
        return array.astype(np.float64)  # a copy
    try:
        return np.array([float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError, OverflowError):
        holding = f" holding {_odd_type(array)}" if array.ndim else ""
        raise UnreadShape(f"returned a {type(value).__name__}{holding}, where numbers are needed.") from None


def _without_arrays_of_one(value: Any) -> Any:
    """For numbers mixed with arrays of one number, as when a path starts at x0 and goes on with `rvs(size=1)`."""

    def plain(item: Any) -> Any:
        if isinstance(item, np.ndarray) and item.size == 1:
            return item.item()
        return [plain(inner) for inner in item] if isinstance(item, list | tuple) else item

    try:
        return np.asarray(plain(value))
    except (ValueError, RecursionError):
        raise UnreadShape("returned sequences of different lengths, where plain numbers are needed.") from None


def _as_series(value: Any) -> Any:
    """A dict whose keys count its entries is a list."""
    if isinstance(value, dict) and any(list(value) == list(range(first, first + len(value))) for first in (0, 1)):
        return list(value.values())
    return value


def without_extras(value: Any) -> Any:
    """The first entry of a short tuple or a dict: one draw, or all of them, with extras."""
    if isinstance(value, Mapping) and 0 < len(value) <= _MOST_ENTRIES:
        return next(iter(value.values()))
    return value[0] if isinstance(value, tuple) and 0 < len(value) <= _MOST_ENTRIES else value


def _entries(result: Any, returns: Sequence[Returned], shapes: Sequence[tuple[int, ...]]) -> Sequence[Any]:
    """The declared entries of a result, without any extras after them."""
    if isinstance(result, float) and len(returns) == 1:
        return (result,)
    if is_dataclass(result):
        result = tuple(getattr(result, field.name) for field in fields(result))
    if len(returns) == 1 and returns[0].shape:
        result = _as_series(result)
        if returns[0].shape[0] is None and not shapes[0] and (series := _beside_a_grid(result)) is not None:
            return (series,)
        has_extras = isinstance(result, tuple | list) and 0 < len(result) <= _MOST_ENTRIES
        if has_extras and _is_whole(result[0], len(shapes[0]) + returns[0].is_ragged, result):
            return result[:1]
        if has_extras and returns[0].is_ragged and isinstance(result, tuple):
            return _with_columns_joined(result, 0, shapes[0]) or (result,)
        return (without_extras(result) if isinstance(result, Mapping) else result,)
    if isinstance(result, Mapping):
        keys = [[key for key in result if _is_called(str(key), entry.label)] for entry in returns]
        if all(len(found) == 1 for found in keys) and len({found[0] for found in keys}) == len(keys):
            result = [result[found[0]] for found in keys]
    if isinstance(result, Mapping | Iterator):
        result = list(islice(result.values() if isinstance(result, Mapping) else result, _MOST_ENTRIES + 1))
    if not isinstance(result, tuple | list):
        result = np.atleast_1d(as_floats(result).squeeze())
    if not any(shapes) and len(result) < len(returns):  # as in (estimate, (low, high))
        result = [number for entry in result for number in (entry if _depth(entry) == 1 else [entry])]
    if returns[-1].is_ragged:
        result = _with_columns_joined(result, len(returns) - 1, shapes[-1]) or result
    if not 0 < len(result) <= max(_MOST_ENTRIES, len(returns)):
        problem = UnreadShape if returns[-1].is_ragged else BadReturn  # such as a row for each event
        raise problem(f"returned a whole sequence, where {_wanted(returns)} made from it is needed.")
    if len(result) < len(returns):
        returned = "one value" if len(result) == 1 else f"{len(result)} values"
        raise BadReturn(f"returns {returned}, and should return a tuple of {len(returns)}: {_labels(returns)}.")
    return result[: len(returns)]


def _is_called(key: str, label: str) -> bool:
    """As "prob" or "mean_price" is, for "probability of no loss" or "mean"."""
    return any(len(word) > 2 and label.lower().startswith(word) for word in key.lower().replace("_", " ").split())


def _is_whole(first: Any, depth: int, result: Sequence[Any]) -> bool:
    """Whether the first entry is the result itself. A series of one value is told by a tuple, or a number last."""
    has_extras = isinstance(result, tuple) or isinstance(result[-1], _NUMBERS)
    return _depth(first) >= depth or (depth == 1 and has_extras and isinstance(first, list | np.ndarray))


def _beside_a_grid(result: Any) -> Any:
    """The path, if it comes with its times where only it was asked for; otherwise None."""
    columns = _columns(result)
    if not 2 <= len(columns) <= _MOST_ENTRIES or not all(_depth(column) == 1 for column in columns[:2]):
        return None
    first, second = columns[:2]
    if not isinstance(first, Sized) or not isinstance(second, Sized) or abs(len(first) - len(second)) > 1:
        return None
    return second if _is_a_grid(first) else first if _is_a_grid(second) else None


def _columns(result: Any) -> Sequence[Any]:
    """Of a dict, a data frame, rows of two numbers, or a sequence of columns."""
    if isinstance(result, Mapping):
        return list(result.values())
    if hasattr(result, "columns"):
        result = np.asarray(result).T
    if not isinstance(result, tuple | list) and not (isinstance(result, np.ndarray) and result.ndim == 2):
        return ()
    if len(result) > 2 and all(_depth(row) == 1 and isinstance(row, Sized) and len(row) == 2 for row in result):
        return list(zip(*result, strict=True))
    return list(result) if len(result) <= _MOST_ENTRIES else ()


def _is_a_grid(values: Any) -> bool:
    try:
        steps = np.diff(as_floats(values).ravel())
    except BadReturn:  # an extra need not be numbers
        return False
    return len(steps) > 3 and bool(np.ptp(steps) < 1e-6 * steps[0])


def _with_columns_joined(result: Sequence[Any], place: int, shape: tuple[int, ...]) -> Sequence[Any] | None:
    """Where the rows at that place come as one sequence for each column, as in (times, S, I, R)."""
    columns = result[place : place + math.prod(shape)]
    if len(shape) != 1 or len(columns) != shape[0] or not all(isinstance(c, list | np.ndarray) for c in columns):
        return None
    if len({len(column) for column in columns}) > 1 or any(len(c) and np.ndim(c[0]) for c in columns):
        return None
    return [*result[:place], np.column_stack([as_floats(column) for column in columns])]


def _fixed(value: Any, entry: Returned, shape: tuple[int, ...]) -> Any:
    if isinstance(value, float) and not shape:
        return value
    array = as_floats(value)
    if array.size != math.prod(shape):
        if not shape:
            raise BadReturn(f"returned a sequence as the {entry.label}, which must be a single number.")
        raise UnreadShape(f"returned an array of shape {array.shape}, where {shape} is needed.")
    return array.reshape(shape)


def _rows(value: Any, entry: Returned, shape: tuple[int, ...], most: int) -> Floats:
    any_length = entry.shape[0] is None
    if type(value) is not list and isinstance(value, Iterator):
        value = list(islice(value, most + any_length))  # it may never end
    array = as_floats(_as_series(value))
    if array.ndim == 2 and array.shape[1:] != shape and array.shape[:1] == shape:
        array = array.T
    if array.size and array.shape[1:] != shape:
        lengths, wanted = ([length for length in each if length != 1] for each in (array.shape, shape))
        if wanted not in (lengths, lengths[1:]):
            row = f"a row of shape {shape}" if shape else "one number"
            raise UnreadShape(
                f"returned an array of shape {array.shape}, where each entry of the {entry.label} should be {row}."
            )
    rows = array.reshape(-1, *shape)
    if any_length and len(rows) > most:
        raise BadReturn(f"returned over {most:,} {entry.label}, far more than its arguments call for.")
    return rows


def _joined(batches: Sequence[Floats], shape: tuple[int, ...]) -> Floats:
    return batches[0] if len(batches) == 1 else np.concatenate([np.empty((0, *shape)), *batches])


def _depth(value: Any) -> int:
    """How many dimensions the value has, apart from those of length 1."""
    if isinstance(value, np.ndarray):
        return value.squeeze().ndim
    if isinstance(value, Iterator):
        return 1
    if not isinstance(value, Sized) or isinstance(value, str):
        return 0
    return (len(value) != 1) + (_depth(value[0]) if isinstance(value, tuple | list) and value else 0)


def _labels(returns: Sequence[Returned]) -> str:
    return ", ".join(entry.label for entry in returns)


def _wanted(returns: Sequence[Returned]) -> str:
    return f"the {returns[0].label}" if len(returns) == 1 else f"the tuple ({_labels(returns)})"


def _odd_type(array: Any) -> str:
    odd = next((item for item in array.flat if not isinstance(item, int | float | np.number)), None)
    return "None" if odd is None else type(odd).__name__
