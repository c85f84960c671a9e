"""Reseeding a generator that the student wrote, such as a linear congruential one.

A function that starts its own generator from a fixed number gives the same result in every call, just as one
that simulates nothing does. So the places where such a generator gets its seed are marked as the code is loaded.
A mark changes nothing, unless the function proves to repeat itself: then the seed is replaced like a library's.
"""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .seeding import Seeder, mix

__all__ = ["SEED_MARKER", "OwnSeeds", "mark_seeds", "own_seed", "own_seeds"]

SEED_MARKER = "__own_seed__"
_LOOPS = (ast.For, ast.While, ast.comprehension)


@dataclass
class OwnSeeds:
    seeder: Seeder | None  # None leaves the seeds as they are
    met: bool = False


_current: list[OwnSeeds] = []


@contextmanager
def own_seeds(seeder: Seeder | None) -> Iterator[OwnSeeds]:
    _current.append(OwnSeeds(seeder))
    try:
        yield _current[-1]
    finally:
        _current.pop()


def own_seed(value: Any) -> Any:
    if not _current or isinstance(value, bool) or not isinstance(value, int | np.integer):
        return value
    _current[-1].met = True
    seeder = _current[-1].seeder
    # Odd and below 2³¹ − 1, which every usual modulus takes as a seed.
    return value if seeder is None else type(value)(mix(seeder.replace(value)) % (2**31 - 2) | 1)


def mark_seeds(statement: ast.stmt) -> None:
    """Inside functions, mark what gives a first value to a recurrence's state, or to a name ending in `seed`."""
    states = {name for node in ast.walk(statement) if (name := _advanced(node))}

    def is_seed(name: str) -> bool:
        return name in states or name.lower().endswith("seed")

    for function in [node for node in ast.walk(statement) if isinstance(node, ast.FunctionDef)]:
        if any("jit" in ast.unparse(decorator) for decorator in function.decorator_list):
            continue  # compiled code cannot call the marker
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


def _advanced(node: ast.AST) -> str:
    """The `z` of `z = (a*z + c) % m` or `self.z = (a*self.z) & mask`."""
    match node:
        case ast.Assign([target], ast.BinOp(left, ast.Mod() | ast.BitAnd())):
            products = [n for n in ast.walk(left) if isinstance(n, ast.BinOp) and isinstance(n.op, ast.Mult)]
            if any(_name(target) in (_name(product.left), _name(product.right)) for product in products):
                return _name(target)
    return ""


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
    call = ast.Call(ast.Name(SEED_MARKER, ast.Load()), [value], [])
    return ast.fix_missing_locations(ast.copy_location(call, value))


def _marked_argument(argument: ast.arg) -> ast.stmt:
    value = _marked(ast.copy_location(ast.Name(argument.arg, ast.Load()), argument))
    assignment = ast.Assign([ast.Name(argument.arg, ast.Store())], value)
    return ast.fix_missing_locations(ast.copy_location(assignment, argument))
