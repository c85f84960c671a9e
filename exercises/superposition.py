"""Split a sum of two powers into weighted components, and sample by superposition."""

import math
from fractions import Fraction
from itertools import combinations

import mcref
from grader.authoring import Exercise, Formula, Numbers, Part, Pick, Sampler, Values, formula

# The powers of the two terms, and whether the interval is symmetric about zero.
FORMS = [(0, 1, False), (0, 2, False), (0, 3, False), (0, 4, False), (1, 3, False), (1, 4, False), (1, 5, False),
         (0, 2, True), (0, 4, True), (0, 6, True), (2, 6, True)]  # fmt: skip

STATEMENT = r"""
The random variable $X$ has the density

$$f(x) = {{ density }}, \qquad {{ a }} \le x \le {{ b }},$$

and $f(x) = 0$ otherwise. Write it as $f = w_1 f_1 + w_2 f_2$, where $f_1$ and $f_2$ are densities on the same
interval, $f_1$ is {% if j %}proportional to ${{ terms[0] }}${% else %}constant{% endif %} and $f_2$ is proportional
to ${{ terms[1] }}$. You have a generator of random numbers that are uniform on $(0, 1)$.
"""


def area(power: int, a: float, b: float) -> Fraction:
    return (Fraction(str(b)) ** (power + 1) - Fraction(str(a)) ** (power + 1)) / (power + 1)


def draw(pick: Pick) -> dict:
    j, k, symmetric = pick.one(FORMS)
    while True:
        b, p, q = pick.integer(1, 3), pick.integer(1, 12), pick.integer(1, 12)
        w = p * area(j, 0, b) / (p * area(j, 0, b) + q * area(k, 0, b))
        # The right weight, the swapped one and the coefficient's share must give clearly different laws.
        apart = all(abs(x - y) >= 0.14 for x, y in combinations([w, 1 - w, Fraction(p, p + q)], 2))
        if apart and 0.15 <= w <= 0.85 and math.gcd(p, q) == 1:
            return {"p": p, "j": j, "q": q, "k": k, "a": -b if symmetric else 0, "b": b}


def derive(v: Values) -> dict:
    powers = (v.j, v.k)
    terms, areas = [formula("x^k", k=k) for k in powers], [area(k, v.a, v.b) for k in powers]
    masses = [Fraction(str(v.p)) * areas[0], Fraction(str(v.q)) * areas[1]]
    density = formula("(p*s + q*t)/m", p=v.p, q=v.q, s=terms[0], t=terms[1], m=sum(masses))
    ends = [{"n": k + 1, "b": v.b, "r": formula("(a/b)^n", a=v.a, b=v.b, n=k + 1)} for k in powers]
    return {
        "terms": terms, "density": density, "law": mcref.from_density(density, v.a, v.b),
        "weights": [mass / sum(masses) for mass in masses],
        "components": [formula("t/m", t=term, m=size) for term, size in zip(terms, areas, strict=True)],
        "cdfs": [formula("(x^n/b^n - r)/(1 - r)", **numbers) for numbers in ends],
        "inverses": [formula("b*((1 - r)*u + r)^(1/n)", **numbers) for numbers in ends],
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    inverses = [
        Formula(
            f"mixture_inverse_{i}", f"Find the inverse distribution function $F_{i}^{{-1}}(u)$ of $f_{i}$.",
            inverse, variable="u", law=mcref.from_density(term, v.a, v.b),
        )
        for i, inverse, term in zip((1, 2), v.inverses, v.terms, strict=True)
    ]  # fmt: skip
    return [
        Numbers("mixture_weights", "Find the weights $w_1$ and $w_2$.", v.weights, decimals=3),
        *inverses,
        Sampler(
            "sample_mixture",
            "Sample $X$ by superposition, inverting each component.",
            v.law,
            points=2,
            method="superposition",
        ),
    ]


exercise = Exercise(
    title="Sampling by superposition", topic="sampling", level="higher", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"p": 1, "j": 0, "q": 1, "k": 2, "a": -1, "b": 1},
)  # fmt: skip
