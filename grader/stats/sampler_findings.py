"""What is wrong with a failed sampler's draws, in a student's terms and without a list of known mistakes."""

import math
from collections.abc import Sequence, Set

import numpy as np

from grader.portable.loader.calls import Floats
from grader.stats import pvalues
from grader.stats.draws import Draws, Reference, distinct, examine
from grader.stats.findings import CLEAR, Finding, figure
from grader.stats.rounds import Round, Test
from grader.stats.sampler_tests import STRUCTURE_TESTS, battery, strongest_correlation
from grader.stats.zone import FINEST, law_tests


def law_holds(tests: Sequence[Test], level: float = CLEAR) -> bool:
    return not any(test.rejects(level) for test in tests if test.name not in STRUCTURE_TESTS)


def count_finding(counts: Sequence[int], n: int) -> Finding | None:
    """`counts` are of every call for n draws."""
    first = next((count for count in counts if count != n), n)
    if first == n:
        return None
    seen = f"Asked for {n:,} draws, the function returned {first:,}."
    if set(counts) == {n - 1}:
        return Finding("one-draw-short", seen)
    # A number of accepted proposals differs between calls.
    return Finding("n-proposals" if max(counts) < n and len(set(counts)) > 1 else "wrong-count", seen)


def all_the_same(draws: Draws) -> str:
    return f"All {draws.n:,} draws are the same value, {figure(draws.ordered[0])}."


def period_finding(period: int, draws: Draws, reference: Reference) -> Finding:
    cycle = examine(draws.values[-period:], reference, 0)
    is_like_the_law = period >= 16 and law_holds(law_tests(cycle, reference))
    return Finding("short-period" * is_like_the_law, f"The draws start over after only {period:,}.")


def structure_finding(round: Round[Draws], reference: Reference) -> Finding | None:
    """A fault in how draws of the right law were produced."""
    draws = round.data
    failing = {test.name for test in round.tests if test.rejects(CLEAR)}
    values, repeats = distinct(draws.ordered)
    if "ties" in failing and (finding := _tie_finding(round, reference, values, repeats)):
        return finding
    if not law_holds(law_tests(draws, reference), 0.01):
        return None
    if "too regular" in failing:
        return Finding("too-regular", "The draws are spread far more evenly than random draws ever are.")
    steps = np.diff(draws.values)
    if "dependence" in failing and (np.all(steps >= 0) or np.all(steps <= 0)):
        return Finding("sorted-draws", "The draws follow the right law, but they come back sorted.")
    return None


def _tie_finding(round: Round[Draws], reference: Reference, values: Floats, repeats: np.ndarray) -> Finding | None:
    draws = round.data
    cell = float(np.sum(repeats * (repeats - 1.0))) / draws.n**2
    for decimals in range(9 if cell > FINEST else 0):
        if np.allclose(values, np.round(values, decimals), rtol=2e-7 if decimals < 5 else 0, atol=1e-12):
            unrounded = examine(draws.values, reference, round.seed, rounding=10.0**-decimals)
            tests = battery(unrounded, reference)
            # The extreme draws are only known to within the rounding.
            if law_holds([test for test in tests if test.name != "tails"]):
                places = "whole numbers" if not decimals else f"{decimals} decimal{'s' * (decimals > 1)}"
                return Finding("rounded-draws", f"The draws follow the right law, but are rounded to {places}.")
            return None
    piled_on_one_value = repeats.max() - 1 > (draws.n - len(values)) / 2
    within_calls = any(test.name == "repeats" and test.rejects(CLEAR) for test in round.tests)
    if within_calls and not piled_on_one_value and law_holds(law_tests(examine(values, reference, 0), reference)):
        return Finding("repeated-draws", f"Only {len(values):,} of a call's {draws.n:,} draws are different.")
    return None


def cut_off_finding(draws: Draws, reference: Reference) -> Finding | None:
    """Draws that follow the law between their own extremes, but never go beyond them."""
    n = len(draws.uniform)
    if n < 100 or draws.outside or reference.law.has_atoms:
        return None
    low, high = draws.uniform[0], draws.uniform[-1]
    if high - low < 0.5 or _gap((draws.uniform - low) / (high - low)) < 1e-3:
        return None
    sides = [("below", draws.ordered[0], low), ("above", draws.ordered[-1], 1 - high)]
    seen = [
        f"No draw is {side} {figure(end)}, though about {mass * n:,.0f} of the {n:,} should be."
        for side, end, mass in sides
        if mass * n > 9
    ]
    return Finding("tail-cut-off", " ".join(seen)) if seen else None


def overview(draws: Draws, reference: Reference) -> str:
    """What was seen beside what was expected."""
    law, x = reference.law, draws.ordered
    if len(x) < 2:
        return f"{draws.n - len(x):,} of the {draws.n:,} draws are NaN or infinite."
    with np.errstate(all="ignore"):
        if math.isfinite(law.variance):
            return (
                f"The draws have mean {figure(x.mean())} and standard deviation {figure(x.std())}; "
                f"the target has mean {figure(law.mean)} and standard deviation {figure(law.variance**0.5)}."
            )
    seen = ", ".join(map(figure, draws.quartiles))
    wanted = ", ".join(figure(reference.percentiles[25 * quarter - 1]) for quarter in (1, 2, 3))
    return f"The draws have quartiles {seen}; the target's are {wanted}."


