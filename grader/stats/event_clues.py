"""What else wrong events and arrivals show about their cause. None of it bears on the mark."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from grader.portable.loader.calls import Floats
from grader.stats.findings import Finding, found
from grader.stats.step_clues import AS_IT_SHOULD_Z, CLEAR_Z, are_correlated

_FEWEST_EVENTS = 500
_LONG_WAITS = 1.1  # times their right mean. Then it is they that use up the time
_STRETCHES = 20  # of time, in which arrivals are counted
_AT_AN_END = 3  # stretches
_SHIFTS = np.linspace(-0.05, 0.05, 41)  # of the whole time
_EXPLAINED = 0.2  # of the misfit may be left by a shift in time that is told as its cause


def event_rates(names: Sequence[str], kinds: Floats, shares: Floats, waits: Floats) -> Iterator[Finding]:
    """`shares` has each event's right chances in a row, and `waits` are in units of their right mean."""
    if len(waits) < _FEWEST_EVENTS or not np.isfinite(waits).all() or not waits.any():
        return
    excess = (kinds == np.arange(len(names))[:, None]) - shares
    if any(are_correlated(of_a_kind - of_a_kind.mean(), waits - waits.mean()) for of_a_kind in excess):
        yield found("event depends on wait")
        return
    counts, expected = (excess + shares).sum(axis=1), np.maximum(shares @ waits, 1)
    rate_z = np.abs(counts - expected) / np.sqrt(expected)
    share_z = np.max(np.abs(excess.sum(axis=1)) / np.sqrt(np.sum(shares * (1 - shares), axis=1) + 1))
    wait_z, worst = abs(waits.mean() - 1) * np.sqrt(len(waits)), rate_z.argmax()
    if rate_z[worst] < CLEAR_Z:
        return
    if share_z < AS_IT_SHOULD_Z:
        yield found("waits alone")
    elif wait_z < AS_IT_SHOULD_Z:
        yield found("picks alone")
    elif np.count_nonzero(rate_z > AS_IT_SHOULD_Z) == 1:
        yield found("one rate off", event=names[worst], ratio=counts[worst] / expected[worst])


def early_ends(waits: Floats, chances: Floats) -> Iterator[Finding]:
    """`chances` are those that no event follows each state in the time that is left. Then its wait is infinite."""
    if (is_last := np.isinf(waits)).all() or waits[~is_last].mean() > _LONG_WAITS:
        return
    if np.count_nonzero(is_last) - chances.sum() > CLEAR_Z * np.sqrt(np.sum(chances * (1 - chances)) + 1):
        yield found("ends early")


def arrival_rate(times: Floats, calls: int, end: float, rate: Callable[[Floats], Floats]) -> Iterator[Finding]:
    """How the rate at which the arrivals come follows the stated one."""
    if len(times) < _FEWEST_EVENTS:
        return
    counts = np.histogram(times, _STRETCHES, (0, end))[0]
    points = (np.arange(10 * _STRETCHES) + 0.5) * end / (10 * _STRETCHES)

    def expected(shift: float) -> Floats:
        return np.maximum(rate(points - shift).reshape(_STRETCHES, -1).mean(axis=1) * calls * end / _STRETCHES, 1)

    def misfit(right: Floats, kept: slice = slice(None)) -> float:
        """Pearson's, in standard errors."""
        squares = ((counts - right) ** 2 / right)[kept]
        return float((squares.sum() - len(squares)) / np.sqrt(2 * len(squares)))

    right = expected(0)
    ratio, shift = counts.sum() / right.sum(), min(_SHIFTS * end, key=lambda shift: misfit(expected(shift)))
    if misfit(right) < AS_IT_SHOULD_Z:
        yield found("rate right")
    elif misfit(right) < CLEAR_Z:
        return
    elif misfit(right, slice(-_AT_AN_END)) < AS_IT_SHOULD_Z:
        yield found("rate off at an end", is_last=True)
    elif misfit(right, slice(_AT_AN_END, None)) < AS_IT_SHOULD_Z:
        yield found("rate off at an end", is_last=False)
    elif misfit(ratio * right) < AS_IT_SHOULD_Z:
        yield found("rate scaled", ratio=ratio)
    elif misfit(expected(shift)) < _EXPLAINED * misfit(right):
        yield found("rate shifted", shift=abs(shift), lags=shift > 0)
    else:
        troughs, _, peaks = np.array_split(np.argsort(right), 3)
        high, low = (counts[places].sum() / right[places].sum() for places in (peaks, troughs))
        yield found("rate's shape", high=high, low=low)
