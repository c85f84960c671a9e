import math
import random

import numpy as np

import mcref
from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
A proposal is taken with chance $\min(1, f(y)/f(x))$, in which the normalising constant cancels. Here

$$\frac{f({{ far }})}{f({{ start }})} = \frac{ {{ f(far) | sig }} }{ {{ f(start) | sig }} }
{{ (f(far) / f(start)) | equals(3) }}.$$

| $x$ | $y$ | $f(y)/f(x)$ | $U$ | new state |
| --- | --- | --- | --- | --- |
{% for x, z, u, new in zip([start] + states | list, zs, us, states) %}
{% set y = x + width * z %}
| {{ x | fixed(2) }} | {{ y | fixed(2) }} | {{ (law.pdf(y) / law.pdf(x)) | fixed }} | {{ u }} | {{ new | fixed(2) }} |
{% endfor %}

A rejected step repeats the state, and the repeat must be recorded: that is how likely states get their weight. A
proposal that is not positive has $f(y) = 0$, and is rejected like any other.

{{ listing() }}
"""


def target(v: Values, x: float) -> float:
    return x**v.k * math.exp(-v.rate * x) if x > 0 else 0.0


def metropolis(v: Values, x0: float, steps: int, width: float) -> list[float]:
    x = x0
    states = []
    for _ in range(steps):
        y = x + width * random.gauss(0, 1)
        ratio = target(v, y) / target(v, x)
        if random.random() < ratio:
            x = y
        states.append(x)
    return states


def with_logarithms(v: Values, x0: float, steps: int, width: float) -> tuple[np.ndarray, float]:
    rng = np.random.default_rng(1)
    jumps, thresholds = rng.normal(0, width, steps), np.log(rng.random(steps))
    chain = np.full(steps + 1, float(x0))
    for i in range(steps):
        x, y = chain[i], chain[i] + jumps[i]
        chain[i + 1] = y if y > 0 and thresholds[i] < v.k * math.log(y / x) - v.rate * (y - x) else x
    return chain, np.mean(np.diff(chain) != 0)


def until_accepted(v: Values, x0: float, steps: int, width: float) -> list[float]:
    states = [x0]
    while len(states) <= steps:
        y = random.gauss(states[-1], width)
        if random.random() * target(v, states[-1]) < target(v, y):
            states.append(y)
    return states


def positive_proposal(x: float, width: float) -> float:
    while (y := random.gauss(x, width)) <= 0:
        pass
    return y


def mistakes(v: Values) -> list[Mistake]:
    def in_code(id: str, advice: str, **steps: object) -> Mistake:
        return Mistake(id, advice, metropolis=changed(metropolis, **steps))

    def upside_down(x: float, y: float) -> float:
        return target(v, x) / target(v, y) if y > 0 else 0.0

    dropped = "Only the accepted proposals are kept. After a rejection, record the old state again."
    found = [
        Mistake(
            "ratio-upside-down", "The ratio is upside down. The proposal's density goes on top.",
            metropolis_chance=min(upside_down(v.start, v.far), 1),
            metropolis_states=mcref.replay_metropolis(v.start, lambda x, z: x + v.width * z, upside_down, v.zs, v.us),
            metropolis=changed(metropolis, ratio=lambda v, x, y: target(v, x) / target(v, y) if y > 0 else 0),
        ),
        Mistake(
            "all-accepted", "Every proposal is taken. Compare U with the ratio first.",
            metropolis_states=v.start + v.width * np.cumsum(v.zs),
        ),
        Mistake("repeats-dropped", dropped, metropolis=until_accepted),
        in_code("repeats-dropped", dropped, returns=lambda x0, states: [x for x in dict.fromkeys(states) if x != x0]),
        in_code(
            "negative-drawn-again",
            "A negative proposal is drawn again, so proposals are no longer symmetric. Reject it.",
            y=lambda x, width: positive_proposal(x, width),
        ),
        Mistake(
            "proposal-reflected",
            "A negative proposal is reflected at 0. That keeps the target, but the stated chain rejects it.",
            credit=0.5, metropolis=changed(metropolis, y=lambda x, width: abs(random.gauss(x, width))),
        ),
        in_code(
            "width-as-variance", "The width is the standard deviation of a jump, not its variance.",
            y=lambda x, width: random.gauss(x, width**0.5),
        ),
        in_code(
            "independent-draws", "These are independent draws from the target, not the steps of a chain.",
            returns=lambda v, steps: np.random.gamma(v.k + 1, 1 / v.rate, steps),
        ),
    ]  # fmt: skip
    if v.k % 2 == 0:
        advice = "The formula for f is also used below 0, where the density is 0."
        found.append(
            in_code("support-ignored", advice, ratio=lambda v, x, y: (y / x) ** v.k * math.exp(v.rate * (x - y)))
        )
    return found


solution = Solution(worked=WORKED, right=lambda v: {"metropolis": [metropolis, with_logarithms]}, mistakes=mistakes)
