"""A lecturer's model answer: its functions, what they need, and the arguments that it tries them with."""

import ast
import inspect
import math
import traceback
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import chdir, redirect_stdout
from functools import wraps
from pathlib import Path
from typing import Any

import numpy as np

from grader.errors import InputError
from grader.kinds.declared import Input, is_plain_value
from grader.kinds.inferring import setting
from grader.portable.loader.calls import Passed
from grader.portable.loader.cells import read_cells
from grader.portable.loader.failures import OutOfTime
from grader.portable.loader.patching import patched
from grader.portable.loader.performing import fresh
from grader.portable.loader.seeding import Seeder
from grader.portable.loader.signatures import is_for_randomness
from grader.portable.loader.timing import Timer

_SECONDS, _MOST_CALLS, _LARGEST = 10, 200, 20_000
_FILE = "<model answer>"


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", file=path, remedy="Check the path.") from None


class Script:
    """It is the lecturer's own, so it runs in this process."""

    def __init__(self, path: Path) -> None:
        self.path, self.seeder = path, Seeder()
        cells, problem = read_cells(path.name, read_bytes(path))
        lines = "\n".join(cell.text for cell in cells).splitlines()
        self._lines = ["" if line.lstrip().startswith(("%", "!")) else line for line in lines]
        try:
            self._tree = ast.parse("\n".join(self._lines))
        except (SyntaxError, ValueError) as error:
            place = f"line {getattr(error, 'lineno', 1)}"
            raise InputError(f"is not Python: {getattr(error, 'msg', error)}.", file=path, place=place) from None
        self.functions = {node.name: node for node in self._tree.body if isinstance(node, ast.FunctionDef)}
        self.functions.pop("main", None)
        if problem or not self.functions:
            raise InputError(problem or "defines no function.", file=path, remedy="Put what students write in a `def`.")
        self.names: dict[str, Any] = {"__name__": "__main__"}
        self._calls: dict[str, list[dict[str, Any]]] = {}
        self._settings: set[tuple[str, str]] = set()
        self._depth = 0
        self.unread: Counter[str] = Counter()  # calls beyond those recorded, by function
        self.asked: set[str] = set()  # the functions that --call gives arguments

    @property
    def outermost(self) -> list[str]:
        """The functions that no other one uses."""
        used = {word for name, function in self.functions.items() for word in _used(function) - {name}}
        return [name for name in self.functions if name not in used]

    def tried(self, calls: Sequence[str]) -> dict[str, list[dict[str, Any]]]:
        """By function, the arguments of `calls`, or else of the script's own calls."""
        for statement in self._tree.body:
            self._run(statement, f"line {statement.lineno}")
            if isinstance(statement, ast.FunctionDef) and statement.name in self.functions:
                self.names[statement.name] = self._recorded(self.names[statement.name])
        own, self._calls = self._calls, {}
        for call in calls:
            try:
                statement = ast.parse(call.strip(), mode="exec").body[0]
            except (SyntaxError, ValueError, IndexError):
                raise InputError(f"{call!r} is not Python.", place="--call", remedy="Write it as f(2, 100).") from None
            self._tree.body.append(ast.increment_lineno(statement, len(self._lines) + len(self._tree.body)))
            self._run(statement, "--call")
        self.names.update({name: inspect.unwrap(self.names[name]) for name in self.functions})
        self.asked = set(self._calls)
        return own | self._calls

    def usual_inputs(self, name: str) -> list[Input]:
        """For a function that is never called: its defaults, and a count if that is all that it lacks."""
        parameters = [p for p in inspect.signature(self.names[name]).parameters.values() if not is_for_randomness(p)]
        lacking = [p.name for p in parameters if p.default is p.empty]
        if len(lacking) > 1 or (lacking and not lacking[0].lower().startswith(("n", "size"))):
            remedy = f"Give typical arguments, as in --call '{name}({', '.join(f'{p}=...' for p in lacking)})'."
            raise InputError(f"never calls {name}, so its arguments are not known.", file=self.path, remedy=remedy)
        return self.inputs(name, [{p.name: 1000 if p.default is p.empty else p.default for p in parameters}])

    def inputs(self, name: str, calls: Sequence[dict[str, Any]]) -> list[Input]:
        """The different ones. Only parameters that some call sets, or that have no default, count."""
        parameters = inspect.signature(self.names[name]).parameters
        kept = [p for p in parameters.values() if any(p.name in call for call in calls)]
        uses_a_library = "random" in self.needed_by(name)  # if not, a seed is an argument like any other
        kept = [p for p in kept if not (uses_a_library and is_for_randomness(p))]
        kept = [p for p in kept if not (is_for_randomness(p) and not is_plain_value(calls[0].get(p.name)))]
        rows = [{p.name: self._plain(name, p.name, call.get(p.name, p.default)) for p in kept} for call in calls]
        return list({repr(row): row for row in rows}.values())

    def needed_by(self, name: str) -> str:
        """The function with the imports, constants and helpers that it uses, as they were written."""
        kept: list[ast.stmt] = []
        wanted, own = {name}, [s for s in self._tree.body if s.lineno <= len(self._lines)]
        while more := [s for s in own if s not in kept and wanted & _bound(s)]:
            kept += more
            wanted |= {word for statement in more for word in _used(statement)} | {"*"}
        blocks = ""
        for statement in sorted(kept, key=lambda statement: statement.lineno):
            start = min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])
            text = "\n".join(self._lines[start - 1 : statement.end_lineno])
            is_block = isinstance(statement, ast.FunctionDef | ast.ClassDef)
            blocks += "" if text in blocks.splitlines() else f"\n\n{text}\n\n" if is_block else f"{text}\n"
        return blocks.replace("\n\n\n\n", "\n\n\n")

    def place_of(self, error: BaseException, name: str) -> str:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == _FILE]
        return f"line {lines[-1] if lines else self.functions[name].lineno}"

    def _run(self, statement: ast.stmt, place: str) -> None:
        code = compile(ast.Module([statement], []), _FILE, "exec")
        try:
            with patched(0, self.seeder), chdir(self.path.parent), redirect_stdout(None):
                Timer(_SECONDS).run(lambda: exec(code, self.names))
        except (OutOfTime, SystemExit):
            pass  # a long demonstration has shown its arguments by now
        except Exception as error:
            file = None if place == "--call" else self.path
            raise InputError(
                f"{type(error).__name__}: {error}.", file=file, place=place, remedy="Mend that first."
            ) from None

    def _recorded(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def recording(*given: Any, **named: Any) -> Any:
            if not self._depth:
                calls = self._calls.setdefault(function.__name__, [])
                key = function.__name__, setting({**{str(place): value for place, value in enumerate(given)}, **named})
                if len(calls) < _MOST_CALLS * (1 if key in self._settings else 2):  # room is kept for new settings
                    self._settings.add(key)
                    bound = inspect.signature(function).bind(*given, **named).arguments
                    calls.append({name: fresh(v) if is_plain_value(v) else v for name, v in bound.items()})
                else:
                    self.unread[function.__name__] += 1
            self._depth += 1
            try:
                return function(*given, **named)
            finally:
                self._depth -= 1

        return recording

    def _plain(self, name: str, parameter: str, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else list(value) if isinstance(value, range) else value
        if is_plain_value(value) and np.asarray(value, dtype=object).size <= _LARGEST:
            return value
        if callable(value) and (source := self._source_of(inspect.unwrap(value))):
            return Passed(source)
        raise InputError(
            f"gives {name} a {type(value).__name__} as {parameter}, which cannot be sent to students' code.",
            file=self.path,
            remedy=f"Use numbers, arrays of up to {_LARGEST:,}, or functions that need only np and math.",
        )

    def _source_of(self, function: Any) -> str:
        for library, module in (("np", np), ("math", math)):
            if getattr(module, name := getattr(function, "__name__", ""), None) is function:
                return f"{library}.{name}"
        code = getattr(function, "__code__", None)
        for node in ast.walk(self._tree) if code and not code.co_freevars else ():
            if isinstance(node, ast.Lambda | ast.FunctionDef) and code and node.lineno == code.co_firstlineno:
                last = node.body if isinstance(node, ast.Lambda) else node.body[-1]
                is_this = any(start == last.col_offset for _, _, start, _ in code.co_positions())
                if is_this and not _used(node) & self.names.keys() - {"np", "math"}:
                    return ast.unparse(node)
        return ""


def _used(node: ast.AST) -> set[str]:
    """The names that it takes from outside."""
    names = [inner for inner in ast.walk(node) if isinstance(inner, ast.Name)]
    own = {name.id for name in names if isinstance(name.ctx, ast.Store)} | {
        a.arg for a in ast.walk(node) if isinstance(a, ast.arg)
    }
    shared = {name for inner in ast.walk(node) if isinstance(inner, ast.Global) for name in inner.names}
    if not isinstance(node, ast.FunctionDef | ast.Lambda):
        return {name.id for name in names}
    return ({name.id for name in names} - own) | shared | _used(node.args)


def _bound(statement: ast.stmt) -> set[str]:
    """The names that a top-level statement sets, or changes the contents of."""
    match statement:
        case ast.FunctionDef(name) | ast.ClassDef(name):
            return {name}
        case ast.Import(aliases) | ast.ImportFrom(_, aliases):
            return {(alias.asname or alias.name).partition(".")[0] for alias in aliases}
        case ast.If(ast.Compare(ast.Name("__name__"))):
            return set()
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append" | "extend" | "sort" | "update"))):
            return {name}
    targets = (node for node in ast.walk(statement) if isinstance(getattr(node, "ctx", None), ast.Store))
    return {inner.id for target in targets for inner in ast.walk(target) if isinstance(inner, ast.Name)}
