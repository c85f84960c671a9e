"""A module for each handed-in file, with a notebook's built-ins and imports that find the other files."""

import builtins
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any, NoReturn

from .cells import RUN_MARKER
from .conveniences import NUMBA, TQDM
from .environment import STAR_IMPORT
from .failures import OutOfTime
from .files import Program, find_helper
from .own_generators import MARKERS
from .patching import do_nothing, patch_new_libraries
from .revising import LENIENCIES
from .statements import TIMEOUT_NAME
from .versions import OLD_NAMES, numpy_for_a_star

__all__ = ["Namespaces"]


class Namespaces:
    def __init__(self, folder: Path, programs: Mapping[str, Program]) -> None:
        self._folder = folder
        self._programs = programs
        self._modules: dict[str, ModuleType] = {}
        self._packages: dict[str, ModuleType] = {}
        self._registered: list[str] = []

    def create(self, file: str, *, helper: bool) -> dict[str, Any]:
        def import_module(
            name: str,
            scope: Any = None,
            local: Any = None,
            fromlist: Sequence[str] | None = (),
            level: int = 0,
        ) -> Any:
            module = self._import_helper(name, fromlist or (), file) if len(self._programs) > 1 else None
            if module is None:
                if "*" in (fromlist or ()):  # as built-ins, the old names displace none of the student's own
                    built_ins.update(OLD_NAMES if name in ("numpy", "pylab") else {}, **{STAR_IMPORT: True})
                module = _import_library(name, scope, local, fromlist or (), level)
                module = numpy_for_a_star() if name == "numpy" and "*" in (fromlist or ()) else module
                patch_new_libraries()  # before `from ... import` takes the originals
            return module

        module = self._modules[file] = ModuleType(PurePosixPath(file).stem if helper else "__main__")
        module.__file__ = str(self._folder / file)
        built_ins: dict[str, Any] = vars(builtins) | _EXTRAS | {"__import__": import_module}
        vars(module)["__builtins__"] = built_ins
        if module.__name__ not in sys.modules and module.__name__ not in sys.stdlib_module_names:
            sys.modules[module.__name__] = module  # dataclasses look their module up
            self._registered.append(module.__name__)
        return vars(module)

    @contextmanager
    def registering(self) -> Iterator[None]:
        """Helpers stay in `sys.modules` only while loading, as the next submission may use the same names."""
        try:
            yield
        finally:
            for name in self._registered:
                sys.modules.pop(name, None)

    def _import_helper(self, name: str, fromlist: Sequence[str], user: str) -> ModuleType | None:
        inner = {item: self._helper(f"{name}.{item}".lstrip("."), user) for item in fromlist}
        module = self._helper(name, user)
        if module is None and not any(inner.values()):
            return None
        module = module or self._package(name)
        for item, value in inner.items():
            if value:
                vars(module).setdefault(item, value)
        while not fromlist and "." in name:  # `import a.b` binds a
            name, _, last = name.rpartition(".")
            parent = self._helper(name, user) or self._package(name)
            vars(parent).setdefault(last, module)
            module = parent
        return module

    def _helper(self, name: str, user: str) -> ModuleType | None:
        return self._modules.get(find_helper(name, user, self._programs) or "")

    def _package(self, name: str) -> ModuleType:
        return self._packages.setdefault(name, ModuleType(name))


def _import_library(name: str, *details: Any) -> ModuleType:
    if name.partition(".")[0] == "numba":  # compiled code would escape our seeds, and our watch on samplers
        return NUMBA
    try:
        return builtins.__import__(name, *details)
    except ModuleNotFoundError as error:
        if error.name == "tqdm":
            return TQDM
        raise


class _Shell:
    """Stands for IPython in a notebook that was exported as a script."""

    def __getattr__(self, name: str) -> Any:
        return do_nothing


def _input(prompt: object = "") -> NoReturn:
    raise EOFError("nobody can answer input() during marking")


def _exit(code: object = None) -> NoReturn:
    raise SystemExit(code)


def _run_missing_file(name: str) -> NoReturn:
    raise FileNotFoundError(f"%run could not run {name}: hand it in too, and run it from the top level")


_EXTRAS = {
    "breakpoint": do_nothing,
    "display": do_nothing,
    "exit": _exit,
    "get_ipython": _Shell,
    "help": do_nothing,
    "input": _input,
    "quit": _exit,
    RUN_MARKER: _run_missing_file,
    **MARKERS,
    **LENIENCIES,
    TIMEOUT_NAME: OutOfTime,
}
