"""Trying a draft on sample variants, to find the mistakes that coincide and the answers that it gives away."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from grader.audit import texts
from grader.authoring import Part
from grader.bank.loading import Loaded
from grader.bank.questions import Question
from grader.bank.variants import Variant, drawn_parameters
from grader.portable.loader.records import StudentFailure
from grader.scaffold.family import Case, Family

_CASES = 9
_MOST_REDRAWN = 0.35


def sample_variants(source: Loaded, family: Family, extremes: Sequence[Any]) -> list[Variant]:
    """The middle and extreme cases, each with drawn given numbers and with the `extremes` of those."""
    return [
        Variant(source, {**drawn_parameters(source, seed), **case.numbers, **given})
        for seed, case in zip(range(_CASES), itertools.cycle(family.cases))
        for given in ({}, *({"given": extreme} for extreme in extremes))
    ]


def given_away(variants: Sequence[Variant]) -> set[str]:
    """The parts whose answer can often be read off the statement."""
    counts: Counter[str] = Counter()
    for variant in variants:
        question = Question(variant, variant.parts)
        text = texts.student_text(question)
        counts.update(part.name for part in variant.parts if texts.gives_away(part, question, text, {}))
    # A formula shows only where it is trivial, as when C = 1, and such variants are redrawn.
    shares = {part.name: _MOST_REDRAWN if callable(part.right_value) else 0.2 for part in variants[0].parts}
    return {name for name, count in counts.items() if count > shares[name] * len(variants)}


def coinciding(variants: Sequence[Variant]) -> set[tuple[str, str]]:
    """The (mistake, part) pairs to leave out: unusable, or too like the right answer or an earlier mistake."""
    dropped = set()
    spoiled: set[int] = set()  # variants that will be redrawn, because typed answers coincide on them
    for index, first in enumerate(variants[0].parts):
        parts = [variant.parts[index] for variant in variants]
        tried = [_outcomes(part, variant) for part, variant in zip(parts, variants, strict=True)]
        kept = [""]  # the right answer
        for id in list(tried[0])[1:]:
            hidden, confused = (_clashes(parts, tried, id, others) - spoiled for others in (kept[:1], kept[1:]))
            clashes = hidden | confused
            if first.is_code:
                tolerable = not clashes
            else:  # two mistakes may meet by chance, but are not worth losing a parameter's value for
                tolerable = len(confused) <= 2 and len(clashes | spoiled) <= _MOST_REDRAWN * len(variants)
            if tolerable and all(outcomes[id] is not None for outcomes in tried):
                kept.append(id)
                spoiled |= clashes
            else:
                dropped.add((id, first.name))
    return dropped


def _clashes(parts: Sequence[Part], tried: Sequence[dict[str, Any]], id: str, others: Sequence[str]) -> set[int]:
    return {
        number
        for number, (part, outcomes) in enumerate(zip(parts, tried, strict=True))
        if any(_alike(part, outcomes[id], outcomes[other]) for other in others)
    }


def never_drawn(source: Loaded, family: Family) -> list[Case]:
    """The cases that hide a known mistake whatever the given numbers are, and so are always redrawn."""

    def is_unfair(case: Case, seed: int) -> bool:
        variant = Variant(source, {**drawn_parameters(source, seed), **case.numbers})
        return any(part.flaws(variant.mistakes_in(part)) for part in variant.parts)

    return [case for case in family.cases if all(is_unfair(case, seed) for seed in range(6))]


def _answers(part: Part, variant: Variant) -> Iterator[tuple[str, Any]]:
    yield "", variant.right_answers[part.name][0]
    yield from ((mistake.id, mistake.answer) for mistake in variant.mistakes_in(part))


def _outcomes(part: Part, variant: Variant) -> dict[str, Any]:
    """What each answer comes to, by mistake; None if it is no answer that a student would hand in."""

    def outcome(answer: Any, seed: int) -> Any:
        try:
            return part.outcome(replace(answer, most_seconds=0.5) if part.is_code and seed else answer, seed)
        except StudentFailure:  # such as a rejection loop that never keeps a point
            return None

    return {id: outcome(answer, seed) for seed, (id, answer) in enumerate(_answers(part, variant))}


def _alike(part: Part, one: Any, other: Any) -> bool:
    return one is not None and other is not None and (part.coincide(one, other) or part.coincide(other, one))
