"""Where the steps of a chain or a process differ: in what, for which input, and in which situation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from grader.portable.loader.calls import Floats
from grader.stats.findings import Finding, found
from grader.stats.moments import moments_off
from grader.stats.steps import TWINS, Binned, Counted, Table, spans_of

_CLEAR_Z = 5.5  # beyond what chance gives among so many counts
_MOST_TOLD = 2
_WORTH_TELLING = 0.4  # of the clearest difference
# A difference in all steps, or in a whole tail, is plainer to read. A narrower one must be this much clearer.
_NARROWER = 1.15
_LONGER = 0.08  # moves are told to be too long or short by this much. A wrong acceptance changes them a little too
_GLARING = 3  # times what earns another look
_FEW_VALUES = 30  # right steps with no more are told by a value, and not by a range
_FEWEST_STEPS = 30  # in a count that is compared with a known mistake's
_ROUGHLY = 0.25  # of an excess. A chain that runs away or sticks visits other states each time, and so differs more
_UNLIKE_Z = {False: 4.3, True: 5.2}  # for all steps and for one situation: two runs of one program differ by less


@dataclass(frozen=True)
class Departure:
    """One count that differs from right code's."""

    table: Table
    binned: Binned
    span: int
    region: int

    @property
    def z(self) -> float:
        return float(self.table.z[self.span, self.region])

    @property
    def rows(self) -> np.ndarray:
        return self.binned.rows(self.table.situation, self.span)

    @property
    def way(self) -> str:
        """In terms that suit every variant."""
        quantity = self.binned.quantity
        if quantity.outcomes:
            return f"{quantity.outcomes[self.table.z[self.span].argmax()]} too often"
        region = self.binned.regions[self.region]
        if region[0]:
            return f"{self.table.label} too {'low' if self.z > 0 else 'high'}"
        return f"{self.table.label} varies too {'little' if self.z > 0 else 'much'}"


def departures(counted: Counted) -> list[Departure]:
    """The clearest for each quantity that differs, in the order of the quantities."""
    best: dict[str, tuple[float, Departure]] = {}
    for table in counted.tables:
        if len(table.inputs) == 1:
            binned = counted.binned[table.label, table.inputs[0]]
            is_one_bin = (binned.regions.sum(axis=1) == 1) & (not binned.quantity.outcomes)
            clarity = np.abs(table.z) / np.where(is_one_bin, _NARROWER**2, 1) / (_NARROWER if table.situation else 1)
            if len(binned.quantity.outcomes) == 2:  # either tells as much, so always the one that comes too often
                clarity *= table.z > 0
            span, region = map(int, np.unravel_index(clarity.argmax(), clarity.shape))
            if clarity[span, region] > best.get(table.label, (-1,))[0]:
                best[table.label] = clarity[span, region], Departure(table, binned, span, region)
    ranked = sorted(best.values(), key=lambda pair: -pair[0])
    bar = max(_CLEAR_Z, _WORTH_TELLING * ranked[0][0])
    return [departure for clarity, departure in best.values() if clarity >= bar][:_MOST_TOLD] or [ranked[0][1]]


def clean_inputs(counted: Counted) -> list[int]:
    """Those that show nothing, if another shows so much that this is no mere lack of steps."""
    alone = [table for table in counted.tables if len(table.inputs) == 1]
    if max(table.suspicion for table in alone) < _GLARING:
        return []
    tried = {table.inputs[0] for table in alone if table.steps.any()}
    return sorted(tried - {table.inputs[0] for table in alone if table.suspicion > 1})


def situation_of(departure: Departure) -> Finding | None:
    if not (name := departure.table.situation):
        return None
    situation, cuts = departure.binned.quantity.situations[name], departure.binned.cuts.cells[name]
    first, end = spans_of(len(cuts) + 1)[departure.span]
    values = situation.values[departure.rows]
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    low, high = values.min(), values.max()
    extent = "at" if low == high else "up to" if first == 0 else "from" if end > len(cuts) else "within"
    return found(f"{situation.words} {extent}", name=name, low=low, high=high)


def difference(departure: Departure, *, is_first: bool) -> list[Finding]:
    """By its mean or spread where those differ. A mere share is told only if nothing else has been."""
    quantity, rows, label = departure.binned.quantity, departure.rows, departure.table.label
    seen, twins = quantity.seen[rows], quantity.twins[:, rows].ravel()
    if quantity.outcomes:
        shares = [[float(np.mean(each == index)) for index in range(len(quantity.outcomes))] for each in (seen, twins)]
        return list(_outcomes(departure, *shares))
    facts = {"label": label, "units": quantity.units}
    if quantity.is_a_move:
        moments = list(_lengths(np.abs(seen[seen != 0]), np.abs(twins[twins != 0])))
    elif np.isfinite(seen).all() and np.ptp(seen) <= 1e-9 * np.abs(seen).max():
        low, high = np.quantile(twins, [0.05, 0.95], method="nearest")
        what = "never varies, within" if low < high else "never varies"
        moments = [found(what, value=round(float(seen[0]), 9), low=low, high=high, usual=[low], **facts)]
    else:
        moments = list(moments_off(label, seen, twins))
    if moments or not is_first:
        return moments
    is_discrete = len(np.unique(twins)) <= _FEW_VALUES and np.isfinite(seen).all()
    return [_commonest_excess(seen, twins, facts) if is_discrete else _region(departure, facts)]


