"""Judging a sampler, and naming the mistake if it fails."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.kinds.forgiving import forgiven, slight_verdict, slightly_off
from grader.kinds.pacing import on_less, paced
from grader.kinds.sampler.figures import sampler_plot
from grader.kinds.sampler.planning import aims_of, is_far
from grader.kinds.verdicts import Case, Verdict, general, matched, off_method
from grader.kinds.wording import sentences
from grader.portable.loader.records import StudentFailure, Work
from grader.portable.loader.sources import NOT_SAMPLERS, PICKERS
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats import facts
from grader.stats.closer import Look
from grader.stats.draws import Draws, Reference, examine
from grader.stats.findings import Finding, found
from grader.stats.rounds import CLOSER_LOOK, finite
from grader.stats.sampler_findings import beyond_the_support, law_holds, worst_stretch
from grader.stats.sampler_methods import inversion_gap, other_construction, rejects_nothing, takes_several
from grader.stats.sampler_tests import PROMISED_GAP, promised_size, same_law
from grader.stats.sampler_trial import SamplerTrial, closer_look, looked_at, sample, try_sampler
from grader.stats.zone import FINEST, is_only_coarse, law_tests

INVERSION, REJECTION = "inversion", "rejection"
_FITS = 2e-3
_GLANCE = 2000  # draws that are enough to rule most mistakes out
# If this many draws all invert their stream, a fault in 0.2% of them is missed less than once in 100,000.
_TO_ACCEPT, _TO_RECOGNISE = 6001, 301
_EXACT_ENOUGH = FINEST / 4  # a gap from F⁻¹ of the stream that even a closer look could not see
_FEWEST = 60  # draws in the smallest round, for the slowest code
_TAIL_APART = 1.4  # times its share, or as much less: a tail that is so far off is the fault itself
_SMOOTH_Z = 3  # standard errors of the mean or the spread of F(X), for a fault to be told by them
_TAIL = 0.05  # of the probability, at most, is called the very low or very high values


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
    inverts = may_invert and gap <= (1e-7 if aims else _EXACT_ENOUGH)
    if inverts and not fact and _is_possible(seen.draws, reference):
        evidence = {"false_failure_rate": case.policy.rate, "stream": {"n": seen.n, "gap": finite(gap)}}
        feedback = f"Right: each of {seen.n:,} draws is F⁻¹ of a fresh uniform number."
        return replace(_passed(task, case, seen, gap, n, feedback), evidence=evidence | {"rounds": []})
    draw, nearly_inverts = partial(sample, case.work, task.name), _EXACT_ENOUGH < gap < np.inf
    tried = try_sampler(draw, reference, n, aims, case.policy, case.seed, planned=planned, is_suspect=nearly_inverts)
    evidence = tried.trial.evidence()
    if tried.trial.failed and not (slot and _fails_only_there(tried)):
        if not case.diagnoses:
            return Verdict(0.0, "", evidence=evidence)
        if tried.draws.n > 1 and len(tried.draws.ordered):
            evidence["quartiles"] = [finite(quartile) for quartile in tried.draws.quartiles]
        plot = sampler_plot(tried.one_call, reference, _beyond(tried.cut_off, reference))
        return replace(_diagnosed(case, tried), evidence=evidence, plot=plot)
    if fact := tried.miscount or fact or facts.fixed_quota(case.work, task.name, tried.draws, reference, case.seed):
        return replace(general(fact, case.known()), evidence=evidence)
    feedback = f"Right: {tried.draws.n:,} draws agree with the target law and look independent."
    if n < planned:
        reach = min(1.0, PROMISED_GAP * math.sqrt(promised_size(case.policy) / n))
        feedback = f"No difference was found in {n:,} draws. A CDF gap of {reach:.2g} would have been."
    verdict = _passed(task, case, seen, gap, n, feedback)
    if verdict.credit >= 1 and tried.draws.n > n:
        verdict = _slight(task, case, tried) or verdict
    verdict = replace(verdict, evidence={**verdict.evidence, **evidence})
    if n == planned:
        return verdict
    return on_less(verdict, lambda: all(is_far(m.answer, reference, n, case.seed) for m in case.specific_mistakes()))


def _slight(task: Task, case: Case, tried: SamplerTrial) -> Verdict | None:
    """For draws that needed a closer look, and were found inside the zone."""
    reference = task.reference

    def look(work: Work, seed: int) -> Look[Draws]:
        return closer_look(partial(sample, work, task.name), reference, tried.n, seed)

    def describe(draws: Draws) -> Verdict:
        stretch = worst_stretch(draws, reference)
        plot = sampler_plot(draws, reference, _extent(draws, reference, stretch))
        return slightly_off(_way(draws, stretch), sentences(stretch, beyond_the_support(draws, reference)), plot)

    if tried.draws.n != CLOSER_LOOK * tried.n:  # one cycle of the student's own generator, which chance cannot excuse
        return None
    first = looked_at(tried.draws, reference)
    if first.p <= case.policy.slight_level and is_only_coarse(tried.draws, reference):
        return forgiven("the grid that the draws lie on")
    return slight_verdict(task.name, facts.SAMPLER, case, first.p, look, describe)


def _beyond(cut_off: Finding | None, reference: Reference) -> list[float]:
    """The middle of a tail that has been cut off, which a picture must reach."""
    if not cut_off:
        return []
    half = cut_off.facts["expected"] / cut_off.facts["n"] / 2
    return [float(reference.law.inverse(1 - half if cut_off.facts["is_upper"] else half))]


def _extent(draws: Draws, reference: Reference, stretch: Finding) -> list[float]:
    """Places that a picture must reach to show the stretch: its ends, and its middle in the draws and in the law."""
    low, high, below, right = (stretch.facts[name] for name in ("low", "high", "below", "right"))
    inside = draws.ordered[(draws.ordered > low) & (draws.ordered <= high)]
    return [low, high, float(reference.law.inverse(below + right / 2)), *inside[len(inside) // 2 :][:1]]


def _way(draws: Draws, stretch: Finding) -> str:
    """In terms that suit every variant. A smooth fault's worst stretch varies by chance, so its moments tell it."""
    seen, right, below = (stretch.facts[name] for name in ("seen", "right", "below"))
    place = ("low", "middle", "high")[min(int(3 * (below + right / 2)), 2)]
    amount, centred = "many" if seen > right else "few", draws.uniform - 0.5
    if right <= _TAIL and place != "middle" and not 1 / _TAIL_APART < seen / right < _TAIL_APART:
        return f"too {amount} very {place} values"
    shift, spread = centred.mean() * (12 * draws.n) ** 0.5, (np.abs(centred).mean() - 0.25) * (48 * draws.n) ** 0.5
    if abs(shift) > max(_SMOOTH_Z, abs(spread) / 2):
        return f"values too {'high' if shift > 0 else 'low'}"
    if abs(spread) > _SMOOTH_Z:
        return f"values vary too {'much' if spread > 0 else 'little'}"
    return f"too {amount} {place} values"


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
            return off_method(found("library draws", "library-sampler", samplers=banned), case)
    if finding := _other_method(task, case, seen, gap):
        verdict = off_method(found(finding.what, "other-method", method=task.method, **finding.facts), case)
        is_doubtful = finding.what == "several numbers" and verdict.credit < 1
        return replace(verdict, review="unclear") if is_doubtful else verdict
    if seen.failure:
        return Verdict(
            1.0, f"{feedback} It fails for a very small n, which costs no marks. {seen.failure}", review="crash"
        )
    return Verdict(1.0, feedback)


