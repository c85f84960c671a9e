"""Step a stochastic differential equation by hand and by program."""

import numpy as np

import mcref
from grader.authoring import Exercise, Numbers, Part, Pick, Simulation, Step, Values, formula

STATEMENT = r"""
A temperature's deviation from its setting is drawn towards a level, and disturbed by noise:

$$dX = {{ drift }} \, dt + {{ noise }} \, dW.$$

Use the Euler–Maruyama scheme with equal steps of length $h$.
"""

BY_HAND = """From $X_0 = {{ start }}$, take three steps of $h = {{ h }}$ with the standard normal numbers
${{ zs | listed }}$. List $X_1$, $X_2$ and $X_3$."""

MOMENTS = "Find the mean and the variance of the scheme's value at $t = 1$, after 10 steps from $X_0 = 0$."


def draw(pick: Pick) -> dict:
    return {
        "pull": pick.step(1.5, 3, 0.5), "level": pick.integer(1, 3), "noise": pick.one([0.4, 0.5, 0.6, 0.8]),
        "start": pick.step(-2, 0.5, 0.5), "h": pick.one([0.04, 0.09, 0.16]),
        "zs": pick.several([-1.5, -1, -0.5, 0.5, 1, 1.5], 3),
    }  # fmt: skip


def derive(v: Values) -> dict:
    def stepped(drift_scale: float, noise_scale: float) -> list[float]:
        path = [v.start]
        for z in v.zs:
            path.append(path[-1] + v.pull * (v.level - path[-1]) * drift_scale + v.noise * noise_scale * z)
        return path[1:]

    return {
        "drift": formula("a*(b - X)", a=v.pull, b=v.level), "stepped": stepped, "path": stepped(v.h, v.h**0.5),
        "moments": mcref.euler_moments(0, 1, 10, pull=v.pull, level=v.level, noise=v.noise),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    def centre(x: np.ndarray, h: float) -> np.ndarray:
        return x + v.pull * (v.level - x) * h

    def step(x: np.ndarray, rng: np.random.Generator, t_end: float, steps: int) -> np.ndarray:
        return rng.normal(centre(x, t_end / steps), v.noise * (t_end / steps) ** 0.5)

    def noise(x: np.ndarray, y: np.ndarray, t_end: float, steps: int) -> np.ndarray:
        return (y - centre(x, t_end / steps)) / (v.noise * (t_end / steps) ** 0.5)

    law = Step(step, watch={"what a step adds beyond its right drift, in standard deviations of the noise,": noise})
    # Long steps from far above the level and from below 0 show the drift; many short ones show the noise.
    settings = ((0.0, 1.0, 10), (6.0, 3.0, 12), (-3.0, 2.5, 200))
    inputs = [{"x0": x0, "t_end": t_end, "steps": steps} for x0, t_end, steps in settings]
    return [
        Numbers("euler_steps", BY_HAND, v.path, decimals=3),
        Numbers("euler_end_moments", MOMENTS, v.moments, digits=3),
        Simulation(
            "euler_path", "Simulate from `x0` to the time `t_end` in `steps` steps. The path may include its start.",
            inputs, returns={"path": [None]}, law=law, points=2,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="The Euler–Maruyama scheme", topic="processes", level="pass", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"pull": 2, "level": 1, "noise": 0.5, "start": 0, "h": 0.04, "zs": [1, -0.5, 1.5]},
)  # fmt: skip
