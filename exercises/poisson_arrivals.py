"""Make Poisson draws by counting arrivals whose gaps are exponential."""

import mcref
from grader.authoring import Exercise, Number, Part, Pick, Sampler, Values

# What arrives, and the unit of time.
SETTINGS = [
    ("Particles reach a detector", "second"),
    ("Calls reach a switchboard", "minute"),
    ("Patients reach an emergency ward", "hour"),
    ("Ships reach a harbour", "day"),
]

STATEMENT = r"""
{{ subject }} at a mean rate of ${{ rate }}$ per {{ unit }}. The gaps between arrivals are independent and
exponentially distributed, and the first gap starts at time $0$. Let $N$ be the number of arrivals at times
$t \le {{ duration }}$, with $t$ in {{ unit }}s.

One simulation of the arrivals starts with these gaps:

$${{ gaps | listed(4) | replace(", ", ", \\; ") }}.$$
"""


def draw(pick: Pick) -> dict:
    duration = pick.one([0.5, 1, 1, 1.5, 2, 3])
    rate = pick.one(fifths / 5 for fifths in range(7, 61) if 2.5 <= fifths / 5 * duration <= 8)
    gaps, count = [], 0
    while not 2 <= count <= 9:
        gaps = mcref.exponential(rate).inverse(pick.uniforms(12)).round(4).tolist()
        count = mcref.replay_arrivals(gaps, duration=duration) if sum(gaps) > duration + 0.001 else 0
    return {
        "rate": rate, "duration": duration, "gaps": gaps[: count + pick.integer(1, 3)],
        "u": pick.step(0.21, 0.95, 0.01), "setting": pick.integer(0, len(SETTINGS) - 1),
    }  # fmt: skip


def derive(v: Values) -> dict:
    subject, unit = SETTINGS[v.setting]
    return {
        "subject": subject,
        "unit": unit,
        "gap": float(mcref.exponential(v.rate).inverse(v.u)),
        "count": mcref.replay_arrivals(v.gaps, duration=v.duration),
    }


def parts(v: Values) -> list[Part]:
    return [
        Number(
            "poisson_gap",
            "A gap can be made as $F^{-1}(U)$, where $F$ is the gaps' distribution function and $U$ is uniform on "
            "$(0, 1)$. Which gap, in {{ unit }}s, does $U = {{ u }}$ make?",
            v.gap, decimals=3,
        ),
        Number("poisson_value", "Which value of $N$ do the given gaps make?", v.count),
        Sampler(
            "sample_poisson", "Sample $N$ by adding up exponential gaps.", mcref.poisson(v.rate * v.duration),
            points=2, allowed=("exponential",), method="a sum of gaps",
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Poisson counts from exponential gaps", topic="generators", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"rate": 4, "duration": 1, "gaps": [0.0198, 0.4127, 0.2557, 0.1207, 0.4655], "u": 0.76, "setting": 0},
)  # fmt: skip
