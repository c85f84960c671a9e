"""What a calibration's counts say about the promises."""

from collections.abc import Sequence

from grader.audit.calibration import CONFIDENCE, Measurement, upper_limit
from grader.stats.rounds import Policy

CATCH, NAMING, MISNAMING = 0.999, 0.95, 0.01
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
        f"{failure_bound(right, policy):.1e}",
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


def shortfalls(found: Measurement, policy: Policy) -> list[str]:
    """Each promise that the counts do not support, whether it is broken or there were too few tries."""
    if found.mistake is None:
        bound = failure_bound(found, policy)
        problem = f"{found.part}: false failures are only bounded by {bound:.1e}, not {policy.rate:g}"
        return [problem] * (bound > policy.rate) + [f"{found.part}: right code lost marks {found.lost} times"] * bool(
            found.lost
        )
    caught = 1 - upper_limit(found.tries - found.rejected, found.tries, 0.95)
    checks = (
        (caught >= CATCH, f"the catch rate is only shown to be {caught:.2%}, not {CATCH:.1%}"),
        (found.named >= NAMING * found.namings, f"named {found.named} times in {found.namings}"),
        (found.misnamed < MISNAMING * found.namings, f"misnamed {found.misnamed} times in {found.namings}"),
    )
    return [f"{found.part}, {found.mistake}: {problem}" for kept, problem in checks if not kept]
