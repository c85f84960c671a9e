import math
import random

import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Over a step, $W$ changes by a normal amount with variance $h$, which is $\sqrt{h} Z$. So each step adds
${{ drift }} \, h + {{ noise }} \sqrt{h} \, Z$ to $X$, and the given numbers make ${{ path | listed(3) }}$.

With $h = 0.1$, a step multiplies the distance from ${{ level }}$ by $r = {{ (1 - pull / 10) | sig }}$ and adds the
variance ${{ (noise ** 2 / 10) | sig }}$. After 10 steps the mean is ${{ formula("b*(1 - r^10)", b=level) }}
{{ moments[0] | equals(5) }}$, and the variance is
${{ (noise ** 2 / 10) | sig }} (1 - r^{20})/(1 - r^2) {{ moments[1] | equals(5) }}$.

{{ listing() }}
"""


def euler_path(v: Values, x0: float, t_end: float, steps: int) -> list[float]:
    h = t_end / steps
    x, path = x0, []
    for _ in range(steps):
        drift = v.pull * (v.level - x) * h
        noise = v.noise * math.sqrt(h) * random.gauss(0, 1)
        x += drift + noise
        path.append(x)
    return path


def with_times(v: Values, x0: float, t_end: float, steps: int) -> tuple[np.ndarray, np.ndarray]:
    times, h = np.linspace(0, t_end, steps + 1), t_end / steps
    path = np.full(steps + 1, float(x0))
    for k, change in enumerate(np.random.normal(0, np.sqrt(h), steps)):
        path[k + 1] = path[k] + v.pull * (v.level - path[k]) * h + v.noise * change
    return times, path


def mistakes(v: Values) -> list[Mistake]:
    exact = [v.level * (1 - math.exp(-v.pull)), v.noise**2 * (1 - math.exp(-2 * v.pull)) / (2 * v.pull)]
    return [
        Mistake(
            "h-for-root-h", "The noise is scaled by h. It is the variance of a change in W that is h.",
            euler_steps=v.stepped(v.h, v.h),
            euler_path=changed(euler_path, noise=lambda v, h: v.noise * h * random.gauss(0, 1)),
        ),
        Mistake(
            "noise-not-scaled", "The noise does not depend on the step. A short step has less of it.",
            euler_steps=v.stepped(v.h, 1), euler_path=changed(euler_path, noise=lambda v: v.noise * random.gauss(0, 1)),
        ),
        Mistake(
            "drift-from-the-start", "The drift is worked out at x0 in every step. It depends on the latest value.",
            euler_path=changed(euler_path, drift=lambda v, x0, h: v.pull * (v.level - x0) * h),
        ),
        Mistake(
            "one-step-short", "The path stops one step before t_end. With its start, it has steps + 1 values.",
            credit=0.5, euler_path=changed(euler_path, returns=lambda x0, path: [x0, *path[:-1]]),
        ),
        Mistake(
            "exact-solution", "These belong to the equation's exact solution. The scheme's differ.",
            euler_end_moments=exact,
        ),
    ]  # fmt: skip


solution = Solution(worked=WORKED, right=lambda v: {"euler_path": [euler_path, with_times]}, mistakes=mistakes)
