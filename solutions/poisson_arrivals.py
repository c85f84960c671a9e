import math
import random
from functools import partial

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
The gaps have $F(x) = {{ formula("1 - exp(-r*x)", r=rate) }}$, so $F^{-1}(u) = -\ln(1 - u)/{{ rate }}$ and
$F^{-1}({{ u }}) = {{ gap | fixed(4) }}$.

The arrival times are the running sums of the gaps. Stop at the first one beyond ${{ duration }}$.

| arrival | gap | time |
| --- | --- | --- |
{% for one in gaps[:count + 1] %}
| {{ loop.index }} | {{ one | fixed(4) }} | {{ gaps[:loop.index] | sum | fixed(4) }} |
{% endfor %}

Arrival {{ count + 1 }} comes too late and is not counted, so $N = {{ count }}$. The sampler repeats this with new gaps:

{{ listing() }}

As a check, $N$ is Poisson, so its mean and its variance should both be near ${{ rate * duration }}$.
"""


def sample_poisson(v: Values, n: int) -> list[int]:
    draws = []
    for _ in range(n):
        count, time = 0, -math.log(1 - random.random()) / v.rate
        while time <= v.duration:
            count += 1
            time += -math.log(1 - random.random()) / v.rate
        draws.append(count)
    return draws


def all_periods_at_once(v: Values, n: int) -> np.ndarray:
    counts = np.zeros(n)
    running, times = np.arange(n), np.zeros(n)
    while len(running):
        times += np.random.exponential(1 / v.rate, len(running))
        inside = times <= v.duration
        running, times = running[inside], times[inside]
        counts[running] += 1
    return counts


def by_products(v: Values, n: int) -> list[int]:
    draws, limit = [], math.exp(-v.rate * v.duration)
    for _ in range(n):
        count, product = 0, random.random()
        while product >= limit:
            count += 1
            product *= random.random()
        draws.append(count)
    return draws


def right(v: Values) -> dict:
    return {"sample_poisson": [sample_poisson, all_periods_at_once, by_products]}


def mistakes(v: Values) -> list[Mistake]:
    arrivals = partial(changed, all_periods_at_once)
    found = [
        Mistake(
            "late-arrival-counted", "The arrival that passes the end of the period is counted. It comes too late.",
            poisson_value=v.count + 1, sample_poisson=arrivals(returns=lambda counts: counts + 1),
        ),
        Mistake(
            "one-arrival-short", "One arrival too many is taken off. Only the one beyond the end is left out.",
            poisson_value=v.count - 1, sample_poisson=arrivals(returns=lambda counts: counts - 1),
        ),
        Mistake(
            "rate-as-scale",
            "The rate is used as the mean gap, but a high rate means short gaps. NumPy's exponential takes the mean.",
            poisson_gap=v.gap * v.rate**2, sample_poisson=arrivals(rate=1 / v.rate),
        ),
        Mistake(
            "log-base-10", "This uses the logarithm to base 10. The inverse of exp is the natural logarithm, ln.",
            poisson_gap=v.gap / math.log(10),
        ),
        Mistake(
            "u-for-one-minus-u",
            "With u in place of 1 − u you have inverted 1 − F. That makes right gaps, but F⁻¹ must increase with u.",
            credit=0.5, poisson_gap=formula("-ln(u)/r", r=v.rate)(v.u),
        ),
        Mistake(
            "library-sampler", "The task is to count arrivals, not to call a ready-made Poisson sampler.", credit=0.5,
            sample_poisson=lambda n: np.random.poisson(v.rate * v.duration, n),
        ),
    ]  # fmt: skip
    if (short := sum(gap <= v.duration for gap in v.gaps)) > v.count + 1:
        advice = "Each gap is compared with the period by itself. An arrival's time is the sum of the gaps so far."
        found.append(Mistake("gaps-not-added", advice, poisson_value=short))
    if v.duration != 1:
        advice = "This counts the arrivals in one unit of time. Check the length of the period."
        found.append(Mistake("duration-ignored", advice, sample_poisson=arrivals(duration=1)))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
