"""Confidence intervals from data: Student's for a mean, and the bootstrap's for a median."""

import numpy as np

import mcref
from grader.authoring import Exercise, Function, Numbers, Part, Pick, Simulation, Values, hint, noted

STATEMENT = r"""
The file `repairs.csv` has the lengths of {{ hours | length }} repairs, in hours, below a heading. Treat them as
independent draws from one law.
"""

# Among so few values each one matters.
FEW = {
    "an odd number of values, with the smallest first and the largest last": [0.4, 2.9, 1.3, 4.6, 9.5],
    "an even number of values, with ties, and the smallest last": [8.2, 1.1, 1.1, 3.5, 1.1, -0.7],
}
MEAN = "For any array `data` and confidence `level`, such as 0.9, find Student's $t$ interval for the mean."
MEDIAN = """Find the bootstrap's 95% percentile interval for the median of `data`, from `resamples` resamples. Any usual
rule for quantiles will do."""

TWO_VALUES = """A quarter of its resamples hold only the first value and a quarter only the second, so the interval \
runs from one to the other. See that each resample is drawn from all of the original data, with replacement, and that \
you keep the median of each."""
THREE_VALUES = """A median of three values is one of them, and so is each end. See that a resample has as many values \
as the data, and that the ends are simply quantiles of the resamples' medians."""
LONG_DATA = """So look at how a resample's median is found, at the two percentages, and at the size and the number of \
the resamples."""


def draw(pick: Pick) -> dict:
    law = mcref.gamma(pick.integer(4, 9), pick.one([1, 1.5, 2]))
    hours = law.inverse(pick.uniforms(pick.integer(8, 12))).round(1).tolist()
    return {"hours": hours, "percent": pick.one([90, 95, 99])}


def derive(v: Values) -> dict:
    return {"estimate": mcref.estimate_mean(v.hours), "ends": mcref.t_interval(v.hours, v.percent / 100)}


def parts(v: Values) -> list[Part]:
    # Skewed, and out of order.
    sample = mcref.exponential(0.5).inverse((np.arange(151) * 58 % 151 + 0.5) / 151).round(3)
    data = (sample - 1).round(1)
    inputs = [
        *({"data": data[:size], "level": level} for size, level in ((10, 0.95), (10, 0.9), (4, 0.9))),
        noted("with ties", data=np.r_[data[:4], data[2]], level=0.9),
        noted("many values", data=data[:60], level=0.99),
    ]
    resampled = [
        {"data": sample, "resamples": 400},
        *(noted(note, data=np.array(few), resamples=400) for note, few in FEW.items()),
    ]
    hints = [
        hint(TWO_VALUES, data=np.array([1.0, 3]), resamples=400),
        hint(THREE_VALUES, data=np.array([0.0, 1, 10]), resamples=400),
        hint(LONG_DATA, **resampled[0]),
        hint("So look at the median of an even number of values, and at what becomes of ties.", **resampled[2]),
    ]
    return [
        Numbers(
            "repair_interval", "Find the ends of a {{ percent }}% $t$ interval for the mean length.", v.ends,
            decimals=2,
        ),
        Function("mean_interval", MEAN, inputs, returns=("low", "high")),
        Simulation("bootstrap_interval", MEDIAN, resampled, returns=("low", "high"), hints=hints, points=2),
    ]  # fmt: skip


exercise = Exercise(
    title="Intervals from data", topic="intervals", level="pass", minutes=30,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    files=lambda v: {"repairs.csv": "hours\n" + "".join(f"{hours}\n" for hours in v.hours)},
    lecture={"hours": [4.1, 2.7, 5.6, 3.3, 7.2, 3.9, 4.8, 2.2, 6.1, 4.4], "percent": 95},
)  # fmt: skip
