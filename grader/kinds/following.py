"""Follow-through credit: how a later answer follows from the student's own earlier one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from grader.portable.loader.calls import Floats


@dataclass(frozen=True)
class Follows:
    """`rule` takes the student's wrong answer to `part` and returns what this part should then be.

    It is given a float, a list of floats or a vectorised function, by the kind of `part`. It returns a number,
    a list or a function likewise; for a sampler, the inverse CDF; for an estimator, the targets' values.
    With no rule, the earlier answer is passed on as it is, which suits a sampler that follows an inverse CDF.
    """

    part: str
    rule: Callable[[Any], Any] = lambda answer: answer


def inverted(function: Callable[[Floats], Floats], support: tuple[float, float]) -> Callable[[Floats], Floats]:
    """The inverse of a monotone function on `support`, by bisection; NaN for values that it never takes."""

    def inverse(u: Floats) -> Floats:
        # Bisecting the arctangent reaches infinite ends too.
        low, high = (np.full(np.shape(u), np.arctan(end)) for end in support)
        near_ends = np.tan(np.arctan(support) + np.array([1e-9, -1e-9]))
        rising = not np.diff(function(near_ends))[0] < 0
        for _ in range(40):
            middle = (low + high) / 2
            below = (function(np.tan(middle)) < u) == rising
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        x = np.tan(low)
        return np.where(np.abs(function(x) - u) < 1e-5, x, np.nan)

    return inverse
