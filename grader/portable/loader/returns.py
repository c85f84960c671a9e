"""Whatever a student's function returned, as floats in the declared shape, or a message that says why not."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized
from dataclasses import fields, is_dataclass
from itertools import islice
from typing import Any

import numpy as np

from .calls import Call, Floats, Returned, Stack

__all__ = ["BadReturn", "Collector", "UnreadShape", "as_floats", "by_field", "values_of", "without_extras"]

_MOST_ENTRIES = 8  # a longer sequence is a sample, not a result with extras
_OTHER_NAMES = {
    "standard error": ("se", "sem", "stderr", "stderror"),
    "low": ("lo", "lower", "lowerbound", "cilow", "cilower"),
    "high": ("hi", "upper", "upperbound", "cihigh", "ciupper"),
    "times": ("t", "ts"),
    "draws": ("x", "xs", "sample", "samples", "values"),
    "states": ("x", "xs", "sample", "samples", "chain"),
}
_FLOAT = np.dtype(np.float64)
_PLAIN = (list, np.ndarray)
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
        self._most_rows = [call.most_rows(entry) if entry.is_ragged else None for entry in self._returns]
        self._places: dict[Hashable, list[int] | None] = {}  # of the entries in a result; None if it is the entry
        self._taken: list[list[Any]] = [[] for _ in self._returns]
        self._counts: list[list[int]] = [[] for _ in self._returns]
        self._in_columns: set[int] = set()  # the entries that came with a column for each of their rows
        self._squares: list[tuple[int, int]] = []  # entries and calls that do not show which way round they are

    def take(self, result: Any, *, is_for_one: bool = False) -> None:
        if is_for_one and isinstance(result, tuple) and len(self._returns) == 1 and self._returns[0].is_ragged:
            result = result[:1] if result and isinstance(result[0], Sized) else result  # one draw, with extras
        for index, value in enumerate(self._entries_of(result)):
            if (most := self._most_rows[index]) is None:
                self._taken[index].append(_fixed(value, self._returns[index], self._shapes[index]))
                continue
            shape = self._shapes[index]
            rows = as_floats(value) if type(value) in _PLAIN else _as_array(value, self._returns[index], most)
            if rows.ndim != 1 or shape or len(rows) > most:  # a plain series, the commonest by far, needs no more
                rows = _rows(self._as_rows(index, rows, most), self._returns[index], shape, most)
            self._counts[index].append(count := len(rows))
            self._taken[index].append(rows if count <= most else rows[:most])

    def _as_rows(self, index: int, array: Floats, most: int) -> Floats:
        shape = self._shapes[index]
        if array.ndim != 2 or array.shape[:1] != shape:
            return array
        if array.shape[1:] != shape:
            self._in_columns.add(index)
            return array.T
        if len(array) <= most:
            self._squares.append((index, len(self._taken[index])))
        return array

    def _entries_of(self, result: Any) -> Sequence[Any]:
        """A function is called thousands of times, so a result that is built like an earlier one is read like it."""
        if (layout := _layout(result)) in self._places:
            places = self._places[layout]
            return (result,) if places is None else [result[place] for place in places]
        entries = _entries(result, self._returns, self._shapes)
        if layout and entries[0] is result:
            self._places[layout] = None
        elif layout and type(result) in (tuple, list) and len(result) <= _MOST_ENTRIES:
            places = [place for entry in entries for place, value in enumerate(result) if value is entry]
            if len(places) == len(set(places)) == len(entries):
                self._places[layout] = places
        return entries

    def stacks(self) -> list[Stack]:
        while self._squares:
            index, call = self._squares.pop()
            if index in self._in_columns:
                self._taken[index][call] = self._taken[index][call].T
        return [
            Stack(_joined(taken, shape), tuple(counts), most or 0)
            if counts
            else Stack(np.array(taken, dtype=np.float64).reshape(len(taken), *shape))
            for taken, shape, counts, most in zip(self._taken, self._shapes, self._counts, self._most_rows, strict=True)
        ]


def _layout(result: Any) -> Hashable:
    """What decides how a result is read, or None if that may take its values."""
    if type(result) is np.ndarray:
        return result.ndim, result.shape[1:]
    if type(result) not in (tuple, list):
        return float if isinstance(result, float) else None
    if len(result) > _MOST_ENTRIES:
        return "long", *map(type, (result, result[0]))
    return type(result), *map(type, result)


def as_floats(value: Any) -> Floats:
    if value is None:
        raise BadReturn("returned None. Its result may be printed, not returned: end it with `return`.")
    try:
        array = np.asarray(value)
    except ValueError:
        array = _without_arrays_of_one(value)
    if array.dtype is _FLOAT:
        return array if type(value) is list else array.copy()  # never the student's own array
    if array.dtype.kind in "fiub":
        return array.astype(np.float64)
    if array.dtype.kind in "US":
        raise BadReturn("returned text, where numbers are needed. Return the numbers without formatting them.")
    if array.dtype.kind == "c":
        raise BadReturn("returned complex numbers. Look for a root or a power of a negative number.")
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


def by_field(result: Any) -> Any:
    """A dataclass or a named tuple as a dict."""
    if is_dataclass(result):
        return {field.name: getattr(result, field.name) for field in fields(result)}
    return result._asdict() if isinstance(result, tuple) and hasattr(result, "_asdict") else result


def values_of(result: Any) -> list[Any]:
    """Of a short tuple or a dict, with those of any pair inside it; otherwise none."""
    if not isinstance(result, tuple | Mapping) or len(result) > _MOST_ENTRIES:
        return []
    values = result.values() if isinstance(result, Mapping) else result
    return [one for value in values for one in (value if isinstance(value, tuple) and len(value) == 2 else [value])]


def _entries(result: Any, returns: Sequence[Returned], shapes: Sequence[tuple[int, ...]]) -> Sequence[Any]:
    """The declared entries of a result, without any extras after them."""
    if isinstance(result, float) and len(returns) == 1:
        return (result,)
    if is_dataclass(result):
        result = tuple(by_field(result).values())
    if len(returns) == 1 and returns[0].shape:
        result = _as_series(result)
        if returns[0].shape[0] is None and not shapes[0] and (series := _beside_a_grid(result)) is not None:
            return (series,)
        has_extras = isinstance(result, tuple | list) and 0 < len(result) <= _MOST_ENTRIES
        if has_extras and _is_whole(result[0], len(shapes[0]) + returns[0].is_ragged, result):
            return result[:1]
        if has_extras and returns[0].is_ragged and isinstance(result, tuple):
            return _with_columns_joined(result, 0, shapes[0]) or (result,)
        has_keys = isinstance(result, Mapping) and 0 < len(result) <= _MOST_ENTRIES
        return (_by_key(result, returns)[0] if has_keys else result,)
    if isinstance(result, Mapping | Iterator):
        result = list(islice(_by_key(result, returns) if isinstance(result, Mapping) else result, _MOST_ENTRIES + 1))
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


def _by_key(result: Mapping[Any, Any], returns: Sequence[Returned]) -> list[Any]:
    """The values in the declared order. An entry that no key names takes the next of its kind: a number or a series."""
    left, chosen = dict(result), {}
    for must_be_named in (True, False):
        for index, entry in enumerate(returns):
            keys = [key for key in left if (_depth(left[key]) > 0) == bool(entry.shape)] or list(left)
            named = [key for key in keys if _is_called(str(key), entry.label)]
            if not (named or index or entry.shape or entry.label == "low"):  # the stated result, whatever it is of
                named = [key for key in keys if _is_called(str(key), "estimate")]
            is_shared = any(_is_called(str(key), other.label) for key in named for other in returns if other != entry)
            if index not in chosen and keys and (not must_be_named or (len(named) == 1 and not is_shared)):
                chosen[index] = left.pop((named or keys)[0])
    return [*(chosen[index] for index in sorted(chosen)), *left.values()]


def _is_called(key: str, label: str) -> bool:
    """As "prob", "mean_price" or "se" is, for "probability of no loss", "mean" or "standard error"."""
    words = key.lower().replace("_", " ").split()
    if "".join(words) in _OTHER_NAMES.get(label, ()):
        return True
    return any(len(word) > 2 and label.lower().startswith(word) for word in words)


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


def _as_array(value: Any, entry: Returned, most: int) -> Floats:
    if isinstance(value, Iterator):  # it may never end
        return as_floats(list(islice(value, most + (entry.shape[0] is None))))
    return as_floats(_as_series(value))


def _rows(array: Floats, entry: Returned, shape: tuple[int, ...], most: int) -> Floats:
    if array.ndim and array.shape[1:] == shape and len(array) <= most:
        return array
    if array.size and array.shape[1:] != shape:
        lengths, wanted = ([length for length in each if length != 1] for each in (array.shape, shape))
        if wanted not in (lengths, lengths[1:]):
            row = f"a row of shape {shape}" if shape else "one number"
            raise UnreadShape(
                f"returned an array of shape {array.shape}, where each entry of the {entry.label} should be {row}."
            )
    rows = array.reshape(-1, *shape)
    if entry.shape[0] is None and len(rows) > most:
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
