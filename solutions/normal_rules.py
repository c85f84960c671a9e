import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
{% set z_low, z_high = (low - mean) / sd, (high - mean) / sd %}
The standard deviation is $\sigma = {% if states_variance %}\sqrt{ {{ variance }} } = {% endif %}{{ sd | sig(5) }}$,
and $Z = (X - \mu)/\sigma$ is standard normal. Standardise both ends of the interval:

$$P({{ low }} \le X \le {{ high }}) = \Phi({{ z_high | sig }}) - \Phi({{ z_low | sig }})
= {{ phi(z_high) | fixed(4) }} - {{ phi(z_low) | fixed(4) }} = {{ (phi(z_high) - phi(z_low)) | fixed(4) }}.$$

For every normal law, $P(|X - \mu| \le {{ k }}\sigma) = 2\Phi({{ k }}) - 1 = {{ (2 * phi(k) - 1) | fixed(4) }}$.

The probable error leaves a quarter of the probability in each tail. So $\Phi(r/\sigma) = 3/4$, and
$r = 0.6745\,\sigma = {{ (0.67449 * sd) | fixed(3) }}$.

At a distance $w$ from the mean, the density is $e^{-w^2/(2\sigma^2)}$ times its maximum. That is one half when
$w = \sigma\sqrt{2 \ln 2} = 1.1774\,\sigma = {{ (1.17741 * sd) | fixed(3) }}$.

To sample, undo the standardisation: $X = \mu + \sigma Z$.

{{ listing() }}
"""


def sample_normal(v: Values, n: int) -> np.ndarray:
    z = np.random.standard_normal(n)
    return v.mean + (np.sqrt(v.variance) if v.states_variance else v.sd) * z


def box_muller(v: Values, n: int) -> np.ndarray:
    radius = np.sqrt(-2 * v.variance * np.log(1 - np.random.random(n)))
    return v.mean + radius * np.cos(2 * np.pi * np.random.random(n))


def one_at_a_time(v: Values, n: int) -> list[float]:
    return [random.gauss(0, 1) * math.sqrt(v.variance) + v.mean for _ in range(n)]


def right(v: Values) -> dict:
    return {"sample_normal": [sample_normal, one_at_a_time, box_muller]}


def mistakes(v: Values) -> list[Mistake]:
    quartile, half_width = v.law.inverse(0.75) - v.mean, v.sd * math.sqrt(2 * math.log(2))

    def wrong_scale(id: str, advice: str, scale: float) -> Mistake:
        return Mistake(
            id, advice,
            normal_probability=v.phi((v.high - v.mean) / scale) - v.phi((v.low - v.mean) / scale),
            normal_probable_error=quartile * scale / v.sd, normal_half_width=half_width * scale / v.sd,
            sample_normal=changed(sample_normal, returns=lambda z: v.mean + scale * z),
        )  # fmt: skip

    if v.states_variance:
        advice = "The variance is used as the scale. The scale is the standard deviation, its square root."
        scale = wrong_scale("variance-for-sd", advice, v.variance)
    else:
        advice = "The standard deviation is treated as a variance. It is the scale already: take no root."
        scale = wrong_scale("sd-taken-as-variance", advice, math.sqrt(v.sd))
    return [
        scale,
        Mistake(
            "one-tail-only", "Only the upper tail is left out. The interval has two ends, so both tails must go.",
            normal_probability=v.law.cdf(v.high), normal_sigma_rule=v.phi(v.k),
        ),
        Mistake(
            "outside-for-inside", "This is the probability of falling outside the interval.",
            normal_probability=1 - v.law.cdf(v.high) + v.law.cdf(v.low), normal_sigma_rule=2 * v.phi(-v.k),
        ),
        Mistake(
            "full-width", "This is the width from one side to the other. Measure from the mean.",
            normal_probable_error=2 * quartile, normal_half_width=2 * half_width,
        ),
        Mistake(
            "position-for-distance", "This is a point on the axis. The question asks how far it is from the mean.",
            normal_probable_error=v.mean + quartile, normal_half_width=v.mean + half_width,
        ),
        Mistake(
            "shifted-before-scaling", "The mean is scaled too. Scale the standard normal number first, then shift it.",
            sample_normal=changed(sample_normal, returns=lambda z: v.sd * (z + v.mean)),
        ),
        Mistake(
            "uniform-for-normal", "These are uniform numbers, scaled and shifted. rand is uniform; randn is normal.",
            sample_normal=changed(sample_normal, z=lambda n: np.random.rand(n)),
        ),
        Mistake(
            "standardised-instead", "Subtracting μ and dividing by σ turns X into Z. You need the opposite direction.",
            sample_normal=changed(sample_normal, returns=lambda z: (z - v.mean) / v.sd),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
