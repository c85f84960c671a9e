import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Add up the probabilities. Each value then owns a stretch of $(0, 1)$ that is as long as its probability.

| $x_k$ | $P(X = x_k)$ | $F(x_k)$ | chosen when |
| --- | --- | --- | --- |
{% for x, p in zip(values, masses) %}
{% set step = masses[:loop.index] | sum %}
| ${{ x }}$ | ${{ p }}$ | ${{ step }}$ | ${{ masses[:loop.index0] | sum }} < u \le {{ step }}$ |
{% endfor %}

So $u = {{ uniforms | listed(3) }}$ become ${{ law.inverse(uniforms) | listed }}$. A number that falls exactly on a
step belongs to the lower value, because the rule says $\le$.

`np.searchsorted` finds the first step that reaches $u$, for all $n$ numbers at once:

{{ listing() }}
"""


def sample_discrete(v: Values, n: int) -> np.ndarray:
    values = np.array(v.values)
    steps = np.cumsum(v.weights) / sum(v.weights)
    rows = np.searchsorted(steps, np.random.random(n))
    return values[rows]


def down_the_table(v: Values, n: int) -> list[float]:
    draws = []
    for _ in range(n):
        u, row = random.random() * sum(v.weights), 0
        while u > v.weights[row]:
            u -= v.weights[row]
            row += 1
        draws.append(v.values[row])
    return draws


def right(v: Values) -> dict:
    die = [lambda n: np.random.randint(1, v.values[-1] + 1, n)] if v.is_die else []
    return {"sample_discrete": [sample_discrete, down_the_table, *die]}


def die_mistakes(sides: int) -> list[Mistake]:
    return [
        Mistake(
            "randint-excludes-top",
            "The top face never comes up. np.random.randint(low, high), like range, stops just before high.",
            sample_discrete=lambda n: np.random.randint(1, sides, n),
        ),
        Mistake(
            "rounded-to-nearest", "Rounding to the nearest face gives the two end faces only half a stretch each.",
            sample_discrete=lambda n: np.round(np.random.uniform(1, sides, n)),
        ),
    ]  # fmt: skip


def mistakes(v: Values) -> list[Mistake]:
    values, masses, size = np.array(v.values), v.law.mass(v.values), len(v.values)
    rows = np.searchsorted(values, v.law.inverse(v.uniforms))
    found = [
        Mistake(
            "probabilities-not-accumulated", "These are the single probabilities. Compare u with their running sums.",
            lookup_table=masses,
            sample_discrete=changed(sample_discrete, steps=np.maximum.accumulate(masses[:-1])),
        ),
        Mistake(
            "strict-inequality", "You used < for ≤. F(x) includes x itself, and a u on a step belongs to that step.",
            lookup_table=v.steps - masses, lookup_values=v.law.inverse(np.add(v.uniforms, 1e-9)),
        ),
        Mistake(
            "new-uniform-for-each-row", "Each row gets a new random number. Keep one u all the way down the table.",
            sample_discrete=changed(
                sample_discrete, rows=lambda n, steps: (np.random.random((n, size)) <= steps).argmax(axis=1)
            ),
        ),
        Mistake(
            "library-sampler", "A weighted choice from a library does the look-up for you. Start from uniform numbers.",
            credit=0.5, sample_discrete=lambda n: np.random.choice(values, n, p=masses),
        ),
    ]  # fmt: skip
    if v.values != list(range(size)):
        advice = "These are positions in the table, counted from 0. Give the values that stand there."
        positions = changed(sample_discrete, returns=lambda rows: rows)
        found.append(Mistake("index-for-value", advice, lookup_values=rows, sample_discrete=positions))
    if v.is_die:
        return found + die_mistakes(size)
    even = Mistake(
        "probabilities-ignored",
        "This makes all values equally likely. Each needs a stretch as long as its probability.",
        lookup_values=values[np.ceil(np.multiply(v.uniforms, size)).astype(int) - 1],
        sample_discrete=lambda n: np.random.choice(values, n),
    )  # fmt: skip
    return [*found, even]


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
