"""Simulate an epidemic event by event."""

import math

import numpy as np

from grader.authoring import Events, Exercise, Follows, Number, Part, Pick, Simulation, Values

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


def parts(v: Values) -> list[Part]:
    def rates(states: np.ndarray, beta: float, gamma: float) -> list[np.ndarray]:
        s, i, r = states.T
        return [beta * s * i / (s + i + r), gamma * i, v.vaccination * s][: len(changes)]

    changes = {"infection": (-1, 1, 0), "recovery": (0, -1, 1)} | ({"vaccination": (-1, 0, 1)} if v.vaccination else {})
    # Among five people, being off by one person shows, and S or I soon reaches 0.
    inputs = [
        {"start": [22, 3, 5], "beta": 2.0, "gamma": 0.5, "t_end": 2.0},
        {"start": [3, 2, 0], "beta": 3.0, "gamma": 0.6, "t_end": 6.0},
        {"start": [90, 4, 6], "beta": 1.5, "gamma": 0.8, "t_end": 12.0},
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
            "gillespie_sir", CODE, inputs, returns={"times": [None], "states": [None, 3]}, points=3,
            law=Events(changes, rates, coordinates="SIR"),
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="An epidemic, event by event", topic="processes", level="higher", minutes=40,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"vaccination": 0, "beta": 1.5, "gamma": 0.5, "state": [70, 10, 20], "u": 0.35},
)  # fmt: skip
