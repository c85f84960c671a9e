"""The zone: draws further off than this are wrong, whatever the cause. Inside it, they are at most slightly off.

In the zone, each stretch of probability m gets its share to within 0.01√m, but at most 0.005, and at least 0.002
or, in a tail, 0.001.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats import pvalues
from grader.stats.draws import Draws, Reference, distinct
from grader.stats.rounds import Test
from grader.stats.sampler_tests import AIMED_SHARE, TAIL_MASSES, Aim, aimed_test, cdf_test, support_test

FINEST, WIDEST = 0.001, 0.005
_FAR_CUTS = np.array([0.002, 0.003, 0.005])
# A planned size puts a known mistake about 8 standard errors out. A closer look catches it beyond this many.
_TOWARD_A_MISTAKE = 3.5
_SHIFTS = 32
_ON_A_GRID = 0.1  # of a closer look's draws are different, at most. A finer grid shifts the law too little to matter
_CELLS_OFF = 1.5  # a table that is summed from the left is off by a cell, and looking a value up by half of one more
_WITHIN_CELLS = 0.05  # the p-value above which nothing more than that is off


def law_tests(draws: Draws, reference: Reference, aims: Sequence[Aim] = (), planned: int = 1) -> list[Test]:
    """Each is valid at any level. Where a known mistake lies near, the zone stops short of it."""
    if not len(draws.uniform):
        return [support_test(draws)]
    tests = [support_test(draws), cdf_test(draws, WIDEST), stretches_test(draws, reference)]
    for aim in aims:
        mass = aim.high - aim.low
        room = min(float(leeway(np.array(mass))), _TOWARD_A_MISTAKE * math.sqrt(mass * (1 - mass) / planned))
        tests.append(aimed_test(draws, aim, AIMED_SHARE / len(aims), room))
    return tests


def leeway(mass: Floats) -> Floats:
    return np.clip(0.01 * np.sqrt(mass), FINEST, WIDEST)


def fine_edges(reference: Reference, cuts: Floats = TAIL_MASSES) -> Floats:
    """The bins' edges, with more in each tail that has no end."""
    is_closed = _closed_ends(reference)
    return np.union1d(reference.edges, np.r_[[] if is_closed[0] else cuts, [] if is_closed[1] else 1 - cuts])


def _closed_ends(reference: Reference) -> list[bool]:
    return [math.isfinite(end) and not reference.law.has_atoms for end in reference.law.support]


def is_only_coarse(draws: Draws, reference: Reference) -> bool:
    """Whether the draws lie on a grid, and their CDF is right to within that grid's cells."""
    values = distinct(draws.ordered)[0]
    if reference.law.has_atoms or not 1 < len(values) < _ON_A_GRID * draws.n:
        return False
    widest_cell = float(np.diff(reference.law.cdf(values)).max())
    return cdf_test(draws, _CELLS_OFF * widest_cell).p > _WITHIN_CELLS


def stretches_test(draws: Draws, reference: Reference, *, is_forgiving: bool = True) -> Test:
    n, is_closed = len(draws.uniform), _closed_ends(reference)
    if is_forgiving:
        edges = reference.edges if reference.law.has_atoms else fine_edges(reference, _FAR_CUTS)
    else:
        edges = fine_edges(reference)
    below = np.r_[0, np.cumsum(draws.counts(edges))]
    low, high = np.triu_indices(len(edges), 1)
    counts, right = below[high] - below[low], edges[high] - edges[low]
    # A rounded normalising constant gains or loses all of its probability at an end.
    at_an_end = ((low == 0) & is_closed[0]) | ((high == len(edges) - 1) & is_closed[1])
    # One point of a grid of a thousand can hold twice its share. Only a tail has no such excuse.
    least = np.where((low == 0) | (high == len(edges) - 1), FINEST, 2 * FINEST)
    room = np.where(at_an_end, WIDEST, np.maximum(leeway(right), least)) if is_forgiving else 0.0
    nearest = np.clip(counts / n, right - room, right + room)
    worst = int(np.argmax(special.rel_entr(counts / n, nearest) + special.rel_entr(1 - counts / n, 1 - nearest)))
    p = pvalues.binomial_two_sided(int(counts[worst]), n, float(nearest[worst]))
    return Test("stretches", float(counts[worst] / n - right[worst]), min(1.0, p * len(counts)), 0.4, proved=True)


def repeats_test(one: Floats, other: Floats, seed: int) -> Test:
    """Whether a call repeats its own draws more than another call's. A table or a grid repeats both alike."""
    half = min(len(one), len(other)) // 2
    mixed = np.random.default_rng([seed, 2]).permutation(one)
    within, across = (int(np.isin(values, mixed[:half]).sum()) for values in (mixed[half : 2 * half], other[:half]))
    return Test("repeats", within, pvalues.binomial_at_least(within, within + across, 0.5), 0.05, proved=True)


def coarseness_test(one: Floats, other: Floats, reference: Reference) -> Test:
    """Whether two independent draws coincide more often than on a grid of a thousand, of uniforms or of values."""
    n, law = min(len(one), len(other)), reference.law
    low, high = law.inverse(np.array([1e-4, 1 - 1e-4]))
    cells, is_rounded = (
        np.diff(law.cdf(np.linspace(low, high, 1001))),
        np.allclose(one, one.round(3), rtol=0, atol=1e-7),
    )
    chance = 1.1 * (FINEST if is_rounded else float(np.clip(cells @ cells, FINEST, 3 * FINEST)))
    ties = sum(int(np.count_nonzero(one[:n] == np.roll(other[:n], shift))) for shift in range(_SHIFTS))
    return Test("ties", ties / (n * _SHIFTS), pvalues.binomial_at_least(ties, n * _SHIFTS, chance), 0.05)
