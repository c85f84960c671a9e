"""The value of a syntax tree on arrays of floats."""

import importlib
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .tree import Node, names
from .vocabulary import NUMPY_NAMES

Floats = NDArray[np.float64]
_CONSTANTS = {"e": math.e, "pi": math.pi, "inf": math.inf, "nan": math.nan}


def _gamma(x: float) -> float:
    try:
        return math.gamma(x)
    except (ValueError, OverflowError):
        return math.inf if x > 0 else math.nan


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{op: getattr(np, name) for op, name in NUMPY_NAMES.items()},
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "neg": np.negative},
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
    **{"==": np.equal, "!=": np.not_equal, "and": np.logical_and, "or": np.logical_or},
    **{"not": np.logical_not, "if": np.where, "min": np.minimum, "max": np.maximum},
    "log": lambda x, base: np.log(x) / np.log(base),
    "erf": np.vectorize(math.erf, otypes=[float]),
    "erfinv": lambda x: importlib.import_module("scipy.special").erfinv(x),
    "gamma": np.vectorize(_gamma, otypes=[float]),
}


def evaluate(node: Node, values: Mapping[str, Floats]) -> Floats:
    """NaN where the formula is undefined, and infinite at a pole; never a warning."""
    with np.errstate(all="ignore"):
        return np.asarray(_value(node, values), dtype=float)


def _value(node: Node, values: Mapping[str, Floats]) -> Any:
    if node.op == "name":
        return values[node.leaf]
    if not node.args:
        return float(node.leaf) if node.op == "number" else _CONSTANTS[node.leaf]
    args = [_value(arg, values) for arg in node.args]
    if node.op == "^" and not names(node.args[1]) and (root := odd_root(float(args[1]))):
        size = np.power(np.abs(args[0]), args[1])
        return np.copysign(size, args[0]) if root.numerator % 2 else size
    return _OPERATIONS[node.op](*args)


def odd_root(exponent: float) -> Fraction | None:
    """The exponent as p/q if q is odd, so that negatives have a real power. 0.333 counts as 1/3."""
    if not math.isfinite(exponent) or exponent.is_integer():
        return None
    for largest, tolerance in ((9, 5e-4), (99, 1e-12)):
        near = Fraction(exponent).limit_denominator(largest)
        if abs(near - exponent) < tolerance:
            return near if near.denominator % 2 and near.denominator > 1 else None
    return None
