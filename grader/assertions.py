"""The grader's statistical tests as assertions, for any pytest suite or notebook."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

import mcref
from grader.authoring import Chain, Passed, Target
from grader.kinds.inferring import infer
from grader.kinds.verdicts import Case
from grader.kinds.wording import sentences
from grader.portable.loader.calling import Caller
from grader.portable.loader.failures import Explainer
from grader.portable.loader.patching import patched
from grader.portable.loader.records import Answer, Limits, Note, StudentFailure
from grader.portable.loader.seeding import STAND_INS, Seeder
from grader.portable.loader.signatures import plan_call
from grader.seeds import derive_seed
from grader.stats import estimator_findings
from grader.stats.draws import Reference
from grader.stats.estimator_tests import LARGE_N, SMALL_N, Calls, Goal
from grader.stats.estimator_trial import estimate, suited_calls, try_estimator
from grader.stats.facts import SMALL_SIZES, fixed_quota, glance, small_call_finding, unfilled_slot
from grader.stats.findings import GENERAL_MISTAKES, Finding
from grader.stats.rounds import DEFAULT_RATE, Policy, Trial
from grader.stats.sampler_tests import promised_size
from grader.stats.sampler_trial import sample, try_sampler

_PILOT_CALLS = 300
_FEWEST_DRAWS = 1000  # below this, the binned tests' approximations fail


def assert_sampler_follows(
    sampler: Callable[..., Any],
    law: Any,
    *,
    false_failure_rate: float = DEFAULT_RATE,
    n: int | None = None,
    seed: int = 0,
) -> None:
    """Raise AssertionError unless `sampler(n)` returns independent draws from `law`.

    `law` is a SciPy distribution, an `mcref.Law` or a CDF; it may be discrete, mixed or heavy-tailed. The sampler
    may use any random source or take an `rng` argument, and its own seeds do no harm. A right sampler fails with
    chance at most `false_failure_rate`. At the default `n`, a CDF that is off by 0.02 is caught 99.9% of the time.
    One that is off by as little as a constant given to three figures passes.
    """
    __tracebackhide__ = True
    policy, reference = Policy(false_failure_rate), Reference(_as_law(law))
    if n is not None and n < _FEWEST_DRAWS:
        raise ValueError(f"n must be at least {_FEWEST_DRAWS} for the tests to keep their level, not {n}")
    ends = np.array(reference.law.support)
    with np.errstate(invalid="ignore"):
        piled = np.abs(reference.law.cdf(np.nextafter(ends, ends[::-1])) - [0, 1]).max()
    if not reference.law.has_atoms and piled > 1e-4:
        raise ValueError(
            f"{piled:.1%} of the law lies too near an end for floating point; test a transform of the draws"
        )
    with _calling(sampler) as work:
        size = n or promised_size(policy)
        tried = try_sampler(partial(sample, work, work.name), reference, size, (), policy, seed)
        seen = glance(work, work.name, 101, SMALL_SIZES, seed)
        fact = unfilled_slot(work, work.name, seen, reference, seed) or small_call_finding(seen, reference)
        fact = fact or fixed_quota(work, work.name, tried.draws, reference, seed)
        if not tried.trial.failed:
            said = _explained(tried.miscount or fact)
        elif not (said := _explained(tried.fault_besides_the_law())):
            said = sentences(
                tried.overview(), *tried.differences(), _explained(tried.cut_off or tried.miscount or fact)
            )
    if said:
        raise AssertionError(f"{work.name} does not follow the law. {said} {_record(tried.trial, seed)}")


def assert_estimator_converges(
    estimator: Callable[..., Any],
    value: float | Sequence[float],
    *,
    sd: float | Sequence[float] | None = None,
    false_failure_rate: float = DEFAULT_RATE,
    seed: int = 0,
) -> None:
    """Raise AssertionError unless `estimator(n)` converges to `value` at least as fast as 1/√n.

    For an estimator that returns a tuple, give sequences. `sd` is the standard deviation of one simulation: with it,
    a spread above 1.5 sd/√n fails too; without it, the spread is measured first. It must be finite. A right estimator
    fails with chance at most `false_failure_rate`, and a bias of 0.03 sd is caught 99.9% of the time.

    Rare events and heavy tails get larger calls. If n = 100,000 is still too few, this raises ValueError.
    """
    __tracebackhide__ = True
    policy, values = Policy(false_failure_rate), np.ravel(value).astype(float)
    labels = ["estimate"] if len(values) == 1 else [f"estimate [{index}]" for index in range(len(values))]
    with _calling(estimator) as work:
        calls = _suited(work, labels, values, sd, seed)
        sds = _measured_sds(work, labels, calls.small_n, seed) if sd is None else np.ravel(sd).astype(float)
        if len(sds) != len(values):
            raise ValueError(f"give one sd for each of the {len(values)} values, not {len(sds)}")
        targets = [Target(*entry) for entry in zip(labels, values, sds, strict=True)]
        goal = Goal(targets, slack=1e6) if sd is None else Goal(targets)
        trial = try_estimator(partial(estimate, work, work.name, goal), goal, calls, policy, seed)
    if trial.failed:
        last = estimator_findings.confirmed(trial)
        seen = _explained(estimator_findings.no_simulation_finding(last.data, goal)) or sentences(
            *estimator_findings.differences(last, goal, policy.level),
            _explained(estimator_findings.general_finding(last, goal, policy.level)),
        )
        raise AssertionError(f"{work.name} does not converge to {value} as it should. {seen} {_record(trial, seed)}")


def assert_behaves_like(
    function: Callable[..., Any],
    reference: Callable[..., Any],
    *inputs: Any,
    false_failure_rate: float = DEFAULT_RATE,
    seed: int = 0,
) -> None:
    """Raise AssertionError unless `function` behaves like `reference` on each input.

    An input is a tuple of arguments, a dict of them, or a single one. If the reference is not random, the results must
    agree to 0.5%. If it is an estimator, whose spread shrinks as a count grows, they must converge to its value with at
    most 1.5 times its spread. Otherwise they must have its law, joint and over time. A large count may be made smaller.
    A pass that shows little comes with a warning.
    """
    __tracebackhide__ = True
    given = [_named(reference, one) for one in inputs or [()]]
    with _calling(reference) as right:
        found = infer(reference, given, seeder=right.seeder)
        part = found.part("function")
        plan = part.plan([], policy := Policy(false_failure_rate), [right])
        with _calling(function) as work, np.errstate(all="ignore"):
            verdict = part.judge_function(Case(work, seed, policy, list, plan, right=lambda: [right]))
    if verdict.credit < 1:
        raise AssertionError(f"{work.name} does not behave like {right.name}. {verdict.feedback} [seed: {seed}]")
    if verdict.review == "slightly-off":
        warnings.warn(f"{work.name} is not quite like {right.name}. {verdict.feedback}", stacklevel=2)
    if weakness := part.weakness(plan):
        remedy = "In this assertion, have both functions return those summaries." if "widths" in plan else ""
        warnings.warn(sentences(f"{work.name} passed a weak test.", *found.changes, weakness, remedy), stacklevel=2)


def assert_chain_keeps(
    chain: Callable[..., Any], target: Any, *, steps: int = 20, false_failure_rate: float = DEFAULT_RATE, seed: int = 0
) -> None:
    """Raise AssertionError unless `chain(start, steps)`, started from `target`, moves and ends in `target`.

    The chain returns its states, or only the last. `target` is a law as for `assert_sampler_follows`, or a function
    `(count, rng)` that gives exact states, which may be arrays. This does not show that the chain reaches all of it.
    """
    __tracebackhide__ = True
    policy, takes_two = Policy(false_failure_rate), callable(target) and len(inspect.signature(target).parameters) == 2
    draw = target if takes_two and not hasattr(target, "cdf") else _as_law(target).sample
    start = np.asarray(draw(1, np.random.default_rng(seed)))[0]
    inputs = [{"start": start if np.ndim(start) else start.item(), "steps": steps}]
    with _calling(chain) as work, np.errstate(all="ignore"):
        part = Chain("chain", "", inputs, target=lambda count, rng: draw(count, rng), last_only=True)
        if not _returns_last_only(work, part):
            part = replace(part, last_only=False)
        said = part.leaves_its_target(work, policy, seed)
    if said:
        raise AssertionError(f"{work.name} does not keep its target. {said} [seed: {seed}]")


def _returns_last_only(work: "_OneFunction", part: Chain) -> bool:
    call = part.call(0, 1, 0)
    with patched(0):
        result = plan_call(work.name, work.function, call.signature).bind(optional_source=False)(call.arguments[0])
    with suppress(ValueError):
        return np.shape(result) == np.shape(call.arguments[0][0])
    return False


def _named(function: Callable[..., Any], given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        given = inspect.signature(function).bind_partial(*(given if isinstance(given, tuple) else [given])).arguments
    return {name: _InProcess(repr(value), value) if callable(value) else value for name, value in given.items()}


@dataclass(frozen=True)
class _InProcess(Passed):
    held: Callable[..., Any]

    @cached_property
    def function(self) -> Callable[..., Any]:
        return self.held


def _suited(work: "_OneFunction", labels: Sequence[str], values: np.ndarray, sd: Any, seed: int) -> Calls:
    goal = Goal([Target(label, 0, 1) for label in labels])
    call = partial(estimate, work, work.name, goal)
    first = call([SMALL_N] * 20 + [LARGE_N], derive_seed(seed, "first"))
    rows = first.table
    if not np.isfinite(rows).all():
        return Calls()
    if not np.ptp(rows[:-1], axis=0).all():
        # A rare event gives the same result until it happens, and its value is small beside its sd.
        is_rare = sd is None or np.any(np.abs(values - rows[0]) < 0.3 * np.max(sd))
        if first.numbers_used == 0 or not is_rare or np.any(rows[0] * values * (rows[0] - rows[-1])):
            return Calls()
    if (calls := suited_calls(call, goal, seed)) is None:
        raise ValueError(
            f"{work.name} cannot be tested: even at n = 100,000 its results are constant or far from normal. "
            "The event may be too rare, or the variance infinite. Test it on an easier case, or reduce its variance."
        )
    return calls


def _measured_sds(work: "_OneFunction", labels: Sequence[str], n: int, seed: int) -> np.ndarray:
    """A little generous, since a spread taken too small would raise the bias test's level."""
    goal = Goal([Target(label, 0, 1) for label in labels])
    pilot = estimate(work, work.name, goal, [n] * _PILOT_CALLS, derive_seed(seed, "pilot")).table
    spreads = 1.1 * math.sqrt(n) * pilot.std(axis=0, ddof=1)
    return np.where(np.isfinite(spreads) & (spreads > 0), spreads, 1e-100)


