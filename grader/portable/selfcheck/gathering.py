"""Finding the student's work, on disk or in a live notebook, and copying it to where it can safely run."""

import json
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from ..loader.cells import read_cells
from ..loader.decoding import decode
from ..loader.files import is_litter, is_ours

SESSION = "this session.ipynb"
_DEEPEST, _MOST_FILES, _LARGEST_BYTES = 3, 2000, 20_000_000
_ANSWER_ENDINGS = (".py", ".ipynb", ".txt")


def copy_work(folder: Path, copy: Path, names: Sequence[str]) -> list[str]:
    """Copy the folder, and list its answer files. Scripts that mention no part are not ours to run."""
    copy.mkdir()
    found = []
    for path in islice(_files(folder, _DEEPEST), _MOST_FILES):
        name = path.relative_to(folder).as_posix()
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy / name)
        if path.suffix.lower() in _ANSWER_ENDINGS:
            text = decode(path.read_bytes()).casefold()
            found += [name] * (name.startswith("answers") or any(part.casefold() in text for part in names))
    return found


def _files(folder: Path, depth: int) -> Iterator[Path]:
    """Shallow ones first."""
    try:
        entries = sorted(e for e in folder.iterdir() if not is_litter(e.name) and not is_ours(e.name))
    except OSError:
        return
    yield from (entry for entry in entries if entry.is_file() and entry.stat().st_size <= _LARGEST_BYTES)
    for entry in entries:
        if depth and entry.is_dir():
            yield from _files(entry, depth - 1)


def add_unsaved_session(copy: Path, files: Sequence[str], names: Sequence[str]) -> bool:
    """If a notebook has run answers that no file holds yet, write the cells that it ran to `SESSION`."""
    cells = _session_cells()
    saved = {
        "".join(cell.text.split())
        for file in files
        if file.lower().endswith((".ipynb", ".py"))
        for cell in read_cells(file, (copy / file).read_bytes())[0]
    }
    notebook = json.dumps({"cells": [{"cell_type": "code", "source": cell} for cell in cells]}).encode()
    ran = read_cells(SESSION, notebook)[0]  # through the same reader, which rewrites magics
    for name in names:
        defining = [cell for cell in ran if re.search(rf"^(def +{name}\b|{name} *=)", cell.text, re.MULTILINE)]
        if defining and "".join(defining[-1].text.split()) not in saved:
            (copy / SESSION).write_bytes(notebook)
            return True
    return False


def _session_cells() -> list[str]:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    history = shell.history_manager.input_hist_raw if shell else []
    return list(dict.fromkeys(filter(None, reversed(history))))[::-1]  # each at its last run
