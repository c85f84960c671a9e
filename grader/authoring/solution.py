"""An exercise's solution file: the worked solution, right programs and known mistakes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from grader.authoring.exercise import Values


@dataclass(frozen=True, init=False)
class Mistake:
    """A known mistake, written as the answer that it gives to each part that it affects, by the part's name.

    That is a number, a list, an option's text, a `formula(...)` or a program. A program is a function, often a
    `changed(...)` right one, or else a function's body as text. For a sampler, a formula in u stands for inversion
    through it. `advice` is plain text for the student and should not give the answer away; `credit` is the share
    of the part's points that the mistake keeps.

    A mistake in a sampler may come by degrees, like a box that is too low. `other_amounts` then lists further
    programs. They only serve to name a sampler that has failed: no sample size is planned to catch them.
    """

    id: str
    advice: str
    credit: float
    other_amounts: Sequence[Any]
    answers: Mapping[str, Any]

    def __init__(
        self, id: str, advice: str, *, credit: float = 0.0, other_amounts: Sequence[Any] = (), **answers: Any
    ) -> None:
        if not 0 <= credit < 1:
            raise ValueError(f"mistake {id}: credit must be at least 0 and below 1, not {credit}")
        if not answers:
            raise ValueError(f"mistake {id}: give the wrong answer to at least one part")
        advice = " ".join(advice.split())
        vars(self).update(id=id, advice=advice, credit=credit, other_amounts=other_amounts, answers=answers)


@dataclass(frozen=True, kw_only=True)
class Solution:
    """`worked` is a template like the statement. `right` gives differently written programs for each code part,
    and optionally other right forms for typed parts, by the part's name."""

    worked: str
    mistakes: Callable[[Values], Sequence[Mistake]]
    right: Callable[[Values], Mapping[str, Sequence[Any]]] | None = None
