"""Marking a loaded submission, part by part."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from grader.authoring import Part
from grader.bank.questions import Question
from grader.errors import GraderFault, InputError
from grader.judge.arrangements import with_other_orders
from grader.judge.fairness import plan_for
from grader.judge.results import USUAL_CREDITS, WAITS, Credits, PartResult, Review, held, status_of
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case
from grader.kinds.wording import guarded, sentences
from grader.portable.loader.rebinding import AsWritten
from grader.portable.loader.records import Answer, StudentFailure, Work
from grader.portable.typed import Unreadable
from grader.seeds import derive_seed
from grader.stats.rounds import Policy

_MOST_LINES = 30  # of a typed answer and what follows it, at each of which it is tried as ending


def mark_question(
    question: Question,
    work: Work,
    seed: int,
    policy: Policy,
    credits: Credits = USUAL_CREDITS,
    cpu_seconds: float = math.inf,
    typed_earlier: Mapping[str, str] = MappingProxyType({}),
) -> list[PartResult]:
    results = []
    slips: dict[str, Any] = {}  # the wrong typed answers so far, which later parts may follow from
    for part in question.parts:
        try:
            answer = work.answer(part.name)
            case = _case(part, question, answer, work, seed, policy)
            case = replace(case, cpu_seconds=cpu_seconds, method_credit=credits.other_method)
            with np.errstate(all="ignore"):
                if answer.kind == "missing" and part.name in typed_earlier:  # only to note any slip in it
                    _mark_part(part, question, Answer("text", typed_earlier[part.name]), case, slips, 0)
                result = _best_reading(part, question, answer, case, slips, credits.follow_through)
                result = _with_arrangement(result, part, answer, case)
            result = _with_doubts(_with_share(result, credits.slightly_off), answer)
            results.append(result)
        except Exception as error:  # whatever it is, it is ours, and must not cost marks or stop the class
            results.append(fault(part, question, error))
    return results


def _with_share(result: PartResult, share: float | None) -> PartResult:
    """Work that is slightly off keeps its points while it waits for staff, unless the assignment fixes a share."""
    if not result.way_off:
        return result
    if share is None:
        return result.adding(WAITS)
    return result.deciding(share, f"Work that is slightly off gets {100 * share:g}% of the points.")


def _with_arrangement(result: PartResult, part: Part, answer: Answer, case: Case) -> PartResult:
    is_open = result.status in ("wrong", "partial", "error") and answer.kind == "function" and not result.is_held
    return with_other_orders(result, part, case) if is_open and isinstance(part, FunctionPart) else result


def _with_doubts(result: PartResult, answer: Answer) -> PartResult:
    if result.status != "correct" and (answer.doubt or result.review == "environment"):
        place = f" at {answer.doubt}" if answer.doubt else ""
        doubt = f"The failure{place} may come from the marker's Python, its packages or its way of reading results."
        result = held(result, "environment", doubt)
    if answer.rival:
        clash = f"{answer.rival} answers this differently; the answer at {answer.place} was marked."
        result = held(result, "clash", clash)
    return result


def _case(part: Part, question: Question, answer: Answer, work: Work, seed: int, policy: Policy) -> Case:
    variant = question.variant
    known = partial(variant.mistakes_in, part)
    plan = question.plans.get(part.name, {})
    if part.is_code and not plan and answer.kind == "function":
        plan = plan_for(part, question.variant, policy)
    return Case(
        work,
        derive_seed(seed, part.name),
        policy,
        known,
        plan,
        lambda: f"{variant.statement} {variant.render(part.prompt)}",
        right=lambda: variant.right_answers[part.name],
    )


def fault(part: Part, question: Question, error: Exception) -> PartResult:
    reason = str(error) if isinstance(error, GraderFault | InputError) else f"{type(error).__name__}: {error}"
    feedback = "This part could not be marked, through no fault of yours. It is waiting for staff."
    return PartResult(
        part.name, question.variant.id, "ungraded", None, round(part.points, 6), feedback,
        review="fault", evidence={"fault": reason},
    )  # fmt: skip


def unmarked(questions: Sequence[Question], reason: Exception) -> list[PartResult]:
    """Every part left to staff. An `InputError` is for files that cannot be opened, which is no fault of ours."""
    results = [fault(part, question, reason) for question in questions for part in question.parts]
    if not isinstance(reason, InputError):
        return results
    feedback = "What you handed in could not be opened. It is waiting for staff."
    return [replace(result, feedback=feedback, evidence={**result.evidence, "unopened": True}) for result in results]


def _best_reading(
    part: Part, question: Question, answer: Answer, case: Case, slips: dict[str, Any], follow_through: float
) -> PartResult:
    """An answer that loses marks is tried in its other readings, and gets the best of them."""
    before = dict(slips)
    best = _mark_part(part, question, answer, case, slips, follow_through)
    for other, other_case, note in _other_readings(part, answer, case, is_held=best.is_held):
        if best.is_right or best.status == "ungraded":
            break
        own_slips = dict(before)
        again = _mark_part(part, question, other, other_case, own_slips, follow_through)
        if _worth(again, answer) > _worth(best, answer):
            slips.clear()
            slips.update(own_slips)
            best = replace(again.adding(note), review="unreadable" if answer.kind == "text" else again.review)
    return best


def _other_readings(part: Part, answer: Answer, case: Case, *, is_held: bool) -> Iterator[tuple[Answer, Case, str]]:
    """Each with what the student is told if it is the one that counts."""
    if answer.rebound:
        note = f"Later code changes {answer.rebound}, so this was marked with the values it had when it was written."
        yield answer, replace(case, work=AsWritten(case.work, part.name)), note
    # Nothing shows for sure where an answer ends and its working begins.
    own = answer.text.splitlines() if answer.kind == "text" else []
    lines = [*own, *answer.below.splitlines()][:_MOST_LINES]
    fewest = len(own) if is_held else 1  # the doubt may be that a later line takes the first one back
    for count in range(max(fewest, 1), len(lines) + 1):
        if count != len(own):
            note = f"The answer was taken to end with `{lines[count - 1].strip()}`, and any later lines to be working."
            yield replace(answer, text="\n".join(lines[:count]), below=""), case, note


def _worth(result: PartResult, answer: Answer) -> tuple[float, bool, bool]:
    """Some lines of a text may match a mistake by chance, so there a name alone is worth nothing."""
    return result.score or 0, result.is_right, bool(result.mistake) and answer.kind != "text"


def _mark_part(
    part: Part, question: Question, answer: Answer, case: Case, slips: dict[str, Any], follow_through: float
) -> PartResult:
    result = partial(
        PartResult, part.name, question.variant.id,
        max_score=round(part.points, 6), place=answer.place, expected=part.expected,
    )  # fmt: skip
    try:
        _require_attempt(part, answer)
        verdict = part.judge(answer, replace(case, consequence=_consequence(part, slips)))
    except Unreadable as error:
        return result("error", 0.0, feedback=str(error), review="unreadable")
    except StudentFailure as failure:
        evidence = {"found": answer.text} if answer.kind == "missing" and answer.text else {}
        return result(
            failure.status, 0.0, feedback=failure.message, review=_review_of(failure, answer), evidence=evidence
        )

    if part.by_hand:
        return result(
            "ungraded", None, feedback=verdict.feedback, read_as=verdict.read_as, review="by-hand", plot=verdict.plot
        )
    if verdict.credit < 1 and verdict.value is not None and not part.is_trivial(verdict.value):
        slips[part.name] = verdict.value
    followed = part.follows.part if part.follows and verdict.follows and follow_through > verdict.credit else None
    if followed:
        note = f"This follows rightly from your own answer to {followed}, and earns follow-through credit."
        verdict = replace(verdict, credit=follow_through, feedback=sentences(verdict.feedback, note))
    feedback, without_hints = str(verdict.feedback), guarded(verdict.feedback)
    return result(
        "partial" if followed else status_of(verdict.credit), round(verdict.credit * part.points, 6),
        feedback=feedback, guarded="" if without_hints == feedback else without_hints,
        mistake=verdict.mistake, suspects=verdict.suspects, followed=followed,
        read_as=verdict.read_as, review="unreadable" if verdict.unclear else verdict.review,
        evidence=verdict.evidence, plot=verdict.plot,
    )  # fmt: skip


def _review_of(failure: StudentFailure, answer: Answer) -> Review:
    if failure.may_be_ours:
        return "environment"
    if failure.status == "error":
        return "crash" if answer.kind in ("function", "broken") else "unreadable"
    return "timeout" if failure.status == "timeout" else ""


def _require_attempt(part: Part, answer: Answer) -> None:
    if answer.kind == "missing":
        raise StudentFailure("missing", answer.message or f"{part.name} is not defined.")
    if answer.kind in ("broken", "stalled"):
        message = f"In {answer.place}: {answer.message}" if answer.place else answer.message
        raise StudentFailure("error" if answer.kind == "broken" else "timeout", part.why_broken(message))


def _consequence(part: Part, slips: dict[str, Any]) -> Any:
    if part.follows is None or part.follows.part not in slips:
        return None
    try:
        consequence = part.follows.rule(slips[part.follows.part])
    except (StudentFailure, ArithmeticError, ValueError, LookupError):  # a wild answer has no consequence
        return None
    if not callable(consequence):
        return None if consequence is None or np.iscomplexobj(consequence) else consequence

    def or_nan(x: np.ndarray) -> np.ndarray:
        try:
            return np.asarray(consequence(x), dtype=float)
        except (StudentFailure, ArithmeticError, ValueError):
            return np.full(np.shape(x), np.nan)

    return or_nan
