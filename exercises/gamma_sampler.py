"""Write one sampler for every gamma law."""

import mcref
from grader.authoring import Exercise, Number, Numbers, Part, Pick, Sampler, Values, hint, with_arguments

STATEMENT = r"""
The gamma law with shape $\alpha$ and rate $\lambda$ has a density proportional to $x^{\alpha - 1} e^{-\lambda x}$ for
$x > 0$. You may use these two facts about rate 1, or any other method that is exact.

- For $\alpha \ge 1$, let $d = \alpha - 1/3$ and $V = (1 + Z/\sqrt{9d})^3$, with $Z$ standard normal. If $V > 0$ and a
  uniform $U$ has $\ln U < Z^2/2 + d(1 - V + \ln V)$, then $dV$ is a draw. Otherwise, try again.
- If $G$ has shape $\alpha + 1$ and $U$ is uniform, then $GU^{1/\alpha}$ has shape $\alpha$.
"""

SMALL = r"""Turn $G = {{ g }}$, of shape ${{ small + 1 }}$ and rate 1, and $U = {{ u }}$ into a draw of shape
${{ small }}$ and rate ${{ rate }}$."""

LARGE = "So look at your method for such a shape. If it is the statement's, check d, V, the test and the retry."
HINTS = [
    hint(advice, n=None, shape=shape, rate=rate)
    for shape, rate, advice in [
        (1.2, 1, LARGE),
        (4.5, 1, LARGE),
        (2.5, 3, "So look at how the rate is used. A draw of rate 1 is divided by it."),
        (0.25, 1, "So look at the step for a shape below 1: the shape of G, the power, and a new U for every draw."),
        (0.25, 3, "So look at how the rate is used for a shape below 1. A draw is divided by it just once."),
        (1, 1, "So look at which of your cases a shape of exactly 1 falls in."),
    ]
]


def draw(pick: Pick) -> dict:
    return {
        "small": pick.one([0.2, 0.25, 0.3]), "large": pick.one([1.5, 2.5, 3.5, 4.5]),
        "rate": pick.one([2, 2.5, 3, 4]), "g": pick.step(0.8, 3, 0.1), "u": pick.step(0.5, 0.9, 0.05),
    }  # fmt: skip


def derive(v: Values) -> dict:
    return {"law": mcref.gamma(v.large, v.rate), "boosted": v.g * v.u ** (1 / v.small) / v.rate}


def sampler(shape: float, rate: float) -> Sampler:
    prompt = "Sample the gamma law for any positive `shape` and `rate`."
    return Sampler("sample_gamma", prompt, mcref.gamma(shape, rate), allowed=("normal", "exponential"), points=2)


def parts(v: Values) -> list[Part]:
    inputs = [{"n": None, "shape": v.small, "rate": v.rate}, {"n": None, "shape": v.large, "rate": 0.5}]
    edges = [{"n": None, "shape": shape, "rate": 1.5} for shape in (1.0, 0.8, 7)]
    return [
        Numbers(
            "gamma_moments", "Find the mean and the variance for shape ${{ large }}$ and rate ${{ rate }}$.",
            [v.law.mean, v.law.variance], digits=3,
        ),
        Number("gamma_small_draw", SMALL, v.boosted, digits=3),
        with_arguments(sampler, inputs, edges=edges, hints=HINTS),
    ]  # fmt: skip


exercise = Exercise(
    title="A gamma sampler for any shape", topic="sampling", level="higher", minutes=30,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"small": 0.25, "large": 2.5, "rate": 2, "g": 1.3, "u": 0.6},
)  # fmt: skip
