import heapq
import random

import numpy as np

import mcref
from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Keep the time at which each place comes free. A car gets a place if the earliest of those times has passed, and a
blocked car changes nothing. Here the cars that find a place are those that come at
${% for t, ok in zip(arrivals, served) if ok %}{{ t }}{{ ", " if not loop.last }}{% endfor %}$.

The load is $a = {{ stay }}/{{ gap }} = {{ load }}$. With $m = {{ places }}$ places, Erlang's formula gives

$$B = \frac{a^m/m!}{\sum_{i=0}^{m} a^i/i!} {{ blocked | equals(5) }}.$$

A short run blocks somewhat fewer than that, since it starts empty.

{{ listing() }}
"""


def blocked_share(v: Values, customers: int, servers: int) -> float:
    free_at = [0.0] * servers
    t, blocked = 0.0, 0
    for _ in range(customers):
        gap = random.expovariate(1 / v.gap)
        stay = random.expovariate(1 / v.stay)
        t += gap
        first = min(free_at)
        is_free = first <= t
        if is_free:
            free_at[free_at.index(first)] = t + stay
        else:
            blocked += 1
    return blocked / customers


def with_a_heap(v: Values, customers: int, servers: int) -> float:
    rng = np.random.default_rng(7)
    arrivals, stays = np.cumsum(rng.exponential(v.gap, customers)), rng.exponential(v.stay, customers)
    leaving: list[float] = []
    served = 0
    for t, stay in zip(arrivals.tolist(), stays.tolist(), strict=True):
        while leaving and leaving[0] <= t:
            heapq.heappop(leaving)
        if len(leaving) < servers:
            heapq.heappush(leaving, t + stay)
            served += 1
    return 1 - served / customers


def mistakes(v: Values) -> list[Mistake]:
    def in_code(id: str, advice: str, **steps: object) -> Mistake:
        return Mistake(id, advice, blocked_share=changed(blocked_share, **steps))

    nearly = "A place that will soon be free is counted as free. It must be free when the car comes."
    return [
        Mistake("nearly-free", nearly, loss_served=mcref.replay_loss_system(v.arrivals, np.array(v.stays) - 2, 2)),
        in_code("nearly-free", nearly, is_free=lambda v, first, t: first <= t + 2 * v.gap),
        in_code(
            "one-stream", "The gap and the stay come from the same random number. Each needs its own.",
            stay=lambda v, gap: gap * v.stay / v.gap,
        ),
        in_code(
            "mean-as-rate", "The mean stay is used as a rate. Check which of the two your sampler takes.",
            stay=lambda v: random.expovariate(v.stay),
        ),
        in_code(
            "one-place-extra", "One car too many is let in. With all places taken, the next is blocked.",
            free_at=lambda servers: [0.0] * (servers + 1),
        ),
        Mistake(
            "share-served", "This is the share that finds a place.", loss_long_run=1 - v.blocked,
            blocked_share=changed(blocked_share, returns=lambda blocked, customers: 1 - blocked / customers),
        ),
        Mistake(
            "poisson-not-truncated", "This is a Poisson probability. The sum stops at the number of places.",
            loss_long_run=mcref.poisson(v.load).mass(v.places),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=lambda v: {"blocked_share": [blocked_share, with_a_heap]}, mistakes=mistakes)
