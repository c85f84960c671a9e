"""Code that was written for another NumPy: old names keep working, and a self-check can hear of other changes."""

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

import numpy as np

from .failures import code_name, is_student_frame, place_of

__all__ = ["DEPRECATIONS", "OLD_NAMES", "numpy_attribute", "numpy_for_a_star", "watch_deprecations"]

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


def numpy_for_a_star() -> ModuleType:
    """Since NumPy 2, `from numpy import *` displaces Python's `max` and `min`. These serve code for either."""

    def either(of_python: Callable[..., Any], of_numpy: Callable[..., Any]) -> Callable[..., Any]:
        def extreme(first: Any, *others: Any, **options: Any) -> Any:
            is_pythons = isinstance(first, Iterator | set | dict) or "key" in options or "default" in options
            is_pythons = is_pythons or (bool(others) and np.size(first) == 1)
            return (of_python if is_pythons else of_numpy)(first, *others, **options)

        return extreme

    module = ModuleType("numpy")
    vars(module).update({name: getattr(np, name) for name in np.__all__}, __all__=np.__all__)
    vars(module).update(max=either(max, np.max), min=either(min, np.min))
    return module


def watch_deprecations() -> None:
    """Call this where the warning filters will be put back."""
    if DEPRECATIONS:
        warnings.simplefilter("default", DeprecationWarning)
        warnings.showwarning = _note


def _note(message: Any, category: Any, filename: str, lineno: int, file: Any = None, line: Any = None) -> None:
    if filename.startswith(code_name("")):
        DEPRECATIONS[-1].setdefault(place_of(filename.removeprefix(code_name("")), lineno), str(message))
