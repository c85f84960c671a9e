"""Simulate an epidemic event by event."""

import math

import numpy as np

from grader.authoring import Exercise, Follows, Number, Part, Pick, Simulation, Values

STATEMENT = r"""
In a closed group of $N = S + I + R$ people, $S$ are susceptible, $I$ infected and $R$ immune. These events can happen:

| event | change | rate |
| --- | --- | --- |
| infection | one from $S$ to $I$ | $\beta S I / N$ |
| recovery | one from $I$ to $R$ | $\gamma I$ |
{% if vaccination %}
| vaccination | one from $S$ to $R$ | ${{ vaccination }} S$ |
{% endif %}

By hand, take $(S, I, R) = ({{ state | listed }})$, $\beta = {{ beta }}$ and $\gamma = {{ gamma }}$.
"""

CODE = """Simulate from `start`, which is $(S, I, R)$ at time 0, by Gillespie's algorithm. Give the time of each event
and the state after it, until `t_end` or until nothing more can happen. The start, and one event after `t_end`, may be
included."""


def draw(pick: Pick) -> dict:
    return {
        "vaccination": pick.one([0, 0.05, 0.1, 0.2]), "beta": pick.step(1.2, 2.4, 0.2),
        "gamma": pick.step(0.3, 0.7, 0.1),
        "state": [pick.step(50, 80, 5), pick.integer(4, 12), pick.step(10, 30, 5)], "u": pick.step(0.15, 0.85, 0.05),
    }  # fmt: skip


def derive(v: Values) -> dict:
    s, i, _ = v.state
    rates = [v.beta * s * i / sum(v.state), v.gamma * i, v.vaccination * s]
    return {"rates": rates, "total": sum(rates), "wait": -math.log(1 - v.u) / sum(rates)}


def state_at(t: float, times: np.ndarray, states: np.ndarray, start: list[int]) -> np.ndarray:
    """Counted from the end, since either series may have the start without the other."""
    later = len(times) - np.searchsorted(times, t, side="right")
    return states[-1 - later] if later < len(states) else np.array(start)


def parts(v: Values) -> list[Part]:
    def count(share: float, column: int) -> object:
        return lambda times, states, start, t_end: state_at(share * t_end, times, states, start)[column]

    summaries: dict = {
        "S at t_end": count(1, 0), "I at t_end": count(1, 1), "R at t_end": count(1, 2),
        "I at a third of t_end": count(1 / 3, 1), "S at a third of t_end": count(1 / 3, 0),
        "S + I + R at the end": lambda states, start: np.sum(states[-1] if len(states) else start),
        "the time of the first event": lambda times, t_end: min(times[times > 0][:1].min(initial=t_end), t_end),
        "the number of events after t_end, apart from one,": lambda times, t_end: max(np.sum(times > t_end) - 1, 0),
    }  # fmt: skip
    inputs = [
        {"start": [22, 3, 5], "beta": 2.0, "gamma": 0.5, "t_end": 2.0},
        {"start": [38, 2, 0], "beta": 1.5, "gamma": 1.0, "t_end": 5.0},
    ]
    return [
        Number("sir_total_rate", "Find the total rate of events.", v.total, digits=4),
        Number(
            "sir_wait", "Find the time to the next event, by inversion from $u = {{ u }}$ as $F^{-1}(u)$.", v.wait,
            digits=3, follows=Follows("sir_total_rate", lambda total: -math.log(1 - v.u) / total),
        ),
        Number(
            "sir_infection_chance", "Find the chance that it is an infection.", v.rates[0] / v.total, digits=3,
            probability=True, follows=Follows("sir_total_rate", lambda total: v.rates[0] / total),
        ),
        Simulation(
            "gillespie_sir", CODE, inputs, returns={"times": [None], "states": [None, 3]}, summaries=summaries, points=3
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="An epidemic, event by event", topic="processes", level="higher", minutes=40,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"vaccination": 0, "beta": 1.5, "gamma": 0.5, "state": [70, 10, 20], "u": 0.35},
)  # fmt: skip
