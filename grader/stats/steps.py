"""Every step is a draw: testing a chain, a path or a process one step at a time.

Each step that the code took is set beside a few *twins*: right steps from the very same state. If the code is right,
it is equally likely to be any of them, whatever came before. So if c of the m + 1 steps fall in some region, the code's
own does with chance c/(m + 1). The likelihood ratio for a tilted chance is then a martingale, and by Ville's inequality
its inverse is a p-value at any level, however the steps depend on each other and however many there are.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats.zone import leeway

TWINS = 4  # they add a quarter to the variance of a count, and more would cost more than further steps do
# Right code has a suspect count, among those of all steps and among those of one situation, less often than this.
_FALSE_ALARMS = 0.15
SURE_Z = 3.4  # standard errors by which a CDF gap of 0.02 must be ruled out, so that under 1 in 1,000 slips by
_BETWEEN_CUTS = 0.95  # of its largest gap, a smooth CDF shows at the nearest cut
_TAILS = [0.002, 0.008]
_LEVELS = np.r_[_TAILS, np.arange(1, 40) / 40, 1 - np.array(_TAILS[::-1])]  # at which a quantity is cut into bins
_BINS = len(_LEVELS) + 3  # with one below and one above all that the pilot run gave
_CELL_LEVELS = np.r_[0.02, np.arange(1, 8) / 8, 0.98]  # and a situation into cells
_MOST_CELLS = 16  # a situation with no more values than this gets a cell for each
_MANY_VALUES = 3000  # from here on, comparing them with each of so few cuts is quicker than searching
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
        # An atom is cut on both sides, so that values between two atoms have a bin of their own.
        is_below = np.r_[True, (cuts[1:-1] > cuts[:-2]) & (cuts[1:-1] == cuts[2:]), False]
        return cls(np.sort(cuts + np.where(is_below, -dust, dust)), cells)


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
        """Of the steps, and of their twins' mean: a row for each cell, and a column for each bin."""
        cells = len(self.cuts.cells[situation]) + 1 if situation else 1
        offsets = self.cells[situation] * np.uint16(self.width) if situation else np.uint16(0)
        seen, twins = (
            np.bincount((offsets + bins).ravel(), minlength=cells * self.width).reshape(cells, self.width)
            for bins in (self.seen, self.twins)
        )
        return seen.astype(float), twins / len(self.twins)

    def rows(self, situation: str, span: int) -> NDArray[np.bool_]:
        if not situation:
            return np.ones(len(self.seen), bool)
        first, end = spans_of(len(self.cuts.cells[situation]) + 1)[span]
        return (self.cells[situation] >= first) & (self.cells[situation] < end)


def _bins_of(values: Floats, cuts: Floats) -> NDArray[np.uint8]:
    """How many cuts lie below each value, NaN being the largest."""
    values = values.astype(np.float32)  # twice as quick, and both the steps and their twins get it
    if values.size < _MANY_VALUES:
        return np.searchsorted(cuts.astype(np.float32), values).astype(np.uint8)
    above, is_up_to = np.zeros(values.shape, np.uint8), np.empty(values.shape, bool)
    distinct, repeats = np.unique(cuts.astype(np.float32), return_counts=True)
    for cut, times in zip(distinct, repeats.astype(np.uint8), strict=True):
        counted = np.less_equal(values, cut, out=is_up_to).view(np.uint8)
        above += counted if times == 1 else counted * times
    return np.uint8(len(cuts)) - above


@cache
def _spanning(cells: int) -> Floats:
    return np.array([[first <= cell < end for cell in range(cells)] for first, end in spans_of(cells)], float)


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
    bar: float = math.inf  # the z above which it is suspect

    def __add__(self, other: "Table") -> "Table":
        return replace(
            self, steps=self.steps + other.steps, seen=self.seen + other.seen, right=self.right + other.right
        )

    @cached_property
    def z(self) -> Floats:
        """On Anscombe's arcsine scale, which keeps small counts from looking surprising."""
        steps = (self.steps + 3 / 4).astype(np.float32)
        seen, right = (
            np.arcsin(np.sqrt((count + 3 / 8).astype(np.float32) / steps)) for count in (self.seen, self.right)
        )
        return (seen - right) * 2 * np.sqrt(self.steps / (1 + 1 / TWINS))

    @cached_property
    def suspicion(self) -> float:
        """Over 1 if it earns more steps."""
        return float(np.abs(self.z).max()) / self.bar


def rules_out(tables: Sequence[Table], gap: float) -> bool:
    """Whether no quantity that every step has can be off by so much in its CDF."""
    most = max(table.steps.max() for table in tables)
    for table in (table for table in tables if not table.situation and table.steps.max() == most):
        cuts = slice(_BINS - 1)  # the regions up to a cut, or all the outcomes
        seen, right = table.seen[0, cuts] / most, table.right[0, cuts] / most
        widest = np.clip(0.5, right - gap, right + gap)  # the share at which a count varies most
        if np.any(
            np.abs(seen - right) + SURE_Z * np.sqrt(widest * (1 - widest) * (1 + 1 / TWINS) / most)
            > _BETWEEN_CUTS * gap
        ):
            return False
    return True


class Counted:
    """All the quantities of one run. `cuts` and `quantities` have an entry for each input."""

    def __init__(self, quantities: Sequence[Quantities], cuts: Sequence[Mapping[str, Cuts]]) -> None:
        self.binned = {
            (label, index): Binned(quantity, cuts[index][label])
            for index, each in enumerate(quantities)
            for label, quantity in each.items()
        }
        tables = [table for label in quantities[0] for table in self._tables(label, len(quantities))]
        sizes = Counter[bool]()
        for table in tables:
            sizes[bool(table.situation)] += table.seen.size
        self.tables = [replace(t, bar=-special.ndtri(_FALSE_ALARMS / 2 / sizes[bool(t.situation)])) for t in tables]

    def _tables(self, label: str, inputs: int) -> Iterator[Table]:
        alike = defaultdict(list)  # the inputs whose tables can be added up
        for index in range(inputs):
            binned = self.binned[label, index]
            counts: dict[str, Sequence[Floats]] = {
                situation: binned.counts(situation) for situation in binned.cells or [""]
            }
            counts[""] = tuple(each.sum(axis=0, keepdims=True) for each in next(iter(counts.values())))
            regions = binned.regions.T.astype(float)
            for situation, by_cell in counts.items():
                seen, right = (_spanning(len(each)) @ each for each in by_cell)
                steps = seen.sum(axis=1, keepdims=True)
                yield (table := Table(label, (index,), situation, steps, seen @ regions, right @ regions))
                alike[situation, len(steps)].append(table)
        for tables in alike.values():
            if len(tables) > 1:
                yield replace(sum(tables[1:], tables[0]), inputs=tuple(table.inputs[0] for table in tables))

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
        if table.suspicion <= 1:  # so small a z could not make up for the many counts
            return 1.0, 1.0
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
