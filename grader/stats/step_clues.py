"""What else wrong steps show about their cause. None of it bears on the mark."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.portable.loader.calls import Floats
from grader.stats.findings import Finding, found

CLEAR_Z = 6  # far beyond chance, since a false clue is worse than none
AS_IT_SHOULD_Z = 3  # and within this, a thing is said to look right
_FEWEST_STEPS = 500
_STATE_CELLS = 20  # in each, a straight line takes out what the state explains
_LEAST_CORRELATION = 0.05  # that is worth telling
_CALLS_DIFFER, _FEWEST_CALLS = 3, 20  # times the variance that independent steps give the sum over a call
_OFTEN_KEPT = 0.01  # of the steps


@dataclass(frozen=True)
class Moves:
    """A row for each step. `twins` has such rows for each of a few right steps from the same states."""

    before: Floats
    after: Floats
    twins: Floats
    positions: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Moves":
        return Moves(self.before[rows], self.after[rows], self.twins[:, rows], self.positions[rows])

    @property
    def can_tell(self) -> bool:
        is_sane = all(np.all(np.abs(values) < 1e50) for values in (self.after, self.twins))
        return bool(is_sane and np.count_nonzero(self.positions) >= _FEWEST_STEPS and self.right_changes.any())

    @cached_property
    def change(self) -> Floats:
        return (self.after - self.before)[:, 0]

    @cached_property
    def right_changes(self) -> Floats:
        return (self.twins - self.before)[:, :, 0]


def kept_coordinates(moves: Moves, names: Sequence[str]) -> Iterator[Finding]:
    """Those that keep their old value where right code always changes them."""
    for place, name in enumerate(names):
        is_kept = moves.after[:, place] == moves.before[:, place]
        if np.any(moves.twins[:, :, place] == moves.before[:, place]):
            continue
        if is_kept[moves.positions > 0].mean() > _OFTEN_KEPT:
            yield found("coordinate kept", name=name, share=is_kept.mean())
        elif is_kept[moves.positions == 0].all():
            yield found("coordinate kept at first", name=name)


def dependence(moves: Moves) -> Iterator[Finding]:
    """Whether a step of one number depends on more than the state that it starts from."""
    state, is_later = moves.before[:, 0], moves.positions > 0
    pairs = [(moves.change, moves.right_changes), (1.0 * (moves.change == 0), 1.0 * (moves.right_changes == 0))]
    excesses = [_apart_from(state, seen - right.mean(axis=0)) for seen, right in pairs]
    calls = np.cumsum(~is_later) - 1
    for excess in excesses if calls[-1] >= _FEWEST_CALLS else ():
        if np.sum(np.bincount(calls, excess) ** 2) > _CALLS_DIFFER * np.sum(excess**2) > 0:
            yield found("calls differ")
            return
    for (seen, _), excess in zip(pairs, excesses, strict=True):
        earlier = _apart_from(state[is_later], np.roll(seen, 1)[is_later])
        if are_correlated(excess[is_later], earlier):
            yield found("remembers")
            return


def are_correlated(first: Floats, second: Floats) -> bool:
    """Clearly, and by enough to tell. Both have had their means taken out."""
    products = first * second
    is_clear = abs(products.sum()) > CLEAR_Z * np.sqrt(np.sum(products**2))
    return bool(is_clear and abs(products.mean()) > _LEAST_CORRELATION * first.std() * second.std())


def _apart_from(state: Floats, values: Floats) -> Floats:
    cells = np.searchsorted(np.quantile(state, np.arange(1, _STATE_CELLS) / _STATE_CELLS), state)

    def cell_mean(each: Floats) -> Floats:
        return (np.bincount(cells, each) / np.maximum(np.bincount(cells), 1))[cells]

    x, y = state - cell_mean(state), values - cell_mean(values)
    return y - x * cell_mean(x * y) / np.maximum(cell_mean(x**2), 1e-12 * state.var() + 1e-300)


def drift_and_noise(moves: Moves) -> Iterator[Finding]:
    """For a path whose right drift is a straight line in the state, and whose noise does not depend on it."""
    state, right = moves.before[:, 0], moves.right_changes
    line = np.column_stack([np.ones(len(state)), state])
    drift, own_drift = (line @ np.linalg.lstsq(line, y, rcond=None)[0] for y in (right.mean(axis=0), moves.change))
    noise, own_noise = np.std(right - drift), np.std(moves.change - own_drift)
    if not noise or np.std(_apart_from(state, right.mean(axis=0))) < 0.98 * np.std(right.mean(axis=0) - drift):
        return
    size = np.linalg.norm(drift)
    times, error = moves.change @ drift / size**2, max(own_noise, noise) / size
    if CLEAR_Z * error > 1:  # the drift is lost in the noise
        return
    ratio, error_of_both = own_noise / noise, np.hypot(error, 2 / np.sqrt(len(state)))
    is_drift_off = abs(times - 1) > AS_IT_SHOULD_Z * error
    is_noise_off = abs(ratio - 1) > AS_IT_SHOULD_Z / np.sqrt(len(state))
    if np.linalg.norm(own_drift - times * drift) > CLEAR_Z * max(own_noise, noise):
        yield found("drift's shape")
    elif is_drift_off and abs(ratio**2 - times) < min(abs(ratio**2 - 1), AS_IT_SHOULD_Z * error_of_both):
        yield found("step length", drift=times)
    elif is_drift_off and is_noise_off:
        yield found("drift and noise", drift=times, noise=ratio)
    elif is_drift_off or is_noise_off:
        yield found("drift alone" if is_drift_off else "noise alone", drift=times, noise=ratio)


def proposal_or_acceptance(moves: Moves, ratios: Floats, right_ratios: Floats) -> Iterator[Finding]:
    """A move whose ratio is at least 1 is always accepted, so those moves show the proposal by itself."""

    def excess(is_seen: np.ndarray, is_right: np.ndarray) -> float:
        variance = (is_seen.sum() + is_right.mean(axis=0).sum() / len(is_right)) + 1
        return float((is_seen.sum() - is_right.mean(axis=0).sum()) / np.sqrt(variance))

    def by_move(is_seen: np.ndarray, is_right: np.ndarray) -> list[float]:
        """Down and up, short and long."""
        seen, right = moves.change, moves.right_changes
        middle = np.median(np.abs(right[right != 0])) if right.any() else 0
        own, theirs = (np.sign(change) * (1 + (np.abs(change) > middle)) for change in (seen, right))
        return [excess(is_seen & (own == kind), is_right & (theirs == kind)) for kind in (-2, -1, 1, 2)]

    sure, chancy = by_move(ratios >= 1, right_ratios >= 1), by_move(ratios < 1, right_ratios < 1)
    is_shown = np.count_nonzero((right_ratios >= 1) & (moves.right_changes != 0)) >= len(right_ratios) * _FEWEST_STEPS
    if max(sure) > CLEAR_Z:
        yield found("proposal off")
    elif min(sure) < -CLEAR_Z:
        yield found("sure moves missing")
    elif is_shown and max(map(abs, sure)) < AS_IT_SHOULD_Z and abs(worst := max(chancy, key=abs)) > CLEAR_Z:
        yield found("acceptance off", too_often=worst > 0)
