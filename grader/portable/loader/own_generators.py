"""Reseeding a generator that the student wrote, such as a linear congruential one.

A function that starts its own generator from a fixed number gives the same result in every call, just as one
that simulates nothing does. So seeds, and the steps of recurrences, are marked as the code is loaded. A mark changes
nothing, unless the function proves to repeat itself: then each recurrence starts from a state of ours.
"""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .seeding import Seeder, mix
from .unset import UNSET, unset

__all__ = ["MARKERS", "OwnSeeds", "mark_seeds", "own_seeds"]

_SEED, _STEP, _IS_WATCHING = "__own_seed__", "__own_step__", "__own_watching__"
_LOOPS = (ast.For, ast.While, ast.comprehension)
_SCRAMBLING = (ast.Mult, ast.LShift, ast.Pow)
_SMALLEST_MODULUS = 255
_MOST_STARTS = 8  # in one call. More would be a state that we have lost sight of, not a new generator


@dataclass
class OwnSeeds:
    seeder: Seeder | None  # None leaves the seeds as they are
    met: bool = False
    has_stepped: bool = False
    call: object = None
    states: set[int] = field(default_factory=set)
    starts: dict[int, int] = field(default_factory=dict)


_current: list[OwnSeeds] = []
_watching: list[bool] = []  # steps cost next to nothing while this is empty


@contextmanager
def own_seeds(seeder: Seeder | None) -> Iterator[OwnSeeds]:
    _current.append(OwnSeeds(seeder))
    _watching[:] = [True]
    try:
        yield _current[-1]
    finally:
        _current.pop()
        _watching.clear()


def _own_seed(value: Any) -> Any:
    if not _current or isinstance(value, bool) or not isinstance(value, int | np.integer):
        return value
    _current[-1].met = True
    seeder = _current[-1].seeder
    # Odd and below 2³¹ − 1, which every usual modulus takes as a seed.
    return value if seeder is None else type(value)(mix(seeder.replace(value)) % (2**31 - 2) | 1)


def _own_step(state: Any, modulus: Any, *inputs: Any) -> Any:
    """The state after a step, or one of ours if the step is a generator's first."""
    if not _current or not _is_whole(state) or not _is_whole(modulus) or modulus < _SMALLEST_MODULUS:
        return state
    seeds = _current[-1]
    seeds.met = seeds.has_stepped = True
    if seeds.seeder is None:
        _watching.clear()
        return state
    if seeds.call != seeds.seeder.call:
        seeds.call, seeds.states, seeds.starts = seeds.seeder.call, set(), {}
    if not any(_is_whole(value) and value in seeds.states for value in inputs):
        if state not in seeds.starts and len(seeds.starts) < _MOST_STARTS:
            # Odd, since a multiplicative generator loses its period on an even state.
            seeds.starts[state] = mix(seeds.seeder.replace(int(state))) % (int(modulus) - 2) | 1
        state = type(state)(seeds.starts.get(state, state))
    seeds.states.add(state)
    return state


def _is_whole(value: Any) -> bool:
    return isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())


MARKERS = {_SEED: _own_seed, _STEP: _own_step, _IS_WATCHING: _watching, UNSET: unset}


