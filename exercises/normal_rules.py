"""Probabilities and widths of a normal law, and sampling it from standard normal numbers."""

import math

import mcref
from grader.authoring import Exercise, Number, Part, Pick, Sampler, Values

SETTINGS = [
    "The random variable $X$",
    "The reading $X$ of a noisy voltmeter, in millivolts,",
    "The position $X$ at which a particle hits a screen, in millimetres,",
    "The temperature $X$ at noon on a day in April, in degrees Celsius,",
]

STATEMENT = r"""
{{ subject }} is normally distributed with mean $\mu = {{ mean }}$ and
{% if states_variance %}variance ${{ variance }}${% else %}standard deviation ${{ sd | sig(6) }}${% endif %}.
You may use a table or a calculator for the standard normal distribution function $\Phi$.
"""


def draw(pick: Pick) -> dict:
    mean, sd = pick.integer(3, 18), pick.one([pick.step(0.3, 0.7, 0.1), pick.step(1.5, 5, 0.25), pick.integer(2, 6)])
    # Round standard scores, so that a printed table of Φ is enough.
    below = pick.one([-1, -1, 0.5]) * pick.step(0.2, 1.8, 0.2)
    above = max(below, 0) + pick.step(0.4, 1.6, 0.2)
    return {
        "mean": mean, "variance": round(sd**2, 6), "states_variance": pick.one([True, True, False]),
        "low": round(mean + below * sd, 6), "high": round(mean + above * sd, 6),
        "k": pick.step(1.2, 3, 0.1), "setting": pick.one([0, 2, *[1] * (4 * sd < mean), *[3] * (2 <= sd <= 5)]),
    }  # fmt: skip


def derive(v: Values) -> dict:
    sd = math.sqrt(v.variance)
    return {"subject": SETTINGS[v.setting], "sd": sd, "law": mcref.normal(v.mean, sd), "phi": mcref.normal(0, 1).cdf}


def parts(v: Values) -> list[Part]:
    return [
        Number(
            "normal_probability", r"Find $P({{ low }} \le X \le {{ high }})$.",
            v.law.cdf(v.high) - v.law.cdf(v.low), decimals=3, probability=True,
        ),
        Number(
            "normal_sigma_rule", "Find the probability that $X$ lies within ${{ k }}$ standard deviations of its mean.",
            2 * v.phi(v.k) - 1, decimals=3, probability=True,
        ),
        Number(
            "normal_probable_error", r"Find the probable error: the $r$ for which $P(|X - \mu| \le r) = 1/2$.",
            v.law.inverse(0.75) - v.mean, decimals=2, leeway=0.0056 * v.sd,  # a table gives z = 0.67 or 0.68
        ),
        Number(
            "normal_half_width",
            r"Find the half-width at half height: the distance from $\mu$ at which the density is half its maximum.",
            v.sd * math.sqrt(2 * math.log(2)), decimals=2,
        ),
        Sampler("sample_normal", "Sample $X$ by transforming standard normal numbers.", v.law, allowed=("normal",)),
    ]  # fmt: skip


exercise = Exercise(
    title="Rules of thumb for the normal law", topic="probability", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"mean": 5, "variance": 3, "states_variance": True, "low": 4, "high": 7, "k": 3, "setting": 0},
)  # fmt: skip
