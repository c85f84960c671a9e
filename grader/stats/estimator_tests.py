"""The tests of one round of an estimator: many calls at a small n, and some at a large one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats, Output
from grader.stats import pvalues
from grader.stats.rounds import Test

SMALL_N, LARGE_N = 100, 5000
# A right error bar is itself estimated from SMALL_N simulations, so its pulls are not exactly normal.
PULL_SLACK = 1.2
_COVERAGE = (0.61, 0.75)
_STATED_SLACK = 1.15  # for the errors that an experiment reports, against those of the stated law
_ENOUGH_CALLS = 16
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
    is_experiment: bool = False  # the spread must be the stated law's, and the error must come from the data
    leeway: Sequence[float] = ()  # for each target, the bias that is overlooked
    doubt: Sequence[float] = ()  # for each target, how far off its value may be, if that was simulated

    @property
    def width(self) -> int:
        return len(self.targets) + self.reports_error

    def leeway_of(self, column: int) -> float:
        return sum(room[column] for room in (self.leeway, self.doubt) if room)

    def share(self, test: str) -> float:
        return SHARES[test] / (1 if test in ("pull width", "coverage") else len(self.targets))


@dataclass(frozen=True)
class Calls:
    """The defaults are the fewest with which a spread that ignores n is caught as surely as promised."""

    small: int = 48
    large: int = 16
    small_n: int = SMALL_N
    large_n: int = LARGE_N

    @property
    def sizes(self) -> list[int]:
        return [self.small_n] * self.small + [self.large_n] * self.large


@dataclass(frozen=True)
class Estimates:
    """A row for each call and a column for each entry of the tuple."""

    small: Floats
    large: Floats
    sources: frozenset[str] = frozenset()  # the ready-made samplers that were called
    small_n: int = SMALL_N
    large_n: int = LARGE_N
    output: Output | None = field(default=None, compare=False)

    @property
    def calls(self) -> Calls:
        return Calls(len(self.small), len(self.large), self.small_n, self.large_n)

    def ratio(self, column: int, target: Quantity) -> float:
        """The small calls' spread, over that of the stated method."""
        return sd(self.small[:, column]) * math.sqrt(self.small_n) / target.sd

    @property
    def not_finite(self) -> int:
        # Beyond 1e150, squares overflow.
        return sum(int(np.count_nonzero(~(np.abs(rows) < 1e150))) for rows in (self.small, self.large))


def sd(values: Floats) -> float:
    return float(np.std(values, ddof=1))


def allowed_bias(value: float, sd: float, n: int = LARGE_N) -> float:
    """Room for the O(1/n) bias of right estimators, such as either variance divisor."""
    return 1.5 * (abs(value) + sd) / n


def is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def battery(estimates: Estimates, goal: Goal) -> list[Test]:
    if estimates.not_finite:
        return [Test("finite", estimates.not_finite, 0.0, 1.0)]
    tests = []
    for column in range(len(goal.targets)):
        tests += _target_tests(estimates, column, goal)
    return tests + (_error_tests(estimates, goal) if goal.reports_error else [])


def _target_tests(estimates: Estimates, column: int, goal: Goal) -> list[Test]:
    small, large, target = estimates.small[:, column], estimates.large[:, column], goal.targets[column]
    small_n, large_n, are_few = estimates.small_n, estimates.large_n, len(large) < _ENOUGH_CALLS

    def test(kind: str, statistic: float, p: float) -> Test:
        return Test(f"{kind}: {target.label}", statistic, p, goal.share(kind), proved=kind == "all off")

    rounding = _rounding(np.r_[small, large], 1.5 * target.sd / math.sqrt(small_n))
    small_sd = sd(small)
    large_sd = math.sqrt(max(sd(large) ** 2 - rounding**2 / 3, 0))
    # The larger of the known and the seen spread: valid for a noisier estimator, and never sharper than the CLT.
    known = target.sd * (min(goal.slack, 3) if are_few else 1)
    error = max(known / math.sqrt(large_n), large_sd) / math.sqrt(len(large))
    off = float(large.mean()) - target.value
    allowance = allowed_bias(target.value, target.sd, large_n) + rounding / 2 + goal.leeway_of(column)
    z = math.copysign(max(abs(off) - allowance, 0) / error, off)

    # Cantelli's inequality holds for any estimator within the allowed spread, however skewed.
    nearest = max(large.min() - target.value, target.value - large.max()) - allowance
    reach = min(max(nearest, 0) * math.sqrt(large_n) / (goal.slack * target.sd), 1e6)
    all_off = min(1.0, 2 * (1 + reach**2) ** -len(large))

    ratio = estimates.ratio(column, target)
    too_wide = float(special.chdtrc(freedom := degrees_of_freedom(small), freedom * (ratio / goal.slack) ** 2))
    # Under the CLT the variance falls by large_n / small_n; a faster fall is variance reduction.
    fall = small_sd / large_sd if large_sd else math.inf
    too_slow = float(special.fdtr(len(small) - 1, len(large) - 1, fall**2 * small_n / large_n))
    if len(small) < _ENOUGH_CALLS:
        too_slow = 1.0
    elif is_constant(small) and is_constant(large):
        fall, too_slow = 0.0, 0.0
    return [
        test("bias", z, pvalues.normal_two_sided(z)),
        test("all off", reach, all_off),
        test("spread", ratio, too_wide),
        test("convergence", fall, too_slow),
    ]


