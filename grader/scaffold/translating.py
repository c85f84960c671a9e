"""Between our syntax trees and SymPy's. No text is handed to SymPy, whose parser would run it."""

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp

from grader.portable.typed.tree import ONE, PI, E, Node, apply, ratio
from grader.portable.typed.vocabulary import TRIGONOMETRIC

_FUNCTIONS = {
    **{name: getattr(sp, name) for name in (*TRIGONOMETRIC, "exp", "erf", "erfinv", "gamma")},
    **{f"arc{name}": getattr(sp, f"a{name}") for name in TRIGONOMETRIC},
    "ln": sp.log,
}
_NAMES = {function: name for name, function in _FUNCTIONS.items()} | {sp.Abs: "abs"}
_CONSTANTS = {"e": sp.E, "pi": sp.pi, "inf": sp.oo, "nan": sp.Integer(0)}  # undefined: outside every stated piece
# Kinks become Piecewise, so that one rule finds where to split an integral.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **_FUNCTIONS,
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow},
    **{"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne},
    **{"neg": operator.neg, "and": sp.And, "or": sp.Or, "not": sp.Not},
    **{"sqrt": sp.sqrt, "log": sp.log, "floor": sp.floor, "ceil": sp.ceiling},
    "if": lambda test, value, otherwise: sp.Piecewise((value, test), (otherwise, True)),
    "abs": lambda a: sp.Piecewise((-a, a < 0), (a, True)),
    "sign": lambda a: sp.Piecewise((-1, a < 0), (1, True)),
    "min": lambda a, b: sp.Piecewise((a, a < b), (b, True)),
    "max": lambda a, b: sp.Piecewise((b, a < b), (a, True)),
}


def to_sympy(node: Node, symbols: Mapping[str, Any]) -> Any:
    if node.op == "number":
        return sp.Rational(*Fraction(node.leaf).as_integer_ratio())
    if not node.args:
        return (symbols if node.op == "name" else _CONSTANTS)[node.leaf]
    return _OPERATIONS[node.op](*(to_sympy(arg, symbols) for arg in node.args))


def from_sympy(term: Any) -> Node:
    """Raises ValueError for what students could not type, such as Lambert's W or a complex number."""
    if term.is_Rational:
        return ratio(Fraction(term.p, term.q))
    if term.is_Symbol:
        return Node("name", leaf=term.name)
    if term in (sp.pi, sp.E):
        return PI if term == sp.pi else E
    if term.is_Add:
        return _sum(term)
    if term.is_Mul or term.is_Pow:
        return _product(term)
    if term.func in _NAMES:
        return apply(_NAMES[term.func], from_sympy(term.args[0]))
    raise ValueError(f"{term.func.__name__} cannot be typed")


def _is_negative(term: Any) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _sum(term: Any) -> Node:
    first, *rest = sorted(term.as_ordered_terms(), key=_is_negative)  # 1 - x, not -x + 1
    node = from_sympy(first)
    for other in rest:
        node = apply("-", node, from_sympy(-other)) if _is_negative(other) else apply("+", node, from_sympy(other))
    return node


def _product(term: Any) -> Node:
    coefficient, rest = term.as_coeff_Mul()
    above, below, roots = [from_sympy(coefficient)], [ONE], []
    for factor in rest.as_ordered_factors():
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if exponent == sp.S.Half:
            roots.append(from_sympy(base))
        elif _is_negative(exponent):
            below.append(from_sympy(base**-exponent))
        else:
            above.append(apply("^", from_sympy(base), from_sympy(exponent)))
    if roots:
        above.insert(1, apply("sqrt", _times(roots)))
    return apply("/", _times(above), _times(below))


def _times(factors: list[Node]) -> Node:
    return reduce(lambda left, right: apply("*", left, right), factors)
