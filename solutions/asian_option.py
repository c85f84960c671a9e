import math
import random
import statistics

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Over a step $h = 1/12$, the price is multiplied by $\exp((r - \sigma^2/2)h + \sigma\sqrt{h} Z)$. Here
$r - \sigma^2/2 = {{ drift | sig }}$, and the first month ends at ${{ month | fixed(2) }}$.

A 95% interval is the mean $\pm 1.96 s/\sqrt{n}$, which for the other option is
${{ trial_mean }} \pm {{ half | fixed(2) }}$.

{{ listing() }}

The price is ${{ value | fixed(3) }}$. A control variate makes the interval far narrower, but only if it is centred on
its known mean. On its own sample mean it leaves the plain estimate, with an interval that is much too narrow for it.
"""


def paths(v: Values, n: int) -> np.ndarray:
    drift = (v.rate - v.volatility**2 / 2) / 12
    steps = drift + v.volatility * np.sqrt(1 / 12) * np.random.standard_normal((n, 12))
    return 100 * np.exp(np.cumsum(steps, axis=1))


def asian_price(v: Values, n: int) -> tuple[float, float, float]:
    average = paths(v, n).mean(axis=1)
    payoffs = np.exp(-v.rate) * np.maximum(average - v.strike, 0)
    half = 1.96 * payoffs.std(ddof=1) / np.sqrt(n)
    return payoffs.mean(), payoffs.mean() - half, payoffs.mean() + half


def path_by_path(v: Values, n: int) -> tuple[float, tuple[float, float]]:
    payoffs = []
    for _ in range(n):
        price, total = 100.0, 0.0
        for _ in range(12):
            price *= math.exp(random.gauss(v.drift / 12, v.volatility / math.sqrt(12)))
            total += price
        payoffs.append(math.exp(-v.rate) * max(total / 12 - v.strike, 0))
    mean, half = statistics.fmean(payoffs), 1.96 * np.std(payoffs, ddof=1) / math.sqrt(n)
    return mean, (mean - half, mean + half)


def with_a_control(v: Values, n: int) -> tuple[float, float, float]:
    prices = paths(v, n)
    payoffs = np.exp(-v.rate) * np.maximum(prices.mean(axis=1) - v.strike, 0)
    control = np.maximum(np.exp(np.log(prices).mean(axis=1)) - v.strike, 0)
    mean, sd = math.log(100) + v.drift * 13 / 24, v.volatility * math.sqrt(13 * 25 / (6 * 144))
    d, normal = (mean - math.log(v.strike)) / sd, statistics.NormalDist()
    known = math.exp(mean + sd**2 / 2) * normal.cdf(d + sd) - v.strike * normal.cdf(d)
    adjusted = payoffs - np.cov(payoffs, control)[0, 1] / control.var(ddof=1) * (control - known)
    half = 1.96 * adjusted.std(ddof=1) / np.sqrt(n)
    return adjusted.mean(), adjusted.mean() - half, adjusted.mean() + half


def mistakes(v: Values) -> list[Mistake]:
    def in_code(id: str, advice: str, **steps: object) -> Mistake:
        return Mistake(id, advice, asian_price=changed(asian_price, **steps))

    wide = 1.96 * v.trial_sd
    return [
        Mistake(
            "drift-not-corrected", "The logarithm's drift lacks the term −σ²/2, so the share grows faster than r.",
            asian_first_month=v.month * math.exp(v.volatility**2 / 24),
            asian_price=changed(asian_price, paths=changed(paths, drift=v.rate / 12)),
        ),
        Mistake(
            "no-root-n", "This is the spread of one payoff. That of their mean is smaller by √n.", credit=0.5,
            asian_trial_interval=[v.trial_mean - wide, v.trial_mean + wide],
            asian_price=changed(asian_price, half=lambda payoffs: 1.96 * payoffs.std()),
        ),
        Mistake(
            "one-standard-error", "The interval is one standard error each way, which covers 68%.", credit=0.5,
            asian_trial_interval=[v.trial_mean - v.half / 1.96, v.trial_mean + v.half / 1.96],
            asian_price=changed(asian_price, half=lambda payoffs, n: payoffs.std() / np.sqrt(n)),
        ),
        Mistake(
            "control-on-own-mean", "The control is centred on its own sample mean, so it cancels. Use its known mean.",
            asian_price=changed(with_a_control, known=lambda control: control.mean()),
        ),
        in_code(
            "not-discounted", "The payoff comes in a year, and must be discounted.",
            payoffs=lambda v, average: np.maximum(average - v.strike, 0),
        ),
        in_code(
            "last-price-only", "The payoff rests on the mean price, not the last.", average=lambda v,
            n: paths(v, n)[:, -1],
        ),
        in_code(
            "start-in-the-mean", "The mean includes today's price. Average only the 12 prices at the months' ends.",
            average=lambda v, n: (100 + paths(v, n).sum(axis=1)) / 13,
        ),
    ]  # fmt: skip


solution = Solution(
    worked=WORKED, right=lambda v: {"asian_price": [asian_price, path_by_path, with_a_control]}, mistakes=mistakes
)
