"""What every law of a step is given, and what it gives back."""

import inspect
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from grader.kinds.declared import Input
from grader.portable.loader.calls import Floats, Output, Returned
from grader.stats.findings import Finding
from grader.stats.steps import TWINS, Quantities, Situation
from grader.stats.summaries import rounding_of

STEP_NUMBER = "the step"  # the name of that situation
_STEP_CUTS = (1.5, 2.5, 10.5, 50.5, 150.5)  # the first two steps by themselves, since programs treat them apart


@dataclass(frozen=True)
class Run:
    """Many calls with one input. `starts` has the first argument of each, where that differs between them."""

    given: Input
    output: Output
    starts: Floats | None = None


@dataclass(frozen=True)
class Observed:
    """`facts` are wrong the first time that they are seen, such as an impossible state.

    `clues` are worked out only for steps that have failed, and hint at why.
    """

    quantities: Quantities
    facts: Sequence[Finding] = field(default_factory=list)
    clues: Callable[[], Iterable[Finding]] = tuple


@dataclass(frozen=True, kw_only=True)
class Law:
    """Where several laws are right, `kind` tells this one apart, as in "code that draws X first".

    One that `is_rare` is accepted, but a fault is told by the others unless it fits far better. The first law's
    `effort` multiplies the usual number of calls.
    """

    kind: str = ""
    is_rare: bool = False
    effort: float = 1.0

    def observe(self, runs: Sequence[Run], rng: np.random.Generator) -> list[Observed]:
        raise NotImplementedError

    def flaw(self, given: Input, entries: Sequence[Returned]) -> str:
        """Why it cannot serve a part with such inputs and results, or nothing."""
        raise NotImplementedError


def unfilled(function: Callable[..., Any], first: int, given: Input) -> str:
    """What is wrong if a function of the law needs, after its `first` parameters, one that the part does not have."""
    for parameter in list(inspect.signature(function).parameters.values())[first:]:
        is_needed = parameter.default is parameter.empty and parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        if is_needed and parameter.name not in given:
            return f"a function of its law takes {parameter.name}, which is none of the arguments {', '.join(given)}"
    return ""


def unnamed(option: str, argument: str, given: Input) -> str:
    """What is wrong if an option of the law names no argument of the part."""
    if argument in given:
        return ""
    return f"its law needs an argument {argument}. Give the law {option}= with the name of one of {', '.join(given)}"


def called(function: Callable[..., Any], *first: Any, given: Input) -> Floats:
    """An author's function, with those of the input's values that it names after its first parameters."""
    named = {name: given[name] for name in _parameters(function)[len(first) :] if name in given}
    return np.asarray(function(*first, **named), dtype=float)


@lru_cache(maxsize=256)
def _parameters(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)


def for_each_twin(values: Floats) -> Floats:
    """The rows, once for each twin."""
    return np.concatenate([values] * TWINS)


def rounded_like(twins: Floats, seen: Floats) -> Floats:
    return twins.round(round(-math.log10(unit))) if (unit := rounding_of(seen)) else twins


def step_numbers(positions: np.ndarray, last: int | None = None) -> Situation:
    cuts = [cut for cut in _STEP_CUTS if last is None or cut < last]
    return Situation(positions + 1.0, "step", cuts if last is None else [*cuts, last - 0.5])


def one_step_earlier(values: Floats, positions: np.ndarray) -> Situation:
    return Situation(np.where(positions > 0, np.roll(values, 1), np.nan), "earlier")
