"""The surroundings that student code runs in, and putting everything back afterwards."""

import io
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .seeding import STAND_INS, Seeder, seeded
from .sources import WATCH, watched, watched_rvs
from .versions import numpy_attribute, watch_deprecations

__all__ = ["Patches", "do_nothing", "patch_new_libraries", "patched"]

_PYPLOT_CALLS = ("show", "pause", "savefig", "tight_layout", "draw", "ion", "waitforbuttonpress")
# Calls that only wait, style, render or open windows: by module, then by class within it.
_SILENCED: dict[str, dict[str, tuple[str, ...]]] = {
    "matplotlib": {"": ("use",)},
    "matplotlib.animation": {"Animation": ("save", "to_jshtml", "to_html5_video")},
    "matplotlib.figure": {"Figure": ("show", "savefig", "tight_layout", "waitforbuttonpress")},
    "matplotlib.pyplot": {"": _PYPLOT_CALLS},
    "matplotlib.style": {"": ("use",)},
    "matplotlib.style.core": {"": ("use",)},
    "pylab": {"": _PYPLOT_CALLS},
}
_QMC = "scipy.stats._qmc"
_SCIPY_LAWS = ("scipy.stats._distn_infrastructure", "scipy.stats._multivariate")


def do_nothing(*args: Any, **options: Any) -> None:
    return None


class Patches:
    """The changes in force, each with the value that it displaced."""

    def __init__(self) -> None:
        self._displaced: list[tuple[object, str, object]] = []
        self._waiting = {*_SILENCED, *_SCIPY_LAWS, _QMC}
        self._others_figures = set(_figures())

    def set(self, owner: object, name: str, value: object) -> None:
        self._displaced.append((owner, name, getattr(owner, name)))
        setattr(owner, name, value)

    def undo(self) -> None:
        self.close_figures()
        for owner, name, value in reversed(self._displaced):
            setattr(owner, name, value)

    def patch_libraries(self) -> None:
        """Patch Matplotlib and SciPy if somebody else has imported them by now."""
        for name in [name for name in self._waiting if name in sys.modules]:
            self._waiting.remove(name)
            module = sys.modules[name]
            if name in _SCIPY_LAWS:
                self._watch_laws(module)
            if name == _QMC:
                self.set(module.QMCEngine, "random", watched(module.QMCEngine.random, "random", "qmc"))
            for inner, calls in _SILENCED.get(name, {}).items():
                owner = getattr(module, inner, module)
                for call in calls:
                    if hasattr(owner, call):
                        self.set(owner, call, _show if call == "show" and not inner else do_nothing)

    def close_figures(self) -> None:
        for number in _figures():
            if number not in self._others_figures:
                sys.modules["matplotlib._pylab_helpers"].Gcf.destroy(number)

    def tidy(self) -> None:
        """Undo the settings by which one statement could make later ones fail."""
        np.seterr(all="ignore")
        warnings.simplefilter("ignore")
        watch_deprecations()
        self.patch_libraries()

    def _watch_laws(self, module: object) -> None:
        for law, rvs in _watched_laws(module):
            self.set(law, "rvs", rvs)


@cache
def _watched_laws(module: object) -> list[tuple[type, object]]:
    return [
        (law, watched_rvs(vars(law)["rvs"]))
        for name, law in vars(module).items()
        if isinstance(law, type) and name.endswith(("_gen", "rv_generic")) and "rvs" in vars(law)
    ]


_current: list[Patches] = []


def _show(*args: Any, **options: Any) -> None:
    for patches in _current[-1:]:
        patches.close_figures()


def patch_new_libraries() -> None:
    for patches in _current[-1:]:
        patches.patch_libraries()


@contextmanager
def patched(seed: int, seeder: Seeder | None = None) -> Iterator[Patches]:
    """Install every patch and seed every source; then restore them, the random state and the directory.

    Loading and each request enter this by themselves. The patches are global: use one thread at a time.
    """
    with ExitStack() as stack:
        stack.enter_context(seeded(seeder or Seeder(), seed))
        stack.enter_context(warnings.catch_warnings())
        stack.enter_context(np.errstate())
        with suppress(OSError):
            stack.callback(os.chdir, Path.cwd())
        stack.callback(sys.setrecursionlimit, sys.getrecursionlimit())
        if "MPLBACKEND" not in os.environ:
            os.environ["MPLBACKEND"] = "Agg"
            stack.callback(os.environ.pop, "MPLBACKEND", None)
        patches = Patches()
        stack.callback(patches.undo)
        _current.append(patches)
        stack.callback(_current.pop)
        stack.callback(WATCH.reset)
        for owner, name, value in (*STAND_INS, *_interpreter_patches()):
            patches.set(owner, name, value)
        patches.tidy()
        yield patches


def _interpreter_patches() -> list[tuple[object, str, object]]:
    return [
        (time, "sleep", do_nothing),
        (np, "__getattr__", numpy_attribute),
        (sys, "argv", ["submission"]),
        (sys, "stdin", io.StringIO()),
        # Unchanged, but put back should the student's code change them.
        (sys, "path", list(sys.path)),
        (sys, "stdout", sys.stdout),
        (sys, "stderr", sys.stderr),
    ]


def _figures() -> list[int]:
    helpers = sys.modules.get("matplotlib._pylab_helpers")
    return list(helpers.Gcf.figs) if helpers else []
