"""For each exercise of an assignment, a pool of variants that a quiz can draw from."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from grader.bank.loading import Loaded, blame_author
from grader.bank.questions import Task, set_question
from grader.bank.variants import Variant
from grader.course.manifest import Manifest
from grader.errors import InputError
from grader.export.lms.fields import Carried, carry
from grader.judge.fairness import draw_question
from grader.kinds.quiz import Abilities, CannotCarry, Menu
from grader.progress import Progress, silently
from grader.seeds import derive_seed
from grader.stats.rounds import Policy

_SAMPLE = 12  # variants that decide which parts are carried
_PATIENCE = 60  # draws in a row that bring nothing new, before an exercise counts as exhausted


@dataclass(frozen=True)
class Item:
    """One variant, with the parts that the quiz asks."""

    variant: Variant
    parts: Sequence[Carried]

    @property
    def points(self) -> float:
        return round(sum(carried.part.points for carried in self.parts), 6)


@dataclass(frozen=True)
class Pool:
    """Every item has the same parts, so that no student gets more to do than another."""

    id: str
    items: Sequence[Item]
    left_out: Mapping[str, str]  # by part, the reason
    notices: Sequence[str] = ()


_Attempt = tuple[Variant, dict[str, Carried | CannotCarry]]


def draw_pools(manifest: Manifest, count: int, abilities: Abilities, progress: Progress = silently) -> list[Pool]:
    # A marking seed comes from the course's secret and is known only to staff.
    key = min((*manifest.papers, *manifest.retired), key=lambda paper: paper.student.id).seed
    sources, policy = manifest.sources(), manifest.settings.policy
    pools = [
        _pool(task, _attempts(sources[task.id], task, key, policy, abilities), count)
        for task in progress(manifest.tasks, len(manifest.tasks), "Drawing variants")
    ]
    if not any(pool.items for pool in pools):
        reasons = "; ".join(f"{name}: {reason}" for pool in pools for name, reason in pool.left_out.items())
        raise InputError(
            f"A quiz can carry no part of {manifest.settings.title!r} ({reasons}).",
            remedy="Add parts that ask for a number or a choice, or collect files and use `mcgrade grade`.",
        )
    return pools


def _attempts(source: Loaded, task: Task, key: int, policy: Policy, abilities: Abilities) -> Iterator[_Attempt]:
    # Drawn without the code parts, whose fairness takes simulation and does not matter here.
    parts = set_question(Variant(source, {**source.exercise.lecture, **task.set}), replace(task, by_hand=())).parts
    typed = replace(task, parts=[part.name for part in parts if not part.is_code])
    for number in range(1) if task.preset else itertools.count():
        variant = draw_question(source, typed, derive_seed(key, "quiz", task.id, number), policy).variant
        outcomes: dict[str, Carried | CannotCarry] = {}
        with blame_author(source.entry):
            for part in set_question(variant, task).parts:
                try:
                    outcomes[part.name] = carry(part, variant, abilities)
                except CannotCarry as reason:
                    outcomes[part.name] = reason
        yield variant, outcomes


def _pool(task: Task, attempts: Iterator[_Attempt], count: int) -> Pool:
    sample = list(itertools.islice(attempts, _SAMPLE))
    left_out = _left_out(sample)
    if len(left_out) == len(sample[0][1]):
        return Pool(task.id, [], left_out)
    items: dict[object, Item] = {}
    passed_over: dict[str, str] = {}
    misses = 0
    for variant, outcomes in itertools.chain(sample, attempts):
        kept = {name: outcome for name, outcome in outcomes.items() if name not in left_out}
        failed = {name: str(outcome) for name, outcome in kept.items() if isinstance(outcome, CannotCarry)}
        passed_over |= failed
        item = Item(variant, [outcome for outcome in kept.values() if isinstance(outcome, Carried)])
        is_new = not failed and items.setdefault(_appearance(item), item) is item
        misses = 0 if is_new else misses + 1
        if len(items) == count or misses == _PATIENCE:
            break
    notices = [f"Variants were passed over where {name} does not fit: {why}." for name, why in passed_over.items()]
    if len(items) < count:
        cause = "The assignment sets a preset" if task.preset else "No more distinct variants were found"
        notices.append(f"{cause}, so there {'is 1' if len(items) == 1 else f'are {len(items)}'} and not {count}.")
    return Pool(task.id, list(items.values()), left_out, notices)


def _left_out(sample: Sequence[_Attempt]) -> dict[str, str]:
    """The parts to give up, the least often carried first, until half of the variants carry all the rest."""
    failures = [
        {name: str(outcome) for name, outcome in outcomes.items() if isinstance(outcome, CannotCarry)}
        for _, outcomes in sample
    ]
    left_out: dict[str, str] = {}
    while 2 * sum(failed.keys() <= left_out.keys() for failed in failures) < len(sample):
        remaining = [pair for failed in failures for pair in failed.items() if pair[0] not in left_out]
        name, reason = max(remaining, key=remaining.count)
        left_out[name] = reason
    return left_out


def _appearance(item: Item) -> object:
    """What a student sees, apart from the order of options."""
    menus = [field for carried in item.parts for field in carried.fields if isinstance(field, Menu)]
    options = frozenset(option.text for menu in menus for option in menu.options)
    return item.variant.statement_with_data, tuple(carried.prompt for carried in item.parts), options