def _other_method(task: Task, case: Case, seen: facts.Glance, gap: float) -> Finding | None:
    if not task.method or (task.method == INVERSION and gap < np.inf):
        return None
    if gap < np.inf:
        return found("inverted")
    if task.method == REJECTION:
        return rejects_nothing(case.work, task.name, seen, case.seed)
    if (law := task.reference.law).has_atoms and task.method != INVERSION:
        return None
    # A call by itself, so that arrays of proposals and of their tests each fill half of the stream.
    alone = sample(case.work, task.name, min(seen.n, _TO_RECOGNISE), derive_seed(case.seed, "method"))
    assert alone.output
    certain = other_construction(alone.values, alone.output, law)
    return certain or (takes_several(alone.values, alone.output, law) if task.method == INVERSION else None)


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
    seen = sentences(finding, tried.overview(), miscount)
    if fitting := [mistake for mistake in mistakes if _fits(mistake.answer, tried)]:
        verdict = matched(sentences(seen, *tried.differences()), fitting)
    elif finding := tried.cut_off:
        verdict = general(finding, case.known(), seen)
    elif fitting := [m for m in mistakes if any(_fits(other, tried) for other in m.other_amounts)]:
        verdict = matched(sentences(seen, *tried.differences()), fitting)
    elif miscount:
        verdict = general(miscount, case.known(), sentences(tried.overview(), *tried.differences()))
        verdict = replace(verdict, credit=0.0)
    else:
        verdict = Verdict(0.0, sentences(seen, *tried.differences()))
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
