"""Which kind of part suits a function, found by calling it."""

import ast
import inspect
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import special

from grader.kinds.arguments import with_arguments
from grader.kinds.declared import Input, opened, shown
from grader.kinds.estimator.interval import Interval
from grader.kinds.estimator.part import Estimator, Target
from grader.kinds.function import FunctionPart
from grader.kinds.plain import Function
from grader.kinds.simulation.part import Simulation
from grader.portable.loader.calls import Floats, Passed, Returned, Signature
from grader.portable.loader.patching import patched
from grader.portable.loader.performing import fresh
from grader.portable.loader.returns import BadReturn, as_floats
from grader.portable.loader.seeding import Seeder
from grader.portable.loader.signatures import plan_call
from grader.portable.loader.streams import numbers_used
from grader.stats.estimator_tests import Goal
from grader.stats.estimator_trial import suited_calls

_CALLS, _MOST_ENTRIES, _MOST_NUMBERS = 24, 8, 3000  # in a call that is made thousands of times
_MOST_AVERAGED = 200_000  # numbers in a call that returns averages: few calls will do, as its length makes it precise
_MOST_LISTED = 12
_PLACES = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")

Shape = tuple[int | str | None, ...]


@dataclass(frozen=True)
class Inferred:
    """For an estimator, `inputs` have None for the count, and `options` are for its constructor.

    `changes` say how the inputs differ from those given.
    """

    kind: type[FunctionPart]
    inputs: Sequence[Input]
    returns: Mapping[str, Shape]
    options: Mapping[str, Any] = field(default_factory=dict)
    changes: Sequence[str] = ()

    def part(self, name: str) -> FunctionPart:
        make: Any = self.kind
        if not issubclass(self.kind, Estimator):
            return make(name, "", self.inputs, returns=self.returns)
        targets = [Target(label) for label in self.returns]
        return with_arguments(lambda **_: make(name, "", targets, **self.options), self.inputs)


def infer(
    function: Callable[..., Any],
    inputs: Sequence[Input],
    source: str = "",
    seeder: Seeder | None = None,
    most: int | None = None,
) -> Inferred:
    """`source` is the function's, for the names of what it returns. Raises ValueError for results that will not do.

    With `most`, a random function's inputs are thinned to about so many.
    """
    runs = _Runs(function, seeder or Seeder())
    first = [runs.of(given, 3) for given in inputs]
    labels = _labels(runs, source, len(first[0][0]))
    if runs.most_numbers == 0 and all(_never_varies(results) for results in first):
        return Inferred(Function, inputs, _shapes(labels, inputs, first, ""))
    if most and len(kept := thinned(inputs, most)) < len(inputs):
        fewer = infer(function, kept, source, seeder)
        free = [name for name, value in fewer.inputs[0].items() if value is None and kept[0][name] is not None]
        covered = {repr({**given, **dict.fromkeys(free)}) for given in kept}
        dropped = [given for given in inputs if repr({**given, **dict.fromkeys(free)}) not in covered]
        return replace(fewer, changes=[*fewer.changes, *left_out(dropped)])
    counts = [name for name, value in inputs[0].items() if _is_count(value)]
    counts.sort(key=lambda name: -inputs[0][name])
    averaged = ""
    for count in counts if not any(np.ndim(entry) for entry in first[0][0]) else ():
        if not (pilots := _pilots(runs, inputs[0], count)):
            continue
        if _vanishes(*pilots):
            break
        if _settles(*pilots)[0]:
            averaged = averaged or count
            found = _as_estimator(runs, inputs, count, labels, *pilots)
            if found and _is_near_normal(runs, inputs[0], count, len(found.returns)):
                return found
    draws = next((count for count in counts if _makes_draws(runs, inputs[0], count)), "")
    cut = [{**given, draws: 500} if draws else _affordable(runs, given, counts, averaged) for given in inputs]
    changes = [
        f"({listed(given)}) is changed to ({listed(new)}), to suit being called many times."
        for given, new in zip(inputs, cut, strict=True)
        if listed(new) != listed(given)
    ]
    cut = _different(cut)
    shapes = _shapes(labels, cut, [runs.of(given, 6) for given in cut], draws)
    return Inferred(Simulation, cut, shapes, changes=changes)


def listed(given: Input) -> str:
    return ", ".join(f"{name}={shown(value)}" for name, value in given.items())


def left_out(inputs: Sequence[Input]) -> list[str]:
    shown_inputs = [f"({listed(given)})" for given in inputs[:_MOST_LISTED]]
    more = f" and {len(inputs) - _MOST_LISTED} more" * (len(inputs) > _MOST_LISTED)
    return [f"Left out: {', '.join(shown_inputs)}{more}. Every --call is kept."] if inputs else []


