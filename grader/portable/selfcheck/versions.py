"""Warning of what runs on the student's Python and packages, but may not on the marker's."""

import ast
import re
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ..loader.cells import read_cells
from ..loader.environment import has_free_f_string
from ..loader.failures import place_of
from .forms import Remark

VERSIONS = "(versions)"  # stands for a part in the log
_IMPORT = re.compile(r"\s*(?:import\s+([a-zA-Z]\w*)[\w.]*\s*(?:$|,|as\b)|from\s+([a-zA-Z]\w*)[\w.]*\s+import\b)")
_METHODS = re.compile(r"(?<!np)(?<!numpy)\.(ptp|itemset|newbyteorder|tostring)\(")  # of arrays, before NumPy 2


def version_remarks(
    folder: Path, files: Sequence[str], marker: Mapping[str, Sequence[str]], deprecations: Mapping[str, str]
) -> Iterator[Remark]:
    """`marker` has its "numpy" and its "python": each a version, and the names or packages that it has."""
    numpy, python = marker["numpy"][0], marker["python"][0]
    own = {part.removesuffix(".py") for path in folder.rglob("*.py") for part in path.relative_to(folder).parts}
    names, packages = set(marker["numpy"][1].split()), {"mcgrade_check", *own} | set(marker["python"][1].split())
    for file in (file for file in files if not file.lower().endswith(".txt")):
        for cell in read_cells(file, (folder / file).read_bytes())[0]:
            for number, line in enumerate(cell.text.splitlines(), 1):
                code, place = line.partition("#")[0], place_of(cell.label, number)
                for name in _not_in_numpy(code, names, numpy):
                    yield Remark("", "warning", f"{place}: marking uses NumPy {numpy}, which has no {name}.")
                if (found := _IMPORT.match(code)) and (package := found[1] or found[2]) not in packages:
                    text = f"{place}: marking has no package {package}. Keep your answers from depending on it."
                    yield Remark("", "warning", text)
            for number in _newer_syntax(cell.text, python):
                text = f"{place_of(cell.label, number)}: marking uses Python {python}, which cannot read this line."
                yield Remark("", "warning", text)
    if _numbers(np.__version__) < _numbers(numpy):
        for place, message in deprecations.items():
            if "ndim > 0 to a scalar" not in message:  # marking allows that
                yield Remark("", "warning", f"{place}: marking uses NumPy {numpy}, where this may fail. {message}")


def _not_in_numpy(code: str, names: Collection[str], version: str) -> list[str]:
    gone = [f"np.{name}" for name in re.findall(r"\b(?:np|numpy)\.([a-zA-Z]\w*)", code) if name not in names]
    return gone + [f".{method}()" for method in _METHODS.findall(code) if _numbers(version) >= [2]]


def _newer_syntax(code: str, version: str) -> Iterator[int]:
    """The numbers of lines that this Python reads, and the marker's older one does not."""
    major, minor = _numbers(version)
    if sys.version_info[:2] <= (major, minor):
        return
    try:
        ast.parse(code, feature_version=(major, minor))
    except SyntaxError as error:
        if "only supported in Python" in str(error.msg):
            yield error.lineno or 1
    except (ValueError, RecursionError, MemoryError):
        return
    if (major, minor) < (3, 12):  # which `feature_version` overlooks
        yield from (number for number, line in enumerate(code.splitlines(), 1) if has_free_f_string(line))


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]