def differences(draws: Draws, reference: Reference, failing: Set[str]) -> str:
    """How the draws differ from the law, with figures, given which tests they fail."""
    if len(draws.ordered) < 2:
        return ""
    found = [strays(draws, reference)] if "support" in failing else []
    if failing - STRUCTURE_TESTS - {"support"}:
        found.append(_transformation(draws, reference) or _worst_stretch(draws, reference))
    if "dependence" in failing:
        lag, z = strongest_correlation(draws)
        which = "Consecutive draws" if lag == 1 else f"Draws {lag:,} apart"
        found.append(f"{which} are correlated ({z / math.sqrt(draws.n - lag):+.2f}); they should be independent.")
    values, repeats = distinct(draws.ordered)
    if failing & {"ties", "repeats"} or (not reference.law.has_atoms and repeats.max() > max(20, draws.n / 100)):
        commonest = f"{figure(values[repeats.argmax()])} occurs {repeats.max():,} times"
        found.append(f"Only {len(values):,} of the {draws.n:,} draws are different ({commonest}).")
    if "too regular" in failing:
        found.append("The draws are spread more evenly than random draws are.")
    return " ".join(found)


def strays(draws: Draws, reference: Reference) -> str:
    if draws.undefined:
        return f"{draws.undefined:,} of the {draws.n:,} draws are NaN or infinite."
    low, high = reference.law.support
    beyond = draws.ordered[0] < low or draws.ordered[-1] > high
    seen = f"{draws.outside:,} of the {draws.n:,} draws are outside the support"
    if not beyond:
        return f"{seen}: they take values that have no probability."
    reach = f"they run from {figure(draws.ordered[0])} to {figure(draws.ordered[-1])}"
    return f"{seen}, which is {figure(low)} to {figure(high)}: {reach}."


def _gap(uniform: Floats) -> float:
    n = len(uniform)
    return pvalues.dkw(float(np.abs(uniform - (np.arange(n) + 0.5) / n).max()), n)


def _transformation(draws: Draws, reference: Reference) -> str:
    """The simplest map a + bX under which the right law becomes that of the draws, if there is one."""
    if _gap(draws.uniform) > 1e-3:  # the fault is too local for any such map to explain it
        return ""
    wanted = reference.percentiles[4:95]
    seen = draws.ordered[np.arange(5, 96) * len(draws.ordered) // 100]
    if not np.ptp(wanted) or not np.ptp(seen) or np.abs(seen).max() > 1e100:
        return ""
    slope, intercept = np.polyfit(wanted, seen, 1)
    mirror_slope, mirror_intercept = np.polyfit(wanted[::-1], seen, 1)
    shift, scale = float(np.median(seen - wanted)), float(seen @ wanted / (wanted @ wanted))
    centre = float(np.median(seen + wanted[::-1]))
    maps = [
        (shift, 1.0, f"shifted by {figure(shift)}"),
        (0.0, scale, f"scaled by {figure(scale)}"),
        (centre, -1.0, f"mirrored about {figure(round(centre / 2, 2))}"),
        (intercept, slope, f"scaled by {figure(slope)} and shifted by {figure(intercept)}"),
        (mirror_intercept, mirror_slope, f"mirrored, and scaled by {figure(-mirror_slope)}"),
    ]
    for a, b, words in maps:
        if b and (abs(a) > reference.slack or abs(b - 1) > 1e-3):
            undone = examine((draws.ordered - a) / b, reference, 0)
            if len(undone.uniform) and _gap(undone.uniform) > 1e-3:
                return f"They have the right shape, but are {words}."
    return ""


def _worst_stretch(draws: Draws, reference: Reference) -> str:
    """The stretch of the support whose count is most surprising."""
    law, n = reference.law, len(draws.ordered)
    tails = law.inverse(np.array([1e-3, 1 - 1e-3]))
    cuts = np.r_[-np.inf, np.unique(np.r_[tails, reference.percentiles]), np.inf]
    seen = np.searchsorted(draws.ordered, cuts + 1e-9 * law.has_atoms, side="right") / n
    wanted = np.r_[0, law.cdf(cuts[1:-1]), 1]
    low, high = np.triu_indices(len(cuts), 1)
    share, right = seen[high] - seen[low], wanted[high] - wanted[low]
    worst = int(np.argmax(np.abs(share - right) / np.sqrt(np.abs(right * (1 - right)) + 10 / n)))
    a, b = cuts[low[worst]], cuts[high[worst]]
    where = " and ".join([f"above {a:.5g}"] * bool(a > -np.inf) + [f"at most {b:.5g}"] * bool(b < np.inf))
    return f"{share[worst]:.2%} of the draws are {where}, where {right[worst]:.2%} should be."
