import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed, formula

WORKED = r"""
In standard units, one coordinate given the other is normal with mean $\rho$ times the other and variance $1 - \rho^2$.
So $X$ given $Y = y$ has the mean ${{ centre }}$, and the standard deviation
${{ formula("s*sqrt(1 - rho^2)", s=sd_x) }}$.

With $\rho = {{ rho }}$, the root is ${{ root | sig }}$. The first draw gives $X = {{ step[0] | fixed(2) }}$. The second
uses this new value, and gives $Y = {{ step[1] | fixed(2) }}$.

{{ listing() }}
"""


def gibbs(v: Values, start: list[float], steps: int, rho: float) -> list[tuple[float, float]]:
    x, y = start
    spread = math.sqrt(1 - rho**2)
    states = []
    for _ in range(steps):
        new_x = v.mean_x + v.sd_x * random.gauss(rho * (y - v.mean_y) / v.sd_y, spread)
        new_y = v.mean_y + v.sd_y * random.gauss(rho * (new_x - v.mean_x) / v.sd_x, spread)
        x, y = new_x, new_y
        states.append((x, y))
    return states


def y_first(v: Values, start: list[float], steps: int, rho: float) -> np.ndarray:
    means, sds = np.array([v.mean_x, v.mean_y]), np.array([v.sd_x, v.sd_y])
    scores = np.random.normal(0, np.sqrt(1 - rho * rho), (steps + 1, 2))
    scores[0] = (start - means) / sds
    for i in range(1, steps + 1):
        scores[i, 1] += rho * scores[i - 1, 0]
        scores[i, 0] += rho * scores[i, 1]
    return means + sds * scores


def mistakes(v: Values) -> list[Mistake]:
    def by_hand(x_used: float | None, root: float) -> list[float]:
        x = float(v.centre(rho=v.rho, y=v.start[1])) + v.sd_x * root * v.zs[0]
        given = x if x_used is None else x_used
        return [x, v.mean_y + v.sd_y * (v.rho * (given - v.mean_x) / v.sd_x + root * v.zs[1])]

    stale = changed(
        gibbs, new_y=lambda v, x, rho, spread: v.mean_y + v.sd_y * random.gauss(rho * (x - v.mean_x) / v.sd_x, spread)
    )
    found = [
        Mistake(
            "stale-value", "The second coordinate is drawn given the first one's old value. Use the one just drawn.",
            gibbs_step=by_hand(v.start[0], v.root), gibbs=stale,
        ),
        Mistake(
            "variance-for-sd", "The conditional variance is used as a standard deviation. Take its root.",
            gibbs_step=by_hand(None, v.root**2), gibbs=changed(gibbs, spread=lambda rho: 1 - rho**2),
        ),
        Mistake(
            "marginal-spread", "Knowing one coordinate narrows the other. Its conditional spread is the smaller.",
            gibbs_step=by_hand(None, 1), gibbs=changed(gibbs, spread=1),
        ),
    ]  # fmt: skip
    if v.sd_x != v.sd_y:
        unscaled = formula("m + rho*(y - k)", m=v.mean_x, k=v.mean_y)
        found.append(Mistake("scales-left-out", "The slope is ρ only in standard units.", gibbs_mean=unscaled))
    return found


solution = Solution(worked=WORKED, right=lambda v: {"gibbs": [gibbs, y_first]}, mistakes=mistakes)
