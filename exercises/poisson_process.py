"""Simulate arrivals at a rate that changes, by thinning."""

import math

import mcref
from grader.authoring import Arrivals, Exercise, Number, Numbers, Part, Pick, Simulation, Values, formula

STATEMENT = r"""
From $t = 0$ on, calls reach a night line as a Poisson process with the rate $\lambda(t) = {{ rate }}$ an hour.

Thinning simulates it. Candidates arrive at the constant rate $\lambda_{\max}$, the largest value of $\lambda$, and one
at the time $t$ is kept if a new uniform number $U$ is below $\lambda(t)/\lambda_{\max}$.
"""

BY_HAND = "Candidates come at $t = {{ times | listed }}$, with $U = {{ us | listed }}$. Which are kept?"


def draw(pick: Pick) -> dict:
    base = pick.integer(3, 6)
    return {
        "base": base, "swing": pick.integer((base + 1) // 2, base - 1), "wave": pick.one(["sin", "cos"]),
        "until": pick.integer(2, 9), "us": pick.uniforms(5, decimals=2),
        "times": [round(1.2 * k + pick.step(0.2, 1, 0.1), 1) for k in range(5)],
    }  # fmt: skip


def derive(v: Values) -> dict:
    rate, top = formula(f"a + b*{v.wave}(t)", a=v.base, b=v.swing), v.base + v.swing
    return {
        "rate": rate, "top": top, "expected": mcref.integral(rate, 0, v.until), "shares": rate(v.times) / top,
        "end": formula("2*pi" if v.until == 2 * math.pi else v.until),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    # A whole period; several; and a time so short that there is often no arrival.
    inputs = [{"t_end": t_end} for t_end in (2 * math.pi, 20.0, 0.4)]
    return [
        Number("process_expected", "Find the expected number of calls by $t = {{ end }}$.", v.expected, digits=4),
        Numbers("process_kept", BY_HAND, v.us < v.shares, words=("reject", "accept")),
        Simulation(
            "arrival_times", "Simulate the calls up to the time `t_end`.", inputs, returns={"times": [None]},
            law=Arrivals(v.rate, effort=1.2), points=2,
        ),
    ]  # fmt: skip


exercise = Exercise(
    title="Arrivals by thinning", topic="processes", level="pass", minutes=25,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={
        "base": 3, "swing": 2, "wave": "sin", "until": 2 * math.pi, "times": [0.4, 1.9, 3.3, 4.4, 5.6],
        "us": [0.81, 0.35, 0.67, 0.12, 0.49],
    },
)  # fmt: skip