def _commonest_excess(seen: Floats, twins: Floats, facts: dict[str, str]) -> Finding:
    values, places = np.unique(np.r_[seen, twins].astype(np.float32), return_inverse=True)
    ours, right = (np.bincount(each, minlength=len(values)) / len(each) for each in np.split(places, [len(seen)]))
    place = np.argmax(np.sqrt(ours) - np.sqrt(right))
    return found("often equal", value=float(values[place]), seen=ours[place], right=right[place], **facts)


def _outcomes(departure: Departure, seen: list[float], right: list[float]) -> Iterator[Finding]:
    quantity, first = departure.binned.quantity, departure.region
    # The outcome that makes up for it says which way the steps go instead.
    other = int(np.argmin(np.sign(departure.z) * (np.array(seen) - right)))
    for what, index in [("outcome", first), ("other outcome", other)][: len(quantity.outcomes) - 1]:
        shares = {"seen": seen[index], "right": right[index], "too_often": seen[index] > right[index]}
        yield found(what, outcome=quantity.outcomes[index], units=quantity.units, **shares)


def _region(departure: Departure, facts: dict[str, str]) -> Finding:
    """Told as the region that has too many steps."""
    table, binned, place = departure.table, departure.binned, (departure.span, departure.region)
    inside, edges = np.flatnonzero(binned.regions[departure.region]), np.r_[-np.inf, binned.cuts.bins, np.inf]
    low, high = (_tidy(edge, binned.cuts.bins) for edge in (edges[inside[0]], edges[inside[-1] + 1]))
    seen, right = (count[place] / table.steps[departure.span, 0] for count in (table.seen, table.right))
    if low > -np.inf and departure.z < 0:
        return found("often outside", low=low, high=high, seen=1 - seen, right=1 - right, **facts)
    if low > -np.inf:
        return found("often between", low=low, high=high, seen=seen, right=right, **facts)
    if departure.z > 0:
        return found("often low" if inside[-1] == 0 else "often up to", high=high, seen=seen, right=right, **facts)
    return found("often high", low=high, seen=1 - seen, right=1 - right, **facts)


def _tidy(edge: float, cuts: Floats) -> float:
    """Without the dust that was added to a cut at 0."""
    return 0.0 if abs(edge) < 1e-5 * np.ptp(cuts) + 1e-11 else float(edge)


def _lengths(seen: Floats, right: Floats) -> Iterator[Finding]:
    if len(seen) and len(right) and abs((ratio := seen.mean() / right.mean()) - 1) > max(_LONGER, 4 / len(seen) ** 0.5):
        yield found("moves off", ratio=ratio, is_long=ratio > 1)


def unlikeness(one: Counted, other: Counted) -> float:
    """Up to 1 if two programs, counted with the same cuts, depart from right code alike."""
    return max(
        _apart(ours, theirs, _ROUGHLY).max() / _UNLIKE_Z[bool(ours.situation)] for ours, theirs in _by_input(one, other)
    )


def misfit(one: Counted, other: Counted) -> float:
    """The largest difference between two programs in standard errors, or what chance gives if that is more."""
    return max(_UNLIKE_Z[False], *(float(_apart(ours, theirs).max()) for ours, theirs in _by_input(one, other)))


def _apart(ours: Table, theirs: Table, allowed: float = 0.0) -> Floats:
    """In standard errors, beyond the `allowed` share of each row's largest excess."""
    (excess, variance), (its_excess, its_variance) = _excess(ours), _excess(theirs)
    room = allowed * np.minimum(np.abs(excess).max(axis=1), np.abs(its_excess).max(axis=1))[:, None]
    apart = np.maximum(np.abs(excess - its_excess) - room, 0) / np.sqrt(variance + its_variance)
    return np.where(np.minimum(ours.steps, theirs.steps) >= _FEWEST_STEPS, apart, 0)


def shares_its_fault(one: Counted, other: Counted) -> bool:
    """Whether the other has at least half of the clearest difference. Two small faults are alike merely by size."""
    ours, theirs = max(_by_input(one, other), key=lambda pair: pair[0].suspicion)
    place = np.unravel_index(np.abs(ours.z).argmax(), ours.z.shape)
    return bool(_excess(theirs)[0][place] / _excess(ours)[0][place] > 0.5)


def _by_input(one: Counted, other: Counted) -> list[tuple[Table, Table]]:
    """Runs of different sizes mix the inputs differently."""
    return [pair for pair in zip(one.tables, other.tables, strict=True) if len(pair[0].inputs) == 1]


def _excess(table: Table) -> tuple[Floats, Floats]:
    """Each region's share of the steps beyond right code's, and the variance of that."""
    steps = np.maximum(table.steps, 1)
    seen, right = ((count + 2) / (steps + 4) for count in (table.seen, table.right))
    return (table.seen - table.right) / steps, (seen * (1 - seen) + right * (1 - right) / TWINS) / steps
