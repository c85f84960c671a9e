"""A syntax tree as plain text that parses back, and as NumPy source."""

import keyword
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from .evaluation import evaluate, odd_root
from .tree import COMPARISONS, ONE, Node, names
from .vocabulary import NUMPY_NAMES

_RANKS = {
    **{"if": 0, "or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4)},
    **{"+": 5, "-": 5, "neg": 6, "*": 7, "/": 7, "^": 8},
}
_ATOM = 9
_CALLS = {**NUMPY_NAMES, "if": "where", "min": "minimum", "max": "maximum"} | {
    op: f"logical_{op}" for op in ("and", "or", "not")
}
# NumPy has no error function, so this is its integral by Gauss-Legendre quadrature.
_ERF = (
    "(lambda z, t, w: z*(np.exp(-np.multiply.outer(z, t)**2) @ w)/np.sqrt(np.pi))"
    "(np.clip({}, -6, 6), *np.polynomial.legendre.leggauss(64))"
)


def rank(node: Node) -> int:
    """How tightly the node binds: sums low, powers high."""
    return _RANKS.get(node.op, _ATOM)


def needs_brackets(parent: Node, side: int) -> bool:
    """Whether argument number `side` of an operator must be bracketed to read back the same."""
    child = parent.args[side]
    if parent.op == "^":
        return rank(child) < _ATOM
    if child.op == "neg" and parent.op in ("+", "-"):
        return side == 1
    if parent.op == "*" and child.op == "/":
        return True  # (1/3)*x is easier on the eye than 1/3*x
    return rank(child) < rank(parent) + (side == 1 or parent.op == "neg")


def chained(node: Node) -> bool:
    """Whether the node is `a < x and x < b`, which is written `a < x < b`."""
    if node.op != "and":
        return False
    left, right = node.args
    return left.op in COMPARISONS and right.op in COMPARISONS and left.args[1] == right.args[0]


def _operator(node: Node, show: Callable[[Node], str], sign: str) -> str:
    parts = [f"({show(arg)})" if needs_brackets(node, side) else show(arg) for side, arg in enumerate(node.args)]
    if len(parts) == 1:
        return "-" + parts[0] if node.op == "neg" else "not " + parts[0]
    return (sign if rank(node) > _RANKS["neg"] else f" {sign} ").join(parts)


def to_text(node: Node) -> str:
    if not node.args:
        return node.leaf
    if node.op == "if":
        condition, value, otherwise = map(to_text, node.args)
        return f"{f'({value})' if node.args[1].op == 'if' else value} if {condition} else {otherwise}"
    if chained(node):
        left, right = node.args
        last = to_text(right.args[1])
        return f"{to_text(left)} {right.op} {f'({last})' if needs_brackets(right, 1) else last}"
    if node.op == "^" and node.args[1] == ONE:  # or u^1/2 would read back as a root
        return _operator(node, to_text, "^").removesuffix("1") + "(1)"
    if node.op in _RANKS:
        return _operator(node, to_text, node.op)
    return f"{node.op}({', '.join(map(to_text, node.args))})"


def _worked_out(node: Node) -> str:
    return f"np.float64('{float(evaluate(node, {}))!r}')"


def to_code(node: Node) -> str:
    """Code that needs only `np`, and is right for any values of the variables."""
    return _code(node, to_code)


def to_readable_code(node: Node, domain: tuple[float, float] | None) -> str:
    """Code as one would write it by hand, with `math` and SciPy's `special` too.

    It is right for a variable in `domain`, where a root of what is never negative is a plain power. By default u is a
    uniform number, and any other variable may be anything.
    """

    def show(part: Node) -> str:
        return to_readable_code(part, domain)

    if node.op in ("erf", "erfinv", "gamma"):
        return f"{'special' if names(node) or node.op == 'erfinv' else 'math'}.{node.op}({show(node.args[0])})"
    if node.op != "^" or not (root := _odd_root_in(node)):
        return _code(node, show)
    base, exponent = node.args
    if not _may_be_negative(base, domain or ((0, 1) if names(base) == ("u",) else (-np.inf, np.inf))):
        return _operator(node, show, "**")
    if root.denominator == 3:
        return f"np.cbrt({show(base)})" + ("" if root.numerator == 1 else f"**({root.numerator})")
    size = f"np.abs({show(base)})**({show(exponent)})"
    return f"(np.sign({show(base)})*{size})" if root.numerator % 2 else size


def _odd_root_in(power: Node) -> Fraction | None:
    return None if names(power.args[1]) else odd_root(float(evaluate(power.args[1], {})))


def _may_be_negative(node: Node, domain: tuple[float, float]) -> bool:
    points = np.tan(np.linspace(np.arctan(domain[0]), np.arctan(domain[1]), 1001)[1:-1])
    return len(names(node)) > 1 or bool(np.any(evaluate(node, dict.fromkeys(names(node), points)) < 0))


def _code(node: Node, show: Callable[[Node], str]) -> str:
    if node.op == "constant":
        return f"np.{node.leaf}"
    if not node.args:
        return node.leaf + "_" * keyword.iskeyword(node.leaf)
    if node.op in _CALLS:
        return f"np.{_CALLS[node.op]}({', '.join(map(show, node.args))})"
    if node.op == "log":
        return "(np.log({})/np.log({}))".format(*map(show, node.args))
    if node.op == "gamma":  # NumPy has none
        argument = show(node.args[0])
        return f"np.vectorize(__import__('math').gamma)({argument})" if names(node) else _worked_out(node)
    if node.op == "erfinv":
        return f"__import__('scipy.special').special.erfinv({show(node.args[0])})"
    if node.op == "erf":
        return _ERF.format(show(node.args[0]))
    if node.op == "^" and (root := _odd_root_in(node)):
        base, exponent = map(show, node.args)
        if exponent == "1/3":
            return f"np.cbrt({base})"
        size = f"np.abs({base})**({exponent})"
        return f"np.copysign({size}, {base})" if root.numerator % 2 else size
    return _operator(node, show, "**" if node.op == "^" else node.op)
