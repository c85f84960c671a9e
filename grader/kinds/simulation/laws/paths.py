"""The law of one step of a chain or a path, and of a whole call that shows no steps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from grader.kinds.declared import Input
from grader.kinds.simulation.laws.law import (
    STEP_NUMBER,
    Law,
    Observed,
    Run,
    called,
    for_each_twin,
    one_step_earlier,
    rounded_like,
    step_numbers,
    unfilled,
    unnamed,
)
from grader.portable.loader.calls import Floats, Returned
from grader.stats import step_clues
from grader.stats.findings import Finding, found
from grader.stats.steps import TWINS, Quantity, Situation
from grader.stats.summaries import Series, rounding_of

START_COUNTED = "start counted"
_MOVES = ("the chain moves down", "the chain stays where it is", "the chain moves up")
_DUST = 1e-6  # of a state: what single precision or a logarithm may change it by
_CALLS_TO_TELL = 100  # that all begin at the start. Even a chain that seldom moves does not do that by chance
_MOST_OF = 0.75  # of the steps. A series with fewer is no slip at the end of a loop
_MOST_COORDINATES = 4  # that are situations


@dataclass(frozen=True)
class Step(Law):
    """The law of the next state, given this one. The part's first argument is the start.

    `draw(states, rng, ...)` takes one right step from each of an array of states, and may name further arguments of
    the part. `watch` has the numbers to compare: by label, a function of the states before and after, which may name
    arguments too. By default they are the change in each coordinate. `coordinates` are their names, and `count` is the
    argument that gives the number of steps. For a chain that `may_stay`, whether it moves down, stays or moves up is
    compared too, and what is watched must be 0 for a stay. With its acceptance `ratio(before, after, ...)`, the
    feedback tells a wrong proposal from a wrong acceptance.
    """

    draw: Callable[..., Any]
    _: KW_ONLY
    watch: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    coordinates: Sequence[str] = ()
    count: str = "steps"
    may_stay: bool = False
    ratio: Callable[..., Any] | None = None

    def flaw(self, given: Input, entries: Sequence[Returned]) -> str:
        functions = filter(None, [self.draw, self.ratio, *self.watch.values()])
        flaws = [unfilled(function, 2, given) for function in functions]
        return next(filter(None, flaws), unnamed("count", self.count, given) if entries[0].is_ragged else "")

    def observe(self, runs: Sequence[Run], rng: np.random.Generator) -> list[Observed]:
        if not runs[0].output.entries[0].counts:
            return [self._of_last_states(run, rng) for run in runs]
        begun = [_begins_at_the_start(run) for run in runs]
        always = all(each.all() for each in begun) and (sum(map(len, begun)) >= _CALLS_TO_TELL or _never_stays(runs))
        return [self._of_series(run, each, always, rng) for run, each in zip(runs, begun, strict=True)]

    def _of_last_states(self, run: Run, rng: np.random.Generator) -> Observed:
        after = run.output.entries[0].values
        before = np.broadcast_to(_start(run), after.shape) if run.starts is None else run.starts
        watched = self._watched(before, after, run.given, rng)
        quantities = {label: Quantity(seen, twins, units="calls") for label, seen, twins in watched}
        return Observed(quantities, list(_undefined(after)))

    def _of_series(self, run: Run, begun: np.ndarray, always: bool, rng: np.random.Generator) -> Observed:
        start, steps, whole = _start(run), run.given[self.count], Series.of(run.output.entries[0])
        has_start = begun & (always | (whole.counts > steps))
        moves = whole.kept(has_start.astype(int), whole.counts)
        positions = moves.positions
        before = np.where(positions[:, None] > 0, np.roll(moves.values, 1, axis=0), start.ravel())
        after = np.where(np.isclose(moves.values, before, rtol=_DUST, atol=0), before, moves.values)
        situations = {STEP_NUMBER: step_numbers(positions, steps)}
        for name, values in list(zip(self._names(start), before.T, strict=True))[:_MOST_COORDINATES]:
            situations[name] = Situation(values, "coordinate" if start.ndim else "state")
        before, after = (rows.reshape(-1, *start.shape) for rows in (before, after))
        quantities = {}
        for label, seen, twins in self._watched(before, after, run.given, rng):
            if label == _MOVES[1]:
                earlier = Situation(np.where(positions > 0, np.roll(seen == 1, 1), np.nan), "stayed", [0.5, 1.5])
                quantities[label] = Quantity(seen, twins, {**situations, "the last step": earlier}, _MOVES)
            else:
                quantities[label] = Quantity(
                    seen, twins, {**situations, label: one_step_earlier(seen, positions)}, is_a_move=self.may_stay
                )
        facts = [*_undefined(after), *_miscount(whole.counts, moves.counts, steps)]
        return Observed(quantities, facts, partial(self._clues, before, after, positions, run.given))

    def _clues(self, before: Floats, after: Floats, positions: np.ndarray, given: Input) -> Iterator[Finding]:
        repeated = for_each_twin(before)
        twins = called(self.draw, repeated.copy(), np.random.default_rng(0), given=given)
        rows = (len(before), int(np.prod(before.shape[1:])))
        moves = step_clues.Moves(before.reshape(rows), after.reshape(rows), twins.reshape(TWINS, *rows), positions)
        if not moves.can_tell:
            return
        if before.ndim > 1:
            yield from step_clues.kept_coordinates(moves, self._names(before[0]))
        elif dependence := list(step_clues.dependence(moves)):
            yield from dependence
        elif self.ratio:
            seen, right = (called(self.ratio, *pair, given=given) for pair in ((before, after), (repeated, twins)))
            later = positions > 0  # a misread start would look like a wrong rule
            yield from step_clues.proposal_or_acceptance(moves[later], seen[later], right.reshape(TWINS, -1)[:, later])
        elif not self.may_stay:
            yield from step_clues.drift_and_noise(moves[positions > 0])

    def _watched(
        self, before: Floats, after: Floats, given: Input, rng: np.random.Generator
    ) -> Iterator[tuple[str, Floats, Floats]]:
        repeated = for_each_twin(before)
        twins = called(self.draw, repeated.copy(), rng, given=given)
        if twins.shape != repeated.shape:
            raise ValueError(f"a Step must give an array of the states' shape, {repeated.shape}, not {twins.shape}")
        twins = np.where(twins == repeated, twins, rounded_like(twins, after))
        for label, watch in self._watches(before.shape[1:]).items():
            seen, right = called(watch, before, after, given=given), called(watch, repeated, twins, given=given)
            yield label, seen, right.reshape(TWINS, -1)

    def _watches(self, shape: tuple[int, ...]) -> dict[str, Callable[..., Any]]:
        def change(place: int) -> Callable[..., Any]:
            return lambda before, after: (after - before).reshape(len(after), int(np.prod(shape)))[:, place]

        names = self._names(np.empty(shape))[:_MOST_COORDINATES]
        watches = dict(self.watch) or {f"the change in {name}": change(place) for place, name in enumerate(names)}
        return {_MOVES[1]: _direction, **watches} if self.may_stay and not shape else watches

    def _names(self, state: Floats) -> Sequence[str]:
        usual = [f"coordinate {place + 1}" for place in range(state.size)] if state.ndim else ["the state"]
        return self.coordinates or usual


@dataclass(frozen=True)
class Outcome(Law):
    """The law of a function that returns one number. `draw(count, rng, ...)` gives so many right results at once."""

    draw: Callable[..., Any]
    label: str = "the result"

    def flaw(self, given: Input, entries: Sequence[Returned]) -> str:
        return unfilled(self.draw, 2, given)

    def observe(self, runs: Sequence[Run], rng: np.random.Generator) -> list[Observed]:
        observed = []
        for run in runs:
            seen = run.output.entries[0].values
            twins = called(self.draw, TWINS * len(seen), rng, given=run.given).reshape(TWINS, -1)
            quantity = Quantity(*_unrounded(seen, twins), units="calls")
            observed.append(Observed({self.label: quantity}, list(_undefined(seen))))
        return observed


def _unrounded(seen: Floats, twins: Floats) -> tuple[Floats, Floats]:
    """A rounded count, or share of a count, goes back to its value, since programs round a half either way."""
    atoms, unit = np.unique(twins), rounding_of(seen)
    if not unit or np.diff(atoms).min(initial=np.inf) <= unit:
        return seen, rounded_like(twins, seen)
    nearest = atoms[np.searchsorted((atoms[1:] + atoms[:-1]) / 2, seen)]
    return np.where(np.abs(nearest - seen) <= unit / 2 * (1 + _DUST), nearest, seen), twins


def _direction(before: Floats, after: Floats) -> Floats:
    return np.sign(after - before) + 1


def _start(run: Run) -> Floats:
    return np.asarray(next(iter(run.given.values())), dtype=float)


def _begins_at_the_start(run: Run) -> np.ndarray:
    firsts, start = Series.of(run.output.entries[0]).at(0), _start(run).ravel()
    is_close = np.isclose(firsts, rounded_like(start, run.output.entries[0].values), rtol=_DUST, atol=1e-12)
    return np.asarray(is_close.all(axis=1))


def _never_stays(runs: Sequence[Run]) -> bool:
    return all(Series.of(run.output.entries[0]).steps.values.any(axis=1).all() for run in runs)


def _undefined(values: Floats) -> Iterator[Finding]:
    if count := np.count_nonzero(~np.isfinite(values)):
        yield found("undefined values", count=count, n=values.size)


def _miscount(returned: np.ndarray, moves: np.ndarray, steps: int) -> Iterator[Finding]:
    """One move more than was asked for is as good as the start."""
    if np.all((returned == steps) & (moves == steps - 1)):
        yield found(START_COUNTED, "wrong-length", asked=steps)
    elif len(odd := returned[(returned < steps) | (returned > steps + 1)]):
        what = "steps" if np.ptp(returned) == 0 else "varying steps"
        mistake = "wrong-length" if returned.min() >= _MOST_OF * steps else ""
        yield found(what, mistake, asked=steps, returned=odd[0], least=returned.min(), most=returned.max())
