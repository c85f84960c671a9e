"""Compare how fast Monte Carlo and grid rules converge, and read an order off measured errors."""

from fractions import Fraction

import mcref
from grader.authoring import Choice, Exercise, Follows, Number, Numbers, Part, Pick, Values

SIMPLE = {"the midpoint rule": 2, "the trapezoid rule": 2, "the left-endpoint rule": 1}
REFINED = {"Simpson's rule": 4, "the two-point Gauss rule": 4, "Boole's rule": 6, "the three-point Gauss rule": 6,
           "the four-point Gauss rule": 8, "the five-point Gauss rule": 10}  # fmt: skip
VERDICTS = ["Monte Carlo's error falls faster.", "The grid rule's error falls faster.", "They fall equally fast."]

STATEMENT = r"""
A smooth function is integrated over the unit cube in $d$ dimensions, from $N$ values of the function. We compare
plain Monte Carlo with two grid rules, each applied with the same step $h$ along every axis:
{{ simple }}, whose error is proportional to ${{ formula("h^k", k=powers[0]) }}$, and
{{ refined }}, whose error is proportional to $h^{ {{ powers[1] }} }$.
A method has *order* $p$ if its typical error is proportional to $N^{-p}$ for large $N$.
"""


def draw(pick: Pick) -> dict:
    size, growth = pick.one([100, 200, 500, 1000]), pick.one([20, 50, 100, 400])
    error, order = pick.step(0.12, 0.96, 0.02), pick.one([pick.step(0.2, 0.8, 0.05), pick.step(1.25, 1.6, 0.05)])
    simple, refined = pick.one(SIMPLE), pick.one(REFINED)
    # The comparison is of a third rule, so that the orders and the ties do not answer it.
    power = pick.one(sorted({2, 3, 4, 5, 6, 7} - {SIMPLE[simple], REFINED[refined]}))
    return {
        "simple": simple, "refined": refined, "rival": "third", "dimension": pick.integer(2, 16),
        "third": [power, 2 * power + pick.one([-pick.integer(1, 2), 0, pick.integer(1, 5)])],
        "gain": pick.one([pick.integer(3, 20), pick.step(25, 80, 5)]),
        "sizes": [size, size * growth], "errors": [error, float(f"{error * growth**-order:.2g}")],
    }  # fmt: skip


def derive(v: Values) -> dict:
    powers = [SIMPLE[v.simple], REFINED[v.refined]]
    orders = [Fraction(1, 2), *(Fraction(power) / v.dimension for power in powers)]
    own_power = powers[v.rival == "refined"]
    power, dimension = v.third if v.rival == "third" else (own_power, v.dimension)
    rival_order, third = Fraction(power) / dimension, f"a grid rule whose error is proportional to $h^{power}$"
    return {
        "powers": powers, "orders": orders, "ties": [2 * power for power in powers],
        "rival_name": third if v.rival == "third" else getattr(v, v.rival), "rival_dimension": dimension,
        "rival_order": rival_order, "verdicts": VERDICTS,
        "verdict": VERDICTS[2 if rival_order == orders[0] else rival_order > orders[0]],
        "slope": -mcref.convergence_order(v.sizes, v.errors),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Numbers(
            "convergence_orders", "For $d = {{ dimension }}$, give the orders of Monte Carlo, {{ simple }} and "
            "{{ refined }}.", v.orders, decimals=2,
        ),
        Numbers(
            "convergence_ties", "In which dimension does {{ simple }} have the same order as Monte Carlo, and in "
            "which does {{ refined }}?", v.ties,
        ),
        Choice(
            "convergence_winner",
            "For $d = {{ rival_dimension }}$, compare Monte Carlo with {{ rival_name }} as $N$ grows.",
            VERDICTS, v.verdict,
        ),
        Number(
            "convergence_cost", "By what factor must $N$ grow to divide Monte Carlo's typical error by {{ gain }}?",
            v.gain**2, follows=Follows("convergence_orders", lambda orders: v.gain ** (1 / orders[0])),
        ),
        Number(
            "convergence_slope", "Another method has the error ${{ errors[0] }}$ at $N = {{ sizes[0] }}$ and "
            "${{ errors[1] }}$ at $N = {{ sizes[1] }}$. Find the slope, with its sign, of the line through these "
            r"points in a plot of $\log(\text{error})$ against $\log N$.", v.slope, decimals=2,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Monte Carlo against grid rules", topic="integration", level="pass", minutes=15,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"simple": "the trapezoid rule", "refined": "Simpson's rule", "rival": "simple", "dimension": 6,
             "third": [3, 6], "gain": 10, "sizes": [100, 10_000], "errors": [0.05, 0.005]},
)  # fmt: skip
