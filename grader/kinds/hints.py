"""Simpler calls that narrow down where a fault is, once it has been found. They never bear on the mark."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from grader.kinds.declared import Input, opened, require_inputs
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case, Verdict
from grader.kinds.wording import sentences
from grader.portable.loader.records import StudentFailure
from grader.seeds import derive_seed
from grader.stats.findings import found

FAILED_HINT = "hint"  # in the evidence: which one's call went wrong


@dataclass(frozen=True)
class Hint:
    advice: str
    given: Input


def hint(advice: str, **arguments: Any) -> Hint:
    """A call, and where to look if it is the first to go wrong. With no arguments: where to look if none has."""
    return Hint(advice, arguments)


def require_hints(name: str, hints: Sequence[Hint], example: Input) -> None:
    if not all(isinstance(each, Hint) for each in hints):
        raise ValueError(f"{name}: hints must be a list of hint(advice, ...)")
    if not all(each.given for each in hints[:-1]):
        raise ValueError(f"{name}: only the last hint may have no arguments")
    require_inputs(f"{name} and its hints", [example, *(each.given for each in hints if each.given)])


def hinted(
    verdict: Verdict, case: Case, hints: Sequence[Hint], part_for: Callable[[Input], FunctionPart], told: Iterable[str]
) -> Verdict:
    """With the advice of the first hint whose call goes wrong, if no known mistake explains the fault.

    `told` are the arguments that the student is told of.
    """
    if verdict.credit or verdict.mistake or verdict.suspects or not case.diagnoses:
        return verdict
    for number, each in enumerate(hints):
        if not each.given:
            return replace(verdict, feedback=sentences(verdict.feedback, found("simpler calls pass"), each.advice))
        part = part_for(each.given)
        plan, seed = part.plan([], case.policy, case.right()), derive_seed(case.seed, "hint", number)
        try:
            own = part.judge_function(replace(case, seed=seed, known=tuple, plan=plan, diagnoses=False))
        except StudentFailure:  # it was not promised such a call
            break
        if own.credit < 1 or own.review == "slightly-off":
            said = opened({name: each.given[name] for name in told}, found("simpler call fails", is_first=not number))
            feedback = sentences(verdict.feedback, said, each.advice)
            return replace(verdict, feedback=feedback, evidence={**verdict.evidence, FAILED_HINT: number + 1})
    return verdict
