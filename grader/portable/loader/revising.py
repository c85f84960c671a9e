"""Small changes to a student's code as it is loaded again: other constants, or an older NumPy's leniency."""

import ast
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .statements import Statement

__all__ = ["LENIENCIES", "UNROUNDED", "constants_in", "replace_constants", "take_arrays_as_numbers"]

_DECIMALS = "decimals"  # stands for the constant in each call such as `round(x, 2)`
UNROUNDED = {_DECIMALS: 12}
_FEWEST_DECIMALS = 2  # rounding to fewer is likelier a step of the method, or too coarse to forgive
_NUMBER, _ENTRY = "__as_number__", "__as_entry__"
_TAKE_NUMBERS = {"float", "int", "round", *(name for name in dir(math) if not name.startswith("_"))}
_TAKE_NUMBERS -= {"dist", "fsum", "prod", "sumprod"}


def constants_in(statements: Iterable[Statement]) -> list[str]:
    """The numbers that are written out, each once, as Python prints them. A round one that is added is no tolerance."""
    statements = list(statements)
    sums = (node for each in statements if each.node for node in ast.walk(each.node) if isinstance(node, ast.BinOp))
    terms = {id(term) for node in sums if isinstance(node.op, ast.Add | ast.Sub) for term in (node.left, node.right)}
    texts = ((id(node), repr(node.value)) for node in _numbers(statements))
    return list(dict.fromkeys(text for key, text in texts if key not in terms or text.lstrip("0.") != "1"))


def replace_constants(statements: Iterable[Statement], replacements: Mapping[str, float]) -> None:
    statements = list(statements)
    for node in _numbers(statements):
        node.value = replacements.get(repr(node.value), node.value)
    for node in _decimals(statements):
        node.value = replacements.get(_DECIMALS, node.value)


def _decimals(statements: Iterable[Statement]) -> Iterator[ast.Constant]:
    for node in (node for statement in statements if statement.node for node in ast.walk(statement.node)):
        match node:
            case ast.Call(ast.Name("round" | "around") | ast.Attribute(_, "round" | "around")):
                match [*node.args, *(keyword.value for keyword in node.keywords)]:
                    case [*_, ast.Constant(int(count)) as decimals] if count >= _FEWEST_DECIMALS:
                        yield decimals


def _numbers(statements: Iterable[Statement]) -> list[ast.Constant]:
    nodes = (node for statement in statements if statement.node for node in ast.walk(statement.node))
    return [
        node
        for node in nodes
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float) and abs(node.value) < 2**53
    ]


def take_arrays_as_numbers(statements: Iterable[Statement]) -> None:
    """Before version 2.4, NumPy took an array of one number where a number belongs, as in `x[i] = rvs(size=1)`."""
    for node in [node for statement in statements if statement.node for node in ast.walk(statement.node)]:
        match node:
            case ast.Assign([ast.Subscript(container)]) | ast.AugAssign(ast.Subscript(container)):
                if not any(isinstance(inner, ast.Call) for inner in ast.walk(container)):  # it is evaluated twice
                    node.value = _wrapped(_ENTRY, node.value, container)
            case ast.Call(ast.Name(name) | ast.Attribute(ast.Name("math" | "m"), name)) if name in _TAKE_NUMBERS:
                node.args = [one if isinstance(one, ast.Starred) else _wrapped(_NUMBER, one) for one in node.args]


def _wrapped(marker: str, value: ast.expr, *others: ast.expr) -> ast.expr:
    call = ast.Call(ast.Name(marker, ast.Load()), [value, *others], [])
    return ast.fix_missing_locations(ast.copy_location(call, value))


def _as_number(value: Any) -> Any:
    return value.flat[0] if isinstance(value, np.ndarray) and value.size == 1 else value


def _as_entry(value: Any, container: Any) -> Any:
    return _as_number(value) if isinstance(container, np.ndarray) else value


LENIENCIES = {_NUMBER: _as_number, _ENTRY: _as_entry}