class _StepMarker(ast.NodeTransformer):
    """Marks `(a*z + c) % m`, `(z << 13) & mask`, `z %= m` and the like. `scrambled` names hold a product."""

    def __init__(self, scrambled: set[str]) -> None:
        self._scrambled = scrambled

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        match node:
            case ast.BinOp(left, ast.Mod() | ast.BitAnd(), modulus):
                return self._marked(node, left, modulus)
            case ast.BinOp(
                ast.BinOp(_, ast.Mult(), ast.BinOp(op=ast.Mod() | ast.Sub())), ast.Sub(), ast.BinOp(op=ast.Mult())
            ):
                return self._marked(node, node, ast.Constant(2**30), has_inputs=False)  # Schrage's method
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        is_mod = _name(node.func) in ("fmod", "mod", "remainder") and len(node.args) == 2
        return self._marked(node, *node.args) if is_mod else self.generic_visit(node)

    def _marked(self, node: ast.expr, left: ast.expr, modulus: ast.expr, *, has_inputs: bool = True) -> ast.AST:
        steps = _products(left)
        if not (steps or any(_name(inner) in self._scrambled for inner in ast.walk(left))) or not _is_pure(modulus):
            return self.generic_visit(node)
        inputs = [x for step in steps[:has_inputs] for x in (step.left, step.right) if _is_pure(x)]
        marked = ast.Call(ast.Name(_STEP, ast.Load()), deepcopy([node, modulus, *inputs]), [])
        choice = ast.IfExp(ast.Name(_IS_WATCHING, ast.Load()), marked, node)
        return ast.fix_missing_locations(ast.copy_location(choice, node))

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        if not (isinstance(node.op, ast.Mod | ast.BitAnd) and _is_pure(node.target) and _is_pure(node.value)):
            return self.generic_visit(node)
        state = ast.unparse(node.target)
        mark = ast.parse(f"if {_IS_WATCHING}: {state} = {_STEP}({state}, {ast.unparse(node.value)})").body[0]
        for inner in ast.walk(mark):
            ast.copy_location(inner, node)
        return [node, mark]


def _products(node: ast.AST) -> list[ast.BinOp]:
    return [inner for inner in ast.walk(node) if isinstance(inner, ast.BinOp) and isinstance(inner.op, _SCRAMBLING)]


def _is_pure(node: ast.AST) -> bool:
    return not any(isinstance(inner, ast.Call | ast.NamedExpr | ast.Yield | ast.Await) for inner in ast.walk(node))


def mark_seeds(statement: ast.stmt) -> None:
    """Mark the steps of recurrences and, inside functions, what gives a first value to a name ending in `seed`."""

    def is_seed(name: str) -> bool:
        return name.lower().endswith("seed")

    assignments = [pair for node in ast.walk(statement) if isinstance(node, ast.Assign) for pair in _pairs(node)]
    _StepMarker({_name(target) for target, value in assignments if _products(value)} - {""}).generic_visit(statement)
    for function in [node for node in ast.walk(statement) if isinstance(node, ast.FunctionDef)]:
        nodes = list(ast.walk(function))
        for assignment in (node for node in nodes if isinstance(node, ast.Assign)):
            for target, value in _pairs(assignment):
                if is_seed(_name(target)) and isinstance(value, ast.Constant | ast.Name):
                    _mark_within(assignment, value)
        # Without a loop, the function takes one step, and its argument is a state rather than a seed.
        if any(isinstance(node, _LOOPS) for node in nodes):
            for argument in (*function.args.args, *function.args.kwonlyargs):
                if is_seed(argument.arg):
                    function.body.insert(ast.get_docstring(function) is not None, _marked_argument(argument))


def _name(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _pairs(assignment: ast.Assign) -> list[tuple[ast.expr, ast.expr]]:
    match assignment:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
            return list(zip(targets, values, strict=False))
        case ast.Assign([target], value):
            return [(target, value)]
    return []


def _mark_within(assignment: ast.Assign, value: ast.expr) -> None:
    if isinstance(assignment.value, ast.Tuple):
        assignment.value.elts = [_marked(item) if item is value else item for item in assignment.value.elts]
    else:
        assignment.value = _marked(value)


def _marked(value: ast.expr) -> ast.expr:
    call = ast.Call(ast.Name(_SEED, ast.Load()), [value], [])
    return ast.fix_missing_locations(ast.copy_location(call, value))


def _marked_argument(argument: ast.arg) -> ast.stmt:
    value = _marked(ast.copy_location(ast.Name(argument.arg, ast.Load()), argument))
    assignment = ast.Assign([ast.Name(argument.arg, ast.Store())], value)
    return ast.fix_missing_locations(ast.copy_location(assignment, argument))
