import math
import random
from functools import partial

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
{% set slope = (gain * ratio) | sig(5) %}
The mean reading is $E[X] = {{ gain }} E[Y] + {{ offset }} = {{ slope }}\theta + {{ offset }}$.
Solving for $\theta$, with the readings' mean $\bar X$ and standard deviation $s$, gives

$$\hat\theta = \frac{\bar X - {{ offset }} }{ {{ slope }} }, \qquad \hat\sigma = \frac{s}{ {{ slope }} \sqrt{n} }.$$

At $\theta = {{ truth }}$, $Y$ has standard deviation ${{ (sd * ratio) | sig(5) }}$, and a reading has ${{ gain }}$
times that. For $n = {{ readings }}$, the standard deviation of $\hat\theta$ is therefore

$$\frac{ {{ (gain * sd * ratio) | sig(5) }} }{ {{ slope }} \sqrt{ {{ readings }} } } = {{ error | sig(4) }}.$$

{{ listing() }}

An analysis closes if its pulls have mean $0$ and standard deviation $1$; then $\hat\theta \pm \hat\sigma$ covers the
true value in 68% of the experiments. With 2500 experiments, both figures are known to a few hundredths. A mean away
from $0$ shows bias. Pulls wider than $1$ were divided by errors that are too small, and narrower ones by errors that
are too large. The colleague has mean ${{ pulls[0] | fixed(2) }}$ and width ${{ pulls[1] | fixed(2) }}$. {{ verdict }}
"""


def estimate_closure(v: Values, n: int) -> tuple[float, float]:
    y: np.ndarray
    if v.experiment == "decay":
        y = np.random.exponential(v.truth, n)
    elif v.experiment == "counts":
        y = np.random.poisson(v.truth, n)
    elif v.experiment == "depth":
        y = np.random.uniform(0, v.truth, n)
    else:
        y = np.random.rayleigh(v.truth, n)
    x = v.gain * y + v.offset
    slope = round(v.gain * v.ratio, 5)  # of the mean reading against θ
    estimate = (x.mean() - v.offset) / slope
    error = x.std(ddof=1) / (slope * np.sqrt(n))
    return estimate, error


def one_reading_at_a_time(v: Values, n: int) -> tuple[float, float]:
    total = squares = 0.0
    for _ in range(n):
        if v.experiment == "decay":
            y = random.expovariate(1 / v.truth)
        elif v.experiment == "counts":
            y = np.random.poisson(v.truth)
        elif v.experiment == "depth":
            y = v.truth * random.random()
        else:
            y = math.hypot(random.gauss(0, v.truth), random.gauss(0, v.truth))
        reading = v.gain * y + v.offset
        single = (reading - v.offset) / v.gain / v.ratio
        total += single
        squares += single**2
    mean = total / n
    return mean, math.sqrt((squares / n - mean**2) / n)


def right(v: Values) -> dict:
    return {"estimate_closure": [estimate_closure, one_reading_at_a_time]}


def mistakes(v: Values) -> list[Mistake]:
    program = partial(changed, estimate_closure)
    closes, biased, too_small, too_large = v.verdicts
    reversed_width = "A pull has the error in its denominator. Think what a larger error does to the pulls' width."
    misreading = {
        closes: ("noise-taken-for-bias", "The pulls' mean has a standard error of its own. Compare with that.", biased),
        biased: ("pull-mean-ignored", "The width is only half of the test. Where should the pulls be centred?", closes),
        too_small: ("pull-width-reversed", reversed_width, too_large),
        too_large: ("pull-width-reversed", reversed_width, too_small),
    }  # fmt: skip
    id, advice, option = misreading[v.verdict]
    found = [
        Mistake(id, advice, closure_verdict=option),
        Mistake(
            "offset-not-subtracted", "The instrument's offset is still in the estimate. Solve E[X] for the parameter.",
            estimate_closure=program(estimate=lambda x, slope: x.mean() / slope),
        ),
        Mistake(
            "gain-not-undone", "The estimate is in the instrument's units. Undo its factor as well as its offset.",
            estimate_closure=program(slope=v.ratio),
        ),
        Mistake(
            "sd-for-error", "This is the spread for a single reading. A mean of n readings varies √n times less.",
            closure_error=v.sd, estimate_closure=program(error=lambda x, slope: x.std(ddof=1) / slope),
        ),
        Mistake(
            "error-over-n", "The standard deviation was divided by n. It is the variance that falls like 1/n.",
            closure_error=v.sd / v.readings,
            estimate_closure=program(error=lambda x, slope, n: x.std(ddof=1) / slope / n),
        ),
        Mistake(
            "error-not-propagated", "This is the error of the mean reading. Whatever factor turns that mean into the "
            "estimate scales its error too.",
            closure_error=v.error * v.gain * v.ratio,
            estimate_closure=program(error=lambda x, n: x.std(ddof=1) / n**0.5),
        ),
        Mistake(
            "no-simulation", "The true value may be used to simulate the readings, but never in their analysis.",
            estimate_closure=lambda n: (v.truth, v.sd / n**0.5),
        ),
    ]  # fmt: skip
    if v.experiment == "decay":
        advice = "The lifetimes are drawn with the parameter as their rate. Check whether your sampler takes a mean."
        found.append(Mistake("mean-as-rate", advice, estimate_closure=program(truth=1 / v.truth)))
    if v.experiment in ("depth", "speed"):
        advice = "This estimates the mean of Y, which is only proportional to the parameter."
        found.append(Mistake("mean-for-parameter", advice, estimate_closure=program(slope=v.gain)))
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
