"""Simulate an experiment with a known parameter, and recover that parameter with an honest error."""

import math

import mcref
from grader.authoring import Choice, Estimator, Exercise, Number, Part, Pick, Target, Values

# For each experiment: what Y is, and its law for a given parameter. The mean is always proportional to it.
EXPERIMENTS = {
    "decay": (r"A particle's lifetime $Y$ is exponential with mean $\theta$.", lambda t: mcref.exponential(1 / t)),
    "counts": (r"The number $Y$ of photons in a flash is Poisson with mean $\theta$.", mcref.poisson),
    "depth": (r"The depth $Y$ of a flaw in a plate is uniform on $[0, \theta]$.", lambda t: mcref.uniform(0, t)),
    "speed": (
        r"A molecule's speed $Y$ in a plane is the length of a vector whose two components are independent and "
        r"normal, with mean $0$ and standard deviation $\theta$, so that $E[Y] = \theta\sqrt{\pi/2}$.",
        lambda t: mcref.weibull(2, t * math.sqrt(2)),
    ),
}
VERDICTS = ["The analysis closes.", "The estimate is biased, but its errors have the right size.",
            "There is no sign of bias, but the errors are too small.",
            "There is no sign of bias, but the errors are too large."]  # fmt: skip

STATEMENT = r"""
{{ story }} An instrument does not show $Y$ but the reading $X = {{ formula("g*Y + c", g=gain, c=offset) }}$.
An experiment takes $n$ independent readings, and estimates $\theta$ from their mean by the method of moments.

A *closure test* checks such an analysis on simulated experiments, in which the true value is known: here
$\theta = {{ truth }}$. An experiment's *pull* is $(\hat\theta - \theta)/\hat\sigma$, where $\hat\theta$ is its
estimate and $\hat\sigma$ the standard error that it reports.
"""


def draw(pick: Pick) -> dict:
    centred, unit = pick.step(-0.02, 0.02, 0.01), pick.step(0.99, 1.01, 0.01)
    biased = pick.one([-1, 1]) * pick.step(0.3, 0.8, 0.05)
    pulls = [(centred, unit), (biased, unit), (centred, pick.step(1.3, 2, 0.05)), (centred, pick.step(0.5, 0.75, 0.05))]
    return {
        "experiment": pick.one(EXPERIMENTS), "truth": pick.integer(3, 9), "gain": pick.one([4, 5, 6, 8]),
        "offset": pick.step(20, 50, 10), "readings": pick.one([150, 200, 400, 500, 900]), "pulls": pick.one(pulls),
    }  # fmt: skip


def derive(v: Values) -> dict:
    story, law_of = EXPERIMENTS[v.experiment]
    law, (mean, width) = law_of(v.truth), v.pulls
    ratio = law.mean / v.truth
    sd = math.sqrt(law.variance) / ratio
    verdict = VERDICTS[2 if width > 1.1 else 3 if width < 0.9 else abs(mean) > 0.1]
    return {
        "story": story, "ratio": ratio, "sd": sd, "error": sd / v.readings**0.5,
        "verdict": verdict, "verdicts": VERDICTS,
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Number(
            "closure_error", r"Find the standard deviation of $\hat\theta$ for $n = {{ readings }}$, at the true "
            r"value of $\theta$.", v.error, digits=3,
        ),
        Estimator(
            "estimate_closure", r"Simulate one experiment with $n$ readings, using any library sampler. From the "
            r"readings alone, estimate $\theta$ and its standard error. You are marked on bias, on the width of the "
            r"pulls, and on how often $\hat\theta \pm \hat\sigma$ covers the true value.",
            [Target("estimate", v.truth, v.sd)], reports_error=True, is_experiment=True, points=2,
        ),
        Choice(
            "closure_verdict", "A colleague's analysis gives pulls with mean ${{ pulls[0] | fixed(2) }}$ and standard "
            "deviation ${{ pulls[1] | fixed(2) }}$ over 2500 simulated experiments. What do you conclude?",
            VERDICTS, v.verdict,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="A closure test", topic="simulation", level="higher", minutes=30,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"experiment": "decay", "truth": 2, "gain": 4, "offset": 10, "readings": 400, "pulls": [0.01, 1.4]},
)  # fmt: skip