def setting(given: Input) -> str:
    """The arguments that are not numbers. Each choice of them may take its own way through the code."""
    return repr([value for value in given.values() if isinstance(value, str | bool | Passed | None)])


def thinned(inputs: Sequence[Input], count: int) -> list[Input]:
    """So many, evenly spread, and one more for each setting that those lack."""
    places = set(np.ceil(np.linspace(0, len(inputs) - 1, min(len(inputs), count))).astype(int).tolist())
    for place, given in enumerate(inputs):
        if all(setting(given) != setting(inputs[kept]) for kept in places):
            places.add(place)
    return [inputs[place] for place in sorted(places)]


class _Runs:
    def __init__(self, function: Callable[..., Any], seeder: Seeder) -> None:
        self.function, self._seeder, self._seed = function, seeder, 0
        self.keys: list[str] = []
        self.numbers = self.most_numbers = 0.0  # a call

    def of(self, given: Input, count: int) -> list[list[Floats]]:
        """By call and entry."""
        self._seed += 1
        signature = Signature(list(given), [Returned("result")], list(given.values()))
        with patched(self._seed, self._seeder), redirect_stdout(None):
            call = plan_call("The function", self.function, signature).bind(optional_source=False)
            results = []
            for number in range(count):
                self._seeder.begin_call(number)
                results.append(self._entries(call([fresh(value) for value in given.values()]), given))
            streams = self._seeder.ledger.settled()
        self.numbers = (1 if streams is None else numbers_used(streams) or 0) / count
        self.most_numbers = max(self.most_numbers, self.numbers)
        return results

    def _entries(self, result: Any, given: Input) -> list[Floats]:
        if isinstance(result, Mapping):
            self.keys, result = list(map(str, result)), tuple(result.values())
        entries = result if isinstance(result, tuple) and 0 < len(result) <= _MOST_ENTRIES else [result]
        try:
            return [as_floats(entry) for entry in entries]
        except BadReturn as error:
            raise ValueError(opened(given, f"it {error}")) from None


def _different(inputs: Sequence[Input]) -> list[Input]:
    return list({repr(given): given for given in inputs}.values())


def _is_count(value: Any) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and value >= 5


def _never_varies(results: Sequence[Sequence[Floats]]) -> bool:
    return all(np.array_equal(a, b, equal_nan=True) for row in results for a, b in zip(row, results[0], strict=True))


def _labels(runs: _Runs, source: str, count: int) -> list[str]:
    """The names in the last `return`, where it has only names."""
    names = runs.keys
    with suppress(OSError, TypeError, SyntaxError):
        tree = ast.parse(source or textwrap.dedent(inspect.getsource(runs.function)))
        returns = sorted(
            (node for node in ast.walk(tree) if isinstance(node, ast.Return)), key=lambda node: node.lineno
        )
        value = returns[-1].value if returns else None
        names = names or [
            getattr(entry, "id", "") for entry in (value.elts if isinstance(value, ast.Tuple) else [value])
        ]
    if len(set(names) - {""}) == count:
        return names
    return ["result"] if count == 1 else [f"{place} result" for place in _PLACES[:count]]


def _pilots(runs: _Runs, given: Input, count: str) -> list[Floats]:
    """Results by call and entry, with a small count and with a large one."""
    try:
        return [np.array(runs.of({**given, count: n}, _CALLS)) for n in (200, 3200)]
    except Exception:  # it was no count
        return []


def _is_steady(small: Floats, large: Floats) -> np.ndarray:
    return np.abs(small.mean(axis=0) - large.mean(axis=0)) < 1.2 * small.std(axis=0)


def _settles(small: Floats, large: Floats) -> np.ndarray:
    return (small.std(axis=0) > 2 * large.std(axis=0)) & _is_steady(small, large)


def _vanishes(small: Floats, large: Floats) -> bool:
    """Whether the first entry measures an error, as a variance does: it shrinks with its spread, and has no target."""
    return bool(min(small[:, 0].min(), large[:, 0].min()) > 0 and np.median(small[:, 0]) > 2.5 * np.median(large[:, 0]))


def _is_near_normal(runs: _Runs, given: Input, count: str, targets: int) -> bool:
    """At some size within reach, as an estimator's tests need. Asked twice, since one pilot may flatter."""

    def estimate(sizes: Sequence[int], seed: int) -> Any:
        return SimpleNamespace(table=np.array(runs.of({**given, count: sizes[0]}, len(sizes))))

    return all(suited_calls(estimate, Goal([Target("", 0, 1)] * targets), seed) for seed in range(2))


