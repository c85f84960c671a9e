"""Every step is a draw: testing a chain, a path or a process one step at a time.

Each step that the code took is set beside a few *twins*: right steps from the very same state. If the code is right,
it is equally likely to be any of them, whatever came before. So if c of the m + 1 steps fall in some region, the code's
own does with chance c/(m + 1). The likelihood ratio for a tilted chance is then a martingale, and by Ville's inequality
its inverse is a p-value at any level, however the steps depend on each other and however many there are.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from grader.portable.loader.calls import Floats
from grader.stats.zone import leeway

Indices = NDArray[np.intp]

TWINS = 4  # they add a quarter to the variance of a count, and more would cost more than further steps do
# Standard errors that earn another look: over all inputs, for one input, and in one situation. The more counts there
# are of a kind, the higher the bar, so that right code reaches each in about 1% of markings.
SUSPECT_Z = (3.3, 3.7, 4.3)
_TAILS = [0.002, 0.008]
_LEVELS = np.r_[_TAILS, np.arange(1, 40) / 40, 1 - np.array(_TAILS[::-1])]  # at which a quantity is cut into bins
_CELL_LEVELS = np.r_[0.02, np.arange(1, 8) / 8, 0.98]  # and a situation into cells
_MOST_CELLS = 16  # a situation with no more values than this gets a cell for each
_TILTS = np.geomspace(0.004, 8, 20)  # of the log odds; one is near the best for any size of difference


@dataclass(frozen=True)
class Situation:
    """Something that is known before each step, such as the state. `words` is the kind of phrase that names it."""

    values: Floats
    words: str
    cuts: Sequence[float] = ()  # between its cells; by default they follow its values


@dataclass(frozen=True)
class Quantity:
    """A number for each step, and a row of them for each twin. With `outcomes`, it is the index of one of those."""

    seen: Floats
    twins: Floats
    situations: Mapping[str, Situation] = field(default_factory=dict)
    outcomes: Sequence[str] = ()
    units: str = "steps"
    is_a_move: bool = False  # then 0 is a stay, which another quantity tells about


Quantities = Mapping[str, Quantity]  # by label, for one input


@dataclass(frozen=True)
class Cuts:
    """Where a quantity is cut into bins, and its situations into cells. They come from a run that is not tested."""

    bins: Floats
    cells: Mapping[str, Floats]

    @classmethod
    def of(cls, pilot: Quantity) -> "Cuts":
        cells = {name: _cell_cuts(situation) for name, situation in pilot.situations.items()}
        if pilot.outcomes:
            return cls(np.arange(0.5, len(pilot.outcomes) - 1, dtype=float), cells)
        ordered = np.sort(pilot.twins[np.isfinite(pilot.twins)])
        ordered = ordered if len(ordered) else np.zeros(1)
        cuts = np.r_[ordered[0], ordered[(_LEVELS * len(ordered)).astype(int)], ordered[-1]]
        dust = 1e-6 * (np.abs(cuts) + ordered[-1] - ordered[0]) + 1e-12  # so that single precision splits no atom
        return cls(np.r_[cuts[0] - dust[0], (cuts + dust)[1:]], cells)


def _cell_cuts(situation: Situation) -> Floats:
    if len(situation.cuts):
        return np.unique(situation.cuts)
    values = np.sort(situation.values[np.isfinite(situation.values)])
    distinct = np.unique(values)
    if len(distinct) > _MOST_CELLS:
        ends = np.unique(values[(_CELL_LEVELS * len(values)).astype(int)])
        places = np.searchsorted(distinct, ends[ends < distinct[-1]])
    else:
        places = np.arange(len(distinct) - 1)
    return (distinct[places] + distinct[places + 1]) / 2


class Binned:
    """One quantity for one input, counted."""

    def __init__(self, quantity: Quantity, cuts: Cuts) -> None:
        self.quantity, self.cuts = quantity, cuts
        self.width = len(cuts.bins) + 1
        self.seen, self.twins = _bins_of(quantity.seen, cuts.bins), _bins_of(quantity.twins, cuts.bins)
        self.cells = {name: _bins_of(each.values, cuts.cells[name]) for name, each in quantity.situations.items()}

    @cached_property
    def regions(self) -> NDArray[np.bool_]:
        return regions_of(self.width, bool(self.quantity.outcomes))

    def counts(self, situation: str) -> tuple[Floats, Floats]:
        """Of the steps, and of their twins' mean: a row for each span of cells, and a column for each bin."""
        cells = self.cells[situation] if situation else np.zeros(len(self.seen), np.intp)
        count = len(self.cuts.cells[situation]) + 1 if situation else 1
        seen, twins = (
            np.bincount((cells * self.width + bins).ravel(), minlength=count * self.width).reshape(count, self.width)
            for bins in (self.seen, self.twins)
        )
        spans = np.array([[first <= cell < end for cell in range(count)] for first, end in spans_of(count)], float)
        return spans @ seen, spans @ twins / len(self.twins)

    def rows(self, situation: str, span: int) -> NDArray[np.bool_]:
        if not situation:
            return np.ones(len(self.seen), bool)
        first, end = spans_of(len(self.cuts.cells[situation]) + 1)[span]
        return (self.cells[situation] >= first) & (self.cells[situation] < end)


