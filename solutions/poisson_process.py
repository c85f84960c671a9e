import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
The expected number is the integral of the rate: $\int_0^{ {{ end }} } ({{ rate }}) \, dt {{ expected | equals }}$.

The largest rate is $\lambda_{\max} = {{ top }}$. At the candidates, $\lambda(t)/\lambda_{\max}$ is
${{ shares | listed(3) }}$, and each is kept if its $U$ is below that.

The clock moves on to every candidate, whether it is kept or not:

{{ listing() }}
"""


def arrival_times(v: Values, t_end: float) -> list[float]:
    times = []
    t = random.expovariate(v.top)
    while t <= t_end:
        kept = random.random() < v.rate(t) / v.top
        if kept:
            times.append(t)
        t += random.expovariate(v.top)
    return times


def all_at_once(v: Values, t_end: float) -> np.ndarray:
    t = np.sort(np.random.uniform(0, t_end, np.random.poisson(v.top * t_end)))
    kept = np.random.uniform(0, v.top, len(t)) < v.rate(t)
    return t[kept]


def thinned(v: Values, t: float) -> list[float]:
    return [t] if random.random() < v.rate(t) / v.top else []


def clock_held(v: Values, t_end: float) -> list[float]:
    times = [0.0]
    while (t := times[-1] + random.expovariate(v.top)) <= t_end:
        if random.random() < v.rate(t) / v.top:
            times.append(t)
    return times[1:]


def at_the_latest_rate(v: Values, t_end: float) -> list[float]:
    t, times = 0.0, []
    while (t := t + random.expovariate(v.rate(t))) <= t_end:
        times.append(t)
    return times


def mistakes(v: Values) -> list[Mistake]:
    return [
        Mistake(
            "clock-not-advanced", "After a rejection the clock goes back. A rejected candidate takes time too.",
            arrival_times=clock_held,
        ),
        Mistake(
            "no-thinning", "Every candidate is kept, so the rate is always the largest.",
            process_expected=v.top * v.until, arrival_times=changed(all_at_once, returns=lambda t: t),
        ),
        Mistake(
            "comparison-reversed", "The wrong candidates are kept. A high rate should keep more of them.",
            process_kept=v.us > v.shares,
            arrival_times=changed(all_at_once, returns=lambda t, kept: t[~kept]),
        ),
        Mistake(
            "bound-too-low", "The candidates come at the mean rate. They need the largest, or the peaks are cut off.",
            arrival_times=changed(all_at_once, top=v.base),
        ),
        Mistake(
            "rate-frozen", "Each gap is drawn at the rate of the last arrival, though the rate changes during it.",
            arrival_times=at_the_latest_rate,
        ),
        Mistake(
            "late-arrival-kept", "An arrival after t_end is returned. Check the time before you keep it.", credit=0.5,
            arrival_times=changed(arrival_times, returns=lambda times, t: [*times, t]),
            other_amounts=[changed(arrival_times, returns=lambda v, times, t: [*times, *thinned(v, t)])],
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=lambda v: {"arrival_times": [arrival_times, all_at_once]}, mistakes=mistakes)