def _as_estimator(
    runs: _Runs, inputs: Sequence[Input], count: str, labels: Sequence[str], small: Floats, large: Floats
) -> Inferred | None:
    errors, is_steady, settles = small.std(axis=0), _is_steady(small, large), _settles(small, large)
    counted = _different([{**given, count: None} for given in inputs])
    if (
        len(labels) == 3
        and np.all((large[:, 1] < large[:, 0]) & (large[:, 0] < large[:, 2]))
        and not is_steady[1:].all()
    ):
        rows = np.array(runs.of({**inputs[0], count: 400}, 1000))
        z = np.sqrt(np.mean((rows[:, 2] - rows[:, 1]) ** 2)) / 2 / rows[:, 0].std()
        level = min((0.68, 0.9, 0.95, 0.99), key=lambda level: abs(math.log(special.ndtri((1 + level) / 2) / z)))
        return Inferred(Interval, counted, {"estimate": ()}, {"level": level})
    if len(labels) == 2 and not is_steady[1] and 0.55 < small[:, 1].mean() / errors[0] < 1.8:
        return Inferred(Estimator, counted, {labels[0]: ()}, {"reports_error": True})
    return Inferred(Estimator, counted, dict.fromkeys(labels, ())) if settles.all() else None


def _makes_draws(runs: _Runs, given: Input, count: str) -> bool:
    """Whether every array in the result has that many rows, which look independent and alike."""
    try:
        results = runs.of({**given, count: 333}, _CALLS)
    except Exception:  # it was no count
        return False
    arrays = [entries for entries in zip(*results, strict=True) if entries[0].ndim]
    if not arrays or any(len(array) != 333 for entries in arrays for array in entries):
        return False
    for entries in arrays:
        for x in np.moveaxis(np.array(entries).reshape(_CALLS, 333, -1), 2, 0)[:6]:
            ranks = np.searchsorted(np.sort(x, axis=None), x) / x.size
            for scores in (ranks, np.abs(ranks - ranks.mean())):
                scores = (scores - scores.mean()) / max(scores.std(), 1e-9)
                lagged = [np.mean(scores[:, lag:] * scores[:, :-lag]) for lag in (1, 2)]
                if max(lagged) * math.sqrt(x.size) > 4.5 or np.any(np.abs(scores.mean(axis=0)) > 6 / _CALLS**0.5):
                    return False
    return True


def _affordable(runs: _Runs, given: Input, counts: Sequence[str], averaged: str) -> Input:
    """With the largest count cut down, if a call is long and that shortens it. One that is averaged over goes last."""
    runs.of(given, 1)
    most, aim = (_MOST_AVERAGED, _MOST_AVERAGED) if averaged else (_MOST_NUMBERS, _MOST_NUMBERS / 2)
    for count in sorted(counts, key=lambda count: count == averaged):
        if (numbers := runs.numbers) > most and _is_count(given[count]) and given[count] > 200:
            smaller = {**given, count: max(int(float(f"{given[count] * aim / numbers:.1g}")), 100)}
            with suppress(Exception):
                is_empty = any(not entry.size or np.isnan(entry).any() for entry in runs.of(smaller, 1)[0])
                given = smaller if runs.numbers < numbers and not is_empty else given
            runs.of(given, 1)
    return given


def _shapes(
    labels: Sequence[str], inputs: Sequence[Input], results: Sequence[Sequence[Sequence[Floats]]], draws: str
) -> dict[str, Shape]:
    def length(place: int, axis: int) -> int | str | None:
        found = [{row[place].shape[axis] for row in rows if row[place].ndim > axis} for rows in results]
        if axis == 0:
            is_short = len(seen := set().union(*found)) == 1 and max(seen) <= 4 and not draws
            return max(seen) if is_short else draws or None
        if len(seen := set().union(*found)) == 1:
            return max(seen)
        for name in inputs[0]:
            sizes = (len(given[name]) if np.ndim(given[name]) else given[name] for given in inputs)
            if all(lengths == {size} for lengths, size in zip(found, sizes, strict=True)):
                return name
        raise ValueError(f"the rows of the {labels[place]} change in length, and no argument gives it")

    ranks = [max(row[place].ndim for rows in results for row in rows) for place in range(len(labels))]
    return {label: tuple(length(place, axis) for axis in range(ranks[place])) for place, label in enumerate(labels)}
