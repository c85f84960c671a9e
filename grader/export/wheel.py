"""A wheel of the running mcgrade, so that another machine marks with this very code and never asks an index for it."""

import base64
import hashlib
import tomllib
from importlib import metadata
from pathlib import Path

import mcref
from grader.bank.catalogue import BUILT_IN
from grader.export.archives import zipped
from grader.files import files_in
from grader.version import __version__

WHEEL_NAME = f"mcgrade-{__version__}-py3-none-any.whl"
_INFO = f"mcgrade-{__version__}.dist-info"


def wheel() -> bytes:
    """The same whether mcgrade runs from an installed wheel or from a checkout. It needs no build tool."""
    folders = {
        "grader": Path(__file__).parents[1],
        "mcref": Path(mcref.__file__).parent,
        "grader/builtin/exercises": BUILT_IN / "exercises",
        "grader/builtin/solutions": BUILT_IN / "solutions",
    }
    files = {f"{top}/{name}": data for top, folder in folders.items() for name, data in files_in(folder)}
    fields = ["Metadata-Version: 2.1", "Name: mcgrade", f"Version: {__version__}", "Requires-Python: >=3.11"]
    fields += [f"Requires-Dist: {requirement}" for requirement in _requirements()]
    files[f"{_INFO}/METADATA"] = "".join(f"{field}\n" for field in fields).encode()
    files[f"{_INFO}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: mcgrade\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{_INFO}/entry_points.txt"] = b"[console_scripts]\nmcgrade = grader.cli:main\n"
    record = [f'"{name}",sha256={_hash(data)},{len(data)}\n' for name, data in sorted(files.items())]
    files[f"{_INFO}/RECORD"] = "".join([*record, f"{_INFO}/RECORD,,\n"]).encode()
    return zipped(dict(sorted(files.items())))


def _requirements() -> list[str]:
    project = BUILT_IN / "pyproject.toml"
    if project.is_file():  # a checkout, whose installed metadata may be out of date
        return sorted(tomllib.loads(project.read_text("utf-8"))["project"]["dependencies"])
    return sorted(line for line in metadata.requires("mcgrade") or () if "extra ==" not in line)


def _hash(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
