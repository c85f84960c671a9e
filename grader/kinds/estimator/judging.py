"""Judging an estimator, and naming the mistake if it fails."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from grader.kinds.estimator.figures import estimator_plot
from grader.kinds.estimator.methods import Method, method_verdict
from grader.kinds.estimator.planning import calls_of, reach_of
from grader.kinds.forgiving import slight_verdict, slightly_off
from grader.kinds.pacing import on_less, paced
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, general, matched
from grader.kinds.wording import sentences
from grader.portable.loader.records import StudentFailure, Work
from grader.portable.loader.sources import OWN_GENERATOR
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats import estimator_findings as findings
from grader.stats.closer import Look
from grader.stats.estimator_tests import Calls, Estimates, Goal, allowed_bias, battery, sd
from grader.stats.estimator_trial import (
    Estimate,
    closer_look,
    collect,
    estimate,
    looked_at,
    play_round,
    signature_of,
    try_estimator,
)
from grader.stats.findings import CLEAR
from grader.stats.rounds import Round

THREE_FIGURES = 0.005  # of the value: a larger bias is wrong, whatever its cause
_CLEAR_LEAD = 9  # three standard errors, squared


def judge(name: str, goal: Goal, method: Method, case: Case) -> Verdict:
    steps, call = _steps(calls_of(case.plan)), partial(estimate, case.work, name, goal)
    goal = replace(goal, leeway=[THREE_FIGURES * abs(target.value) for target in goal.targets])

    def judged(step: int) -> Verdict:
        calls = steps[step]
        trial = try_estimator(call, goal, calls, case.policy, case.seed, cache(partial(_narrowed, goal, case)))
        evidence, last = trial.evidence(), findings.confirmed(trial)
        if trial.failed:
            verdict = _unseeded(call, goal, last.data) or _diagnosed(goal, case, last)
            return replace(
                verdict, evidence=evidence, plot=estimator_plot(last.data, goal) if verdict.credit < 1 else None
            )
        reach = " or ".join(f"{float(f'{reach_of(calls) * t.sd:.1g}'):g} in the {t.label}" for t in goal.targets)
        feedback = (
            f"No bias was found in {len(calls.sizes)} calls, and the estimates converge as they should. "
            f"A bias of about {reach} would have been found."
        )
        own = replace(last.data, small=last.data.small[: calls.small], large=last.data.large[: calls.large])
        verdict = method_verdict(name, goal, method, case, own) or Verdict(1.0, feedback)
        if verdict.credit >= 1 and len(last.data.large) > calls.large:
            verdict = _slight(name, goal, calls, case, last.data) or verdict
        verdict = replace(verdict, evidence={**verdict.evidence, **evidence})
        return (
            on_less(verdict, lambda: all(_shows(m.answer, goal, calls, case) for m in case.specific_mistakes()))
            if step
            else verdict
        )

    return paced(name, signature_of(goal), [calls.sizes for calls in steps], case, judged)


def _slight(name: str, goal: Goal, calls: Calls, case: Case, closer: Estimates) -> Verdict | None:
    """For estimates that needed a closer look, and whose bias was found inside the zone."""
    exact = replace(goal, leeway=())

    def look(work: Work, seed: int) -> Look[Estimates]:
        return closer_look(partial(estimate, work, name, goal), goal, calls, seed)

    def describe(estimates: Estimates) -> Verdict:
        biases = [test for test in battery(estimates, exact) if test.name.startswith("bias")]
        round, plot = Round(case.seed, 0, biases, estimates), estimator_plot(estimates, goal)
        seen = sentences(*findings.differences(round, exact, case.policy.level))
        if not biases:
            return Verdict(0.0, seen)
        if case.diagnoses and (fitting := _fitting(exact, case.specific_mistakes(), round)):
            return replace(matched(seen, fitting), plot=plot)
        test, target = min(zip(biases, goal.targets, strict=True), key=lambda pair: pair[0].p)
        return slightly_off(f"{target.label} too {'high' if test.statistic > 0 else 'low'}", seen, plot)

    return slight_verdict(name, signature_of(goal), case, looked_at(closer, goal).p, look, describe)


def _steps(planned: Calls) -> list[Calls]:
    """Ever smaller rounds, for slow code."""
    n = planned.small_n
    smaller = [(48, 16, 25), (48, 16, 12), (32, 16, 6), (16, 8, 6), (8, 4, 4), (4, 4, 1), (2, 2, 1)]
    rounds = [Calls(small, large, n, min(times * n, planned.large_n)) for small, large, times in smaller]
    return [planned, *dict.fromkeys([replace(planned, small=48, large=16), *rounds])]


def _shows(program: Program, goal: Goal, calls: Calls, case: Case) -> bool:
    """Whether so small a round is sure to catch the mistake."""
    try:
        return play_round(partial(estimate, program, program.name, goal), goal, calls, case.seed).rejects(1e-12)
    except StudentFailure:  # a tuple that is too short
        return True


def _narrowed(goal: Goal, case: Case) -> Goal:
    """With a leeway that stops well short of each known mistake that lies near."""
    leeway, calls = np.array(goal.leeway), calls_of(case.plan)
    values = np.array([target.value for target in goal.targets])
    noise = np.array([target.sd for target in goal.targets]) / math.sqrt(calls.large * calls.large_n)
    for program in (mistake.answer for mistake in case.specific_mistakes()):
        with suppress(StudentFailure):
            rows = estimate(program, program.name, goal, [calls.large_n] * calls.large, case.seed).table
            bias = np.abs(rows.mean(axis=0)[: len(values)] - values)
            column = int(
                np.argmax((bias - leeway) / noise if np.any(bias > 2.5 * leeway + 5 * noise) else bias / noise)
            )
            if bias[column] > 5 * noise[column]:
                leeway[column] = min(leeway[column], 0.4 * bias[column])
    return replace(goal, leeway=leeway.tolist())


def _unseeded(call: Estimate, goal: Goal, estimates: Estimates) -> Verdict | None:
    """For a function that takes the same numbers in every call, from a store that was filled once."""
    output, n = estimates.output, estimates.large_n
    if estimates.not_finite or not output or output.numbers_used != 0 or np.ptp(estimates.large, axis=0).any():
        return None
    sizes = [estimates.small_n * math.ceil(n * 0.75**power / estimates.small_n) for power in range(12)]
    rows = call(sizes, 0).table[:, : len(goal.targets)]
    off = np.abs(rows - [target.value for target in goal.targets])
    errors = np.outer(np.power(sizes, -0.5), [target.sd for target in goal.targets])
    if not (np.all(off < 7 * errors + goal.leeway) and np.all(np.sqrt(np.mean((off / errors) ** 2, axis=0)) > 0.1)):
        return None
    if len(np.unique(rows[:, 0])) < len(set(sizes)) / 2:
        return None
    seen = "Every call with the same n gives the same result, but over n the errors are those of a simulation."
    if OWN_GENERATOR in output.sources:
        return Verdict(1.0, f"Right. {seen} The numbers come from your own generator.", review="unclear")
    return Verdict(
        0.0, f"{seen} The call takes no random numbers from a library. Staff will look at this.", review="unclear"
    )


def _diagnosed(goal: Goal, case: Case, round: Round[Estimates]) -> Verdict:
    if not case.diagnoses:
        return Verdict(0.0, "")
    estimates = round.data
    constant = None
    if not estimates.not_finite:
        constant = findings.no_hits_finding(estimates, goal) or findings.no_simulation_finding(estimates, goal)
    if constant and constant.mistake:
        return general(constant, case.known())
    seen = sentences(constant) if constant else sentences(*findings.differences(round, goal, case.policy.level))
    if fitting := _fitting(goal, case.specific_mistakes(), round):
        verdict = matched(seen, fitting)
    elif not constant and (finding := findings.general_finding(round, goal, case.policy.level)):
        verdict = general(finding, case.known(), seen)
    else:
        verdict = Verdict(0.0, seen)
    follows = (
        case.consequence is not None
        and not findings.failing_kinds(round.tests, CLEAR) & {"finite", "convergence"}
        and findings.centred_on(estimates, np.ravel(case.consequence).tolist())
    )
    return replace(verdict, follows=follows)


def _fitting(goal: Goal, mistakes: list[WrongAnswer], round: Round[Estimates]) -> list[WrongAnswer]:
    tried = [(m, _match(m.answer, round, goal)) for m in mistakes]
    matches = [(mistake, match) for mistake, match in tried if match]
    if len(matches) > 1 and not round.data.not_finite:
        misfits = [findings.misfit(round.data, match) for _, match in matches]
        matches = [pair for pair, misfit in zip(matches, misfits, strict=True) if misfit < min(misfits) + _CLEAR_LEAD]
    # A cost held constant and one drawn with a tiny spread give the same numbers, but only one draws it.
    telling = frozenset().union(*(a.sources - b.sources for _, a in matches for _, b in matches))
    alike = [mistake for mistake, match in matches if match.sources & telling == round.data.sources & telling]
    return alike or [mistake for mistake, _ in matches]


def _match(program: Program, round: Round[Estimates], goal: Goal) -> Estimates | None:
    """The mistaken program's estimates, if the student's could have come from it."""
    seen, seed = round.data, derive_seed(round.seed, "mistaken")
    call = partial(estimate, program, program.name, goal)
    try:
        glance = call([seen.large_n] * 2, seed).table
    except StudentFailure:  # a tuple that is too short
        return None
    if not seen.not_finite:
        # Two calls rule most mistakes out: a program like the student's lands within the student's spread.
        for column, target in enumerate(goal.targets):
            large = seen.large[:, column]
            room = 6 * max(sd(large), target.sd / seen.large_n**0.5) + allowed_bias(float(large.mean()), 0)
            if np.all(np.abs(glance[:, column] - large.mean()) > room):
                return None
    fewest = 16 if seen.large.any() else 128  # enough to tell a mistake that seldom hits from one that never does
    calls = replace(seen.calls, small=max(len(seen.small), 16), large=max(len(seen.large), fewest))
    mistaken = collect(call, calls, seed + 1)
    return mistaken if findings.same_estimator(seen, mistaken, goal) else None
