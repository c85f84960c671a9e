import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, rejection_mistakes

WORKED = r"""
The smallest $A$ is the largest value of $f/g$. Set the derivative of its logarithm to zero:

$$\frac{d}{dx} \ln \frac{f(x)}{g(x)} = {{ formula("k/x + r - x^(p - 1)/s^p", **numbers) }} = 0.$$

The derivative falls through zero at $x = {{ touch | sig(5) }}$, so the envelope touches there, and

$$A = \frac{f({{ touch | sig(5) }})}{g({{ touch | sig(5) }})}
= \frac{ {{ density(touch) | sig(5) }} }{ {{ g(touch) | sig(5) }} } = {{ area | fixed(4) }}.$$

The area under $f$ is 1, so the efficiency is $1/A = {{ (1 / area) | fixed(4) }}$. The sampler draws $x$ from $g$ by
inversion and a height uniformly under the envelope at $x$, until $n$ points have fallen under $f$:

{{ listing() }}
"""


def sample_envelope(v: Values, n: int) -> np.ndarray:
    draws, missing = np.empty(0), n
    while missing:
        u = np.random.random(missing)
        x = v.proposal(u)
        y = round(v.area + 0.00005, 4) * v.g(x) * np.random.random(missing)
        under = y <= v.density(x)
        draws = np.append(draws, x[under])
        missing = n - len(draws)
    return draws


def one_at_a_time(v: Values, n: int) -> list[float]:
    draws: list[float] = []
    while len(draws) < n:
        u = random.random()
        x = v.proposal(u)
        if v.area * v.g(x) * random.random() <= v.density(x):
            draws.append(x)
    return draws


def with_library_proposals(v: Values, n: int) -> np.ndarray:
    x = np.random.exponential(1 / v.rate, int(2 * v.area * n) + 100)
    ratio = v.density(x) / (v.area * v.g(x))
    return x[np.random.random(len(x)) < ratio][:n]


def right(v: Values) -> dict:
    return {"sample_envelope": [sample_envelope, one_at_a_time, with_library_proposals]}


def mistakes(v: Values) -> list[Mistake]:
    mode = v.scale * v.numbers["k"] ** (1 / v.numbers["p"])
    at_mode, peak = float(v.density(mode) / v.g(mode)), float(v.density(mode))
    found = [
        *rejection_mistakes("sample_envelope", sample_envelope, cut=round(float(v.law.inverse(0.98)), 2)),
        Mistake(
            "envelope-too-low", "The envelope dips below the density, and the draws follow whichever is lower. "
            "The height must be uniform up to A·g(x), with an A that covers f everywhere.",
            sample_envelope=changed(sample_envelope, area=min(1, 0.77 * v.area)),
            other_amounts=[changed(sample_envelope, area=share * v.area) for share in np.geomspace(0.94, 0.2, 36)],
        ),
        Mistake(
            "flat-acceptance", "The height is drawn as in a box. The proposals already crowd where g is large, so "
            "it must be uniform up to the envelope at x.",
            sample_envelope=changed(sample_envelope, y=lambda missing: peak * np.random.random(missing)),
        ),
        Mistake(
            "comparison-reversed", "The points above the density are kept. It is those under it that follow f.",
            sample_envelope=changed(sample_envelope, under=lambda x, y: y > v.density(x)),
        ),
        Mistake(
            "touch-at-mode", "This matches the envelope to the density's peak. It is the ratio f/g that must be "
            "largest where they touch.", envelope_touch=mode, envelope_area=at_mode,
        ),
        Mistake(
            "area-and-efficiency-swapped", "This is the reciprocal. An envelope has more area than the density, "
            "and an efficiency is at most 1.", envelope_area=1 / v.area, envelope_efficiency=v.area,
        ),
        Mistake(
            "rejected-share", "This is the share that is rejected. The efficiency counts the points under the density.",
            envelope_efficiency=1 - 1 / v.area,
        ),
    ]  # fmt: skip
    if v.rate != 1:
        advice = "This multiplies the bare exponential. A multiplies the density g, which has the rate in front."
        found.append(Mistake("rate-left-out", advice, envelope_area=v.area * v.rate))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
