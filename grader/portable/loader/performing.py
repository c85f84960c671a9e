"""Making the calls of one request, in surroundings that are already patched and seeded."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from .calls import Arguments, Call, Floats, Passed, Stack
from .patching import Patches
from .pictures import pictured
from .returns import BadReturn, Collector, as_floats, by_field, values_of, without_extras
from .seeding import Seeder
from .signatures import Plan

__all__ = ["fresh", "perform"]

_UNCHANGING = (int, float)


def perform(plan: Plan, call: Call, patches: Patches, seeder: Seeder, *, optional_source: bool = False) -> list[Stack]:
    if call.signature.pointwise:
        return [Stack(_evaluate(plan.function, np.array([row[0] for row in call.arguments], dtype=np.float64)))]
    function, collector = plan.bind(optional_source=optional_source), Collector(call)
    if call.signature.plots:
        function = partial(pictured, function)
    if call.order or call.counts_values:
        function = partial(_rearranged, function, call)
    for place, row in enumerate(call.arguments):
        may_change = not all(type(value) in _UNCHANGING for value in row)
        is_for_one = len(row) == 1 and isinstance(row[0], int) and row[0] == 1
        for number in range(place * call.count, (place + 1) * call.count):
            seeder.begin_call(number)
            result = function([fresh(value) for value in row] if may_change else row)
            if plan.uncounted is not None and _is_one_row(result, call):
                result = _one_at_a_time(partial(function, row), result, row[plan.uncounted], patches)
            collector.take(result, is_for_one=is_for_one)
            patches.close_figures()
    return collector.stacks()


def _rearranged(function: Callable[..., Any], call: Call, arguments: Arguments) -> tuple[Any, ...]:
    values = values_of(result := by_field(function(arguments)))
    return (len(values), isinstance(result, Mapping)) if call.counts_values else tuple(values[i] for i in call.order)


def fresh(value: Any) -> Any:
    """A copy, since a function may work in place."""
    if type(value) in _UNCHANGING:
        return value
    if isinstance(value, Passed):
        return value.function
    if type(value) is list and all(type(entry) in _UNCHANGING for entry in value):
        return value.copy()
    return value.copy() if isinstance(value, np.ndarray) else deepcopy(value)


def _is_one_row(result: Any, call: Call) -> bool:
    row = without_extras(result)
    size = np.prod(call.row_shape(call.signature.returns[0]))
    return not isinstance(row, Iterator) and as_floats(row).size == size


def _one_at_a_time(draw: Callable[[], Any], first: Any, n: int, patches: Patches) -> list[Any]:
    """All under one seed, so that a function that reseeds before every draw shows its repeats."""
    draws = [first]
    while len(draws) < n:
        draws += [draw() for _ in range(min(n - len(draws), 100))]
        patches.close_figures()
    return draws if np.isscalar(first) else [without_extras(one) for one in draws]


def _evaluate(function: Callable[..., Any], points: Floats) -> Floats:
    """Point by point, which is how an `if` is meant; with the whole array for what the points cannot do."""
    values = np.full(len(points), np.nan)
    errors: list[Exception] = []
    for index, point in enumerate(points):
        try:
            value = function(point)
            values[index] = value if isinstance(value, float) else _one_value(value)
        except Exception as error:
            errors.append(error)
    if errors:
        with suppress(Exception):
            return as_floats(function(points.copy())).reshape(points.shape)
    for problem in errors:
        undefined = isinstance(problem, ArithmeticError | ValueError | AssertionError | BadReturn | UnboundLocalError)
        if not undefined or len(errors) == len(points):
            raise problem
    return values


def _one_value(value: Any) -> float:
    array = as_floats(value.real if isinstance(value, complex) and not value.imag else value)
    if array.size != 1:
        raise BadReturn(f"returned {array.size} numbers for one argument, where one is needed.")
    return array.item()
