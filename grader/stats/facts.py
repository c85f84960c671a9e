"""What a sampler's small calls show for certain: a wrong count, a slot never filled, an impossible value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from grader.portable.loader.calls import Call, Floats, Output, Returned, Signature
from grader.portable.loader.records import StudentFailure, Work
from grader.portable.loader.sources import OWN_GENERATOR
from grader.seeds import derive_seed
from grader.stats.draws import Draws, Reference, examine
from grader.stats.findings import Finding, found
from grader.stats.sampler_tests import support_test

SAMPLER = Signature(["n"], [Returned("draws", ["n"])], [20])
SMALL_SIZES = (101, *(1, 2, 3, 7) * 4)
_SLOTS, _MOST_CALLS, _CERTAIN = 7, 600, 1e-13
_FEWEST_TO_WORK = 100  # below this, what a function does on the side, such as showing progress, may well fail


@dataclass(frozen=True)
class Glance:
    """One longer call, and small ones of `sizes`."""

    output: Output
    n: int
    draws: Floats
    sizes: Sequence[int]
    counts: Sequence[int]
    small: Sequence[Floats]
    failure: str = ""  # why there are no small calls
    is_excused: bool = False

    @property
    def is_whole(self) -> bool:
        return self.output.entries[0].counts[0] == self.n


def glance(work: Work, name: str, n: int, sizes: Sequence[int], seed: int) -> Glance:
    def called(*wanted: int) -> Output:
        return work.call(Call(name, SAMPLER, [[size] for size in wanted], derive_seed(seed, "glance")))

    try:
        output = called(n, *sizes)
    except StudentFailure as failure:
        output, is_excused = called(n - n % 2), failure.status == "error"
        try:
            called(*(size for size in sizes if size >= _FEWEST_TO_WORK or not is_excused))
        except StudentFailure:
            is_excused = False
        else:
            if not is_excused:  # it was only slow
                raise failure from None
        return Glance(output, n - n % 2, output.entries[0].values, (), (), (), failure.message, is_excused)
    draws, *small = output.entries[0].by_call()
    return Glance(output, n, draws, sizes, output.entries[0].counts[1:], small)


def small_call_finding(seen: Glance, reference: Reference) -> Finding | None:
    if seen.failure:
        return None if seen.is_excused else found("small call fails", "wrong-count", failure=seen.failure)
    for asked, returned in (*zip(seen.sizes, seen.counts, strict=True), (seen.n, seen.output.entries[0].counts[0])):
        if asked != returned:
            return found("small count", "wrong-count", asked=asked, returned=returned)
    draws = examine(np.concatenate([np.empty(0), *seen.small]), reference, 0)
    if draws.outside and support_test(draws).p < _CERTAIN:
        return found("strays in small calls", count=draws.outside, n=draws.n, largest=max(seen.sizes))
    return None


def unfilled_slot(work: Work, name: str, seen: Glance, reference: Reference, seed: int) -> Finding | None:
    """A place in the result that holds the same value in every call, while the others vary."""
    likeliest = float(np.diff(reference.edges).max())
    if likeliest > _CERTAIN ** (1 / _MOST_CALLS) or not _fixed_slots(seen.small):
        return None
    count = 1 + math.ceil(math.log(_CERTAIN) / math.log(likeliest))
    calls = work.call(Call(name, SAMPLER, [[_SLOTS]], derive_seed(seed, "slots"), count)).entries[0].by_call()
    for slot, value in _fixed_slots(calls, fewest=count).items():
        if not slot and OWN_GENERATOR in seen.output.sources and reference.law.pdf(value) and value:
            continue  # made from the student's own seed
        which = {0: "The first entry", _SLOTS - 1: "The last entry"}.get(slot, f"Entry {slot}")
        what = "unset slot" if math.isnan(value) else "fixed slot"
        return found(what, "unfilled-slot", slot=which, value=value, calls=count, n=_SLOTS)
    return None


def fixed_quota(work: Work, name: str, draws: Draws, reference: Reference, seed: int) -> Finding | None:
    """With only two or three values, even the exact counts could be luck. The same counts in every call could not."""
    shares = np.diff(reference.edges)
    if not 2 <= len(shares) <= 3 or np.abs(draws.counts(reference.edges) - draws.n * shares).max() > 10:
        return None
    calls = work.call(Call(name, SAMPLER, [[1000]], derive_seed(seed, "quota"), 25)).entries[0].by_call()
    if all(np.array_equal(np.sort(values), np.sort(calls[0])) for values in calls):
        return found("fixed quota", "too-regular", calls=len(calls), n=len(calls[0]))
    return None


def _fixed_slots(calls: Sequence[Floats], fewest: int = 3) -> dict[int, float]:
    rows = np.array([values for values in calls if len(values) == _SLOTS])
    if len(rows) < fewest:
        return {}
    fixed = np.flatnonzero(((rows == rows[0]) | np.isnan(rows)).all(axis=0))
    return {int(slot): float(rows[0, slot]) for slot in fixed} if len(fixed) < _SLOTS else {}
