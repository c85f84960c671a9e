import math
import random

import numpy as np

import mcref
from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Dividing the last weight by the sum of all ${{ lines + 1 }}$ gives $P({{ lines }}) {{ top | equals(5) }}$.

The chain needs only ratios of neighbours: $P(i + 1)/P(i) = {{ load }}/(i + 1)$ and $P(i - 1)/P(i) = i/{{ load }}$. Each
direction is proposed with chance $1/2$, and taken with the ratio capped at 1. From ${{ state }}$, the chances to go
down and up are ${{ moves[0] | fixed }}$ and ${{ moves[2] | fixed }}$, and the rest, ${{ moves[1] | fixed }}$, is the
chance to stay.

{{ listing() }}
"""


def erlang_chain(v: Values, x0: int, steps: int) -> list[int]:
    i = x0
    states = []
    for _ in range(steps):
        j = i + 1 if random.random() < 0.5 else i - 1
        ratio = v.load / j if j > i else i / v.load
        inside = 0 <= j <= v.lines
        if inside and random.random() < ratio:
            i = j
        states.append(i)
    return states


def with_weights(v: Values, x0: int, steps: int) -> np.ndarray:
    weights = {i: v.load**i / math.factorial(i) for i in range(v.lines + 1)}
    chain = [x0]
    for jump, u in zip(2 * np.random.randint(0, 2, steps) - 1, np.random.random(steps), strict=True):
        chain.append(chain[-1] + jump * (u * weights[chain[-1]] < weights.get(chain[-1] + jump, 0)))
    return np.array(chain)


def mistakes(v: Values) -> list[Mistake]:
    down, _, up = v.moves
    turned = [min(v.load / v.state, 1) / 2, min((v.state + 1) / v.load, 1) / 2]
    return [
        Mistake(
            "top-state-excluded", "The state with all lines busy is never reached. It belongs to the range.",
            erlang_chain=changed(erlang_chain, inside=lambda v, j: 0 <= j < v.lines),
        ),
        Mistake(
            "proposal-turned-back", "At an end, only the step inwards is proposed. Propose both, and reject the other.",
            erlang_chain=changed(
                erlang_chain, j=lambda v, i: 1 if i == 0 else i - 1 if i == v.lines else i + random.choice([-1, 1])
            ),
        ),
        Mistake(
            "ratio-upside-down", "The ratio is upside down. The proposal's probability goes on top.",
            erlang_moves=[turned[0], 1 - sum(turned), turned[1]],
            erlang_chain=changed(erlang_chain, ratio=lambda v, i, j: j / v.load if j > i else v.load / max(i, 1)),
        ),
        Mistake(
            "repeats-dropped", "Only the accepted proposals are kept. After a rejection, record the old state again.",
            erlang_chain=changed(
                erlang_chain, returns=lambda x0, states: np.array(states)[np.diff([x0, *states]) != 0]
            ),
        ),
        Mistake(
            "proposal-chance-forgotten", "These are chances of acceptance. Each direction must first be proposed.",
            erlang_moves=[2 * down, 1 - 2 * down - 2 * up, 2 * up],
        ),
        Mistake(
            "poisson-not-truncated", "This is a Poisson probability. Here the weights stop at the number of lines.",
            erlang_all_busy=mcref.poisson(v.load).mass(v.lines),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=lambda v: {"erlang_chain": [erlang_chain, with_weights]}, mistakes=mistakes)
