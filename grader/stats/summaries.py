"""The numbers by which one call's result is compared, where the author names none."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from grader.portable.loader.calls import Floats, Returned, Stack

OfEachDraw = Mapping[str, Callable[[Floats], Any]]
_FEW = 8  # entries of an array are each compared; of more, only some
_MOST_COLUMNS = 4
_ROUNDINGS = range(2, 7)  # decimals. Fewer would hide a state that is cut to a whole number


@dataclass
class Summaries:
    columns: dict[str, Floats] = field(default_factory=dict)
    joined: list[str] = field(default_factory=list)  # of the same observations, so their joint law is tested too
    of_draws: set[str] = field(default_factory=set)  # with a value for each draw, not for each call
    counts: set[str] = field(default_factory=set)  # which only say how much was returned
    widths: dict[str, int] = field(default_factory=dict)  # of the series whose columns are mostly not looked at
    coordinates: list[str] = field(default_factory=list)  # of a draw
    lags: dict[str, tuple[str, str]] = field(default_factory=dict)  # for a step between draws: which, and of what
    unit: float = 0.0  # that the results are rounded to, if any

    def add(self, label: str, values: Floats, *, joined: bool = False) -> None:
        self.columns[label] = np.asarray(values, dtype=float)
        self.joined += [label] * joined


@dataclass(frozen=True)
class Series:
    """Every call's rows, one after the other."""

    values: Floats
    counts: np.ndarray

    @classmethod
    def of(cls, stack: Stack) -> "Series":
        rows = stack.values.reshape(len(stack.values), int(np.prod(stack.values.shape[1:])))
        return cls(rows, np.minimum(stack.counts, stack.most_rows))

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.counts) - self.counts

    @property
    def positions(self) -> np.ndarray:
        return np.arange(len(self.values)) - np.repeat(self.starts, self.counts)

    def kept(self, first: np.ndarray | int, end: np.ndarray | int) -> "Series":
        """Each call's rows from `first` up to `end`."""
        first, end = (np.clip(place, 0, self.counts) for place in (first, end))
        counts = np.maximum(end - first, 0)
        if counts.sum() == len(self.values):
            return self
        shifts = self.starts + first - (np.cumsum(counts) - counts)
        return Series(self.values.take(np.arange(counts.sum()) + np.repeat(shifts, counts), axis=0), counts)

    def at(self, place: np.ndarray | int) -> Floats:
        """A row for each call; NaN where it has none there."""
        rows = np.full((len(self.counts), self.values.shape[1]), np.nan)
        has = (place >= 0) & (place < self.counts)
        rows[has] = self.values[(self.starts + place)[has]]
        return rows

    @property
    def last(self) -> Floats:
        return self.at(self.counts - 1)

    def reduced(self, how: np.ufunc) -> Floats:
        rows = np.full((len(self.counts), self.values.shape[1]), np.nan)
        if len(self.values):
            rows[self.counts > 0] = how.reduceat(self.values, self.starts[self.counts > 0])
        return rows

    def mean(self, values: Floats | None = None) -> Floats:
        summed = Series(self.values if values is None else values, self.counts).reduced(np.add)
        return summed / np.maximum(self.counts, 1)[:, None]

    @property
    def steps(self) -> "Series":
        return Series(np.diff(self.values, axis=0, prepend=self.values[:1]), self.counts).kept(1, self.counts)

    @property
    def fixed_rows(self) -> int:
        """How many rows at the start are the same in every call. They tell nothing, and may be left out."""
        count = 0
        while count < self.counts.min() and (self.at(count) == self.values[count]).all():
            count += 1
        return count


def rounding_of(seen: Floats) -> float:
    """The unit that the values are rounded to, or 0. Code may round what it returns, which is no fault in its steps."""
    first = seen.ravel()[:1000]
    if not np.array_equal(first.round(_ROUNDINGS[-1]), first):  # as for most code
        return 0.0
    decimals = next((places for places in range(_ROUNDINGS.stop) if np.array_equal(first.round(places), first)), 0)
    return 10.0**-decimals if decimals in _ROUNDINGS else 0.0


