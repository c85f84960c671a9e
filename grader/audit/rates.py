"""What a calibration's counts say about the promises."""

from collections import Counter
from collections.abc import Sequence

from grader.audit.calibration import CONFIDENCE, EXACT, Measurement, upper_limit
from grader.stats.rounds import Policy

CATCH, NAMING, MISNAMING, SLIGHTLY_OFF = 0.999, 0.95, 0.01, 1e-4  # the promises
_SURE = 0.9999  # that a count contradicts one, since there are some hundreds of counts
_OF_NAMING = ("namings", "named", "misnamed")
_OF_EITHER_SIDE = ("tries", "rejected", "baseline_tries", "baseline_rejected")
ALL_RANDOM = "All random"
KIND_COLUMNS = (
    "kind", "right", "lost marks", "slightly off", "wrong", "missed", "named", "misnamed", "baseline fails",
    "baseline catches",
)  # fmt: skip
PART_COLUMNS = ("part", "n a round", "programs", "rounds", "rejected", "worst", "bound", "baseline fails")
MISTAKE_COLUMNS = ("part", "mistake", "trials", "missed", "95% limit", "named", "misnamed", "baseline catches")


def failure_bound(right: Measurement, policy: Policy) -> float:
    return policy.failure_bound(upper_limit(right.worst[0], right.worst[1], CONFIDENCE))


def part_row(right: Measurement, policy: Policy) -> Sequence[str]:
    return (
        right.part,
        "–".join(f"{size:,}" for size in dict.fromkeys(right.sizes)),
        str(right.programs),
        f"{right.tries:,}",
        str(right.rejected),
        f"{right.worst[0]}/{right.worst[1]}",
        "by proof" if right.is_proved else f"{failure_bound(right, policy):.1e}",
        f"{right.baseline_rejected / right.baseline_tries:.0%}",
    )


def mistake_row(wrong: Measurement) -> Sequence[str]:
    missed = wrong.tries - wrong.rejected
    return (
        wrong.part,
        wrong.mistake or "",
        f"{wrong.tries:,}",
        str(missed),
        f"{upper_limit(missed, wrong.tries, 0.95):.3%}",
        f"{wrong.named}/{wrong.namings}",
        str(wrong.misnamed),
        f"{wrong.baseline_rejected / wrong.baseline_tries:.0%}",
    )


def pooled(measured: Sequence[Measurement]) -> dict[str, Counter[str]]:
    """The counts by kind of part, and last for all that depend on chance."""
    kinds: dict[str, Counter[str]] = {kind: Counter() for kind in [*sorted({m.kind for m in measured}), ALL_RANDOM]}
    for found in measured:
        side = "wrong" if found.mistake or found.kind == EXACT else "right"
        counts = {name: getattr(found, name) for name in ("right_tries", "lost", "slightly_off", *_OF_NAMING)}
        counts |= {f"{side} {name}": getattr(found, name) for name in _OF_EITHER_SIDE}
        for kind in [found.kind] + [ALL_RANDOM] * (found.kind != EXACT):
            kinds[kind].update(counts)
    return {kind: counts for kind, counts in kinds.items() if counts.total()}


def kind_row(kind: str, counts: Counter[str]) -> Sequence[str]:
    def baseline(side: str) -> str:
        tries = counts[f"{side} baseline_tries"]
        return f"{counts[f'{side} baseline_rejected'] / tries:.0%}" if tries else ""

    missed = counts["wrong tries"] - counts["wrong rejected"]
    figures = (counts["right_tries"], counts["lost"], counts["slightly_off"], counts["wrong tries"], missed)
    named = f"{counts['named']:,}/{counts['namings']:,}"
    return kind, *(f"{n:,}" for n in figures), named, str(counts["misnamed"]), baseline("right"), baseline("wrong")


def limits(counts: Counter[str]) -> str:
    """What so many trials can show."""
    off = upper_limit(counts["slightly_off"], counts["right_tries"], 0.95)
    missed = upper_limit(counts["wrong tries"] - counts["wrong rejected"], counts["wrong tries"], 0.95)
    return (
        f"For the random parts together, at 95% confidence, at most {off:.2g} of right programs are called slightly "
        f"off, and at least {1 - missed:.3%} of known mistakes are caught."
    )


def shortfalls(measured: Sequence[Measurement], policy: Policy) -> list[str]:
    """Each promise that the counts contradict, and each part whose rounds were too few to bound its false failures."""
    problems = []
    for found in measured:
        where = ", ".join(filter(None, [found.exercise, found.part, found.mistake]))
        problems += [f"{where}: {problem}" for is_broken, problem in _checks(found, policy) if is_broken]
    counts = pooled(measured).get(ALL_RANDOM, Counter())
    together = _of_mistakes(counts["wrong tries"], counts["wrong rejected"], *(counts[name] for name in _OF_NAMING))
    off, tries = counts["slightly_off"], counts["right_tries"]
    together += [(_is_above(off, tries, SLIGHTLY_OFF), f"right code was slightly off {off} times in {tries:,}")]
    return problems + [f"All parts: {problem}" for is_broken, problem in together if is_broken]


def _checks(found: Measurement, policy: Policy) -> list[tuple[bool, str]]:
    lost = (found.lost > 0, f"a right answer lost marks {found.lost} times")
    if found.kind == EXACT:
        unnamed = found.tries - found.named
        return [lost, (unnamed > 0, f"{unnamed} mistakes were missed or not named. `mcgrade audit` shows which")]
    if found.mistake:
        return _of_mistakes(found.tries, found.rejected, found.namings, found.named, found.misnamed)
    if found.is_proved:
        problem = f"{found.rejected} of {found.tries:,} rounds of right code were rejected"
        return [lost, (_is_above(found.rejected, found.tries, policy.level), problem)]
    bound = failure_bound(found, policy)
    return [lost, (bound > policy.rate, f"false failures are only bounded by {bound:.1e}, not {policy.rate:g}")]


def _of_mistakes(tries: int, caught: int, namings: int, named: int, misnamed: int) -> list[tuple[bool, str]]:
    return [
        (_is_above(tries - caught, tries, 1 - CATCH), f"caught {caught:,} times in {tries:,}"),
        (_is_above(namings - named, namings, 1 - NAMING), f"named {named:,} times in {namings:,}"),
        (_is_above(misnamed, namings, MISNAMING), f"misnamed {misnamed:,} times in {namings:,}"),
    ]


def _is_above(count: int, tries: int, promised: float) -> bool:
    return 1 - upper_limit(tries - count, tries, _SURE) > promised
