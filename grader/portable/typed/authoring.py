"""Formulas and numbers for exercise authors: write them once, then evaluate, typeset or run them."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational

from .characters import clean
from .errors import ambiguous
from .expression import Expression
from .printing import to_text
from .reading import read
from .tidying import tidy
from .tree import INFINITY, UNDEFINED, Node, apply, literal, ratio, substitute
from .typesetting import to_latex

Value = int | float | Fraction | str | Expression


def formula(source: Value, /, **values: Value) -> Expression:
    """The tidied formula with `values` put in, all at once, for the names they stand for.

    >>> formula("a*x^n + b", a=1, n=2, b=-3).text
    'x^2 - 3'

    Names are never split, so `a*x` needs its star or a space. Ambiguous text such as `1/2x`
    raises `Unreadable`. Floats are kept to 12 significant digits.
    """
    return _expression(substitute(_tree(source), {name: _tree(value) for name, value in values.items()}))


def number_text(value: float | Fraction) -> str:
    """`3`, `0.3` or `-2/3`, with no floating-point dust."""
    return to_text(_tree(value))


def without_dust(value: float) -> float:
    """0 for what rounding leaves of a difference such as 0.1 + 0.2 − 0.3: tiny, and with only a few bits."""
    return 0.0 if abs(value) < 1e-13 and (value * 2.0**62).is_integer() else value


def number_latex(value: float | Fraction) -> str:
    """The same number in LaTeX, without dollar signs."""
    return to_latex(_tree(value))


@lru_cache(maxsize=8192)
def _expression(tree: Node) -> Expression:
    return Expression(tidy(tree))


def _tree(value: Value) -> Node:
    if isinstance(value, Expression):
        return value.tree
    return _parsed(value) if isinstance(value, str) else _number(value)


@lru_cache(maxsize=4096)
def _parsed(source: str) -> Node:
    reading = read(source, clean(source), split_words=False)
    if len(reading.values) > 1:
        raise ambiguous(source, reading.position, [to_text(tree) for tree in reading.values])
    return reading.values[0]


def _number(value: float | Fraction) -> Node:
    if isinstance(value, Rational):
        return ratio(Fraction(int(value.numerator), int(value.denominator)))
    value = without_dust(float(value))
    if math.isnan(value):
        return UNDEFINED
    size = INFINITY if math.isinf(value) else literal(Decimal(f"{abs(value):.12g}"))
    return apply("neg", size) if value < 0 else size
