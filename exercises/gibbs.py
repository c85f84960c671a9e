"""Derive the conditional laws of a bivariate normal, and sample it with them."""

from functools import partial

import numpy as np

from grader.authoring import Chain, Exercise, JointFormula, Numbers, Part, Pick, Step, Values, formula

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


def laws(v: Values) -> list[Step]:
    """With X first, with Y first, and with either at random."""
    means, sds = np.array([v.mean_x, v.mean_y]), np.array([v.sd_x, v.sd_y])

    def step(first: int, states: np.ndarray, rng: np.random.Generator, rho: float) -> np.ndarray:
        new = rng.normal(0, np.sqrt(1 - rho**2), (2, len(states)))
        new[first] += rho * (states[:, 1 - first] - means[1 - first]) / sds[1 - first]
        new[1 - first] += rho * new[first]
        return np.column_stack([means[k] + sds[k] * new[k] for k in (0, 1)])

    def either(states: np.ndarray, rng: np.random.Generator, rho: float) -> np.ndarray:
        return np.where(rng.random((len(states), 1)) < 0.5, step(0, states, rng, rho), step(1, states, rng, rho))

    def score(which: int, is_first: bool, old: np.ndarray, new: np.ndarray, rho: float) -> np.ndarray:
        given = ((old if is_first else new)[:, 1 - which] - means[1 - which]) / sds[1 - which]
        return ((new[:, which] - means[which]) / sds[which] - rho * given) / np.sqrt(1 - rho**2)

    def watch(first: int) -> dict:
        a, b = "XY"[first], "XY"[1 - first]
        one, other = partial(score, first, True), partial(score, 1 - first, False)
        return {
            f"the new {a}, standardised by its law given the old {b},": one,
            f"the new {b}, standardised by its law given the new {a},": other,
            "the product of a step's two standardised draws, which should be independent,": lambda old, new, rho: (
                one(old, new, rho) * other(old, new, rho)
            ),
        }

    return [
        *(Step(partial(step, k), watch=watch(k), coordinates="XY", kind=f"draws {'XY'[k]} first") for k in (0, 1)),
        Step(either, watch=watch(0) | watch(1), coordinates="XY", kind="picks the order at random", is_rare=True),
    ]


def parts(v: Values) -> list[Part]:
    # A lopsided start shows coordinates that are swapped.
    inputs = [
        {"start": [float(x) for x in v.start], "steps": 20, "rho": 0.8},
        {"start": [v.mean_x - 3.5 * v.sd_x, v.mean_y + 1.5 * v.sd_y], "steps": 300, "rho": -0.5},
    ]
    return [
        JointFormula(
            "gibbs_mean", "Find the mean of $X$ given $Y = y$.", v.centre, ranges={"y": (-4, 4), "rho": (-1, 1)}
        ),
        Numbers("gibbs_step", BY_HAND, v.step, decimals=2),
        Chain(
            "gibbs", "Run the sampler from `start`, a pair $(x, y)$.", inputs, target=partial(exact, v), law=laws(v),
            points=2,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="A Gibbs sampler", topic="chains", level="pass", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"mean_x": 0, "mean_y": 0, "sd_x": 1, "sd_y": 1, "rho": 0.8, "start": [3, -2], "zs": [0.5, -1]},
)  # fmt: skip