def summarise(
    returns: Sequence[Returned], entries: Sequence[Stack], right: Sequence[Stack], of_each_draw: OfEachDraw
) -> Summaries:
    """`right` is the reference's result for the same arguments. `of_each_draw` is for the first entry's rows."""
    found = Summaries()
    for label, summary in of_each_draw.items():
        found.add(label, summary(entries[0].values), joined=True)
        found.of_draws.add(label)
    for entry, stack, theirs in zip(returns, entries, right, strict=True):
        if not entry.is_ragged:
            add_fixed(found, entry.label, stack.values)
        elif entry.shape[0] is None:
            _add_series(found, entry.label, Series.of(stack), Series.of(theirs))
        else:
            _add_draws(found, entry.label, Series.of(stack))
    found.joined = [label for label in found.joined if label in found.of_draws] or found.joined
    return found


def add_fixed(found: Summaries, label: str, values: Floats) -> None:
    """A number or an array of fixed shape from each call."""
    rows = values.reshape(len(values), -1)
    if (size := rows.shape[1]) == 1:
        return found.add(f"the {label}", rows[:, 0], joined=True)
    for place in range(size) if size <= _FEW else (0, 1, size // 2, size - 1):
        found.add(f"entry {place + 1} of the {label}", rows[:, place], joined=True)
    if size <= 3:  # their pairs say the rest
        return None
    found.add(f"the mean of the {label}", rows.mean(axis=1))
    found.add(f"the largest entry of the {label}", rows.max(axis=1))
    found.add(f"the smallest entry of the {label}", rows.min(axis=1))
    found.add(f"the sum of squares of the {label}", np.sum(rows**2, axis=1))
    return found.add(f"the squared difference of neighbours in the {label}", np.mean(np.diff(rows) ** 2, axis=1))


def columns_of(label: str, series: Series) -> Iterator[tuple[str, Series]]:
    width = series.values.shape[1]
    for column in np.unique(np.linspace(0, width - 1, _MOST_COLUMNS).round().astype(int)):
        name = f"the {label}" if width == 1 else f"column {column + 1} of the {label}"
        yield name, Series(series.values[:, [column]], series.counts)


def _add_draws(found: Summaries, label: str, draws: Series) -> None:
    before, half = set(found.columns), draws.counts // 2
    for name, column in columns_of(label, draws):
        found.add(name, column.values[:, 0], joined=not found.of_draws)
        pairs = column.kept(0, 2 * half).values[:, 0]
        found.add(near := f"the step from one draw to the next in {name}", pairs[1::2] - pairs[::2])
        across = column.kept(half, 2 * half).values - column.kept(0, half).values
        found.add(far := f"the step across half of a call's draws in {name}", across[:, 0])
        found.lags |= {near: ("consecutive draws", name), far: ("the first and the second half of a call", name)}
        found.coordinates += [name] * (not found.of_draws)
    if draws.values.shape[1] > 1:
        found.add(f"the length of a row of the {label}", np.linalg.norm(draws.values, axis=1))
        found.add(f"the sum of a row of the {label}", draws.values.sum(axis=1))
    found.of_draws |= found.columns.keys() - before


def _add_series(found: Summaries, label: str, whole: Series, right: Series) -> None:
    is_grid = right.fixed_rows == right.counts.max()
    series = whole.kept(0 if is_grid else min(whole.fixed_rows, right.fixed_rows + 1), whole.counts)
    if right.fixed_rows and not np.ptp(np.r_[right.counts, whole.counts]):
        # The reference counts its start among its values, so one step more in its place is as good.
        series = series.kept(0, right.counts[0] - right.fixed_rows)
    if not is_grid:
        found.add(count := f"the number of values in the {label}, apart from a fixed start,", series.counts)
        found.counts.add(count)
    if series.values.shape[1] > 2 * _MOST_COLUMNS:
        found.widths[label] = series.values.shape[1]
    for name, column in columns_of(label, series):
        found.add(f"the last value of {name}", column.last[:, 0], joined=True)
        if is_grid:
            continue
        steps = column.steps
        later, earlier = steps.kept(1, steps.counts), steps.kept(0, steps.counts - 1)
        found.add(f"the middle value of {name}", column.at(column.counts // 2)[:, 0], joined=True)
        for what, values in (
            ("the first value", column.at(0)),
            ("the mean", column.mean()),
            ("the largest value", column.reduced(np.maximum)),
            ("the smallest value", column.reduced(np.minimum)),
            ("the smallest step", steps.reduced(np.minimum)),
            ("the share of repeats", steps.mean(1.0 * (steps.values == 0))),
            ("the mean squared step", steps.mean(steps.values**2)),
            ("the mean product of consecutive steps", later.mean(later.values * earlier.values)),
        ):
            found.add(f"{what} of {name}", values[:, 0])
