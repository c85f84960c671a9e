"""Price an Asian option, with an honest confidence interval."""

import math

import mcref
from grader.authoring import Exercise, Interval, Number, Numbers, Part, Pick, Target, Values

STATEMENT = r"""
Under the pricing measure, a share follows geometric Brownian motion from $S_0 = 100$, with the interest rate
$r = {{ rate }}$ and the volatility $\sigma = {{ volatility }}$, both a year. After one year, an Asian call pays
$\max(A - K, 0)$, where $K = {{ strike }}$ and $A$ is the arithmetic mean of the 12 prices at the end of each month. Its
price today is the expected payoff, discounted at the rate $r$.
"""

MONTH = "Find the share's price after one month, simulated exactly from the standard normal number ${{ z }}$."
TRIAL = """For another option, ${{ paths }}$ discounted payoffs have the mean ${{ trial_mean }}$ and the standard
deviation ${{ trial_sd }}$. Find the ends of a 95% confidence interval for its price."""
CODE = "Price the option from `n` paths. You may reduce the variance, as with a control variate."


def draw(pick: Pick) -> dict:
    # In these pairs, a missing discount and a missing −σ²/2 move the price by clearly different amounts.
    rate, volatility = pick.one([(0.05, 0.25), (0.05, 0.3), (0.06, 0.3), (0.06, 0.35), (0.07, 0.4)])
    return {
        "rate": rate, "volatility": volatility,
        "strike": pick.one([96, 98, 100, 102]),
        "z": pick.one([-1.6, -1.2, -0.7, 0.6, 0.9, 1.4]), "paths": pick.one([400, 900, 1600]),
        "trial_mean": pick.step(14, 19, 0.1), "trial_sd": pick.step(12, 18, 0.5),
    }  # fmt: skip


def derive(v: Values) -> dict:
    drift, half = v.rate - v.volatility**2 / 2, 1.96 * v.trial_sd / v.paths**0.5
    return {
        "drift": drift, "half": half, "month": 100 * math.exp(drift / 12 + v.volatility * v.z / 12**0.5),
        "value": mcref.asian_call(100, v.strike, v.rate, v.volatility, 1, 12),
    }  # fmt: skip


def parts(v: Values) -> list[Part]:
    return [
        Number("asian_first_month", MONTH, v.month, decimals=2),
        Numbers("asian_trial_interval", TRIAL, [v.trial_mean - v.half, v.trial_mean + v.half], decimals=2),
        Interval("asian_price", CODE, [Target("price", v.value)], points=3),
    ]


exercise = Exercise(
    title="An Asian option", topic="intervals", level="higher", minutes=40,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"rate": 0.05, "volatility": 0.2, "strike": 100, "z": 0.9, "paths": 900, "trial_mean": 15.2,
        "trial_sd": 13.5},
)  # fmt: skip
