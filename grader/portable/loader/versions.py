"""Code that was written for another NumPy: old names keep working, and a self-check can hear of other changes."""

import math
import sys
import warnings
from typing import Any

import numpy as np

from .failures import code_name, is_student_frame, place_of

__all__ = ["DEPRECATIONS", "OLD_NAMES", "numpy_attribute", "watch_deprecations"]

_RENAMED = {
    "Inf": "inf", "Infinity": "inf", "infty": "inf", "PINF": "inf", "NaN": "nan", "NAN": "nan", "alltrue": "all",
    "complex_": "complex128", "cumproduct": "cumprod", "float_": "float64", "in1d": "isin", "product": "prod",
    "round_": "round", "row_stack": "vstack", "sometrue": "any", "trapz": "trapezoid", "trapezoid": "trapz",
}  # fmt: skip
_ELSEWHERE = {
    "NINF": -math.inf, "bool": bool, "complex": complex, "float": float, "int": int, "math": math, "object": object,
    "asfarray": lambda values: np.asarray(values, dtype=float), "asscalar": lambda array: array.item(),
}  # fmt: skip
OLD_NAMES = {**{old: vars(np)[new] for old, new in _RENAMED.items() if new in vars(np)}, **_ELSEWHERE}
_missing_attribute = np.__getattr__
DEPRECATIONS: list[dict[str, str]] = []  # append an empty dict to have it filled, by place


def numpy_attribute(name: str) -> Any:
    """Stands in for NumPy's own last resort."""
    if name in OLD_NAMES and is_student_frame(sys._getframe(1)):
        return OLD_NAMES[name]
    return _missing_attribute(name)


def watch_deprecations() -> None:
    """Call this where the warning filters will be put back."""
    if DEPRECATIONS:
        warnings.simplefilter("default", DeprecationWarning)
        warnings.showwarning = _note


def _note(message: Any, category: Any, filename: str, lineno: int, file: Any = None, line: Any = None) -> None:
    if filename.startswith(code_name("")):
        DEPRECATIONS[-1].setdefault(place_of(filename.removeprefix(code_name("")), lineno), str(message))
