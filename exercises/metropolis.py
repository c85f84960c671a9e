"""Run a random-walk Metropolis chain by hand, and program it."""

import numpy as np

import mcref
from grader.authoring import Chain, Exercise, Number, Numbers, Part, Pick, Step, Values, formula

STATEMENT = r"""
The target density is proportional to $f(x) = {{ f }}$ for $x > 0$, and is 0 elsewhere.

From a state $x$, a Metropolis chain proposes $y = x + wZ$, where $w$ is the width and $Z$ is standard normal. It moves
to $y$ if a new uniform number $U$ is below $f(y)/f(x)$, and otherwise it stays at $x$. Either way, that is one step.
"""

BY_HAND = """Start at ${{ start }}$ with $w = {{ width }}$, and take four steps with $Z = {{ zs | listed }}$ and
$U = {{ us | listed }}$. List the state after each."""


def draw(pick: Pick) -> dict:
    drawn: dict = {"k": pick.integer(1, 4), "rate": pick.one([0.5, 1, 1.5, 2])}
    scale = (drawn["k"] + 1) ** 0.5 / drawn["rate"]
    drawn |= {"width": round(2.3 * scale) / 2, "start": round(pick.step(0.6, 2, 0.2) * scale, 1)}
    drawn |= {"zs": [pick.step(-1.9, 1.9, 0.2) for _ in range(4)], "us": pick.uniforms(4, decimals=2)}
    return drawn if len(set(derive(Values(**drawn))["states"])) == 3 else draw(pick)


def derive(v: Values) -> dict:
    law = mcref.gamma(v.k + 1, v.rate)
    states = mcref.replay_metropolis(
        v.start, lambda x, z: x + v.width * z, lambda x, y: law.pdf(y) / law.pdf(x), v.zs, v.us
    )
    return {
        "law": law,
        "f": formula("x^k*exp(-r*x)", k=v.k, r=v.rate),
        "states": states,
        "far": round(2.2 * law.mean, 1),
    }


def parts(v: Values) -> list[Part]:
    def ratio(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (y / x) ** v.k * np.exp(v.rate * (x - y))

    def step(x: np.ndarray, rng: np.random.Generator, width: float) -> np.ndarray:
        y = x + width * rng.standard_normal(len(x))
        return np.where((y > 0) & (rng.random(len(x)) < ratio(x, y)), y, x)

    law = Step(step, may_stay=True, ratio=ratio)
    # The usual run; a long one with short steps from beside the edge; and long steps from far out in the tail.
    inputs = [
        {"x0": float(v.start), "steps": 20, "width": float(v.width)},
        {"x0": 0.05, "steps": 300, "width": round(0.3 * v.width, 2)},
        {"x0": round(2.5 * v.far, 1), "steps": 50, "width": 1.5 * v.width},
    ]
    return [
        Number(
            "metropolis_chance", "From $x = {{ start }}$, what is the chance that the proposal ${{ far }}$ is taken?",
            min(v.law.pdf(v.far) / v.law.pdf(v.start), 1), decimals=3, probability=True,
        ),
        Numbers("metropolis_states", BY_HAND, v.states, decimals=2),
        Chain("metropolis", "Run the chain from `x0` for `steps` steps.", inputs, target=v.law, law=law, points=2),
    ]  # fmt: skip


exercise = Exercise(
    title="The Metropolis algorithm", topic="chains", level="pass", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"k": 2, "rate": 1, "width": 2, "start": 1.5, "zs": [0.5, -1.5, 1.3, -0.7], "us": [0.62, 0.35, 0.8, 0.41]},
)  # fmt: skip
