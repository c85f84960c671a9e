"""The helper modules and data files that one file needs from the folder it lies in."""

import json
import os
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path, PurePosixPath

from grader.intake.entries import Entry, is_litter
from grader.intake.unpacking import Files, Unpacker, true_name
from grader.portable.loader.decoding import decode

# Patterns rather than a syntax tree, because a file with a syntax error is still marked.
_IMPORT = re.compile(r"(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import[ \t]+(\([^()]*\)|[\w.,* \t]+)", re.MULTILINE)
_RUN = re.compile(r"^[ \t]*%run[ \t]+(?:-\w[ \t]+)*([\w./-]+)", re.MULTILINE)
_TEXT_OR_COMMENT = re.compile(r"""(["'])([^"'\n]{0,200})\1|#.*""")
_CODE = (".py", ".ipynb")


def with_siblings(file: Entry, folder: Path, unpacker: Unpacker) -> Files:
    """The file first, then what it and its helpers import or name. Other files may be classmates' answers."""
    data = unpacker.read(file)
    # A file that is asked for by name is no litter, even if hidden.
    files = {true_name(re.sub(r"^\.", "_.", file.parts[0]), data): data}
    queue = list(files)
    for name in queue:
        if not name.lower().endswith(_CODE):
            continue
        for wanted in _wanted(_code(name, files[name]), PurePosixPath(name).parent):
            path = PurePosixPath(wanted)
            if str(path) not in files and _lies_in(folder, path):
                entry = Entry(path.parts, str(folder / path), (folder / path).stat().st_size)
                files[str(path)] = unpacker.read(entry)
                queue.append(str(path))
    return files


def _lies_in(folder: Path, relative: PurePosixPath) -> bool:
    if relative.is_absolute() or any(p == ".." or is_litter(p) or ":" in p for p in relative.parts):
        return False
    path = folder / relative
    return os.path.isfile(path) and path.resolve() == path  # noqa: PTH113 (Path.is_file raises on a long name)


def _code(name: str, data: bytes) -> str:
    text = decode(data)
    if name.lower().endswith(".ipynb"):
        try:
            cells = json.loads(text)["cells"]
            return "\n".join("".join(c.get("source", "")) for c in cells if c.get("cell_type") == "code")
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            return ""  # marking reports the damaged notebook
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _wanted(code: str, package: PurePosixPath) -> Iterator[str]:
    texts = {found[2].replace("\\", "/"): None for found in _TEXT_OR_COMMENT.finditer(code) if found[2]}
    code = _TEXT_OR_COMMENT.sub("", code)
    for origin, imported in _IMPORT.findall(code):
        for name in (words[0] for item in imported.strip("()").split(",") if (words := item.split())):
            steps = [step for step in f"{origin}.{name}".split(".") if step]
            for base in dict.fromkeys((PurePosixPath(), package)):
                for depth in range(1, len(steps) + 1):
                    module = base.joinpath(*steps[:depth])
                    yield from (f"{module}.py", f"{module}/__init__.py")
    yield from (name if name.endswith(_CODE) else f"{name}.py" for name in _RUN.findall(code))
    data = [text for text in texts if not text.lower().endswith(_CODE)]
    yield from data
    # As in os.path.join("data", "points.csv") or Path("data") / "points.csv".
    yield from (f"{folder}/{name}" for folder, name in pairwise(data))
