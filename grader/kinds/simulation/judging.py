"""Judging a simulation, and naming the mistake if it fails."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.kinds.declared import opened
from grader.kinds.pacing import on_less, stepped
from grader.kinds.simulation import figures
from grader.kinds.simulation.planning import is_sure
from grader.kinds.simulation.running import Design, batches, compared, scaled
from grader.kinds.verdicts import Case, Verdict, general, matched, off_method
from grader.portable.loader.records import StudentFailure, Work
from grader.portable.loader.sources import NOT_SAMPLERS, PICKERS
from grader.seeds import derive_seed
from grader.stats.comparison import Compared, Key, as_round, compare, described
from grader.stats.findings import CLEAR, Finding, sentences
from grader.stats.rounds import Round, confirm

_STEPS, _PROBE = 9, 2**-6
_FITS = 2e-3


def judge(design: Design, case: Case) -> Verdict:
    return stepped(_STEPS, lambda: _fitting(design, case), case, lambda step: _judged(design, case, step))


def _fitting(design: Design, case: Case) -> int:
    seconds = 0.0
    for index, count in enumerate(case.plan["calls"]):
        few = math.ceil(count * _PROBE)
        try:
            seconds += case.work.call(design.call(index, few, 0)).seconds * count / few
        except StudentFailure as failure:  # the real call reports an error
            return _STEPS - 1 if failure.status == "timeout" else 0
    return max(math.ceil(math.log2(max(2 * seconds / case.cpu_seconds, 1e-9))), 0)


def _judged(design: Design, case: Case, step: int) -> Verdict:
    counts, policy = scaled(design, case.plan["calls"], 0.5**step), case.policy

    def play(seed: int) -> Round[Compared]:
        return as_round(compared(design, case.work, case.right(), counts, seed, policy.level), seed, sum(counts))

    trial = confirm(play, policy, case.seed)
    last, evidence = trial.rounds[-1].data, trial.evidence()
    if trial.failed:
        return replace(
            _diagnosed(design, case, last, counts) if case.diagnoses else Verdict(0.0, ""), evidence=evidence
        )
    if miscount := design.miscount(case.work, last.seen, case.seed):
        return replace(general(miscount, case.known()), evidence=evidence)
    feedback = f"Right: over {sum(counts):,} calls, the results are like those of right code."
    verdict = replace(_from_a_library(design, case, last, counts) or Verdict(1.0, feedback), evidence=evidence)
    if not step:
        return verdict
    return on_less(verdict, lambda: _shows_every_mistake(design, case, counts))


def _shows_every_mistake(design: Design, case: Case, counts: Sequence[int]) -> bool:
    def shows(program: Work) -> bool:
        try:
            return is_sure(compared(design, program, case.right(), counts, case.seed, case.policy.level), case.policy)
        except StudentFailure:
            return True

    return bool(known := case.specific_mistakes()) and all(shows(mistake.answer) for mistake in known)


def _from_a_library(design: Design, case: Case, last: Compared, counts: Sequence[int]) -> Verdict | None:
    sources = frozenset().union(*(batch.output.sources for batch in last.seen))
    if design.allowed is None or not (banned := sorted(sources - {*design.allowed} - NOT_SAMPLERS - PICKERS)):
        return None
    try:
        if compared(design, case.work, case.right(), counts, case.seed + 1, 1.0, banned).p > case.policy.decisive_level:
            return None  # they only served a comparison
    except StudentFailure:
        pass
    said = f"The results follow the right law, but they come from a library's {' and '.join(banned)} sampler."
    return off_method(Finding("library-sampler", said), case)


def _diagnosed(design: Design, case: Case, last: Compared, counts: Sequence[int]) -> Verdict:
    clear = last.clear()
    index, label, _ = key = _plainest(last, clear)
    miscount = design.miscount(case.work, last.seen, case.seed)
    differs = opened(design.shown_input(index), described(last, key))
    if miscount and label in last.right[index].summaries.counts:
        differs = miscount.seen  # one call's count is plainer than a share of calls
    seen = sentences(design.overview(clear), differs)
    fitting = [
        mistake
        for mistake in case.specific_mistakes()
        if any(_fits(design, program, last, counts, case.seed) for program in (mistake.answer, *mistake.other_amounts))
    ]
    if fitting:
        verdict = matched(seen, fitting)
    elif all(label in last.right[index].summaries.counts for index, label, _ in clear):
        verdict = general(miscount or Finding("wrong-length", seen), case.known())
    elif _never_varies(last):
        verdict = general(Finding("same-every-call", "Every call gives the same result."), case.known(), seen)
    else:
        verdict = Verdict(0.0, sentences(seen, miscount.seen if miscount and miscount.seen != differs else ""))
    charts = [*design.charts(last, index, case), *figures.of_summary(last, index, label)]
    return replace(verdict, plot={"kind": "comparison", "charts": charts})


def _plainest(last: Compared, clear: Sequence[Key]) -> Key:
    """Of the summaries that differ about as much as any, the first: the others may only follow from it."""

    def size(key: Key) -> float:
        return last.found[key].seen - last.found[key].right

    single = [key for key in clear if key[1] in last.right[key[0]].summaries.columns] or clear[:1]
    large = [key for key in single if size(key) >= 0.4 * max(map(size, single))] or single
    order = [*(label for batch in last.right for label in batch.summaries.columns), clear[0][1]]
    return min(large, key=lambda key: (order.index(key[1]), -size(key)))


def _never_varies(last: Compared) -> bool:
    return all(len(np.unique(values)) <= 1 for batch in last.seen for values in batch.summaries.columns.values())


def _fits(design: Design, program: Work, last: Compared, counts: Sequence[int], seed: int) -> bool:
    for share, level in ((1 / 40, CLEAR), (1 / 8, CLEAR), (0.7, _FITS)):
        try:
            mistaken = batches(
                design, program, scaled(design, counts, share), derive_seed(seed, "mistaken"), last.right
            )
        except StudentFailure:
            return False
        if compare(last.seen, [mistaken], level).p < level:
            return False
    return True
