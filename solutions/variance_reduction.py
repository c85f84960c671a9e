import random
from typing import Any

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
**Antithetic variates.** The mirror image of $x$ is ${{ b }} - x$. Since $f$ is monotone, a high value is paired with
a low one, and most of their variation cancels.

**Control variate.** $X$ has the known mean ${{ b / 2 }}$, so $f(X) - \beta(X - {{ b / 2 }})$ has the same mean as
$f(X)$ for every $\beta$. Its variance is least at
$\beta = \operatorname{Cov}(f(X), X)/\operatorname{Var}(X) = {{ coefficient | sig(4) }}$.

**Importance sampling.** The area under ${{ shape }}$ is ${{ area }}$, so the density is
$p(x) = ({{ shape }})/{{ area }}$. Setting its integral from $0$ to $x$ equal to $u$ gives a quadratic equation for
$x$. The estimate is the average of $f/p$, which is nearly constant.

**Stratified sampling.** With equally many points in each stratum, only the variation within strata remains.

{{ listing() }}

All four settle near $I = {{ value | sig(6) }}$.

| method | $n$ times the variance | plain Monte Carlo's variance divided by it |
| --- | --- | --- |
{% for way, sd in sds.items() %}
| {{ way }} | ${{ (sd ** 2) | sig(3) }}$ | ${{ ((plain / sd) ** 2) | sig(3) }}$ |
{% endfor %}
"""

NOISY = {
    "antithetic": "Both points of a pair must come from the same random number: a fresh one gives plain Monte Carlo.",
    "control": "Centre the control on its known mean: on its own sample mean it cancels, which leaves plain Monte "
    "Carlo. Check the sign and size of the coefficient too.",
    "importance": "Draw the points from the given density, and weight each value by dividing by that density.",
    "stratified": "Fix the number of points in each stratum. Picking strata at random gives plain Monte Carlo.",
}


def f(v: Values, x: np.ndarray) -> np.ndarray:
    return v.f(x)


def estimate_antithetic(v: Values, n: int) -> float:
    x = np.random.uniform(0, v.b, n // 2)
    pairs = (f(v, x) + f(v, v.b - x)) / 2
    return v.b * np.mean(pairs)


def estimate_control(v: Values, n: int) -> float:
    x = np.random.uniform(0, v.b, n)
    y = f(v, x)
    beta = np.cov(y, x)[0, 1] / np.var(x, ddof=1)
    return v.b * np.mean(y - beta * (x - v.b / 2))


def estimate_importance(v: Values, n: int) -> float:
    u = np.random.random(n)
    root = np.sqrt(1 + v.tilt * (2 + v.tilt) * u)
    x = v.b * (root - 1 if v.tilt > 0 else 1 - root) / abs(v.tilt)
    density = v.shape(x) / v.area
    return np.mean(f(v, x) / density)


def estimate_stratified(v: Values, n: int) -> float:
    stratum = np.arange(n) % 10
    x = v.b * (stratum + np.random.random(n)) / 10
    return v.b * np.mean(f(v, x))


def antithetic_in_a_list(v: Values, n: int) -> float:
    points = [random.uniform(0, v.b) for _ in range(n)]
    return v.b * f(v, np.array(points + [v.b - x for x in points])).mean()


def control_after_a_pilot(v: Values, n: int) -> float:
    pilot, x = np.random.uniform(0, v.b, (2, n // 2))
    beta = np.polyfit(pilot, f(v, pilot), 1)[0]
    return v.b * np.mean(f(v, x) - beta * (x - v.b / 2))


def importance_by_rejection(v: Values, n: int) -> float:
    x, y = np.random.random((2, 4 * n)) * [[v.b], [v.b * max(1, 1 + v.tilt)]]
    x = x[y < v.shape(x)][:n]
    return np.mean(f(v, x) * v.area / v.shape(x))


def one_point_a_stratum(v: Values, n: int) -> float:
    ends = np.linspace(0, v.b, n + 1)
    return v.b * f(v, np.random.uniform(ends[:-1], ends[1:])).mean()


def plain(v: Values, n: int) -> float:
    return v.b * np.mean(f(v, np.random.uniform(0, v.b, n)))


def right(v: Values) -> dict:
    calculated = changed(estimate_control, beta=float(f"{v.coefficient:.4g}"))
    return {
        "estimate_antithetic": [estimate_antithetic, antithetic_in_a_list],
        "estimate_control": [estimate_control, calculated, control_after_a_pilot],
        "estimate_importance": [estimate_importance, importance_by_rejection],
        "estimate_stratified": [estimate_stratified, one_point_a_stratum],
    }


def mistakes(v: Values) -> list[Mistake]:
    def too_noisy(way: str) -> Mistake:
        answers: dict[str, Any] = {f"estimate_{way}": plain}
        return Mistake("too-noisy", f"The variance is not reduced enough. {NOISY[way]}", **answers)

    found = list(map(too_noisy, NOISY))
    on_own_mean = changed(estimate_control, returns=lambda x, y, beta: v.b * np.mean(y - beta * (x - x.mean())))
    found += [
        Mistake("too-noisy", found[1].advice, credit=found[1].credit, estimate_control=on_own_mean),
        Mistake(
            "pairs-not-averaged", "Each pair is added but not halved. Divide by the number of values, not of pairs.",
            estimate_antithetic=changed(estimate_antithetic, pairs=lambda x: f(v, x) + f(v, v.b - x)),
        ),
        Mistake(
            "control-mean-forgotten", "Subtracting the control shifts the estimate. Add its known mean back.",
            estimate_control=changed(
                estimate_control, beta=v.coefficient, returns=lambda x, y, beta: v.b * np.mean(y - beta * x)
            ),
        ),
        Mistake(
            "weights-forgotten", "The points crowd where the density is high. Divide each value of f by the density.",
            estimate_importance=changed(estimate_importance, density=1),
        ),
        Mistake(
            "density-not-normalised", "The weights use a function that is only proportional to the density. Scale it "
            "to have integral 1.", estimate_importance=changed(estimate_importance, area=1),
        ),
        Mistake(
            "strata-not-weighted", "The strata's means are added as they are. Multiply each by its stratum's width.",
            estimate_stratified=changed(estimate_stratified, returns=lambda x: 10 * np.mean(f(v, x))),
        ),
        Mistake(
            "first-stratum-only", "Every point lies in the first stratum. Add each stratum's left end to its points.",
            estimate_stratified=changed(estimate_stratified, stratum=0),
        ),
        Mistake(
            "no-simulation", "Midpoints and unscrambled sequences are not random, so their error is a bias. Draw "
            "each point at random within its stratum, or scramble the sequence.",
            estimate_stratified=changed(estimate_stratified, x=lambda n: v.b * (np.arange(n) + 0.5) / n),
        ),
    ]  # fmt: skip
    if v.b != 1:
        found.append(Mistake(
            "width-forgotten", "The mean of f is only its average height. An area also needs the interval's width.",
            estimate_antithetic=changed(estimate_antithetic, returns=lambda pairs: np.mean(pairs)),
        ))  # fmt: skip
    return found


solution = Solution(worked=WORKED, right=right, mistakes=mistakes)
