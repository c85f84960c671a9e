"""Build Bernoulli, binomial and geometric draws from trials, by hand and by program."""

import numpy as np

import mcref
from grader.authoring import Exercise, Numbers, Part, Pick, Sampler, Values

STATEMENT = r"""
A trial takes one new number $U$, uniform on $(0, 1)$, and is a success if $U \le {{ p }}$. Trials define
three variables:

- $B$ is $1$ if a single trial is a success, and $0$ otherwise;
- $X$ is the number of successes in ${{ trials }}$ trials;
- $G$ is the number of trials up to and including the first success.

For work by hand, read these uniform numbers row by row. Start from the first in each part, and within a part use
no number twice.

{% for row in uniforms | batch(5) %}
$${{ row | listed(2) | replace(", ", " \\quad ") }}$$

{% endfor %}
"""


def draw(pick: Pick) -> dict:
    p = pick.one([pick.step(0.2, 0.42, 0.01), pick.step(0.58, 0.76, 0.01)])
    uniforms: list[float] = []
    while not 3 <= sum(u <= p for u in uniforms) <= 17:  # three draws of G, whichever outcome is counted
        uniforms = pick.uniforms(20, decimals=2)
    return {"p": p, "trials": pick.integer(4, 10), "uniforms": uniforms}


def derive(v: Values) -> dict:
    outcomes = np.less_equal(v.uniforms, v.p).astype(int)
    blocks = outcomes[: len(outcomes) // v.trials * v.trials].reshape(-1, v.trials)[:2]
    waits = np.diff(np.flatnonzero(outcomes), prepend=-1)[:3]
    return {"outcomes": outcomes, "blocks": blocks, "waits": waits}


def parts(v: Values) -> list[Part]:
    return [
        Numbers("bernoulli_values", "Make 6 draws of $B$ by hand.", v.outcomes[:6]),
        Numbers("binomial_values", "Make {{ blocks | length }} draws of $X$ by hand.", v.blocks.sum(axis=1)),
        Numbers("geometric_values", "Make {{ waits | length }} draws of $G$ by hand.", v.waits),
        Sampler("sample_bernoulli", "Sample $B$.", mcref.bernoulli(v.p)),
        Sampler(
            "sample_binomial", "Sample $X$ by convolution: add up the outcomes of trials.",
            mcref.binomial(v.trials, v.p), allowed=("choice",), method="a sum of trials",
        ),
        Sampler(
            "sample_geometric", "Sample $G$ by counting trials.", mcref.geometric(v.p), allowed=("binomial", "choice"),
            method="counting trials",
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Bernoulli, binomial and geometric draws", topic="generators", level="pass", minutes=20,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={
        "p": 0.3, "trials": 10,
        "uniforms": [
            0.62, 0.18, 0.91, 0.47, 0.01, 0.29, 0.74, 0.55, 0.83, 0.36,
            0.12, 0.68, 0.97, 0.41, 0.23, 0.79, 0.07, 0.52, 0.88, 0.26,
        ],
    },
)  # fmt: skip
