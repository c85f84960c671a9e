"""Estimate an area or a volume by hit-or-miss, as π is estimated from a disc in a square."""

import math

from grader.authoring import Estimator, Exercise, Number, Part, Pick, Target, Values

STATEMENT = r"""
The hit-or-miss method draws points independently and uniformly in a box, and counts as hits those that fall in
a region. {% if is_unit_disc %}We use it to estimate $\pi$, which is the area $V$ of the unit disc
{% else %}With a disc in a square it estimates $\pi$. Here it is to estimate the {{ size }} $V$ of the region
{% endif %}

$${% if hole %}{{ hole ** power }} \le {% endif %}{{ terms | join(" + ") }} \le {{ radius ** power }},$$

from points in the {{ "square" if dimension == 2 else "cube" }} $[-{{ radius }}, {{ radius }}]^{{ dimension }}$.
"""


def draw(pick: Pick) -> dict:
    dimension = pick.integer(2, 5)
    radius = pick.integer(2, 7 - dimension)
    return {
        "dimension": dimension,
        "power": pick.integer(2, 4),
        "radius": radius,
        "hole": pick.one([0, pick.integer((radius + 1) // 2, radius - 1)]) if dimension < 4 else 0,
        "trials": pick.one([2000, 2500, 4000, 5000, 8000, 10_000]),
        "luck": pick.step(-2, 2, 0.1),  # how many standard deviations the quoted run's hits are off
    }


def derive(v: Values) -> dict:
    d, p = v.dimension, v.power
    unit_ball = (2 * math.gamma(1 + 1 / p)) ** d / math.gamma(1 + d / p)
    volume, box = unit_ball * (v.radius**d - v.hole**d), (2 * v.radius) ** d
    share = volume / box
    hits = round(v.trials * share + v.luck * math.sqrt(v.trials * share * (1 - share)))
    seen = hits / v.trials
    names = "xyz"[:d] if d <= 3 else [f"x_{{{i + 1}}}" for i in range(d)]
    return {
        "volume": volume, "box": box, "sd": box * math.sqrt(share * (1 - share)),
        "hits": hits, "seen": seen, "error": box * math.sqrt(seen * (1 - seen) / v.trials),
        "terms": [f"|{x}|^{{{p}}}" if p % 2 else f"{x}^{{{p}}}" for x in names],
        "size": "area" if d == 2 else "volume", "is_unit_disc": (d, p, v.radius, v.hole) == (2, 2, 1, 0),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    run = "A run with {{ trials }} points gave {{ hits }} hits. "
    return [
        Number("pi_from_hits", run + "What is its estimate of $V$?", v.box * v.seen, digits=4),
        Number(
            "pi_standard_error", run + "Find the binomial standard error of its estimate of $V$, taking the "
            "probability of a hit from the run itself.", v.error, digits=3,
        ),
        Estimator(
            "estimate_pi", "Estimate $V$ by hit-or-miss with $n$ points.", [Target(v.size, v.volume, v.sd)], points=2,
            method="hit or miss",
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Hit or miss: π and other volumes", topic="integration", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"dimension": 2, "power": 2, "radius": 1, "hole": 0, "trials": 10_000, "luck": -0.6},
)  # fmt: skip
