"""Stand-ins for packages that change no result, where the marking machine does not have them."""

from collections.abc import Iterator
from types import ModuleType
from typing import Any, Self

from .patching import do_nothing

__all__ = ["stand_in_for"]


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


def _uncompiled(function: Any = None, *args: Any, **options: Any) -> Any:
    return function if callable(function) else _uncompiled


_CONTENTS: dict[str, dict[str, Any]] = {
    "tqdm": {"tqdm": _ProgressBar, "trange": lambda *limits, **options: _ProgressBar(range(*limits))},
    "numba": {"jit": _uncompiled, "njit": _uncompiled, "prange": range},
}


def stand_in_for(missing: str) -> ModuleType | None:
    if missing not in _CONTENTS:
        return None
    module = ModuleType(missing)
    vars(module).update(_CONTENTS[missing])
    if missing == "tqdm":
        vars(module).update(auto=module, autonotebook=module, notebook=module)
    return module
