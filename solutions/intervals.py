import statistics

import numpy as np
from scipy import special

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
The {{ estimate.n }} lengths have the mean ${{ estimate.value | fixed }}$ and the standard error
$s/\sqrt{n} = {{ estimate.error | fixed }}$. A two-sided {{ percent }}% interval leaves {{ (100 - percent) / 2 }}% in
each tail, which with {{ estimate.n - 1 }} degrees of freedom takes
$t = {{ ((ends[1] - estimate.value) / estimate.error) | fixed }}$. The interval is $({{ ends | listed(2) }})$.

The bootstrap needs no formula for the error. Each resample is as large as the data, and is drawn with replacement.

{{ listing() }}
"""


def mean_interval(data: np.ndarray, level: float) -> tuple[float, float]:
    n = len(data)
    t = special.stdtrit(n - 1, (1 + level) / 2)  # the quantile of Student's law
    error = np.std(data, ddof=1) / np.sqrt(n)
    return np.mean(data) - t * error, np.mean(data) + t * error


def from_the_lower_tail(data: np.ndarray, level: float) -> list[float]:
    half = -special.stdtrit(len(data) - 1, (1 - level) / 2) * (statistics.variance(data.tolist()) / len(data)) ** 0.5
    return [statistics.fmean(data) - half, statistics.fmean(data) + half]


def bootstrap_interval(data: np.ndarray, resamples: int) -> np.ndarray:
    samples = np.random.choice(data, (resamples, len(data)))
    medians = np.median(samples, axis=1)
    return np.quantile(medians, [0.025, 0.975])


def right(v: Values) -> dict:
    def by_rank(inwards: int) -> object:
        return changed(
            bootstrap_interval,
            returns=lambda medians, resamples: np.sort(medians)[
                [resamples // 40 + inwards, -1 - resamples // 40 - inwards]
            ],
        )

    return {
        "mean_interval": [mean_interval, from_the_lower_tail],
        "bootstrap_interval": [bootstrap_interval, by_rank(-2), by_rank(2)],
    }


def mistakes(v: Values) -> list[Mistake]:
    def in_both(id: str, advice: str, **steps: object) -> Mistake:
        program = changed(mean_interval, **steps)
        return Mistake(id, advice, mean_interval=program, repair_interval=program(np.array(v.hours), v.percent / 100))

    def in_bootstrap(id: str, advice: str, **steps: object) -> Mistake:
        return Mistake(id, advice, bootstrap_interval=changed(bootstrap_interval, **steps))

    one_sided = "This is a one-sided quantile. A two-sided interval leaves only half of 1 − level in each tail."
    return [
        in_both(
            "no-root-n", "This is the spread of one value. That of the mean is less.",
            error=lambda data: np.std(data, ddof=1),
        ),
        in_both("one-sided-quantile", one_sided, t=lambda n, level: special.stdtrit(n - 1, level)),
        in_both(
            "normal-quantile", "The normal quantile is too small for so few values. Use Student's.",
            t=lambda level: special.ndtri((1 + level) / 2),
        ),
        in_both(
            "divisor-n", "The variance is divided by n. Student's interval takes n − 1, which NumPy calls ddof=1.",
            error=lambda data, n: np.std(data) / np.sqrt(n),
        ),
        Mistake(
            "n-degrees-of-freedom", "The mean has been estimated too, which leaves n − 1 degrees of freedom.",
            mean_interval=changed(mean_interval, t=lambda n, level: special.stdtrit(n, (1 + level) / 2)),
        ),
        Mistake(
            "level-ignored", "The interval is always for 95%. Use the level that is given.",
            mean_interval=changed(mean_interval, t=lambda n: special.stdtrit(n - 1, 0.975)),
        ),
        in_bootstrap("one-sided-quantile", one_sided, returns=lambda medians: np.quantile(medians, [0.05, 0.95])),
        in_bootstrap("mean-for-median", "The resamples' means are used.", medians=lambda samples: samples.mean(axis=1)),
        in_bootstrap(
            "without-replacement", "Without replacement, a resample is just the data in another order.",
            samples=lambda data, resamples: np.tile(data, (resamples, 1)),
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
