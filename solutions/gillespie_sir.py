import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Infections come at the rate ${{ rates[0] | sig }}$ and recoveries at ${{ rates[1] | sig }}$
{%- if vaccination %}, with vaccinations at ${{ rates[2] | sig }}${% endif %}. The total is ${{ total | sig }}$.

The wait for any event is exponential at the total rate, so it is
$-\ln(1 - u)/{{ total | sig }} {{ wait | equals(3) }}$. Which event it is does not depend on the wait. Each has its
share of the total, which for an infection is ${{ (rates[0] / total) | sig(3) }}$.

{{ listing() }}
"""


def gillespie_sir(v: Values, start: list[int], beta: float, gamma: float, t_end: float) -> tuple[list, list]:
    s, i, r = start
    t, times, states = 0.0, [0.0], [(s, i, r)]
    while True:
        infection = beta * s * i / (s + i + r)
        recovery = gamma * i
        total = infection + recovery + v.vaccination * s
        if total == 0:
            break
        wait = random.expovariate(total)
        t += wait
        if t > t_end:
            break
        pick = total * random.random()
        if pick < infection:
            s, i = s - 1, i + 1
        elif not v.vaccination or pick < infection + recovery:
            i, r = i - 1, r + 1
        else:
            s, r = s - 1, r + 1
        times.append(t)
        states.append((s, i, r))
    return times, states


def first_reaction(v: Values, start: list[int], beta: float, gamma: float, t_end: float) -> tuple:
    changes = np.array([[-1, 1, 0], [0, -1, 1], [-1, 0, 1]])
    t, state, times, states = 0.0, np.array(start), [], []
    while t < t_end:
        s, i, r = state.tolist()
        rates = [beta * s * i / (s + i + r), gamma * i, v.vaccination * s]
        waits = [random.expovariate(rate) if rate else math.inf for rate in rates]
        if not any(rates):
            break
        t, state = t + min(waits), state + changes[waits.index(min(waits))]
        times.append(t)
        states.append(state)
    return np.array(times), np.array(states)


def without_end(v: Values, start: list[int], beta: float, gamma: float, t_end: float) -> tuple[list, list]:
    return gillespie_sir(v, start, beta, gamma, math.inf)


def mistakes(v: Values) -> list[Mistake]:
    def in_code(id: str, advice: str, **steps: object) -> Mistake:
        return Mistake(id, advice, gillespie_sir=changed(gillespie_sir, **steps))

    s, i, _ = v.state
    undivided = v.beta * s * i + sum(v.rates[1:])
    no_n, scale = (
        "The rate of infection is not divided by N.",
        "The total rate is used as the mean wait, which is 1 divided by that rate.",
    )
    return [
        Mistake("not-divided-by-n", no_n, sir_total_rate=undivided, sir_infection_chance=v.beta * s * i / undivided),
        Mistake("rate-as-scale", scale, sir_wait=v.wait * v.total**2),
        Mistake(
            "end-time-ignored", "The simulation runs until nothing more can happen. Stop it at t_end too.",
            credit=0.5, gillespie_sir=without_end,
        ),
        in_code("not-divided-by-n", no_n, infection=lambda beta, s, i: beta * s * i),
        in_code("rate-as-scale", scale, wait=lambda total: random.expovariate(1 / total)),
        in_code(
            "net-rate", "The net rate of change of I is used for infections. Each event has a rate of its own.",
            infection=lambda beta, gamma, s, i, r: max(beta * s * i / (s + i + r) - gamma * i, 0),
        ),
        in_code(
            "clock-advanced-twice", "The clock moves on for each event that is considered. One wait serves one event.",
            wait=lambda total: random.expovariate(total) + random.expovariate(total),
        ),
        in_code(
            "mean-wait", "Every wait is the mean, 1/total. It should be an exponential draw.",
            wait=lambda total: 1 / total
        ),
    ]  # fmt: skip


solution = Solution(
    worked=WORKED, right=lambda v: {"gillespie_sir": [gillespie_sir, first_reaction]}, mistakes=mistakes
)
