"""Whether estimates that pass the tests were made as the statement says."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from grader.kinds.verdicts import Case, Verdict, named, off_method
from grader.kinds.wording import sentences
from grader.portable.loader.calls import Call
from grader.portable.loader.records import StudentFailure
from grader.portable.loader.sources import MEDIAN, NOT_SAMPLERS, PICKERS
from grader.seeds import derive_seed
from grader.stats import estimator_methods as seen
from grader.stats.estimator_methods import Way
from grader.stats.estimator_tests import Calls, Estimates, Goal, degrees_of_freedom
from grader.stats.estimator_trial import collect, estimate, signature_of
from grader.stats.findings import MEDIAN_FOR_MEAN, found

HIT_OR_MISS, MEAN_VALUE = "hit or miss", "the mean value"
_FAR_MORE = 2.9  # twice n is only a convention, as with n pairs
_CALLS_TO_CONFIRM = 600


@dataclass(frozen=True)
class Method:
    """What the statement prescribes."""

    name: str
    ways: Sequence[Way]
    allowed: Sequence[str] | None


def method_verdict(name: str, goal: Goal, stated: Method, case: Case, estimates: Estimates) -> Verdict | None:
    """None unless there is positive evidence of something else."""
    method = stated.name
    if _is_no_simulation(name, goal, case, estimates):
        said = "The estimate is a fixed value plus random noise: the numbers that it draws simulate nothing."
        return Verdict(0.0, said, "no-simulation")
    banned = [] if stated.allowed is None else sorted(estimates.sources - {*stated.allowed} - NOT_SAMPLERS - PICKERS)
    if banned and _rests_on(banned, name, goal, case, estimates):
        return off_method(found("library estimates", "library-sampler", samplers=banned), case)
    medians = [m for m in case.known() if m.id == MEDIAN_FOR_MEAN] if MEDIAN in estimates.sources else []
    if medians and _rests_on([MEDIAN], name, goal, case, estimates):
        return named(sentences(found("median")), medians)
    if method and (way := seen.way_used(estimates, stated.ways, method)) not in ("", method):
        return off_method(found("other way", "other-method", way=way, method=method), case)
    if method == HIT_OR_MISS and seen.is_no_count(partial(estimate, case.work, name, goal), estimates, case.seed):
        return off_method(found("no counts", "other-method", n=estimates.small_n), case)
    if method == MEAN_VALUE and seen.is_a_count(estimates):
        return off_method(found("counts", "other-method", method=method), case)
    if times := _times_n(name, goal, case, estimates):
        return off_method(found("times n", "other-n", times=times), case)
    return None


def _is_no_simulation(name: str, goal: Goal, case: Case, estimates: Estimates) -> bool:
    if "qmc" in estimates.sources:
        return False
    if seen.is_value_plus_noise(estimates, goal):
        return True
    if not (samplers := sorted(estimates.sources - NOT_SAMPLERS)) or not seen.uses_few_numbers(estimates):
        return False
    # A draw or two from a ready-made law stand in for all n, unless the result does not rest on them.
    return _rests_on(samplers, name, goal, case, estimates)


def _rests_on(samplers: Sequence[str], name: str, goal: Goal, case: Case, estimates: Estimates) -> bool:
    call = partial(Call, name, signature_of(goal), [[estimates.small_n]], derive_seed(case.seed, "spoiled"), 4)
    try:
        plain, again, spoiled = (case.work.call(call(spoil)).table for spoil in ((), (), samplers))
    except StudentFailure:
        return False
    return np.array_equal(plain, again) and not np.array_equal(plain, spoiled)


def _times_n(name: str, goal: Goal, case: Case, estimates: Estimates) -> float:
    """How many times n it simulates, if the count of numbers and the spread agree on far more; otherwise 0."""
    target = goal.targets[0]
    if estimates.ratio(0, target) > 0.8 or (times := _numbers_over_usual(goal, case, estimates)) < _FAR_MORE:
        return 0.0
    sizes = [estimates.small_n] * len(estimates.small)
    seeds = (derive_seed(case.seed, "count", number) for number in range(min(_CALLS_TO_CONFIRM // len(sizes), 12)))
    values = np.concatenate(
        [estimates.small[:, 0], *(estimate(case.work, name, goal, sizes, s).table[:, 0] for s in seeds)]
    )
    share, freedom = values.var(ddof=1) * estimates.small_n / target.sd**2, degrees_of_freedom(values)
    is_less = special.chdtr(freedom, freedom * share / 0.8) < case.policy.decisive_level
    return times if is_less and 0.4 < share * times < 2.5 else 0.0


def _numbers_over_usual(goal: Goal, case: Case, estimates: Estimates) -> float:
    """0 if that cannot be told."""
    for right in case.right()[:1]:
        calls = Calls(2, 2, estimates.small_n, estimates.large_n)
        usual = seen.numbers_a_simulation(collect(partial(estimate, right, right.name, goal), calls, 0))
        return (seen.numbers_a_simulation(estimates) or 0) / usual if usual else 0.0
    return 0.0
