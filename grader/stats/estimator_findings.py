"""What is wrong with a failed estimator, in a student's terms and without giving the true values away."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from grader.portable.loader.calls import Floats
from grader.stats.estimator_tests import (
    Estimates,
    Goal,
    allowed_bias,
    battery,
    is_constant,
    sd,
)
from grader.stats.findings import CLEAR, Finding, found
from grader.stats.rounds import Round, Test, Trial

_FITS = 1e-3
_FAR = 10  # standard errors, beyond which their number says nothing more
_WORTH_A_PERCENTAGE = 0.5  # of the value. A larger bias is plain from the average itself
_BIAS = {"bias", "all off"}


def failing_kinds(tests: Sequence[Test], level: float) -> set[str]:
    return {test.name.partition(":")[0] for test in tests if test.rejects(level)}


def no_simulation_finding(estimates: Estimates, goal: Goal) -> Finding | None:
    columns = [np.r_[estimates.small[:, c], estimates.large[:, c]] for c in range(len(goal.targets))]
    split = len(estimates.small)
    constant = [is_constant(column[:split]) and is_constant(column[split:]) for column in columns]
    for target, column, fixed in zip(goal.targets, columns, constant, strict=True):
        # Beside an entry that varies, a steady 0 or 1 is an event that the simulation never or always meets.
        if fixed and (all(constant) or column[-1] not in (0, 1)):
            is_random = estimates.output is not None and estimates.output.numbers_used != 0
            facts = {"n": estimates.large_n, "label": target.label, "value": column[-1], "is_random": is_random}
            return found("constant", "" if is_random else "no-simulation", **facts)
    return None


def is_mostly_zero(values: Floats) -> bool:
    """Then the mean and the spread rest on a few calls, and say next to nothing."""
    return bool(np.mean(values == 0) > 0.5)


def no_hits_finding(estimates: Estimates, goal: Goal) -> Finding | None:
    """For a simulation whose only estimate is usually 0, though the value is not."""
    large, output = estimates.large[:, 0], estimates.output
    if len(goal.targets) > 1 or not goal.targets[0].value or not is_mostly_zero(large):
        return None
    if output is None or output.numbers_used == 0:
        return None
    return found("no hits", calls=len(large), n=estimates.large_n, zeros=np.count_nonzero(large == 0))


def general_finding(round: Round[Estimates], goal: Goal, level: float) -> Finding | None:
    """A fault of an estimator that is centred on the right values, or would be in another order."""
    estimates = round.data
    if failing_kinds(round.tests, level) & _BIAS:
        swapped = replace(estimates, small=estimates.small[:, ::-1], large=estimates.large[:, ::-1])
        if goal.width > 1 and not failing_kinds(battery(swapped, goal), CLEAR):
            return found("swapped", "swapped-order")
        return None
    if _has_wild_calls(estimates, goal):
        return found("wild calls")
    falls = [t.statistic for t in round.tests if t.name.startswith("convergence") and t.rejects(level)]
    if falls:  # only a spread that hardly falls at all shows that n is ignored
        return found("", "ignores-n") if min(falls) < 2 else None
    if "fixed error" in (kinds := failing_kinds(round.tests, level)):
        return found("fixed error", "fixed-error")
    if kinds == {"stated law"}:
        return found("", "other-law")
    return found("", "too-noisy") if kinds == {"spread"} else None


def _has_wild_calls(estimates: Estimates, goal: Goal) -> bool:
    """Then a spread says little about how many simulations were made."""
    for rows in (estimates.small, estimates.large):
        off = np.abs(rows - np.median(rows, axis=0))[:, : len(goal.targets)]
        usual = np.quantile(off, 0.7, axis=0)
        if len(rows) >= 16 and np.any((usual > 0) & (off.max(axis=0) > 5 * usual)):
            return True
    return False


def confirmed(trial: Trial[Estimates]) -> Round[Estimates]:
    """The last round, without the rejections that may be noise: those neither clear nor seen in most rounds."""
    last, level = trial.rounds[-1], trial.policy.level
    counts = Counter(test.name for round in trial.rounds for test in round.tests if test.rejects(level))
    usual = {name for name, count in counts.items() if count > max(1, len(trial.rounds) / 2)}
    tests = [test if test.name in usual or test.rejects(CLEAR / 100) else replace(test, p=1.0) for test in last.tests]
    return replace(last, tests=tests) if any(test.rejects(level) for test in tests) else last


def differences(round: Round[Estimates], goal: Goal, level: float) -> Iterator[Finding]:
    estimates = round.data
    if estimates.not_finite:
        yield found("undefined estimates", count=estimates.not_finite)
        return
    failing = {test.name: test.statistic for test in round.tests if test.rejects(level)}
    for column in range(len(goal.targets)):
        yield from _of_one_target(estimates, goal, column, failing)
    if failing_kinds(round.tests, level) & _BIAS:  # which upsets the pulls, however right the errors are
        return
    if "stated law" in failing:
        yield found("stated law", ratio=failing["stated law"])
    if failing.keys() & {"pull width", "coverage"}:
        figures = {test.name: test.statistic for test in round.tests}
        yield found("pulls", width=figures["pull width"], coverage=figures["coverage"])


def _of_one_target(estimates: Estimates, goal: Goal, column: int, failing: dict[str, float]) -> Iterator[Finding]:
    target, large = goal.targets[column], estimates.large[:, column]
    small_n, large_n, label = estimates.small_n, estimates.large_n, target.label
    average = {"calls": len(large), "n": large_n, "label": label, "mean": large.mean()}
    if z := failing.get(f"bias: {label}"):
        yield found("bias", is_far=abs(z) > _FAR, errors=min(abs(z), _FAR), is_high=z > 0, **average)
        if target.value and (off := abs(large.mean() / target.value - 1)) < _WORTH_A_PERCENTAGE:
            yield found("relative bias", percent=100 * off)
        elif target.value:
            yield found("times the value", ratio=large.mean() / target.value)
    elif f"all off: {label}" in failing:
        yield found("all off", is_high=large[0] > target.value, **average)
    elif len(goal.targets) > 1 and f"spread: {label}" not in failing:
        yield found("no bias", label=label)
    if f"convergence: {label}" in failing:
        spreads = {"small_sd": sd(estimates.small[:, column]), "large_sd": sd(large)}
        sizes = {"small_n": small_n, "large_n": large_n, "factor": math.sqrt(large_n / small_n)}
        yield found("slow convergence", label=label, **spreads, **sizes)
    elif not z and (ratio := failing.get(f"spread: {label}")):
        yield found("spread", label=label, ratio=ratio)


def centred_on(estimates: Estimates, values: Sequence[float]) -> bool:
    """Whether the estimates agree with `values` within their own spread."""
    columns = estimates.large.T[: len(values)]
    return all(_same_mean(column, np.full(2, value)) for column, value in zip(columns, values, strict=True))


def same_estimator(seen: Estimates, mistaken: Estimates, goal: Goal) -> bool:
    """Whether a student's estimates could have come from a mistaken program.

    If the mistake is a bias, a student who also reduced the variance has still made it.
    """
    if seen.not_finite or mistaken.not_finite:
        return bool(seen.not_finite and mistaken.not_finite)
    is_bias = bool(failing_kinds(battery(mistaken, goal), CLEAR) & _BIAS)
    for column in range(goal.width):
        ours, theirs = seen.small[:, column], mistaken.small[:, column]
        large, other = seen.large[:, column], mistaken.large[:, column]
        if any(is_mostly_zero(a) and b.all() for a, b in ((large, other), (other, large))):
            return False
        if not large.any() and other.any():
            return False
        if not _same_mean(large, other) or _wider(ours, theirs):
            return False
        if not is_bias and column < len(goal.targets) and (_wider(theirs, ours) or _only_one_counts(ours, theirs)):
            return False
    return True


def _only_one_counts(first: Floats, second: Floats) -> bool:
    """Counts of a few hits repeat all the time, and means of continuous values never do."""
    fewer, more = sorted(len(np.unique(values)) / len(values) for values in (first, second))
    return fewer < 0.3 and more == 1


def misfit(seen: Estimates, mistaken: Estimates) -> float:
    """A chi-square distance in means and spreads, for choosing among mistakes that all fit."""
    total = 0.0
    for ours, theirs in ((seen.small, mistaken.small), (seen.large, mistaken.large)):
        for first, second in zip(ours.T, theirs.T, strict=True):
            if sd(first) > 0 and sd(second) > 0:
                total += math.log(sd(first) / sd(second)) ** 2 * (len(first) - 1)
                if ours is seen.large:
                    total += _apart(first, second) ** 2 / (sd(first) ** 2 + sd(second) ** 2) * len(first)
    return total


def _apart(first: Floats, second: Floats) -> float:
    """The distance between two means, less the room for an O(1/n) bias."""
    return max(float(abs(first.mean() - second.mean())) - allowed_bias(float(second.mean()), 0.0), 0.0)


def _same_mean(first: Floats, second: Floats) -> bool:
    """Welch's test."""
    errors, apart = [sd(values) ** 2 / len(values) for values in (first, second)], _apart(first, second)
    if not apart or not sum(errors):
        return not apart
    weight = errors[0] / sum(errors)
    freedom = 1 / (weight**2 / (len(first) - 1) + (1 - weight) ** 2 / (len(second) - 1))
    return bool(2 * special.stdtr(freedom, -apart / math.sqrt(sum(errors))) > _FITS)


def _wider(first: Floats, second: Floats) -> bool:
    """Whether the first spread is clearly the larger: by an F-test, and by ranks, which one outlier cannot sway."""
    ratio = (sd(first) / (1.2 * sd(second) + 1e-12 * abs(second.mean()) + 1e-100)) ** 2
    if special.fdtrc(len(first) - 1, len(second) - 1, ratio) > _FITS:
        return False
    ours, theirs = (np.sort(np.abs(values - np.median(values))) for values in (first, second))
    pairs = len(ours) * len(theirs)
    z = (np.searchsorted(theirs, ours).sum() - pairs / 2) / math.sqrt(pairs * (len(ours) + len(theirs) + 1) / 12)
    return bool(z > 3)
