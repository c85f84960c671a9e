"""How a student's function wants to be given its arguments, and a random generator if it asks for one."""

import inspect
import random
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .calls import Arguments, Signature
from .records import StudentFailure

__all__ = ["Plan", "is_for_randomness", "plan_call"]

_Parameter = inspect.Parameter
_SOURCE = re.compile(r"(?i)(\w*_)?(p?rng|rg|gen|generator|random_?(state|gen\w*)|rs|rand|rnd|random)")
_SEED = re.compile(r"(?i)\w*seed")
_COUNTS = (  # the likeliest spellings first
    re.compile("n"),
    re.compile("N"),
    re.compile("(?i)(sample_?)?size"),
    re.compile(r"(?i)(n|nr|no|num|number)?_?(of_)?(sample|draw|sim|simulation|trial|point|run|game|rep|path)s?"),
    re.compile(r"(?i)num|number|count|amount|(n_?|num_?)?iter(ation)?s?"),
)
_SMALLEST_COUNT = 100  # a smaller default, as in f(rate=3), is a number from the statement
_LEGACY_METHODS = {"rand", "randn", "randint", "random_sample", "seed"}
_STDLIB_METHODS = {"choices", "expovariate", "gauss", "getrandbits", "normalvariate", "randrange"}


@dataclass(frozen=True)
class Plan:
    function: Callable[..., Any]
    parameters: tuple[inspect.Parameter, ...]
    taken: Mapping[str, int]  # for each parameter that takes a declared argument, which one
    uncounted: int | None = None  # the argument that says how many draws, if the function does not take it

    def bind(self, *, optional_source: bool) -> Callable[[Arguments], Any]:
        """The function as one of the declared arguments. `optional_source` also fills an `rng` that is None."""
        positional: list[Any] = []
        keywords: dict[str, Any] = {}
        slots: list[tuple[Any, int | str, int]] = []
        for p in self.parameters:
            value = p.default
            if p.name in self.taken:
                value = None
            elif _is_source(p) and (value is p.empty or (value is None and optional_source)):
                value = _source_for(self.function, p)
            elif value is p.empty:
                value = 1  # a seed, which is mixed with the call's own like any other
            by_position = p.kind is p.POSITIONAL_ONLY or (p.kind is not p.KEYWORD_ONLY and p.default is p.empty)
            if p.name in self.taken:
                index = self.taken[p.name]
                slots.append((positional, len(positional), index) if by_position else (keywords, p.name, index))
            if by_position:
                positional.append(value)
            elif value is not p.default:
                keywords[p.name] = value
        function = self.function

        def call(arguments: Arguments) -> Any:
            for holder, slot, index in slots:
                holder[slot] = arguments[index]
            return function(*positional, **keywords)

        return call


def plan_call(name: str, function: Callable[..., Any], signature: Signature) -> Plan:
    if signature.pointwise:
        return Plan(function, (), {})
    declared = list(signature.parameters)
    parameters = _parameters(function, declared)
    candidates = [p for p in parameters if p.name in declared or not is_for_randomness(p)]
    taken = _matched(declared, candidates)
    heading = f"{name}({', '.join(declared)})"
    if unknown := [p.name for p in candidates if p.default is p.empty and p.name not in taken]:
        raise StudentFailure(
            "error",
            f"{name} is called as {heading}, but it also needs {', '.join(unknown)}. "
            "Put the numbers from your statement inside the function, or give them as default values.",
        )
    left = [parameter for index, parameter in enumerate(declared) if index not in taken.values()]
    if left and [*signature.returns[0].shape[:1]] != left:  # a sampler may make one draw a call
        raise StudentFailure("error", f"{name} must take {', '.join(left)}: `def {heading}:`.")
    return Plan(function, tuple(parameters), taken, declared.index(left[0]) if left else None)


def _parameters(function: Callable[..., Any], declared: Sequence[str]) -> list[inspect.Parameter]:
    as_declared = [_Parameter(name, _Parameter.POSITIONAL_ONLY) for name in declared]
    try:
        everything = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return as_declared
    named = [p for p in everything if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return as_declared if everything and not named else named


def _matched(declared: Sequence[str], candidates: list[inspect.Parameter]) -> dict[str, int]:
    """By name where the student kept the name, and the rest in order."""
    if declared == ["n"]:
        count = _count_among(candidates)
        return {count: 0} if count else {}
    taken = {p.name: declared.index(p.name) for p in candidates if p.name in declared}
    renamed = [p.name for p in candidates if p.name not in taken]
    return taken | dict(zip(renamed, (i for i in range(len(declared)) if i not in taken.values()), strict=False))


def _count_among(candidates: list[inspect.Parameter]) -> str | None:
    """The first parameter, as stated, unless it is plainly one of the statement's numbers."""
    required = [p for p in candidates if p.default is p.empty]
    if required:
        return (_named_as_counts(required) or required)[0].name
    counts, large = _named_as_counts(candidates), [p for p in candidates if _default_size(p) >= _SMALLEST_COUNT]
    if large and (first := large[0]) is candidates[0]:
        # In f(S0=100, n=5000) the count is the larger number, and in f(m=1000, N=12) too.
        larger = [p for p in counts if p.default is None or _default_size(p) > _default_size(first)]
        return (first if first in counts or not larger else larger[0]).name
    likeliest = [p for p in counts if p.default is None or p in large] + counts + large
    return likeliest[0].name if likeliest else None


def _named_as_counts(parameters: list[inspect.Parameter]) -> list[inspect.Parameter]:
    return [p for spelling in _COUNTS for p in parameters if spelling.fullmatch(p.name)]


def _default_size(parameter: inspect.Parameter) -> float:
    return parameter.default if isinstance(parameter.default, int | float) else 0


def is_for_randomness(parameter: inspect.Parameter) -> bool:
    return _is_source(parameter) or bool(_SEED.fullmatch(parameter.name))


def _is_source(parameter: inspect.Parameter) -> bool:
    return bool(_SOURCE.fullmatch(parameter.name) or re.search("Generator|Random", str(parameter.annotation)))


def _source_for(function: Callable[..., Any], parameter: inspect.Parameter) -> Any:
    """The kind of generator that the annotation names, or whose methods the function calls on it."""
    annotation = str(parameter.annotation)
    code = getattr(inspect.unwrap(function), "__code__", None)
    codes = [code, *filter(inspect.iscode, code.co_consts)] if code else []
    used = {name for inner in codes for name in inner.co_names}
    if "Generator" in annotation or "default_rng" in used or "integers" in used:
        return np.random.default_rng()
    if "RandomState" in annotation:
        return np.random.RandomState()
    # The two `randint`s differ at the upper end, so go by which library the student has imported.
    imported = any(value is random for value in getattr(function, "__globals__", {}).values())
    if "Random" in annotation or used & _STDLIB_METHODS or (imported and used & _LEGACY_METHODS == {"randint"}):
        return random.Random()
    return np.random.RandomState() if used & _LEGACY_METHODS else np.random.default_rng()
