"""Stand-ins for packages that change no result, so that marks do not depend on whether they are installed."""

from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, Self

import numpy as np

from .patching import do_nothing

__all__ = ["NUMBA", "TQDM"]


class _ProgressBar:
    write = staticmethod(do_nothing)

    def __init__(self, iterable: Any = (), *args: Any, **options: Any) -> None:
        self._iterable = iterable

    def __iter__(self) -> Iterator[Any]:
        return iter(self._iterable)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        return None

    def __getattr__(self, name: str) -> Any:
        return do_nothing


class _Type:
    """A type in one of numba's signatures, such as `float64[:](int64)`. NumPy takes it as a dtype."""

    def __init__(self, name: str) -> None:
        self.dtype = np.dtype(name)

    def __getitem__(self, axes: object) -> Self:
        return self

    def __call__(self, *arguments: Any) -> Any:
        return self if all(isinstance(one, _Type) for one in arguments) else self.dtype.type(*arguments)


def _uncompiled(function: Any = None, *args: Any, **options: Any) -> Any:
    return function if isinstance(function, FunctionType) else _uncompiled


def _vectorized(function: Any = None, *args: Any, **options: Any) -> Any:
    return np.vectorize(function) if isinstance(function, FunctionType) else _vectorized


def _module(name: str, submodules: tuple[str, ...], **contents: Any) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(contents, **dict.fromkeys(submodules, module))
    return module


TQDM = _module(
    "tqdm", ("auto", "autonotebook", "notebook"),
    tqdm=_ProgressBar, trange=lambda *limits, **options: _ProgressBar(range(*limits)),
)  # fmt: skip
NUMBA = _module(
    "numba", ("typed", "types"),
    jit=_uncompiled, njit=_uncompiled, vectorize=_vectorized, prange=range, List=list, set_num_threads=do_nothing,
    boolean=_Type("bool"), **{name: _Type(name) for name in ("float32", "float64", "int8", "int32", "int64", "uint64")},
)  # fmt: skip
