"""The laws of events in continuous time: jumps of a state, and arrivals."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from grader.kinds.declared import Input, shown
from grader.kinds.simulation.laws.law import (
    Law,
    Observed,
    Run,
    called,
    one_step_earlier,
    rounded_like,
    step_numbers,
    unfilled,
    unnamed,
)
from grader.portable.loader.calls import Floats, Returned
from grader.stats import event_clues
from grader.stats.findings import Finding, found
from grader.stats.steps import TWINS, Quantity, Situation
from grader.stats.summaries import Series, rounding_of

_WAIT = "the wait for the next event, in units of its right mean,"
_GAP = "the gap before an arrival, in units of its right mean,"
_ENDS = ("another event follows", "the simulation ends")
_IN_A_STRETCH = "the number of arrivals in a short stretch of time"
_A_STRETCH = 1.5  # arrivals expected in it: few enough to follow the rate, and enough for a count to tell something
_RATE_CUTS = np.array([0.15, 0.5, 0.85])  # of the rate's range, so that its peaks and its troughs are each a cell
_AT_THE_END = 0.25  # of the calls. Rounding puts an event at either end far more seldom
_FAR_FROM_THE_END = 8  # mean waits, so that the end hardly ever cuts one short
_TO_CHECK = 7  # states, which is no usual number of events or coordinates
_GRID = 4000  # steps of time, on which a smooth rate is integrated far more finely than any test can see


@dataclass(frozen=True)
class Events(Law):
    """The law of a Markov jump process, for a part that returns times and states. Its first argument is the start.

    `changes` has, by the event's name, what it adds to the state. `rates(states, ...)` gives a row of rates for each
    event, in that order, and may name further arguments of the part. `until` is the argument at which time stops.
    """

    changes: Mapping[str, Sequence[float]]
    rates: Callable[..., Any]
    _: KW_ONLY
    coordinates: Sequence[str]
    until: str = "t_end"

    def flaw(self, given: Input, entries: Sequence[Returned]) -> str:
        start = next(iter(given.values()))
        if not isinstance(self.changes, Mapping):
            return "its law's changes must be a dict, by the event's name"
        if any(np.shape(state) != (len(self.coordinates),) for state in (start, *self.changes.values())):
            return f"the start and each change must be a list with a number for each of {list(self.coordinates)}"
        if flaw := unfilled(self.rates, 1, given) or unnamed("until", self.until, given):
            return flaw
        with suppress(TypeError, ValueError):
            rates = called(self.rates, np.array([start] * _TO_CHECK, dtype=float), given=given)
            if rates.shape == (len(self.changes), _TO_CHECK) and rates.min() >= 0:
                return ""
        return (
            "its law's rates get an array with a row for each state. They must give a list with an array for each "
            "event, of a rate of at least 0 for each state. Write a constant rate as np.full(len(states), rate)"
        )

    def observe(self, runs: Sequence[Run], rng: np.random.Generator) -> list[Observed]:
        return [self._observed(run, rng) for run in runs]

    def _observed(self, run: Run, rng: np.random.Generator) -> Observed:
        start, end = np.asarray(next(iter(run.given.values())), dtype=float), run.given[self.until]
        times, states, facts = _events_before(end, start, *map(Series.of, run.output.entries))
        # A row for each stay in a state. The last of a call is ended by no event, so its wait is infinite.
        began, before = _led_by(0.0, times)[:, 0], _led_by(start, states)
        ended, after = _followed_by(np.inf, times)[:, 0], _followed_by(np.nan, states)
        positions, has_event = _stay_numbers(times), ended != np.inf
        rates = np.maximum(np.nan_to_num(called(self.rates, before, given=run.given)), 0)
        total, kinds = rates.sum(axis=0), self._kinds(after - before)
        facts += self._impossible(before[has_event], after[has_event], kinds[has_event], rates[:, has_event])
        facts += [found("time goes back")] if np.any(~(ended >= began)) else []

        waits = np.where(has_event, (ended - began) * total, np.inf)
        twin_ends = rounded_like(began + rng.standard_exponential((TWINS, len(total))) / total, times.values)
        twin_waits = np.where(twin_ends < end, (twin_ends - began) * total, np.inf)
        situations = {
            name: Situation(values, "coordinate") for name, values in zip(self.coordinates, before.T, strict=True)
        }
        situations["the event"] = Situation(positions + 1.0, "event", step_numbers(positions).cuts[:2])

        def with_event(situation: Situation) -> Situation:
            return Situation(situation.values[has_event], situation.words, situation.cuts)

        # Which event it is does not depend on the wait, so the wait counts as known before it.
        known = {name: with_event(each) for name, each in {**situations, "the wait": Situation(waits, "wait")}.items()}
        picks = rng.random((TWINS, np.count_nonzero(has_event))) * total[has_event]
        twin_kinds = sum(picks >= below for below in np.cumsum(rates[:-1, has_event], axis=0))
        outcomes = [f"the event is {'an' if name[0] in 'aeiou' else 'a'} {name}" for name in self.changes]
        quantities = {
            "which event": Quantity(kinds[has_event], twin_kinds + 0 * picks, known, outcomes, "events"),
            "whether it ends": Quantity(1.0 * ~has_event, 1.0 * np.isinf(twin_waits), situations, _ENDS, "cases"),
            _WAIT: Quantity(waits, twin_waits, {**situations, "that": one_step_earlier(waits, positions)}, (), "cases"),
        }

        def clues() -> Iterator[Finding]:
            rows = has_event & np.isfinite(kinds) & ((end - began) * total > _FAR_FROM_THE_END)
            shares = rates[:, rows] / total[rows]
            causes = list(event_clues.event_rates(list(self.changes), kinds[rows], shares, waits[rows]))
            yield from causes or event_clues.early_ends(waits, np.exp((began - end) * total))

        return Observed(quantities, facts, clues)

    def _kinds(self, changes: Floats) -> Floats:
        kinds = np.full(len(changes), np.nan)
        for index, change in enumerate(self.changes.values()):
            kinds[np.abs(changes - change) @ np.ones(len(change)) < 1e-9] = index
        return kinds

    def _impossible(self, before: Floats, after: Floats, kinds: Floats, rates: Floats) -> Iterator[Finding]:
        is_known = np.isfinite(kinds)
        has_rate = rates[np.where(is_known, kinds, 0).astype(int), np.arange(len(kinds))] > 0
        for row in np.flatnonzero(~(is_known & has_rate))[:1]:
            name = list(self.changes)[int(kinds[row])] if is_known[row] else ""
            states = {"before": shown(before[row]), "after": shown(after[row])}
            yield found("event without a rate" if name else "unknown event", event=name, **states)


def _events_before(end: float, start: Floats, times: Series, states: Series) -> tuple[Series, Series, list[Finding]]:
    """Without the start, which either series may have, and without one last time or state beyond the end."""
    times = times.kept((times.at(0)[:, 0] == 0).astype(int), times.counts)
    states = states.kept((states.at(0) == start).all(axis=1).astype(int), states.counts)
    late = np.nan_to_num(Series((times.values >= end).astype(float), times.counts).reduced(np.add)[:, 0]).astype(int)
    counts, facts = times.counts - late, []
    # A last row that repeats the state only closes the series, as for a plot.
    closes = (states.counts > 0) & (states.last == _led_by(start, states)[np.cumsum(states.counts + 1) - 2]).all(axis=1)
    if np.any(late - closes > 1):
        facts.append(found("late events", count=late.max(), end=end))
    is_clamped = (times.last[:, 0] == end) & (states.counts == times.counts) & ~closes
    if is_clamped.mean() > _AT_THE_END:
        facts.append(found("event at the end", end=end))
    for call in np.flatnonzero((states.counts < counts) | (states.counts > counts + np.maximum(late, 1)))[:1]:
        facts.append(found("times and states", times=times.counts[call], states=states.counts[call]))
    counts = np.minimum(counts, states.counts - closes)
    return times.kept(0, counts), states.kept(0, counts), facts


def _stay_numbers(times: Series) -> np.ndarray:
    return Series(_led_by(0.0, times), times.counts + 1).positions


def _led_by(first: float | Floats, series: Series) -> Floats:
    return np.insert(series.values, series.starts, first, axis=0)


def _followed_by(last: float, series: Series) -> Floats:
    return np.insert(series.values, series.starts + series.counts, last, axis=0)


@dataclass(frozen=True)
class Arrivals(Law):
    """The law of a Poisson process from time 0, for a part that returns the times of its arrivals, in any order.

    `rate(times, ...)` may name arguments of the part. `until` is the argument at which time stops.
    """

    rate: Callable[..., Any]
    _: KW_ONLY
    until: str = "t_end"

    def flaw(self, given: Input, entries: Sequence[Returned]) -> str:
        return unfilled(self.rate, 1, given) or unnamed("until", self.until, given)

    def observe(self, runs: Sequence[Run], rng: np.random.Generator) -> list[Observed]:
        longest = max(runs, key=lambda run: run.given[self.until])  # in a short time, every fault looks like a factor
        return [replace(self._observed(run, rng), clues=partial(self._clues, longest)) for run in runs]

    def _clues(self, run: Run) -> Iterator[Finding]:
        def rate(times: Floats) -> Floats:
            return np.nan_to_num(called(self.rate, np.maximum(times, 0), given=run.given)) * np.ones(len(times))

        times = run.output.entries[0]
        return event_clues.arrival_rate(times.values[times.values > 0], len(times.counts), run.given[self.until], rate)

    def _observed(self, run: Run, rng: np.random.Generator) -> Observed:
        end = run.given[self.until]
        unit = rounding_of(run.output.entries[0].values)
        times, facts = _arrivals_before(end, Series.of(run.output.entries[0]), unit, rng)
        # An arrival that is rounded to 0 cannot be told from the start, so the test begins after any such.
        grid, step = np.linspace(unit / 2, end, _GRID + 1, retstep=True)
        rates = called(self.rate, grid[1:] - step / 2, given=run.given) * np.ones(_GRID)
        expected = np.r_[0, np.cumsum(rates) * step]
        # On this clock, right arrivals come at rate 1.
        clock, total, calls = (
            Series(np.interp(times.values, grid, expected), times.counts),
            expected[-1],
            len(times.counts),
        )

        stretches = max(math.ceil(total / _A_STRETCH), 2)
        places = np.minimum((clock.values[:, 0] / total * stretches).astype(int), stretches - 1)
        counts = np.bincount(
            np.repeat(np.arange(calls), times.counts) * stretches + places, minlength=calls * stretches
        )
        twins = rng.poisson(total / stretches, (TWINS, calls, stretches)).astype(float)
        middles = np.interp((np.arange(stretches) + 0.5) * total / stretches, expected, grid)
        levels = rates.min() + np.ptp(rates) * _RATE_CUTS
        when = {
            "t": Situation(np.tile(middles, calls), "time"),
            "the rate": Situation(np.tile(np.interp(middles, grid[1:], rates), calls), "coordinate", levels.tolist()),
        }

        began, numbers = _led_by(0.0, clock)[:, 0], _stay_numbers(clock)
        gaps, twin_gaps = _followed_by(np.inf, clock)[:, 0] - began, rng.standard_exponential((TWINS, len(began)))
        twin_gaps[began + twin_gaps >= total] = np.inf
        which = {
            "the arrival": Situation(numbers + 1.0, "arrival", step_numbers(numbers).cuts[:2]),
            "the gap before": one_step_earlier(gaps, numbers),
        }
        quantities = {
            _IN_A_STRETCH: Quantity(counts.astype(float), twins.reshape(TWINS, -1), when, units="stretches"),
            "the number of arrivals in all": Quantity(times.counts.astype(float), twins.sum(axis=2), units="calls"),
            _GAP: Quantity(gaps, twin_gaps, which, units="cases"),
        }
        return Observed(quantities, facts)


def _arrivals_before(end: float, whole: Series, unit: float, rng: np.random.Generator) -> tuple[Series, list[Finding]]:
    """In order, and without any 0, which is the start or an entry that was not needed."""
    calls, times = np.repeat(np.arange(len(whole.counts)), whole.counts), whole.values[:, 0]
    facts = [found("early arrival", time=time) for time in times[~(times >= 0)][:1]]
    facts += [found("late arrival", time=time, end=end) for time in times[times > end + unit / 2][:1]]
    if np.count_nonzero(times == end) > _AT_THE_END * len(whole.counts):
        facts.append(found("arrival at the end", end=end))
    if _AT_THE_END < (share := np.count_nonzero(times == 0) / len(whole.counts)) < 1:  # the start is in every call
        facts += [found("arrival at the start", share=share)] if np.bincount(calls[times == 0]).max() == 1 else []
    is_inside = (times > 0) & (times < end + unit / 2)
    calls, times = calls[is_inside], times[is_inside]
    if unit:  # spread over the times that round to it
        times = end - np.abs(end - times - unit * (rng.random(len(times)) - 0.5))
    times = times[np.argsort(calls * 2 * end + times, kind="stable")]
    return Series(times[:, None], np.bincount(calls, minlength=len(whole.counts))), facts
