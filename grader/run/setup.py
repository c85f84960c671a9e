"""What a fresh interpreter is told when it starts. It inherits nothing else."""

import json
import os
import stat
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

_FIXED_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
    "MPLBACKEND": "Agg",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "JOBLIB_MULTIPROCESSING": "0",
    # One arena, or each thread would reserve 64 MB of the memory limit.
    "MALLOC_ARENA_MAX": "1",
    # Reuse the pages of freed arrays: faulting in new ones costs more than filling them with draws.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}
_NEEDED_TO_START = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONHOME", "SYSTEMROOT", "WINDIR")


@dataclass(frozen=True)
class Guards:
    landlock: int = 0  # the kernel's Landlock ABI version, or 0
    seccomp: bool = False
    namespaces: bool = False  # worth trying; nothing is promised on their account
    other_user: bool = False  # root without Landlock: the child takes an unprivileged user id


@dataclass(frozen=True)
class Setup:
    root: str  # a temporary folder that holds the scratch folders
    parent: int
    guards: Guards
    hidden: list[str]
    import_path: list[str]

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Setup":
        return cls(**{**fields, "guards": Guards(**fields["guards"])})

    def command(self, role: str) -> list[str]:
        boot = Path(__file__).with_name("boot.py")
        return [sys.executable, "-s", "-P", str(boot), role, json.dumps(asdict(self))]

    def environment(self) -> dict[str, str]:
        kept = {name: os.environ[name] for name in _NEEDED_TO_START if name in os.environ}
        folders = {**home_at(self.root), "MPLCONFIGDIR": _font_cache(self.root)}
        return {**kept, **_FIXED_ENVIRONMENT, **folders, "PATH": os.defpath}


def new_setup(guards: Guards, hidden: list[str]) -> Setup:
    import tempfile

    place = Path(tempfile.gettempdir()).resolve()
    if guards.other_user and not open_to_all(place):
        place = Path("/tmp").resolve()
    root = tempfile.mkdtemp(prefix="mcgrade-", dir=place)
    return Setup(root, os.getpid(), guards, hidden, [entry for entry in sys.path if is_library(entry)])


def open_to_all(folder: Path) -> bool:
    return all(step.stat().st_mode & stat.S_IXOTH for step in (folder, *folder.parents))


def home_at(folder: str) -> dict[str, str]:
    return dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP"), folder)


def _font_cache(fallback: str) -> str:
    """Matplotlib takes seconds to list the fonts, so the list is kept between runs."""
    try:
        return str(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "mcgrade", "matplotlib"))
    except RuntimeError:  # no home folder
        return fallback


def is_library(entry: str) -> bool:
    """Whether an entry of `sys.path` holds installed packages, unlike a script's folder or a checkout."""
    path = Path(entry)
    if not path.is_absolute():
        return False
    marks = ("os.py", "numpy", "scipy", "matplotlib", "pandas", "sympy")
    named = path.name in ("site-packages", "dist-packages", "lib-dynload", "DLLs")
    return named or any(os.access(path / mark, os.F_OK) for mark in marks)
