"""`np.empty` gives NaN, so that an entry which is never set shows, and does so alike in every run."""

import ast
from typing import Any

import numpy as np

__all__ = ["UNSET", "mark_empty_arrays", "unset"]

UNSET = "__unset__"
_LARGEST = 10**7  # a larger array may never be touched, and then costs no memory


def unset(array: Any) -> Any:
    if isinstance(array, np.ndarray) and array.dtype.kind == "f" and array.size <= _LARGEST:
        array.fill(np.nan)
    return array


def mark_empty_arrays(statement: ast.stmt) -> None:
    for node in list(ast.walk(statement)):
        match node:
            case ast.Assign(value=ast.Call(ast.Attribute(ast.Name("np" | "numpy"), "empty" | "empty_like")) as made):
                marked = ast.copy_location(ast.Call(ast.Name(UNSET, ast.Load()), [made], []), made)
                node.value = ast.fix_missing_locations(marked)
