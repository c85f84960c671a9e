"""A variant's values as the code that a lecturer would write: `x - 2`, not `1 * x + -2.0`."""

import ast
import math
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from grader.portable.typed import Expression, number_text
from grader.portable.typed.printing import to_readable_code

_SHORT = 6  # significant figures: a longer result is clearer left as its sum or quotient


class Known(ast.expr):
    """A value that the variant settles. `origin` is how the program got it, such as "v.rate".

    It is written as `shown`, if that is the clearer: 1 / 3 rather than its decimals.
    """

    def __init__(self, value: Any = None, origin: str = "", shown: ast.expr | None = None) -> None:
        self.value = value.item() if isinstance(value, np.generic) else value
        self.origin, self.shown = origin, shown

    @property
    def name(self) -> str:
        return self.origin.rpartition(".")[2].removeprefix("_step_")


def is_known(node: ast.AST) -> bool:
    return isinstance(node, Known | ast.Constant) or (isinstance(node, ast.UnaryOp) and is_known(node.operand))


def value_of(node: ast.expr) -> Any:
    return node.value if isinstance(node, Known) else ast.literal_eval(node)


def literal(value: Any, *, tidy: bool) -> ast.expr:
    """If `tidy`, 2.0 is written 2 and a third 1/3. Raises TypeError for what has no literal."""
    return ast.parse(_text(value, tidy), mode="eval").body


def formula_code(expression: Expression) -> tuple[ast.expr, list[str]]:
    """Its code, and the imports that this needs besides the usual ones."""
    code = to_readable_code(expression.tree, expression.domain)
    return ast.parse(code, mode="eval").body, ["from scipy import special"] * ("special." in code)


def folded(node: ast.expr) -> ast.expr:
    """An operation worked out, or without its needless operand, where the variant's values allow."""
    operands = [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
    if not any(isinstance(operand, Known) for operand in operands):
        return _simplified(node, operands)
    if all(map(is_known, operands)) and isinstance(result := _worked_out(node, operands), Real):
        return Known(result, "a number", None if _is_short(result) else _simplified(node, operands))
    return _simplified(node, operands)


def _simplified(node: ast.expr, operands: list[ast.expr]) -> ast.expr:
    if not isinstance(node, ast.BinOp):
        return node
    left, right = map(_number, operands)
    match node.op:
        case ast.Add() if left == 0:
            return node.right
        case ast.Sub() if left == 0:
            return ast.UnaryOp(ast.USub(), node.right)
        case ast.Mult() if left == 1:
            return node.right
        case ast.Mult() if left == -1:
            return ast.UnaryOp(ast.USub(), node.right)
        case ast.Add() | ast.Sub() if right == 0:
            return node.left
        case ast.Mult() | ast.Div() | ast.Pow() if right == 1:
            return node.left
        case ast.Add() | ast.Sub() if size := _without_minus(node.right):
            return ast.BinOp(node.left, ast.Sub() if isinstance(node.op, ast.Add) else ast.Add(), size)
    return node


def _without_minus(node: ast.expr) -> ast.expr | None:
    """A negative number, or a product that starts with one, made positive."""
    match node:
        case Known(value=Real() as value, shown=None) if value < 0:
            return Known(-value, "a number")
        case ast.BinOp(left, ast.Mult() | ast.Div() as op, right) if size := _without_minus(left):
            return ast.BinOp(size, op, right)
    return None


def _number(node: ast.expr) -> float | None:
    value = node.value if isinstance(node, Known) else None
    is_number = isinstance(value, Real) or (isinstance(value, Expression) and not value.variables)
    return float(value) if is_number else None  # type: ignore[arg-type]


def _worked_out(node: ast.expr, operands: list[ast.expr]) -> Any:
    names = {id(operand): f"_{index}" for index, operand in enumerate(operands)}

    def named(field: Any) -> Any:
        if isinstance(field, list):
            return [named(entry) for entry in field]
        return ast.Name(names[id(field)], ast.Load()) if id(field) in names else field

    operation = type(node)(*(named(field) for _, field in ast.iter_fields(node)))
    try:
        return eval(ast.unparse(operation), {names[id(operand)]: value_of(operand) for operand in operands})
    except (ArithmeticError, TypeError):
        return None


def _is_short(value: Any) -> bool:
    if isinstance(value, float):
        return math.isclose(value, float(f"{value:.{_SHORT}g}"), rel_tol=1e-12)
    return isinstance(value, int | Fraction)


def _text(value: Any, tidy: bool) -> str:
    match value:
        case np.ndarray():
            return f"np.array({_text(value.tolist(), tidy)})" if value.ndim else _text(value.item(), tidy)
        case np.generic():
            return _text(value.item(), tidy)
        case float() if not math.isfinite(value):
            return {"inf": "np.inf", "-inf": "-np.inf", "nan": "np.nan"}[str(value)]
        case float() | Fraction():
            return number_text(value) if tidy else repr(float(value))
        case None | int() | str() | range():
            return repr(value)
        case list():
            return f"[{', '.join(_text(entry, tidy) for entry in value)}]"
        case tuple():
            return f"({''.join(_text(entry, tidy) + ', ' for entry in value)})"
        case dict():
            return "{" + ", ".join(f"{_text(key, tidy)}: {_text(entry, tidy)}" for key, entry in value.items()) + "}"
    raise TypeError(type(value).__name__)
