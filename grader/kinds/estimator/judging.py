"""Judging an estimator, and naming the mistake if it fails."""

from dataclasses import replace
from functools import partial

import numpy as np

from grader.kinds.estimator.figures import estimator_plot
from grader.kinds.estimator.planning import calls_of
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, general, named
from grader.portable.loader.records import StudentFailure
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats import estimator_findings as findings
from grader.stats.estimator_tests import LARGE_N, Calls, Estimates, Goal, allowed_bias, sd
from grader.stats.estimator_trial import collect, estimate, try_estimator
from grader.stats.findings import CLEAR
from grader.stats.rounds import Round

_CLEAR_LEAD = 9  # three standard errors, squared


def judge(name: str, goal: Goal, case: Case) -> Verdict:
    calls = calls_of(case.plan)
    trial = try_estimator(partial(estimate, case.work, name, goal), goal, calls, case.policy, case.seed)
    evidence = {"plan": case.plan, **trial.evidence()}
    if not trial.failed:
        feedback = f"Right: over {len(calls.sizes)} calls the estimates show no bias, and converge as they should."
        return Verdict(1.0, feedback, evidence=evidence)
    last = trial.rounds[-1]
    return replace(_diagnosed(goal, case, last), evidence=evidence, plot=estimator_plot(last.data, goal))


def _diagnosed(goal: Goal, case: Case, round: Round[Estimates]) -> Verdict:
    estimates = round.data
    if not estimates.not_finite and (finding := findings.no_simulation_finding(estimates, goal)):
        return general(finding, case.known())
    seen = findings.differences(round, goal, case.policy.level)
    if fitting := _fitting(goal, case.specific_mistakes(), round):
        verdict = named(seen, fitting)
    elif finding := findings.general_finding(round, goal, case.policy.level):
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
        glance = call([LARGE_N] * 2, seed).table
    except StudentFailure:  # a tuple that is too short
        return None
    if not seen.not_finite:
        # Two calls rule most mistakes out: a program like the student's lands within the student's spread.
        for column, target in enumerate(goal.targets):
            large = seen.large[:, column]
            room = 6 * max(sd(large), target.sd / LARGE_N**0.5) + allowed_bias(float(large.mean()), 0)
            if np.all(np.abs(glance[:, column] - large.mean()) > room):
                return None
    calls = Calls(len(seen.small), len(seen.large))
    mistaken = collect(call, calls, seed + 1)
    return mistaken if findings.same_estimator(seen, mistaken, goal) else None