def _bins_of(values: Floats, cuts: Floats) -> Indices:
    """How many cuts lie below each value, NaN being the largest. For so few cuts this beats `searchsorted`."""
    above, values = np.zeros(values.shape, np.uint8), np.ascontiguousarray(values)
    for cut in cuts:
        above += (values <= cut).view(np.uint8)
    return len(cuts) - above.astype(np.intp)


@cache
def spans_of(cells: int) -> list[tuple[int, int]]:
    """Each cell alone, and each run of cells from either end."""
    alone = [(cell, cell + 1) for cell in range(cells)]
    return alone + [(0, end) for end in range(2, cells)] + [(first, cells) for first in range(1, cells - 1)]


@cache
def regions_of(bins: int, are_outcomes: bool) -> NDArray[np.bool_]:
    """A row for each: all up to a bin, all between two equal tails, and each bin alone."""
    places, alone = np.arange(bins), np.eye(bins, dtype=bool)
    if are_outcomes:
        return alone
    up_to = places < places[1:, None]
    tails = places[1 : bins // 2, None]
    return np.concatenate([up_to, (places >= tails) & (places < bins - tails), alone[1:-1]])


@dataclass(frozen=True)
class Table:
    """Counts of one quantity: a row for each span of a situation's cells, and a column for each region."""

    label: str
    inputs: tuple[int, ...]
    situation: str
    steps: Floats
    seen: Floats
    right: Floats

    @cached_property
    def z(self) -> Floats:
        """On Anscombe's arcsine scale, which keeps small counts from looking surprising."""
        seen, right = (np.arcsin(np.sqrt((count + 3 / 8) / (self.steps + 3 / 4))) for count in (self.seen, self.right))
        return 2 * (seen - right) * np.sqrt(self.steps / (1 + 1 / TWINS))

    @cached_property
    def suspicion(self) -> float:
        """Over 1 if it earns another look."""
        return float(np.abs(self.z).max()) / SUSPECT_Z[2 if self.situation else int(len(self.inputs) == 1)]


class Counted:
    """All the quantities of one run. `cuts` and `quantities` have an entry for each input."""

    def __init__(self, quantities: Sequence[Quantities], cuts: Sequence[Mapping[str, Cuts]]) -> None:
        self.binned = {
            (label, index): Binned(quantity, cuts[index][label])
            for index, each in enumerate(quantities)
            for label, quantity in each.items()
        }
        self.tables = [table for label in quantities[0] for table in self._tables(label, len(quantities))]

    def _tables(self, label: str, inputs: int) -> Iterator[Table]:
        alike = defaultdict(list)  # the inputs whose tables can be added up
        for index in range(inputs):
            binned = self.binned[label, index]
            for situation in ("", *binned.cells):
                seen, right = binned.counts(situation)
                steps, regions = seen.sum(axis=1, keepdims=True), binned.regions.T.astype(float)
                yield (table := Table(label, (index,), situation, steps, seen @ regions, right @ regions))
                alike[situation, len(steps)].append(table)
        for (situation, _), tables in alike.items():
            if len(tables) > 1:
                counts = (sum(getattr(table, name) for table in tables) for name in ("steps", "seen", "right"))
                yield Table(label, tuple(table.inputs[0] for table in tables), situation, *map(np.asarray, counts))

    @property
    def steps(self) -> int:
        return int(max(table.steps.max() for table in self.tables))

    @cached_property
    def suspicion(self) -> float:
        return max(table.suspicion for table in self.tables)

    @property
    def scores(self) -> Floats:
        return np.concatenate([table.z.ravel() for table in self.tables if not table.situation])

    def p_values(self, table: Table) -> tuple[float, float]:
        """For the table's largest difference: that the code is exactly right, and that it is inside the zone."""
        span, region = np.unravel_index(np.abs(table.z).argmax(), table.z.shape)
        hits, among = 0, np.zeros(TWINS + 2)
        for (label, index), binned in self.binned.items():
            if label == table.label and index in table.inputs:
                inside = binned.regions[region] == (table.z[span, region] > 0)  # where there are too many
                rows = binned.rows(table.situation, int(span))
                own = inside[binned.seen[rows]]
                hits += int(own.sum())
                among += np.bincount(own + inside[binned.twins].sum(axis=0)[rows], minlength=TWINS + 2)
        share = table.right[span, region] / max(table.steps[span, 0], 1)
        tries = 2 * sum(each.z.size for each in self.tables)  # any of the counts could have been picked
        exact, zone = (_log_martingale(hits, among, room) for room in (0.0, leeway(np.array(min(share, 1 - share)))))
        return min(1.0, tries * math.exp(-max(exact, 0))), min(1.0, tries * math.exp(-max(zone, 0)))


def _log_martingale(hits: int, among: Floats, room: float | Floats) -> float:
    """`among[c]` steps had c of the m + 1 in the region. It stays valid if the code's chance is `room` too high."""
    odds, chances = np.expm1(_TILTS), np.arange(len(among)) / (len(among) - 1)
    logs = _TILTS * hits - np.log1p(np.outer(odds, chances)) @ among - among.sum() * room * odds
    return float(np.logaddexp.reduce(logs) - math.log(len(_TILTS)))
