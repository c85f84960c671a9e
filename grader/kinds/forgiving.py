"""The verdict between right and wrong: a small difference is forgiven if a cause explains it, and never by its size."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from grader.kinds.verdicts import Case, Verdict
from grader.kinds.views import CalledWith
from grader.kinds.wording import sentences
from grader.portable.loader.calls import Call, Signature
from grader.portable.loader.records import Work
from grader.stats import closer
from grader.stats.closer import Constants, Look
from grader.stats.findings import WAY

T = TypeVar("T")


def slight_verdict(
    name: str,
    signature: Signature,
    case: Case,
    first_p: float,
    look: Callable[[Work, int], Look[T]],
    describe: Callable[[T], Verdict],
) -> Verdict | None:
    """For work that passed, and whose closer look gave `first_p`. None unless it is confirmed to differ.

    `describe` gives the verdict for a difference that nothing explains.
    """

    def look_with(constants: Constants, seed: int) -> Look[T]:
        return look(CalledWith(case.work, {"constants": constants}) if constants else case.work, seed)

    if not (seen := closer.confirmed(look_with, first_p, case.policy, case.seed)):
        return None
    constants = case.work.call(Call(name, signature, [], lists_constants=True)).constants
    if causes := closer.explaining(look_with, seen, constants, case.policy, case.seed):
        return forgiven(f"the rounding or the coarseness of {', '.join(causes)} in your code")
    verdict = describe(seen.data)
    return replace(
        verdict,
        feedback=sentences(
            verdict.feedback, "No constant of yours that is rounded to three or more figures explains that."
        ),
    )


def forgiven(cause: str) -> Verdict:
    return Verdict(1.0, f"Right. There is a very small difference, which {cause} explains.")


def slightly_off(way: str, seen: str, plot: dict | None = None) -> Verdict:
    """Its credit is the most that it can get. What it does get is for staff, or for a setting."""
    return Verdict(1.0, sentences("Slightly off.", seen), review="slightly-off", evidence={WAY: way}, plot=plot)
