"""Judging a sampler, and naming the mistake if it fails."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from grader.kinds.sampler.figures import sampler_plot
from grader.kinds.sampler.planning import aims_of
from grader.kinds.verdicts import Case, Verdict, general, named
from grader.portable.loader.records import StudentFailure
from grader.portable.loader.sources import PICKERS
from grader.programs import Program
from grader.seeds import derive_seed
from grader.stats.draws import Reference, examine
from grader.stats.findings import Finding, sentences
from grader.stats.rounds import finite
from grader.stats.sampler_findings import law_holds
from grader.stats.sampler_tests import battery, same_law
from grader.stats.sampler_trial import SamplerTrial, sample, try_sampler

_FITS = 2e-3
_GLANCE = 2000  # draws that are enough to rule most mistakes out


def judge(name: str, reference: Reference, allowed: Sequence[str] | None, case: Case) -> Verdict:
    draw = partial(sample, case.work, name)
    tried = try_sampler(draw, reference, case.plan["n"], aims_of(case.plan), case.policy, case.seed)
    evidence = {"plan": case.plan, **tried.trial.evidence()}
    if not tried.trial.failed:
        return replace(_passed(name, allowed, case, tried), evidence=evidence)
    if tried.draws.n > 1 and len(tried.draws.ordered):
        evidence["quartiles"] = [finite(quartile) for quartile in tried.draws.quartiles]
    return replace(_diagnosed(case, tried), evidence=evidence, plot=sampler_plot(tried.draws, tried.reference))


def _passed(name: str, allowed: Sequence[str] | None, case: Case, tried: SamplerTrial) -> Verdict:
    if allowed is not None:
        banned = sorted(tried.last.sources - set(allowed) - (set() if tried.reference.law.discrete else PICKERS))
        if banned and _relies_on(banned, name, case, tried):
            seen = f"The draws follow the right law, but they come from a library's {' and '.join(banned)} sampler."
            return general(Finding("library-sampler", seen), case.known())
    return Verdict(1.0, f"Right: {tried.n:,} draws agree with the target law and look independent.")


def _relies_on(sources: list[str], name: str, case: Case, tried: SamplerTrial) -> bool:
    """Whether spoiling those samplers spoils the draws. If not, they only served a comparison."""
    seed = derive_seed(case.seed, "spoiled")
    try:
        values = sample(case.work, name, 10 * _GLANCE, seed, spoil=sources).values
    except StudentFailure:
        return True
    tests = battery(examine(values, tried.reference, seed), tried.reference)
    return not law_holds([test for test in tests if test.proved], case.policy.decisive_level)


def _diagnosed(case: Case, tried: SamplerTrial) -> Verdict:
    if finding := tried.fault_besides_the_law():
        return general(finding, case.known())
    miscount, mistakes = tried.miscount, case.specific_mistakes()
    seen = sentences(tried.overview(), miscount.seen if miscount else "")
    if fitting := [mistake for mistake in mistakes if _fits(mistake.answer, tried)]:
        verdict = named(sentences(seen, tried.differences()), fitting)
    elif finding := tried.cut_off():
        verdict = general(finding, case.known(), seen)
    elif fitting := [m for m in mistakes if any(_fits(other, tried) for other in m.other_amounts)]:
        verdict = named(sentences(seen, tried.differences()), fitting)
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
        if same_law(tried.draws, mistaken, tried.reference) < level:
            return False
    return True


def _follows(case: Case, tried: SamplerTrial) -> bool:
    if case.consequence is None or len(tried.draws.ordered) < _GLANCE:
        return False
    n = 5 * _GLANCE
    quantiles = examine(case.consequence((np.arange(n) + 0.5) / n), tried.reference, case.seed)
    return same_law(tried.draws, quantiles, tried.reference) > _FITS
