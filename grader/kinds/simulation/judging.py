"""Judging a simulation, and naming the mistake if it fails."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from grader.kinds.declared import opened
from grader.kinds.forgiving import slight_verdict, slightly_off
from grader.kinds.pacing import on_less, stepped
from grader.kinds.simulation import figures
from grader.kinds.simulation.planning import WIDE_GAP, is_sure
from grader.kinds.simulation.running import (
    HALVINGS,
    Design,
    batches,
    compared,
    halvings_to_fit,
    library_verdict,
    rounded_alike,
    sampled,
    scaled,
)
from grader.kinds.verdicts import Case, Verdict, general, matched
from grader.kinds.wording import sentences
from grader.portable.loader.records import StudentFailure, Work
from grader.seeds import derive_seed
from grader.stats.closer import Look
from grader.stats.comparison import Compared, Key, as_round, compare, covariance_off, described
from grader.stats.findings import CLEAR, Finding, found
from grader.stats.rounds import CLOSER_LOOK, SECOND_LOOK, SUSPECT, Round, confirm

_TIMED = 2**-6  # of the calls are run first, to time them
_FITS = 2e-3  # the p-value above which a failed function is taken to be like a known mistake
_MOST_TOLD = 3  # entries of a result, for each to get a sentence
_GLARING = 1e-30  # the p-value of a difference beside which an input that shows nothing is worth a mention


def judge(design: Design, case: Case) -> Verdict:
    def seconds_a_round() -> float:
        few = [(count, math.ceil(count * _TIMED)) for count in case.plan["calls"]]
        return sum(case.work.call(design.call(index, n, 0)).seconds * count / n for index, (count, n) in enumerate(few))

    fitting = partial(halvings_to_fit, case, seconds_a_round)
    return stepped(HALVINGS, fitting, case, lambda step: _judged(design, case, step))


def _judged(design: Design, case: Case, halvings: int, *, may_round: bool = True) -> Verdict:
    counts, policy = scaled(design, case.plan["calls"], 0.5**halvings), case.policy

    def play(seed: int) -> Round[tuple[Compared, float]]:
        for times in (1, SECOND_LOOK, CLOSER_LOOK):
            samples = sampled(design, case.work, case.right(), counts, derive_seed(seed, times), times)
            last = exact = compare(*samples, SUSPECT, is_forgiving=False)
            if exact.p > SUSPECT or (last := compare(*samples, policy.level)).p <= policy.level:
                break
        round = as_round(last, seed, times * sum(counts))
        return Round(seed, round.n, round.tests, (last, exact.p if times == CLOSER_LOOK else 1.0))

    trial = confirm(play, policy, case.seed)
    last, closer_p = trial.rounds[-1].data
    if (trial.failed or closer_p <= policy.slight_level) and may_round and (rounded := rounded_alike(case, last)):
        return _judged(design, rounded, halvings, may_round=False)
    if trial.failed:
        verdict = _diagnosed(design, case, last, counts) if case.diagnoses else Verdict(0.0, "")
    elif miscount := design.miscount(case.work, last.seen, case.seed):
        verdict = general(miscount, case.known())
    else:
        verdict = _passed(design, case, last, counts, closer_p, halvings)
    return replace(verdict, evidence={**verdict.evidence, **trial.evidence()})


def _passed(
    design: Design, case: Case, last: Compared, counts: Sequence[int], closer_p: float, halvings: int
) -> Verdict:
    def is_wrong(work: Work) -> bool:
        return compared(design, work, case.right(), counts, case.seed + 1, 1.0).p <= case.policy.decisive_level

    def look(work: Work, seed: int) -> Look[Compared]:
        closer = compare(*sampled(design, work, case.right(), counts, seed, CLOSER_LOOK), SUSPECT, is_forgiving=False)
        return Look(closer.p, closer.scores, closer)

    def describe(closer: Compared) -> Verdict:
        index, label, direction = key = _plainest(closer, closer.clear())
        seen = opened(design.shown_input(index), described(closer, key))
        return slightly_off(f"{label.rstrip(',')} too often {direction}", seen, _plot(design, case, closer, key))

    verdict = library_verdict(design, case, [batch.output for batch in last.seen], is_wrong)
    if verdict := verdict or slight_verdict(design.name, design.signature, case, closer_p, look, describe):
        return verdict
    said = f"No difference from right code was found in {sum(counts):,} calls."
    verdict = Verdict(1.0, f"{said} {_reach(case.plan, 2 ** (halvings / 2))}")
    return on_less(verdict, lambda: _shows_every_mistake(design, case, counts)) if halvings else verdict


def _reach(plan: Mapping[str, Any], times: float) -> str:
    if (gap := plan["reach"] * times) < WIDE_GAP:
        return f"A gap of {gap:.2g} in the CDF of any of the numbers compared would have been."
    if (gap := plan.get("best_reach", 1) * times) < WIDE_GAP:
        return f"For the input with most calls, a gap of {gap:.2g} in the CDF of a number compared would have been."
    if (error := plan.get("error", 1) * times) < 1:
        return f"So few show only an error of {100 * error:.2g}% or more in the steadiest of the numbers compared."
    return "So few show only a gross one."


def _shows_every_mistake(design: Design, case: Case, counts: Sequence[int]) -> bool:
    def shows(program: Work) -> bool:
        try:
            return is_sure(compared(design, program, case.right(), counts, case.seed, case.policy.level), case.policy)
        except StudentFailure:
            return True

    return bool(known := case.specific_mistakes()) and all(shows(mistake.answer) for mistake in known)


def _diagnosed(design: Design, case: Case, last: Compared, counts: Sequence[int]) -> Verdict:
    clear = last.clear()
    index, label, _ = key = _plainest(last, clear)
    miscount = design.miscount(case.work, last.seen, case.seed)
    differs = opened(design.shown_input(index), described(last, key))
    if miscount and label in last.right[index].summaries.counts:
        differs = sentences(miscount)  # one call's count is plainer than a share of calls
    seen = sentences(design.overview(clear), differs, *_context(design, last, clear, key))
    fitting = [
        mistake
        for mistake in case.specific_mistakes()
        if any(_fits(design, program, last, counts, case.seed) for program in (mistake.answer, *mistake.other_amounts))
    ]
    if fitting:
        verdict = matched(seen, fitting)
    elif all(label in last.right[index].summaries.counts for index, label, _ in clear):
        verdict = general(miscount or found("", "wrong-length"), case.known(), "" if miscount else seen)
    elif _never_varies(last):
        verdict = general(found("same result", "same-every-call"), case.known(), seen)
    else:
        verdict = Verdict(0.0, sentences(seen, miscount if sentences(miscount) != differs else None))
    return replace(verdict, plot=_plot(design, case, last, key))


def _context(design: Design, last: Compared, clear: Sequence[Key], key: Key) -> Iterator[str | Finding]:
    """What else differs for that input and what does not, and an input that shows nothing."""
    index, label, _ = key
    if label in (joined := last.right[index].summaries.joined) and len(joined) <= _MOST_TOLD:
        keys = {other[1]: other for other in reversed(clear) if other[0] == index}
        yield from (described(last, keys[other]) for other in joined if other in keys and other != label)
        if agreeing := [other for other in joined if other not in keys]:
            yield found("others agree", labels=agreeing)
    if covariance := covariance_off(*(batches[index].summaries for batches in (last.seen, last.right))):
        yield covariance
    clean = [other for other in range(len(last.seen)) if all(other != faulty for faulty, _, _ in clear)]
    if clean and last.found[key].p < _GLARING:
        yield opened(design.shown_input(clean[-1]), "No difference was found.")


def _plot(design: Design, case: Case, last: Compared, key: Key) -> dict[str, object]:
    index, label, _ = key
    return {
        "kind": "comparison",
        "charts": [*design.charts(last, index, case), *figures.of_summary(last, index, label)],
    }


def _plainest(last: Compared, clear: Sequence[Key]) -> Key:
    """Of the summaries that differ about as much as any, the first: the others may only follow from it."""

    def size(key: Key) -> float:
        return last.found[key].seen - last.found[key].right

    single = [key for key in clear if key[1] in last.right[key[0]].summaries.columns] or clear[:1]
    if not any(key[1] in last.right[key[0]].summaries.joined for key in single):
        # Each entry has the right law by itself, so a correlation says more than what follows from it.
        single = [key for key in clear if described(last, key).what == "correlation off"] or single
    large = [key for key in single if size(key) >= 0.4 * max(map(size, single))] or single
    order = [*(label for batch in last.right for label in batch.summaries.columns), *(key[1] for key in clear)]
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