def _as_law(law: Any) -> mcref.Law:
    if isinstance(law, mcref.Law):
        return law
    if hasattr(law, "ppf"):
        return mcref.from_scipy(law)
    if hasattr(law, "icdf"):  # SciPy's newer random variables
        return mcref.from_cdf(law.cdf, tuple(law.support()))
    if not callable(law):
        raise TypeError(f"law must be a SciPy distribution, an mcref.Law or a CDF, not {law!r}")
    try:
        law(np.array([0.25, 0.5]))
    except (TypeError, ValueError):  # written for one number at a time
        law = np.vectorize(law, otypes=[float])
    # A CDF is often written for its support alone, as in 1 - exp(-x).
    return mcref.from_cdf(lambda x: np.clip(np.nan_to_num(law(x)), 0, 1))


class _OneFunction(Caller):
    """A `Work` that holds just the function under test."""

    notes: Sequence[Note] = ()

    @property
    def identity(self) -> object:
        return object()  # so that no plan is taken for its own

    def answer(self, name: str) -> Answer:
        return Answer("function")


@contextmanager
def _calling(function: Callable[..., Any]) -> Iterator[_OneFunction]:
    """A caller with no time limit, from which the function's own errors come out as they are."""
    __tracebackhide__ = True
    unlimited = Limits(cpu_seconds=math.inf, tiny_call_seconds=math.inf)
    name = getattr(function, "__name__", "The function")
    # `from numpy.random import default_rng` has already bound the original, which would repeat a fixed seed.
    stand_ins = {id(getattr(owner, attribute)): stand_in for owner, attribute, stand_in in STAND_INS}
    namespace = getattr(function, "__globals__", {})
    originals = {key: value for key, value in namespace.items() if id(value) in stand_ins}
    namespace.update({key: stand_ins[id(value)] for key, value in originals.items()})
    try:
        yield _OneFunction(name, function, None, unlimited, Seeder(), Explainer(Path.cwd(), {}, {}))
    except StudentFailure as failure:
        cause = failure.__context__
        if cause is not None and not type(cause).__module__.startswith("grader."):
            raise cause from None
        raise AssertionError(failure.message) from None
    finally:
        namespace.update(originals)


def _explained(finding: Finding | None) -> str:
    return sentences(finding, GENERAL_MISTAKES.get(finding.mistake, (0, ""))[1]) if finding else ""


def _record(trial: Trial[Any], seed: int) -> str:
    last = trial.rounds[-1]
    names = ", ".join(test.name for test in last.tests if test.rejects(trial.policy.level))
    return f"[rejected by: {names or 'a single call'}; rounds: {len(trial.rounds)}; n: {last.n:,}; seed: {seed}]"
