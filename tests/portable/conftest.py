import json
import tempfile
import textwrap
from pathlib import Path

import pytest

from grader.portable.loader.loading import load
from grader.portable.loader.records import Limits


def as_bytes(content):
    if isinstance(content, list):
        cells = [{"cell_type": "code", "source": cell.splitlines(keepends=True)} for cell in content]
        return json.dumps({"cells": cells, "nbformat": 4}).encode()
    return content if isinstance(content, bytes) else textwrap.dedent(content).encode()


@pytest.fixture
def submit(tmp_path):
    """Loads a script (text), a notebook (a list of cells) or several files (a dict)."""

    def run(files, *, seconds=5.0, names=("f", "v"), **options):
        if not isinstance(files, dict):
            files = {"work.ipynb" if isinstance(files, list) else "work.py": files}
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(as_bytes(content))
        limits = Limits(cpu_seconds=seconds, statement_seconds=seconds, tiny_call_seconds=seconds)
        return load(folder, names, 7, limits, **options)

    return run
