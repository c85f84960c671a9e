"""Factor a covariance matrix, and use the factor to draw correlated normal vectors."""

import numpy as np

from grader.authoring import Exercise, Follows, Numbers, Part, Pick, Simulation, Values, hint

STATEMENT = r"""
The daily changes in two prices are jointly normal, with mean and covariance

$$\mu = \begin{pmatrix} {{ mean[0] }} \\ {{ mean[1] }} \end{pmatrix}, \qquad
\Sigma = \begin{pmatrix} {{ cov[0, 0] }} & {{ cov[0, 1] }} \\ {{ cov[1, 0] }} & {{ cov[1, 1] }} \end{pmatrix}.$$
"""

FACTOR = (
    r"Find the Cholesky factor $L$, which is lower triangular with $LL^T = \Sigma$. List $L_{11}$, $L_{21}$, $L_{22}$."
)
CODE = "Draw from the normal law with any `mean` and covariance matrix `cov`, in two or three dimensions."
UNCORRELATED = """Here each coordinate is just a normal number of its own, times the root of its variance. Look at how \
those numbers are drawn and scaled, and at how they are arranged in rows."""


def draw(pick: Pick) -> dict:
    first, second = pick.several([2, 3, 5, 6, 8], 2)
    covariance = pick.one([-1, 1]) * round(pick.step(0.5, 0.8, 0.1) * (first * second) ** 0.5, 1)
    return {
        "mean": pick.several([-3, -2, -1, 1, 2, 3], 2), "variances": [first, second], "covariance": covariance,
        "zs": pick.several([-1.4, -0.9, -0.5, 0.6, 1.1, 1.5], 2),
    }  # fmt: skip


def derive(v: Values) -> dict:
    cov = np.array([[v.variances[0], v.covariance], [v.covariance, v.variances[1]]], dtype=float)
    factor = np.linalg.cholesky(cov)
    return {"cov": cov, "factor": factor, "point": v.mean + factor @ v.zs}


def parts(v: Values) -> list[Part]:
    inputs = [
        {"n": 500, "mean": np.array([1.0, -2]), "cov": np.array([[4, 1.6], [1.6, 1]])},
        {"n": 500, "mean": np.array([0.0, 3, -1]), "cov": np.array([[2, -0.9, 0.6], [-0.9, 1, 0.2], [0.6, 0.2, 3]])},
    ]
    centred = inputs[0] | {"mean": np.zeros(2)}
    hints = [
        hint(UNCORRELATED, **centred | {"cov": np.diag([4.0, 0.25])}),
        hint("So look at how the factor is worked out, and at how it multiplies the normal numbers.", **centred),
        hint("So look at where the mean comes in. It is added last.", **inputs[0]),
        hint("So look at the third coordinate: its row of the factor, and how it takes in both of the others."),
    ]
    return [
        Numbers("cholesky_factor", FACTOR, v.factor[np.tril_indices(2)], decimals=3),
        Numbers(
            "correlated_draw", "Use $L$ to turn the standard normal numbers ${{ zs | listed }}$ into one draw.",
            v.point, decimals=2,
            follows=Follows("cholesky_factor", lambda f: v.mean + np.array([[f[0], 0], [f[1], f[2]]]) @ v.zs),
        ),
        Simulation(
            "sample_correlated", CODE, inputs, returns={"draws": ("n", "mean")}, allowed=("normal",), hints=hints,
            points=2,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Correlated normal vectors", topic="vectors", level="pass", minutes=20,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"mean": [1, -1], "variances": [3, 2], "covariance": 1.5, "zs": [0.6, -1.4]},
)  # fmt: skip
