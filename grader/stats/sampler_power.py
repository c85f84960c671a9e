"""Where to look, and at how many draws, to catch a mistake whose law is near the right one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from grader.stats import pvalues
from grader.stats.draws import Draws, Reference
from grader.stats.sampler_tests import TAIL_MASSES, Aim

MOST_DRAWS = 250_000  # a Python loop must still fit the CPU limit


@dataclass(frozen=True)
class Sighting:
    aim: Aim
    share: float  # of the mistake's draws in the aim's stretch: a cautious estimate, toward the right share


def sight(mistaken: Draws, reference: Reference) -> Sighting:
    """The stretch of the uniform scale in which a large sample of a mistake differs most from uniform."""
    edges = reference.edges
    if not reference.law.has_atoms:
        edges = np.union1d(edges, np.r_[TAIL_MASSES, 1 - TAIL_MASSES])
    n = len(mistaken.uniform)
    below = np.r_[0, np.cumsum(mistaken.counts(edges))] / n
    low, high = np.triu_indices(len(edges), 1)
    right, seen = edges[high] - edges[low], below[high] - below[low]
    spread, right_spread = np.sqrt(np.maximum(seen * (1 - seen), 0)), np.sqrt(right * (1 - right))
    distance = np.maximum(np.abs(seen - right) - 3 * spread / math.sqrt(n), 0)
    best = int(np.argmax(distance / (spread + right_spread + 1e-9)))
    aim = Aim(float(edges[low[best]]), float(edges[high[best]]), bool(seen[best] > right[best]))
    return Sighting(aim, float(right[best] + math.copysign(distance[best], seen[best] - right[best])))


def size_to_catch(sighting: Sighting, level: float, miss: float, least: int) -> int | None:
    """The smallest size, in steps of 5%, at which the exact one-sided test has that level and power."""
    right, wrong = sighting.aim.high - sighting.aim.low, sighting.share
    if sighting.aim.too_many:
        right, wrong = 1 - right, 1 - wrong
    n = least
    while n <= MOST_DRAWS and 0 < right < 1:
        critical = math.floor(np.nan_to_num(special.bdtrik(level, n, right)))
        if pvalues.binomial_at_most(critical, n, right) <= level and (
            pvalues.binomial_at_least(critical + 1, n, min(max(wrong, 0.0), 1.0)) <= miss
        ):
            return n
        n = 1000 * math.ceil(n * 1.05 / 1000)
    return None