def degrees_of_freedom(values: Floats) -> float:
    """Of the values' variance. Heavy tails make it less certain."""
    squares = (values - values.mean()) ** 2
    with np.errstate(all="ignore"):
        kurtosis = float(np.nan_to_num(np.mean((squares / squares.mean()) ** 2)))
    return (len(values) - 1) * 2 / (min(max(kurtosis, 3), 20) - 1)


def _rounding(values: Floats, coarsest: float) -> float:
    """The step to which the estimates were rounded, if it is fine enough to leave their spread visible."""
    for decimals in range(1, 7):
        step = 10.0**-decimals
        if step <= coarsest and np.all(values == np.round(values, decimals)):
            return step
    return 0.0


def pulls(rows: Floats, goal: Goal, shift: float = 0.0) -> Floats:
    """Each call's distance from the true value, in units of the error that it reports."""
    return np.clip(
        (rows[:, 0] - shift - goal.targets[0].value) / np.maximum(rows[:, goal.width - 1], 1e-100), -1e6, 1e6
    )


def _error_tests(estimates: Estimates, goal: Goal) -> list[Test]:
    room = goal.leeway_of(0)
    ps, shift = [], float(np.clip(estimates.large[:, 0].mean() - goal.targets[0].value, -room, room))
    for rows in (estimates.small, estimates.large):
        squares = float(np.sum(pulls(rows, goal, shift) ** 2))
        ps.append(float(special.chdtrc(len(rows), squares / PULL_SLACK**2)))
        ps.append(float(special.chdtr(len(rows), squares * PULL_SLACK**2)))
    every = pulls(np.r_[estimates.small, estimates.large], goal, shift)
    covered, calls = int(np.count_nonzero(np.abs(every) <= 1)), len(every)
    coverage = [
        pvalues.binomial_at_most(covered, calls, _COVERAGE[0]),
        pvalues.binomial_at_least(covered, calls, _COVERAGE[1]),
    ]
    return [
        Test("pull width", math.sqrt(np.mean(every**2)), pvalues.bonferroni(ps), goal.share("pull width")),
        Test("coverage", covered / calls, pvalues.bonferroni(coverage), goal.share("coverage")),
        *([_stated_law(estimates, goal)] if goal.is_experiment else []),
    ]


def _stated_law(estimates: Estimates, goal: Goal) -> Test:
    """The reported errors measure the simulated law's spread far better than the estimates do."""
    rows, n = estimates.small, estimates.small_n
    ratios = (rows[:, goal.width - 1] * math.sqrt(n) / goal.targets[0].sd) ** 2
    if len(ratios) < _ENOUGH_CALLS:
        return Test("stated law", 1.0, 1.0, goal.share("coverage"))
    if is_constant(ratios):
        return Test("fixed error", 0.0, 0.0, goal.share("coverage"))
    off = ratios.mean() - np.clip(ratios.mean(), _STATED_SLACK**-2, _STATED_SLACK**2)
    p = 2 * float(special.stdtr(len(ratios) - 1, -abs(off) * math.sqrt(len(ratios)) / sd(ratios)))
    return Test("stated law", math.sqrt(ratios.mean()), p, goal.share("coverage"))
