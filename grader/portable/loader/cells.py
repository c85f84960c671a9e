"""A script or notebook as cells of source text, and IPython's additions as plain Python."""

import json
import re
import textwrap
from dataclasses import dataclass
from typing import Any

from .decoding import decode, decode_source

__all__ = ["RUN_MARKER", "Cell", "read_cells", "text_cells", "without_magic"]

RUN_MARKER = "__run_file__"
_CELL_MAGIC = re.compile(r"(?:[ \t]*(?:#.*)?\n)*[ \t]*%%(\w+)(.*)")
_RUNS_ITS_BODY = {"time", "timeit", "capture", "prun", "python", "python3"}
_LINE_MAGIC = re.compile(r"(\s*)(?:([\w.]+(?:\s*,\s*\w+)*)\s*=\s*)?(?:!(?!=)|%%?([A-Za-z_]\w*))(.*)")
_HELP_OR_SHELL = re.compile(r"(\s*)(?:\?.*|[\w.]+\?\??\s*|(?:pip3?|conda|cd|ls|mkdir)\s+[^\s=(].*)")
_PYLAB = "from pylab import *; import numpy, matplotlib; import numpy as np; import matplotlib.pyplot as plt"


@dataclass(frozen=True)
class Cell:
    label: str  # "work.py" or "work.ipynb, cell 3"
    text: str
    writes: str = ""  # the file that a %%writefile cell saves its text to
    appends: bool = False


def read_cells(name: str, data: bytes) -> tuple[list[Cell], str]:
    """The code cells, and what was wrong with the file ("" if nothing). Content counts over the suffix."""
    return _read(name, data, is_code=True)


def text_cells(name: str, data: bytes) -> list[Cell]:
    """A notebook's Markdown and raw cells."""
    return _read(name, data, is_code=False)[0]


def _read(name: str, data: bytes, *, is_code: bool) -> tuple[list[Cell], str]:
    text = decode(data)
    named_notebook = name.lower().endswith(".ipynb")
    if not (text.lstrip().startswith("{") and named_notebook) and not re.match(r'\s*\{.*"cell_type"', text, re.S):
        problem = "This is not a notebook, so it was read as a script." if named_notebook else ""
        return [Cell(name, decode_source(data))] * is_code, problem
    try:
        raw, problem = _raw_cells(json.loads(text, strict=False)), ""
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raw, problem = _salvage(text), "The notebook is damaged. Only the cells that could be read were run."
    cells = [
        (_cell if is_code else Cell)(f"{name}, cell {number}", _source(cell))
        for number, cell in enumerate(raw, 1)
        if isinstance(cell, dict) and (cell.get("cell_type", "code") == "code") == is_code
    ]
    return cells, problem


def without_magic(line: str) -> str:
    """The Python that does what matters of a magic, shell or help line. Any other line is unchanged."""
    if found := _LINE_MAGIC.fullmatch(line):
        indent, target, magic, rest = found.groups()
        if magic == "time" and rest.strip():
            return indent + (f"{target} = " if target else "") + rest.strip()
        if magic == "pylab":
            return indent + _PYLAB
        if magic == "run" and (file := re.search(r"""(["'])(.+?)\1|(?<!\S)[^-\s]\S*""", rest)):
            return f"{indent}{RUN_MARKER}({file[2] or file[0]!r})"
        return indent + (f"{target} = []" if target else "pass")
    found = _HELP_OR_SHELL.fullmatch(line)
    return found[1] + "pass" if found else line


def _raw_cells(notebook: Any) -> list[Any]:
    if "worksheets" in notebook:  # nbformat 3
        return [cell for sheet in notebook["worksheets"] for cell in sheet["cells"]]
    return list(notebook["cells"])


def _salvage(text: str) -> list[Any]:
    """The cells of a notebook that was cut short, or edited into invalid JSON."""
    pieces = re.split(r'"cell_type"\s*:\s*"(\w+)"', text)
    string = r'"(?:[^"\\]|\\.)*+"'
    cells = []
    for kind, rest in zip(pieces[1::2], pieces[2::2], strict=True):
        found = re.search(rf'"(?:source|input)"\s*:\s*(\[(?:[\s,]*{string})*|{string})', rest)
        lines = [_json_string(line) for line in re.findall(string, found[1] if found else "")]
        cells.append({"cell_type": kind, "source": lines})
    return cells


def _json_string(literal: str) -> str:
    try:
        return json.loads(literal, strict=False)
    except ValueError:
        return literal[1:-1] + "\n"


def _source(cell: dict[str, Any]) -> str:
    source = cell.get("source", cell.get("input")) or ""
    text = "".join(map(str, source)) if isinstance(source, list) else str(source)
    return decode(b"\xef\xbb\xbf" + text.encode("utf-8", "replace"))


def _cell(label: str, text: str) -> Cell:
    magic = _CELL_MAGIC.match(text)
    if not magic:
        return Cell(label, textwrap.dedent(text) if text.lstrip("\n")[:1] in (" ", "\t") else text)
    body, words = text[magic.end() :], magic[2].split()
    if magic[1] in ("writefile", "file") and words:
        return Cell(label, body[1:] + "\n", writes=words[-1].strip("\"'"), appends="-a" in words)
    # Blank lines stand for the magic, so that line numbers stay the student's own.
    return _cell(label, "\n" * magic[0].count("\n") + body if magic[1] in _RUNS_ITS_BODY else "")
