import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Since $P(U \le {{ p }}) = {{ p }}$, each trial succeeds with that probability. With 1 for a success,
the given numbers make

$${{ outcomes | listed }}.$$

- The first six of these are the draws of $B$: ${{ outcomes[:6] | listed }}$.
- Each draw of $X$ adds the next ${{ trials }}$ outcomes:
{% for block in blocks %}
  ${{ block | join(" + ") }} = {{ block.sum() }}${{ "." if loop.last else " and" }}
{% endfor %}
- The first successes come at trials ${{ waits.cumsum() | listed }}$. The count starts again after each, so the draws
  of $G$ are ${{ waits | listed }}$.

{{ listing() }}

As a check, the three means should be near ${{ p }}$, ${{ trials }} \cdot {{ p }} = {{ trials * p }}$ and
$1/{{ p }} {{ (1 / p) | equals(3) }}$.
"""


def sample_bernoulli(v: Values, n: int) -> np.ndarray:
    success = np.random.random(n) <= v.p
    return success.astype(int)


def sample_binomial(v: Values, n: int) -> np.ndarray:
    success = np.random.random((v.trials, n)) <= v.p
    return success.sum(axis=0)


def sample_geometric(v: Values, n: int) -> list[int]:
    draws = []
    for _ in range(n):
        count = 1
        while np.random.random() > v.p:
            count += 1
        draws.append(count)
    return draws


def all_waits_at_once(v: Values, n: int) -> np.ndarray:
    counts = np.ones(n)
    waiting = np.arange(n)
    while len(waiting):
        success = np.random.random(len(waiting)) <= v.p
        waiting = waiting[~success]
        counts[waiting] += 1
    return counts


def right(v: Values) -> dict:
    return {
        "sample_bernoulli": [sample_bernoulli, lambda n: [random.random() < v.p for _ in range(n)]],
        "sample_binomial": [
            sample_binomial,
            lambda n: [sum(random.random() < v.p for _ in range(v.trials)) for _ in range(n)],
        ],
        "sample_geometric": [sample_geometric, all_waits_at_once],
    }


def mistakes(v: Values) -> list[Mistake]:
    return [
        Mistake(
            "success-and-failure-swapped",
            "Success and failure have changed places. U falls above p with probability 1 − p, not p.",
            bernoulli_values=1 - v.outcomes[:6], binomial_values=v.trials - v.blocks.sum(axis=1),
            geometric_values=np.diff(np.flatnonzero(1 - v.outcomes), prepend=-1)[:3],
            sample_bernoulli=changed(sample_bernoulli, p=1 - v.p), sample_binomial=changed(sample_binomial, p=1 - v.p),
            sample_geometric=changed(all_waits_at_once, p=1 - v.p),
        ),
        Mistake(
            "uniform-rounded", "Rounding U makes a fair coin. Compare U with the probability of success.",
            sample_bernoulli=lambda n: np.round(np.random.random(n)),
        ),
        Mistake(
            "one-trial-short", "Each sum has one trial too few. range(1, k) has only k − 1 steps.",
            sample_binomial=changed(sample_binomial, trials=v.trials - 1),
        ),
        Mistake(
            "one-trial-extra", "Each sum has one trial too many. range(k + 1) has k + 1 steps.",
            sample_binomial=changed(sample_binomial, trials=v.trials + 1),
        ),
        Mistake(
            "one-uniform-for-all-trials", "The trials all succeed or all fail. Each needs its own uniform number.",
            sample_binomial=lambda n: v.trials * (np.random.random(n) <= v.p),
        ),
        Mistake(
            "success-not-counted", "This counts only the failures. The trial that succeeds is a trial too.",
            geometric_values=v.waits - 1, sample_geometric=changed(all_waits_at_once, counts=lambda n: np.zeros(n)),
        ),
        Mistake(
            "count-not-restarted", "The count runs on from one draw to the next. Start it again after each draw.",
            binomial_values=v.blocks.sum(axis=1).cumsum(), geometric_values=v.waits.cumsum(),
        ),
        Mistake(
            "library-sampler", "Build the draws from trials, not with a ready-made sampler.", credit=0.5,
            sample_binomial=lambda n: np.random.binomial(v.trials, v.p, n),
            sample_geometric=lambda n: np.random.geometric(v.p, n),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
