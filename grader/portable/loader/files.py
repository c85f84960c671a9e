"""The files of a submission: which hold code, and which are helpers that another one uses."""

import ast
import os
import posixpath
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from .cells import RUN_MARKER, Cell, read_cells
from .records import Note
from .statements import Statement, split

__all__ = ["Program", "find_helper", "helpers_of", "is_litter", "is_ours", "read_files", "read_programs", "run_target"]

_SELF_CHECK = "mcgrade_check"
_OTHERS_OF_OURS = re.compile(r"(?<![A-Za-z])test_answers[^/]*\.py$|(^|/)submission_secret\.txt$")
_LITTER = re.compile(r"\.[^.]|__MACOSX$|__pycache__$|site-packages$|venv$")
# A submission saved as random.py must not take the library's place.
_NEVER_HELPERS = {"math", "matplotlib", "numpy", "pandas", "random", "scipy", "sympy", "time"}


@dataclass(frozen=True)
class Program:
    """A script or a notebook."""

    name: str  # its path within the submission
    cells: tuple[Cell, ...]
    statements: tuple[Statement, ...]


def is_ours(name: str) -> bool:
    """Whether this is a file of the handout's self-check, perhaps renamed by a download, or of nbgrader's exchange."""
    return _SELF_CHECK in name or _OTHERS_OF_OURS.search(name) is not None


def is_litter(name: str) -> bool:
    return _LITTER.match(name) is not None


def read_files(folder: Path, notes: list[Note]) -> dict[str, bytes]:
    files = {}
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not is_litter(name)]
        for path in (Path(parent, name) for name in names if not is_litter(name)):
            name = path.relative_to(folder).as_posix()
            if path.suffix.lower() in (".py", ".ipynb", ".txt") and not is_ours(name) and path.is_file():
                try:
                    files[name] = path.read_bytes()
                except OSError as error:
                    notes.append(Note(name, f"The file could not be read: {error.strerror}."))
    return dict(sorted(files.items()))


def read_programs(files: Mapping[str, bytes], notes: list[Note]) -> dict[str, Program]:
    programs = {}
    written: dict[str, str] = {}
    for name, data in files.items():
        cells, problem = read_cells(name, data)
        if problem:
            notes.append(Note(name, problem))
        programs[name] = _program(name, cells)
        for cell in cells:
            if cell.writes.endswith(".py"):
                path = posixpath.normpath(posixpath.join(posixpath.dirname(name), cell.writes))
                written[path] = (written.get(path, "") if cell.appends else "") + cell.text
    return programs | {name: _program(name, [Cell(name, text)]) for name, text in written.items()}


def find_helper(module: str, user: str, programs: Mapping[str, Program]) -> str | None:
    """The handed-in file that `user` means by this module name: the one beside it, else the shallowest."""
    if not module or module.partition(".")[0] in _NEVER_HELPERS:
        return None
    stem = "/" + module.replace(".", "/")
    endings = (f"{stem}.py", f"{stem}/__init__.py")
    return _nearest([name for name in programs if f"/{name}".endswith(endings) and name != user], user)


def run_target(statement: Statement, user: str, programs: Mapping[str, Program]) -> str | None:
    """The handed-in file that a `%run` line names."""
    match statement.node:
        case ast.Expr(ast.Call(ast.Name(id=marker), [ast.Constant(str(path))])) if marker == RUN_MARKER:
            wanted = PurePosixPath(path.replace("\\", "/")).name
            names = [name for name in programs if posixpath.basename(name) in (wanted, f"{wanted}.py")]
            return _nearest(names, user)
    return None


def helpers_of(statement: Statement, user: str, programs: Mapping[str, Program]) -> list[str]:
    """The handed-in files that the statement imports, also from inside a function."""
    if len(programs) == 1 or statement.node is None or "import" not in statement.text:
        return []
    found = (find_helper(module, user, programs) for module in _imported(statement.node))
    return [name for name in found if name]


def _imported(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parts = f"{getattr(node, 'module', None) or ''}.{alias.name}".strip(".").split(".")
                yield from (".".join(parts[:end]) for end in range(1, len(parts) + 1))


def _nearest(names: list[str], user: str) -> str | None:
    home = posixpath.dirname(user)
    return min(names, key=lambda name: (posixpath.dirname(name) != home, name.count("/"), name), default=None)


def _program(name: str, cells: list[Cell]) -> Program:
    statements = [statement for cell in cells if not cell.writes for statement in _without_self_check(cell)]
    return Program(name, tuple(cells), tuple(statements))


def _without_self_check(cell: Cell) -> Iterator[Statement]:
    """Only the self-check's own statements go, as a student may have typed an answer in that cell too."""
    if _SELF_CHECK not in cell.text:
        yield from split(cell)
        return
    ours = {_SELF_CHECK}
    for statement in split(cell):
        if statement.node is None or ours.isdisjoint(_words(statement.node)):
            yield statement
        elif isinstance(statement.node, ast.Import) and len(statement.node.names) > 1:
            statement.node.names = [alias for alias in statement.node.names if alias.name != _SELF_CHECK]
            yield statement
        else:
            ours |= statement.binds


def _words(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        match node:
            case ast.Name(id=word) | ast.alias(name=word) | ast.ImportFrom(module=str(word)):
                yield word.partition(".")[0]
            case ast.Call(args=[ast.Constant(str(word)), *_]) if word == f"{_SELF_CHECK}.py":
                yield _SELF_CHECK
