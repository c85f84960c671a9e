"""Sample the number of busy lines with a Metropolis chain on the integers."""

import numpy as np

import mcref
from grader.authoring import Chain, Exercise, Number, Numbers, Part, Pick, Step, Values

STATEMENT = r"""
A switchboard has ${{ lines }}$ lines. In the long run, the chance that $i$ of them are busy is

$$P(i) \propto \frac{ {{ load }}^i}{i!}, \qquad i = 0, 1, \ldots, {{ lines }}.$$

A Metropolis chain for this law proposes $i - 1$ or $i + 1$ with equal chances. A proposal outside the range is
rejected.
"""

MOVES = "From the state ${{ state }}$, find the chances that one step goes down, stays and goes up."


def draw(pick: Pick) -> dict:
    lines = pick.integer(6, 14)
    return {"lines": lines, "load": pick.step(round(0.75 * lines), lines, 0.5), "state": pick.integer(2, lines - 1)}


def derive(v: Values) -> dict:
    down, up = min(v.state / v.load, 1) / 2, min(v.load / (v.state + 1), 1) / 2
    law = mcref.erlang_law(v.load, v.lines)
    return {"law": law, "top": float(law.mass(v.lines)), "moves": [down, 1 - down - up, up]}


def parts(v: Values) -> list[Part]:
    def step(i: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        up, down, u = np.minimum(v.load / (i + 1), 1) * (i < v.lines), np.minimum(i / v.load, 1), 2 * rng.random(len(i))
        return i + (u < up) - (2 - u < down)

    # The chain seldom comes down to 0 by itself, so one input starts there.
    inputs = [{"x0": x0, "steps": steps} for x0, steps in ((v.state, 25), (0, 20), (v.lines, 300))]
    return [
        Number("erlang_all_busy", "Find the chance that all lines are busy.", v.top, digits=3, probability=True),
        Numbers("erlang_moves", MOVES, v.moves, decimals=3),
        Chain(
            "erlang_chain", "Run the chain from `x0` for `steps` steps.", inputs, target=v.law,
            law=Step(step, may_stay=True), points=2,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="A chain for busy lines", topic="chains", level="pass", minutes=20,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts, lecture={"lines": 10, "load": 8, "state": 5},
)  # fmt: skip
