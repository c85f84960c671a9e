"""A question: a variant as an assignment sets it, with the chosen parts and their points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_lowercase
from typing import Any

from grader.authoring import Explanation, Part
from grader.bank.variants import Variant
from grader.errors import InputError, suggestion


@dataclass(frozen=True)
class Task:
    """One `[[exercise]]` of an assignment file."""

    id: str
    points: float | None = None
    parts: Sequence[str] | None = None
    preset: str | None = None
    set: Mapping[str, Any] = field(default_factory=dict)
    multiple_choice: bool | Sequence[str] = False
    by_hand: Sequence[Mapping[str, Any]] = ()  # extra parts, each with name, prompt and points
    offered: Mapping[str, float] | None = None  # the exercise's parts and their points when it was handed out


@dataclass(frozen=True)
class Question:
    variant: Variant
    parts: tuple[Part, ...]
    plans: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # sample sizes, by part

    @property
    def options(self) -> dict[str, Sequence[str]]:
        return {part.name: [option for _, option in part.lettered] for part in self.parts if part.lettered}

    @property
    def points(self) -> float:
        return round(sum(part.points for part in self.parts), 6)


def part_label(number: int, index: int) -> str:
    return f"{number}{ascii_lowercase[index % 26] * (index // 26 + 1)}"


def data_files(questions: Sequence[Question]) -> dict[str, str]:
    files: dict[str, str] = {}
    for variant in (question.variant for question in questions):
        for name, text in variant.files.items():
            if files.setdefault(name, text) != text:
                file = variant.source.entry.exercise_file
                raise InputError(
                    f"hands out {name}, as another exercise does.", file=file, remedy="Rename one of them."
                )
    return files


def set_question(variant: Variant, task: Task) -> Question:
    parts = _chosen(_as_offered(variant, task), task.parts, variant.id)
    numbers = [part for part in parts if part.can_be_choice]
    if task.multiple_choice:
        names = None if isinstance(task.multiple_choice, bool) else task.multiple_choice
        converted = {part.name for part in _chosen(numbers, names, variant.id, "number part")}
        parts = [
            part.as_choice(variant.mistakes_in(part)).shuffled(variant.shuffle(part))
            if part.name in converted
            else part
            for part in parts
        ]
    total = sum(part.points for part in parts)
    if task.points is not None and total:
        parts = [replace(part, points=part.points * task.points / total) for part in parts]
    return Question(variant, (*parts, *(Explanation(**extra) for extra in task.by_hand)))


def _as_offered(variant: Variant, task: Task) -> Sequence[Part]:
    """A later edit of the exercise adds no part and moves no points."""
    if task.offered is None:
        return variant.parts
    if gone := [name for name in task.parts or task.offered if name not in {part.name for part in variant.parts}]:
        raise InputError(
            f"no longer has the part {gone[0]}, which was handed out.",
            file=variant.source.entry.exercise_file,
            remedy="Undo that change, or run `mcgrade generate` again to set the exercise as it is now.",
        )
    kept = [part for part in variant.parts if part.name in task.offered]
    return [p if p.points == task.offered[p.name] else replace(p, points=task.offered[p.name]) for p in kept]


def with_options(question: Question, printed: Mapping[str, Sequence[str]]) -> Question:
    """The question with its options as they were handed out, so that editing the exercise moves no letter."""
    parts = [_as_printed(p, printed[p.name], question.variant) if p.name in printed else p for p in question.parts]
    return replace(question, parts=tuple(parts))


def _as_printed(part: Part, options: Sequence[str], variant: Variant) -> Part:
    if printed := part.as_printed(options):
        return printed
    raise InputError(
        f"the right answer to {part.name} is no longer among the options that were handed out.",
        file=variant.source.entry.exercise_file,
        remedy="Undo that change, or take the part out of the assignment and run `mcgrade generate` again.",
    )


def _chosen(parts: Sequence[Part], names: Sequence[str] | None, id: str, what: str = "part") -> list[Part]:
    known = [part.name for part in parts]
    for name in names or ():
        if name not in known:
            remedy = suggestion(name, known) if known else "It has none."
            raise InputError(f"{id} has no {what} {name!r}.", remedy=remedy)
    return [part for part in parts if names is None or part.name in names]
