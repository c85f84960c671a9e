"""Correct a chain for a proposal that is not symmetric."""

import math

import numpy as np

import mcref
from grader.authoring import Chain, Exercise, Expression, JointFormula, Numbers, Part, Pick, Step, Values, formula

STATEMENT = r"""
The target density is proportional to $f(x) = {{ f }}$ for $x > 0$.

To stay positive, a chain proposes $y = x e^{wZ}$ from the state $x$, where $w$ is the width and $Z$ is standard normal.
It moves to $y$ if a new uniform number $U$ is below the Metropolis–Hastings ratio, and otherwise it stays at $x$.
"""

BY_HAND = """Start at ${{ start }}$ with $w = {{ width }}$, and take three steps with $Z = {{ zs | listed }}$ and
$U = {{ us | listed }}$. List the state after each."""


def draw(pick: Pick) -> dict:
    drawn: dict = {"k": pick.integer(1, 4), "rate": pick.one([0.5, 1, 1.5, 2]), "width": pick.one([0.5, 0.8, 1])}
    drawn["start"] = round(pick.step(0.6, 1.4, 0.2) * (drawn["k"] + 1) / drawn["rate"], 1)
    drawn |= {"zs": [pick.step(-1.9, 1.9, 0.2) for _ in range(3)], "us": pick.uniforms(3, decimals=2)}
    v = Values(**drawn, **derive(Values(**drawn)))
    return drawn if len({tuple(v.replayed(ratio)) for ratio in (v.ratio, v.uncorrected)}) == 2 else draw(pick)


def derive(v: Values) -> dict:
    def replayed(ratio: Expression) -> list[float]:
        states = mcref.replay_metropolis(
            v.start, lambda x, z: x * math.exp(v.width * z), lambda x, y: ratio(x=x, y=y), v.zs, v.us
        )
        return states.tolist()

    ratio, uncorrected = (formula("(y/x)^k*exp(r*(x - y))", k=power, r=v.rate) for power in (v.k + 1, v.k))
    return {
        "law": mcref.gamma(v.k + 1, v.rate), "f": formula("x^k*exp(-r*x)", k=v.k, r=v.rate),
        "ratio": ratio, "uncorrected": uncorrected, "replayed": replayed, "states": replayed(ratio),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    def ratio(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (y / x) ** (v.k + 1) * np.exp(v.rate * (x - y))

    def step(x: np.ndarray, rng: np.random.Generator, width: float) -> np.ndarray:
        y = x * np.exp(width * rng.standard_normal(len(x)))
        return np.where(rng.random(len(x)) < ratio(x, y), y, x)

    law = Step(step, watch={"the change in ln x": lambda x, y: np.log(y / x)}, may_stay=True, ratio=ratio)
    # The usual run; a long one with wide steps from beside the edge; and short steps from far out in the tail.
    inputs = [
        {"x0": float(v.start), "steps": 20, "width": 0.5},
        {"x0": 0.05, "steps": 300, "width": 1.5},
        {"x0": round(5 * v.law.mean, 1), "steps": 50, "width": 0.25},
    ]
    middle = (0.5 * v.law.mean, 1.5 * v.law.mean)
    return [
        JointFormula(
            "hastings_ratio", "Find the ratio for a move from $x$ to $y$, before it is capped at 1.", v.ratio,
            ranges={"x": middle, "y": middle},
        ),
        Numbers("hastings_states", BY_HAND, v.states, decimals=2),
        Chain("hastings", "Run the chain from `x0` for `steps` steps.", inputs, target=v.law, law=law, points=2),
    ]  # fmt: skip


exercise = Exercise(
    title="The Hastings correction", topic="chains", level="higher", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"k": 2, "rate": 1, "width": 0.5, "start": 3, "zs": [0.7, -0.9, -1.3], "us": [0.7, 0.35, 0.75]},
)  # fmt: skip
