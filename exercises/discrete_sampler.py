"""Sample a discrete law by looking uniform numbers up in its cumulative table."""

from fractions import Fraction

import numpy as np

import mcref
from grader.authoring import Exercise, Follows, Numbers, Part, Pick, Sampler, Values

STATEMENT = r"""
{% if is_die %}
Let $X$ be the score of a fair die whose faces are numbered from $1$ to ${{ values[-1] }}$.
{% else %}
The random variable $X$ takes these values, and no others:

| $x$ |{% for x in values %} ${{ x }}$ |{% endfor %}{{ "" }}
| --- |{{ " --- |" * values | length }}
| $P(X = x)$ |{% for p in masses %} ${{ p }}$ |{% endfor %}{{ "" }}
{% endif %}

Write $x_1 < x_2 < \cdots$ for its values and $F$ for its distribution function. Table look-up turns a number $u$,
uniform on $(0, 1)$, into the smallest $x_k$ with $u \le F(x_k)$.
"""


def draw(pick: Pick) -> dict:
    if pick.integer(1, 6) == 1:
        values = list(range(1, pick.one([4, 6, 8, 10]) + 1))
        weights, on_step = [1] * len(values), 0.5
    else:
        values = sorted(pick.several(range(-2, 13), pick.integer(4, 6)))
        total = 10 if len(values) == 4 else 20
        cuts = sorted(pick.several(range(1, total), len(values) - 1))
        weights, on_step = np.diff([0, *cuts, total]).tolist(), pick.one(cuts) / total
    # One number falls exactly on a step, where ≤ and < part ways.
    return {"values": values, "weights": weights, "uniforms": pick.several([*pick.uniforms(4), on_step], 5)}


def derive(v: Values) -> dict:
    total = sum(v.weights)
    law = mcref.table(v.values, np.divide(v.weights, total))
    return {
        "law": law,
        "steps": law.cdf(v.values),
        "masses": [Fraction(weight) / total if total % 10 else weight / total for weight in v.weights],
        "is_die": len(set(v.weights)) == 1 and v.values == list(range(1, len(v.values) + 1)),
    }


def parts(v: Values) -> list[Part]:
    def looked_up(steps: list[float]) -> list[float]:
        return [v.values[np.flatnonzero(np.less_equal(u, steps))[0]] for u in v.uniforms]

    return [
        Numbers("lookup_table", r"Make the table: list $F(x_1), F(x_2), \ldots$", v.steps, decimals=3),
        Numbers(
            "lookup_values", "Which values of $X$ does table look-up make of $u = {{ uniforms | listed(3) }}$?",
            v.law.inverse(v.uniforms), follows=Follows("lookup_table", looked_up),
        ),
        Sampler("sample_discrete", "Sample $X$ by table look-up.", v.law, method="inversion"),
    ]  # fmt: skip


exercise = Exercise(
    title="Sampling a discrete law by table look-up", topic="generators", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"values": [1, 2, 3, 4, 5, 6], "weights": [1] * 6, "uniforms": [0.12, 0.5, 0.93, 0.27, 0.71]},
)  # fmt: skip
