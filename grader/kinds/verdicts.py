"""What a part is given to judge an answer, and what it gives back."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from grader.kinds.wording import sentences
from grader.portable.loader.records import Work
from grader.stats.findings import GENERAL_MISTAKES, METHOD_CREDIT, Finding
from grader.stats.rounds import Policy


@dataclass(frozen=True)
class WrongAnswer:
    """A known mistake, as it shows in one part."""

    id: str
    advice: str
    credit: float
    answer: Any
    other_amounts: Sequence[Any] = ()


@dataclass(frozen=True)
class Case:
    """One part of one submission, about to be judged."""

    work: Work
    seed: int
    policy: Policy
    known: Callable[[], Sequence[WrongAnswer]]  # on demand, since right work never needs them
    plan: Mapping[str, Any] = field(default_factory=dict)
    question: Callable[[], str] = lambda: ""  # the statement and the prompt
    consequence: Any = None  # what the answer would be, given the student's own wrong earlier one
    right: Callable[[], Sequence[Any]] = tuple  # the author's right answers
    cpu_seconds: float = math.inf  # for one request
    method_credit: float = METHOD_CREDIT
    diagnoses: bool = True  # whether it matters why a failure failed

    def specific_mistakes(self) -> list[WrongAnswer]:
        """The known mistakes that are recognised by comparing an answer with theirs."""
        return [m for m in self.known() if m.id not in GENERAL_MISTAKES and m.id not in self.plan.get("hidden", ())]


@dataclass(frozen=True)
class Verdict:
    credit: float  # the share of the points
    feedback: str
    mistake: str | None = None
    suspects: Sequence[str] = ()
    follows: bool = False  # whether the answer agrees with the case's consequence
    value: Any = None  # a typed answer as understood, for later parts to follow from
    read_as: str = ""
    unclear: bool = False  # something was guessed or left out that could change the mark
    review: Literal["", "slow", "crash", "unclear", "slightly-off"] = ""  # why else staff should look
    evidence: Mapping[str, Any] = field(default_factory=dict)
    plot: Mapping[str, Any] | None = None


def named(seen: str, fitting: Sequence[WrongAnswer]) -> Verdict:
    """The verdict for known mistakes that fit the answer. One is named only if it alone fits."""
    if not fitting:
        return Verdict(0.0, seen)
    different = list({mistake.id: mistake for mistake in fitting}.values())
    credit = min(mistake.credit for mistake in different)
    if len(different) == 1:
        return Verdict(credit, sentences(seen, different[0].advice), different[0].id)
    either = " Or else: ".join(mistake.advice for mistake in different[:2])
    feedback = sentences(seen, "More than one known mistake would give this.", either)
    return Verdict(credit, feedback, suspects=[mistake.id for mistake in different])


def matched(seen: str, fitting: Sequence[WrongAnswer]) -> Verdict:
    """As `named`, for results that are like a mistake's. Other code could give them too."""
    is_one = len({mistake.id for mistake in fitting}) == 1
    match = "Another bug could give the same results, but yours match this known mistake:"
    return named(sentences(seen, match if is_one else None), fitting)


def off_method(finding: Finding, case: Case) -> Verdict:
    """The verdict for right results that were not made as the statement says."""
    if case.method_credit >= 1:
        return Verdict(1.0, sentences("Right.", finding, "That is not as stated, but costs no marks here."))
    verdict = general(finding, case.known())
    return verdict if case.method_credit == METHOD_CREDIT else replace(verdict, credit=case.method_credit)


def general(finding: Finding, known: Sequence[WrongAnswer], seen: str = "") -> Verdict:
    """The verdict for a mistake that any exercise recognises, in the author's words if there are any."""
    if not finding.mistake:
        return Verdict(0.0, sentences(seen, finding))
    own = [mistake for mistake in known if mistake.id == finding.mistake]
    credit, advice = (own[0].credit, own[0].advice) if own else GENERAL_MISTAKES[finding.mistake]
    return Verdict(credit, sentences(seen, finding, advice), finding.mistake)
