"""Warning of what runs on the student's NumPy, but may not on the marker's."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ..loader.cells import read_cells
from ..loader.failures import place_of
from .forms import Remark

VERSIONS = "(versions)"  # stands for a part in the log
_METHODS = re.compile(r"(?<!np)(?<!numpy)\.(ptp|itemset|newbyteorder|tostring)\(")  # of arrays, before NumPy 2


def version_remarks(
    folder: Path, files: Sequence[str], markers: Sequence[str], deprecations: Mapping[str, str]
) -> Iterator[Remark]:
    """`markers` is the marker's NumPy: its version, and its names."""
    version, names = markers[0], markers[1].split()
    for file in files:
        for cell in read_cells(file, (folder / file).read_bytes())[0] if not file.lower().endswith(".txt") else ():
            for number, line in enumerate(cell.text.splitlines(), 1):
                code = line.partition("#")[0]
                gone = [f"np.{n}" for n in re.findall(r"\b(?:np|numpy)\.([a-zA-Z]\w*)", code) if n not in names]
                gone += [f".{method}()" for method in _METHODS.findall(code) if _numbers(version) >= [2]]
                for name in gone:
                    text = f"{place_of(cell.label, number)}: marking uses NumPy {version}, which has no {name}."
                    yield Remark("", "warning", text)
    if _numbers(np.__version__) < _numbers(version):
        for place, message in deprecations.items():
            yield Remark("", "warning", f"{place}: marking uses NumPy {version}, where this may fail. {message}")


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]
