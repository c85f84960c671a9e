"""Whether a variant is fit to hand out, and drawing one that is."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from grader.authoring import Part
from grader.bank.loading import Loaded, blame_author
from grader.bank.questions import Question, Task, set_question
from grader.bank.variants import Variant, drawn_parameters, overridden
from grader.errors import InputError
from grader.seeds import derive_seed
from grader.stats.rounds import Policy

_MOST_ATTEMPTS = 60


def plan_for(part: Part, variant: Variant, policy: Policy) -> dict[str, Any]:
    with blame_author(variant.source.entry):
        return part.plan(variant.mistakes_in(part), policy, variant.right_answers[part.name])


def planned(question: Question, policy: Policy) -> Question:
    plans = {part.name: plan_for(part, question.variant, policy) for part in question.parts if part.is_code}
    return replace(question, plans=plans)


def flaws(part: Part, question: Question) -> dict[str, str]:
    """By mistake id, why the question cannot catch or name it in this part."""
    with blame_author(question.variant.source.entry):
        unplanned = part.flaws(question.variant.mistakes_in(part))
    return unplanned | part.hiding(question.plans.get(part.name, {}).get("hidden", ()))


def all_flaws(question: Question) -> list[str]:
    return list(dict.fromkeys(reason for part in question.parts for reason in flaws(part, question).values()))


def fixed_question(source: Loaded, task: Task, parameters: Mapping[str, Any], policy: Policy) -> Question:
    return planned(set_question(Variant(source, overridden(source, parameters, task.set)), task), policy)


def draw_question(source: Loaded, task: Task, seed: int, policy: Policy) -> Question:
    """The task's preset, or else the first fair variant of those that `seed` draws."""
    if task.preset:
        return fixed_question(source, task, source.exercise.lecture, policy)
    reasons = []
    for attempt in range(_MOST_ATTEMPTS):
        parameters = overridden(source, drawn_parameters(source, derive_seed(seed, attempt)), task.set)
        question = set_question(Variant(source, parameters), task)
        # Typed parts first, since they are checked without simulation.
        found = all_flaws(question)
        if not found:
            question = planned(question, policy)
            if not any(plan["hidden"] for plan in question.plans.values()):
                return question
            found = all_flaws(question)
        reasons += found
    raise InputError(
        f"none of {_MOST_ATTEMPTS} variants is fair; most often {max(reasons, key=reasons.count)}.",
        file=source.entry.exercise_file,
        remedy="Change the parameters' ranges or the fixed values, or drop that mistake.",
    )


def numbered_question(source: Loaded, task: Task, number: int, policy: Policy) -> Question:
    """The public variant `number`, as `--variant` picks it."""
    return draw_question(source, task, derive_seed("variant", source.entry.id, number), policy)


def sample_question(source: Loaded, number: int, policy: Policy) -> tuple[str, Question]:
    """The public variant or, for 0, the lecture preset; with the option that picks it."""
    if not number:
        return "--preset lecture", draw_question(source, Task(source.entry.id, preset="lecture"), 0, policy)
    return f"--variant {number}", numbered_question(source, Task(source.entry.id), number, policy)
