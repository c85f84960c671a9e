"""The tests of one round of an estimator: many calls at a small n, and some at a large one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats import pvalues
from grader.stats.rounds import Test

SMALL_N, LARGE_N = 100, 5000
# A right error bar is itself estimated from SMALL_N simulations, so its pulls are not exactly normal.
PULL_SLACK = 1.15
_COVERAGE = (0.62, 0.75)
SHARES = {"bias": 0.49, "all off": 0.01, "spread": 0.15, "convergence": 0.2, "pull width": 0.1, "coverage": 0.05}


class Quantity(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def value(self) -> float: ...
    @property
    def sd(self) -> float: ...


@dataclass(frozen=True)
class Goal:
    targets: Sequence[Quantity]
    slack: float = 1.5
    reports_error: bool = False

    @property
    def width(self) -> int:
        return len(self.targets) + self.reports_error

    def share(self, test: str) -> float:
        return SHARES[test] / (1 if test in ("pull width", "coverage") else len(self.targets))


@dataclass(frozen=True)
class Calls:
    """The defaults are the fewest with which a spread that ignores n is caught as surely as promised."""

    small: int = 48
    large: int = 16

    @property
    def sizes(self) -> list[int]:
        return [SMALL_N] * self.small + [LARGE_N] * self.large


@dataclass(frozen=True)
class Estimates:
    """A row for each call and a column for each entry of the tuple."""

    small: Floats
    large: Floats
    sources: frozenset[str] = frozenset()  # the ready-made samplers that were called

    @property
    def not_finite(self) -> int:
        # Beyond 1e150, squares overflow.
        return sum(int(np.count_nonzero(~(np.abs(rows) < 1e150))) for rows in (self.small, self.large))


def sd(values: Floats) -> float:
    return float(np.std(values, ddof=1))


def allowed_bias(value: float, sd: float) -> float:
    """Room for the O(1/n) bias of right estimators, such as either variance divisor."""
    return 1.5 * (abs(value) + sd) / LARGE_N


def is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def battery(estimates: Estimates, goal: Goal) -> list[Test]:
    if estimates.not_finite:
        return [Test("finite", estimates.not_finite, 0.0, 1.0)]
    tests = []
    for column, target in enumerate(goal.targets):
        tests += _target_tests(estimates.small[:, column], estimates.large[:, column], target, goal)
    return tests + (_error_tests(estimates, goal) if goal.reports_error else [])


def _target_tests(small: Floats, large: Floats, target: Quantity, goal: Goal) -> list[Test]:
    def test(kind: str, statistic: float, p: float) -> Test:
        return Test(f"{kind}: {target.label}", statistic, p, goal.share(kind), proved=kind == "all off")

    rounding = _rounding(np.r_[small, large], target)
    small_sd = sd(small)
    large_sd = math.sqrt(max(sd(large) ** 2 - rounding**2 / 3, 0))
    # The larger of the known and the seen spread: valid for a noisier estimator, and never sharper than the CLT.
    error = max(target.sd / math.sqrt(LARGE_N), large_sd) / math.sqrt(len(large))
    off = float(large.mean()) - target.value
    allowance = allowed_bias(target.value, target.sd) + rounding / 2
    z = math.copysign(max(abs(off) - allowance, 0) / error, off)

    # Cantelli's inequality holds for any estimator within the allowed spread, however skewed.
    nearest = max(large.min() - target.value, target.value - large.max()) - allowance
    reach = min(max(nearest, 0) * math.sqrt(LARGE_N) / (goal.slack * target.sd), 1e6)
    all_off = min(1.0, 2 * (1 + reach**2) ** -len(large))

    ratio = small_sd * math.sqrt(SMALL_N) / target.sd
    too_wide = float(special.chdtrc(len(small) - 1, (len(small) - 1) * (ratio / goal.slack) ** 2))

    # Under the CLT the variance falls by LARGE_N / SMALL_N; a faster fall is variance reduction.
    fall = small_sd / large_sd if large_sd else math.inf
    too_slow = float(special.fdtr(len(small) - 1, len(large) - 1, fall**2 * SMALL_N / LARGE_N))
    if is_constant(small) and is_constant(large):
        fall, too_slow = 0.0, 0.0
    return [
        test("bias", z, pvalues.normal_two_sided(z)),
        test("all off", reach, all_off),
        test("spread", ratio, too_wide),
        test("convergence", fall, too_slow),
    ]


def _rounding(values: Floats, target: Quantity) -> float:
    """The step to which the estimates were rounded, if it is fine enough to leave their spread visible."""
    for decimals in range(1, 7):
        step = 10.0**-decimals
        if step <= 1.5 * target.sd / math.sqrt(SMALL_N) and np.all(values == np.round(values, decimals)):
            return step
    return 0.0


def pulls(rows: Floats, goal: Goal) -> Floats:
    """Each call's distance from the true value, in units of the error that it reports."""
    return np.clip((rows[:, 0] - goal.targets[0].value) / np.maximum(rows[:, goal.width - 1], 1e-100), -1e6, 1e6)


def _error_tests(estimates: Estimates, goal: Goal) -> list[Test]:
    ps = []
    for rows in (estimates.small, estimates.large):
        squares = float(np.sum(pulls(rows, goal) ** 2))
        ps.append(float(special.chdtrc(len(rows), squares / PULL_SLACK**2)))
        ps.append(float(special.chdtr(len(rows), squares * PULL_SLACK**2)))
    every = pulls(np.r_[estimates.small, estimates.large], goal)
    covered, calls = int(np.count_nonzero(np.abs(every) <= 1)), len(every)
    coverage = [
        pvalues.binomial_at_most(covered, calls, _COVERAGE[0]),
        pvalues.binomial_at_least(covered, calls, _COVERAGE[1]),
    ]
    return [
        Test("pull width", math.sqrt(np.mean(every**2)), pvalues.bonferroni(ps), goal.share("pull width")),
        Test("coverage", covered / calls, pvalues.bonferroni(coverage), goal.share("coverage")),
    ]
