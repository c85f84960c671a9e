"""Judging a sampler, and naming the mistake if it fails."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.kinds.pacing import on_less, paced
from grader.kinds.sampler.figures import sampler_plot
from grader.kinds.sampler.planning import aims_of, is_far
from grader.kinds.verdicts import Case, Verdict, general, matched, off_method
from grader.portable.loader.records import StudentFailure
from grader.portable.loader.sources import NOT_SAMPLERS, PICKERS
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats import facts
from grader.stats.draws import Reference, examine
from grader.stats.findings import Finding, sentences
from grader.stats.rounds import finite
from grader.stats.sampler_findings import law_holds
from grader.stats.sampler_methods import are_picked, inversion_gap
from grader.stats.sampler_tests import same_law
from grader.stats.sampler_trial import SamplerTrial, sample, try_sampler
from grader.stats.zone import FINEST, law_tests

INVERSION, REJECTION = "inversion", "rejection"
_FITS = 2e-3
_GLANCE = 2000  # draws that are enough to rule most mistakes out
# If this many draws all invert their stream, a fault in 0.2% of them is missed less than once in 100,000.
_TO_ACCEPT, _TO_RECOGNISE = 6001, 301
_FEWEST = 60


@dataclass(frozen=True)
class Task:
    """What a sampler was asked to do."""

    name: str
    reference: Reference
    allowed: Sequence[str] | None = None
    method: str = ""


def judge(task: Task, case: Case) -> Verdict:
    sizes = [case.plan["n"]]
    while sizes[-1] > 2 * _FEWEST:
        sizes.append(10 * (sizes[-1] // 20))
    steps = [[sizes[0], *facts.SMALL_SIZES], *([n, 7, 1] for n in sizes)]
    return paced(task.name, facts.SAMPLER, steps, case, lambda step: _judged(task, case, *steps[step]))


def _judged(task: Task, case: Case, n: int, *small_sizes: int) -> Verdict:
    reference, aims, planned = task.reference, aims_of(case.plan), case.plan["n"]
    may_invert = task.method in ("", INVERSION)
    seen = facts.glance(
        case.work, task.name, min(n + 1, _TO_ACCEPT if may_invert else _TO_RECOGNISE), small_sizes, case.seed
    )
    slot = facts.unfilled_slot(case.work, task.name, seen, reference, case.seed)
    fact = slot or facts.small_call_finding(seen, reference)
    gap = inversion_gap(seen.draws, seen.output, reference.law) if seen.is_whole else np.inf
    # Near a known mistake, only an exact match will do.
    inverts = may_invert and gap <= (1e-7 if aims else FINEST / 4)
    if inverts and not fact and _is_possible(seen.draws, reference):
        evidence = {"false_failure_rate": case.policy.rate, "stream": {"n": seen.n, "gap": finite(gap)}}
        feedback = f"Right: each of {seen.n:,} draws is F⁻¹ of a fresh uniform number."
        return replace(_passed(task, case, seen, gap, n, feedback), evidence=evidence | {"rounds": []})
    tried = try_sampler(
        partial(sample, case.work, task.name), reference, n, aims, case.policy, case.seed, planned=planned
    )
    evidence = tried.trial.evidence()
    if tried.trial.failed and not (slot and _fails_only_there(tried)):
        if not case.diagnoses:
            return Verdict(0.0, "", evidence=evidence)
        if tried.draws.n > 1 and len(tried.draws.ordered):
            evidence["quartiles"] = [finite(quartile) for quartile in tried.draws.quartiles]
        return replace(_diagnosed(case, tried), evidence=evidence, plot=sampler_plot(tried.one_call, reference))
    if fact := tried.miscount or fact or facts.fixed_quota(case.work, task.name, tried.draws, reference, case.seed):
        return replace(general(fact, case.known()), evidence=evidence)
    feedback = f"Right: {tried.draws.n:,} draws agree with the target law and look independent."
    verdict = replace(_passed(task, case, seen, gap, n, feedback), evidence=evidence)
    if n == planned:
        return verdict
    return on_less(verdict, lambda: all(is_far(m.answer, reference, n, case.seed) for m in case.specific_mistakes()))


def _is_possible(draws: np.ndarray, reference: Reference) -> bool:
    if reference.law.has_atoms:
        return not examine(np.unique(draws), reference, 0).outside
    return bool(reference.reach[0] <= draws.min() and draws.max() <= reference.reach[1])


def _fails_only_there(tried: SamplerTrial) -> bool:
    others = [test for test in tried.trial.rounds[-1].tests if test.name != "support"]
    return tried.one_call.outside <= 2 and not any(test.rejects(tried.trial.policy.level) for test in others)


def _passed(task: Task, case: Case, seen: facts.Glance, gap: float, n: int, feedback: str) -> Verdict:
    law = task.reference.law
    if task.allowed is not None:
        banned = sorted(seen.output.sources - {*task.allowed, *NOT_SAMPLERS} - (set() if law.discrete else PICKERS))
        if banned and _relies_on(banned, task, case, min(n, 10 * _GLANCE)):
            said = f"The draws follow the right law, but they come from a library's {' and '.join(banned)} sampler."
            return off_method(Finding("library-sampler", said), case)
    how = ""
    if task.method and gap < np.inf:
        how = "" if task.method == INVERSION else "each is F⁻¹ of one uniform number, which is inversion"
    elif task.method not in ("", REJECTION) and are_picked(seen.draws, seen.output, law):
        how = "they are picked from among uniform numbers, as in rejection"
    if how:
        said = f"The draws follow the right law, but {how}. The statement asks for {task.method}."
        return off_method(Finding("other-method", said), case)
    if seen.failure:
        return Verdict(
            1.0, f"{feedback} It fails for a very small n, which costs no marks. {seen.failure}", review="crash"
        )
    return Verdict(1.0, feedback)


def _relies_on(sources: list[str], task: Task, case: Case, n: int) -> bool:
    """Whether spoiling those samplers spoils the draws. If not, they only served a comparison."""
    seed = derive_seed(case.seed, "spoiled")
    try:
        values = sample(case.work, task.name, n, seed, spoil=sources).values
    except StudentFailure:
        return True
    return not law_holds(law_tests(examine(values, task.reference, seed), task.reference), case.policy.decisive_level)


def _diagnosed(case: Case, tried: SamplerTrial) -> Verdict:
    if (finding := tried.fault_besides_the_law()) and finding.mistake:
        return general(finding, case.known())
    miscount, mistakes = tried.miscount, case.specific_mistakes()
    seen = sentences(finding.seen if finding else "", tried.overview(), miscount.seen if miscount else "")
    if fitting := [mistake for mistake in mistakes if _fits(mistake.answer, tried)]:
        verdict = matched(sentences(seen, tried.differences()), fitting)
    elif finding := tried.cut_off():
        verdict = general(finding, case.known(), seen)
    elif fitting := [m for m in mistakes if any(_fits(other, tried) for other in m.other_amounts)]:
        verdict = matched(sentences(seen, tried.differences()), fitting)
    elif miscount:
        verdict = general(miscount, case.known(), sentences(tried.overview(), tried.differences()))
        verdict = replace(verdict, credit=0.0)
    else:
        verdict = Verdict(0.0, sentences(seen, tried.differences()))
    return replace(verdict, follows=_follows(case, tried))


def _fits(program: Program, tried: SamplerTrial) -> bool:
    if tried.draws.n < _GLANCE:
        return False
    seed = derive_seed(tried.trial.rounds[-1].seed, "mistaken")
    for n, level in ((_GLANCE, 1e-6), (tried.n, _FITS)):
        mistaken = examine(sample(program, program.name, n, seed).values, tried.reference, seed)
        if same_law(tried.one_call, mistaken, tried.reference) < level:
            return False
    return True


def _follows(case: Case, tried: SamplerTrial) -> bool:
    if case.consequence is None or len(tried.draws.ordered) < _GLANCE:
        return False
    n = 5 * _GLANCE
    quantiles = examine(case.consequence((np.arange(n) + 0.5) / n), tried.reference, case.seed)
    return same_law(tried.one_call, quantiles, tried.reference) > _FITS
