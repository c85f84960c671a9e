"""Rejection under an exponential envelope: where it touches, its area and efficiency, and a sampler."""

import math
from fractions import Fraction

import mcref
from grader.authoring import Exercise, Follows, Number, Part, Pick, Sampler, Values, formula

# Each density is proportional to x^k exp(-(x/s)^p/p). Listed: k, p, its constant, and its mean when s = 1.
FAMILIES = {
    "half-normal": (0, 2, "sqrt(2/pi)/s", 0.8),
    "Rayleigh": (1, 2, "1/s^2", 1.25),
    "Maxwell": (2, 2, "sqrt(2/pi)/s^3", 1.6),
    "gamma-2": (1, 1, "1/s^2", 2),
    "gamma-3": (2, 1, "1/(2*s^3)", 3),
    "gamma-4": (3, 1, "1/(6*s^4)", 4),
}
RATES = [n / 20 for n in range(1, 20)] + [1, 1.2, 1.25, 1.4, 1.5, 1.6, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 4.5, 5, 6]

STATEMENT = r"""
We want to sample the {{ family.rstrip("-234") }} density

$$f(x) = {{ density }}, \qquad x \ge 0.$$

No box can enclose it, so we use rejection under an envelope $A\,g(x)$, where $g(x) = {{ g }}$ is the exponential
density with rate ${{ rate }}$. The constant $A$, which is the area under the envelope, is the smallest for which
$A\,g(x) \ge f(x)$ for all $x \ge 0$.
"""


def draw(pick: Pick) -> dict:
    family, scale = pick.one(FAMILIES), pick.one([0.2, 0.25, 0.5, 1, 1.5, 2, 3, 4])
    mean = FAMILIES[family][3] * scale
    return {"family": family, "scale": scale, "rate": pick.one(r for r in RATES if 0.6 <= r * mean <= 1.4)}


def derive(v: Values) -> dict:
    (k, p, constant, _), s, r = FAMILIES[v.family], v.scale, v.rate
    if p == 1 and r * s >= 1:
        raise ValueError(f"the envelope's tail is too light to cover the density: the rate must be below {1 / s:g}")
    numbers = {"k": k, "p": p, "s": Fraction(str(s)), "r": r}
    density = formula(f"{constant}*x^k*exp(-x^p/(p*s^p))", **numbers)
    g = formula("r*exp(-r*x)", r=r)
    touch = k / (1 / s - r) if p == 1 else s * (r * s + math.sqrt((r * s) ** 2 + 4 * k)) / 2
    return {
        "numbers": numbers, "density": density, "g": g, "touch": touch, "area": float(density(touch) / g(touch)),
        "law": mcref.from_density(density, 0, math.inf), "proposal": formula("-ln(1 - u)/r", r=r),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Number("envelope_touch", "At which $x$ does the envelope touch the density?", v.touch, decimals=3),
        Number(
            "envelope_area", "Find $A$.", v.area, decimals=3,
            follows=Follows("envelope_touch", lambda x: v.density(x) / v.g(x)),
        ),
        Number(
            "envelope_efficiency", "What share of the proposals is accepted in the long run?", 1 / v.area,
            decimals=3, probability=True, follows=Follows("envelope_area", lambda area: 1 / area),
        ),
        Sampler(
            "sample_envelope", "Sample the density by rejection under the envelope.", v.law,
            allowed=("exponential",), points=2, method="rejection",
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Rejection under an exponential envelope", topic="sampling", level="higher", minutes=30,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"family": "half-normal", "scale": 1, "rate": 1},
)  # fmt: skip
