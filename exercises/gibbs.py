"""Derive the conditional laws of a bivariate normal, and sample it with them."""

from functools import partial

import numpy as np

from grader.authoring import Chain, Exercise, JointFormula, Numbers, Part, Pick, Values, formula

STATEMENT = r"""
$(X, Y)$ is bivariate normal with means ${{ mean_x }}$ and ${{ mean_y }}$, standard deviations ${{ sd_x }}$ and
${{ sd_y }}$, and correlation $\rho$.

One step of a Gibbs sampler draws each coordinate in turn, in either order, from its law given the other's latest value.
"""

BY_HAND = r"""Take one step from $({{ start | listed }})$ with $\rho = {{ rho }}$: first $X$, with the standard normal
number ${{ zs[0] }}$, and then $Y$, with ${{ zs[1] }}$. Give the new $X$ and $Y$."""


def draw(pick: Pick) -> dict:
    return {
        "mean_x": pick.integer(-2, 3), "mean_y": pick.integer(-2, 3), "sd_x": pick.integer(1, 3),
        "sd_y": pick.integer(1, 3), "rho": pick.one([-0.8, -0.6, 0.6, 0.8]), "start": pick.several(range(-3, 5), 2),
        "zs": pick.several([-1.5, -1, -0.5, 0.5, 1, 1.5], 2),
    }  # fmt: skip


def derive(v: Values) -> dict:
    root = (1 - v.rho**2) ** 0.5
    centre = formula("m + s/t*rho*(y - k)", m=v.mean_x, s=v.sd_x, t=v.sd_y, k=v.mean_y)
    x = float(centre(rho=v.rho, y=v.start[1])) + v.sd_x * root * v.zs[0]
    y = v.mean_y + v.sd_y * (v.rho * (x - v.mean_x) / v.sd_x + root * v.zs[1])
    return {"centre": centre, "root": root, "step": [x, y]}


def exact(v: Values, count: int, rng: np.random.Generator, rho: float) -> np.ndarray:
    return rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], count) * [v.sd_x, v.sd_y] + [v.mean_x, v.mean_y]


def parts(v: Values) -> list[Part]:
    inputs = [{"start": [float(x) for x in v.start], "steps": 12, "rho": rho} for rho in (0.8, -0.5)]
    return [
        JointFormula(
            "gibbs_mean", "Find the mean of $X$ given $Y = y$.", v.centre, ranges={"y": (-4, 4), "rho": (-1, 1)}
        ),
        Numbers("gibbs_step", BY_HAND, v.step, decimals=2),
        Chain("gibbs", "Run the sampler from `start`, a pair $(x, y)$.", inputs, target=partial(exact, v), points=2),
    ]


exercise = Exercise(
    title="A Gibbs sampler", topic="chains", level="pass", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"mean_x": 0, "mean_y": 0, "sd_x": 1, "sd_y": 1, "rho": 0.8, "start": [3, -2], "zs": [0.5, -1]},
)  # fmt: skip
