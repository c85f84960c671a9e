import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, rejection_mistakes

WORKED = r"""
The box must cover all of the region under the graph, so it runs from ${{ a }}$ to ${{ b }}$ and from $y = 0$ up to the
largest value of $f$.{% if floor %} Its floor is 0 even though $f$ never comes down that far.{% endif %}

The density peaks at $x = {{ peak }}$, so the height is $h = {{ height | sig(5) }}$. The region has area 1, and the
efficiency is its share of the box:

$$\frac{1}{ {{ formula("b - a", a=a, b=b) }} \cdot {{ height | sig(5) }} } = {{ (1 / (width * height)) | fixed(4) }}.$$

A pair proposes $x = {{ proposal }}$ and $y = hv$:

| $x$ | $y$ | $f(x)$ | decision |
| --- | --- | --- | --- |
{% for x, v, f in zip(xs, vs, fs) %}
| {{ x | fixed }} | {{ (height * v) | fixed }} | {{ f | fixed }} | {{ "accept" if height * v <= f else "reject" }} |
{% endfor %}

The sampler goes on until $n$ points have been accepted:

{{ listing() }}
"""


def sample_box(v: Values, n: int) -> np.ndarray:
    draws, missing = np.empty(0), n
    while missing:
        u = np.random.random(missing)
        x = v.proposal(u)
        y = round(v.height + 0.00005, 4) * np.random.random(missing)
        under = y <= v.density(x)
        draws = np.append(draws, x[under])
        missing = n - len(draws)
    return draws


def one_at_a_time(v: Values, n: int) -> list[float]:
    draws: list[float] = []
    while len(draws) < n:
        u = random.random()
        x = v.proposal(u)
        if v.height * random.random() <= v.density(x):
            draws.append(x)
    return draws


def right(v: Values) -> dict:
    return {"sample_box": [sample_box, one_at_a_time, changed(sample_box, height=1.3 * v.height)]}


def too_low(v: Values, lowest: float) -> Mistake:
    """Boxes that cut off more and more. The one to catch is the highest that about 140,000 draws show well."""
    f = v.density(v.proposal((np.arange(500) + 0.5) / 500)) / v.height
    tops = np.arange(0.98, lowest, -0.01)
    flattened = np.minimum(f, tops[:, None])
    laws = flattened / flattened.mean(axis=1, keepdims=True)
    distances = np.sqrt(np.mean((laws - f / f.mean()) ** 2 * f.mean() / f, axis=1))  # the root of χ² a draw
    # Steps this short leave no box that can be told from both of its neighbours.
    steps = np.unique(np.searchsorted(distances, np.geomspace(0.025, 1.5, 40).clip(max=distances[-1])))
    caught = min(int(np.searchsorted(distances, 0.029)), len(tops) - 1)
    return Mistake(
        "box-too-low", "The box is too low, so the top of the density is cut flat. It must reach the maximum of f.",
        sample_box=changed(sample_box, height=tops[caught] * v.height),
        other_amounts=[changed(sample_box, height=top * v.height) for top in tops[steps]],
    )  # fmt: skip


def mistakes(v: Values) -> list[Mistake]:
    top, efficiency = float(v.curve(float(v.peak))), 1 / (v.width * v.height)
    lowest, accepted = v.floor / top, v.height * v.vs <= v.fs
    found = [
        *rejection_mistakes("sample_box", sample_box, cut=round(float(v.law.inverse(0.9)), 2)),
        too_low(v, lowest + 0.1),
        Mistake(
            "comparison-reversed", "The points above the curve are kept. It is those under it that follow f.",
            box_decisions=~accepted, sample_box=changed(sample_box, under=lambda x, y: y > v.density(x)),
        ),
        Mistake(
            "height-not-scaled", "The number v is compared with f as it is. First scale it to the box's height.",
            box_decisions=v.vs <= v.fs,
        ),
        Mistake(
            "constant-forgotten", "This is the peak without the density's constant factor. The box encloses f itself.",
            box_height=top,
        ),
        Mistake(
            "proposals-per-draw", "This is the number of proposals for each draw. The efficiency is a share of them.",
            box_efficiency=1 / efficiency,
        ),
        Mistake(
            "width-forgotten", "The efficiency is a ratio of areas, and the box's area has a width too.",
            box_efficiency=1 / v.height,
        ),
    ]  # fmt: skip
    if abs(efficiency - 0.5) > 0.01:
        advice = "This is the share that is rejected. The efficiency counts the points under the curve."
        found.append(Mistake("rejected-share", advice, box_efficiency=1 - efficiency))
    if v.floor:
        advice = "The box starts at the minimum of f. The strip below it is probability too, so start from 0."
        floored = changed(sample_box, y=lambda missing: np.random.uniform(lowest * v.height, v.height, missing))
        found.append(Mistake("box-floor-at-min", advice, box_height=(1 - lowest) * v.height, sample_box=floored))
    else:
        advice = "This is the average of f. A box of area 1 cannot cover it: find the maximum."
        found.append(Mistake("mean-height", advice, box_height=1 / v.width))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
