"""Running a submission's top-level statements one at a time, whatever goes wrong in any of them."""

import __future__

import ast
import builtins
import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import FunctionType
from typing import Any

from .answers import Attempt, describe, is_blank
from .depending import needed_by
from .environment import is_array_for_number, may_be_environment
from .failures import Explainer, OutOfTime, code_name, quote, syntax_message
from .files import Program, helpers_of, run_target
from .namespaces import Namespaces
from .patching import Patches
from .rebinding import earlier_values
from .records import Answer, Note
from .seeding import Seeder
from .statements import Statement, is_stub, lost_imports
from .timing import Timer

__all__ = ["Executor"]

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)
_ASSIGNMENTS = (ast.Assign, ast.AnnAssign)
_SKIP_MESSAGES = {
    "timeout": "This statement ran out of time and was stopped.",
    "crash": "This statement crashed Python, or used too much memory, and was left out.",
}


@dataclass(frozen=True)
class _Failure:
    statement: Statement
    note: Note
    stalled: bool = False
    needs: str = ""  # the undefined name that stopped it
    may_be_ours: bool = False


@dataclass
class _File:
    """One file's progress."""

    name: str
    helper: bool
    scope: dict[str, Any]
    directory: Path
    flags: int = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    values: dict[str, tuple[Any, str]] = field(default_factory=dict)  # the latest attempts, with places
    stubs: list[Any] = field(default_factory=list)
    failures: dict[int, _Failure] = field(default_factory=dict)  # by position in the file
    scopes: dict[str, dict[str, Any]] = field(default_factory=dict)  # as each attempt first saw the globals
    bound_at: dict[str, int] = field(default_factory=dict)


@dataclass
class Executor:
    folder: Path
    programs: Mapping[str, Program]
    names: Sequence[str]
    seconds: float
    skip: Mapping[int, str]
    on_statement: Callable[[int], None] | None
    seeder: Seeder
    patches: Patches

    def __post_init__(self) -> None:
        self.notes: list[Note] = []
        self.met_array_for_number = False
        self._lost: dict[str, str] = {}
        lines = {cell.label: cell.text.split("\n") for p in self.programs.values() for cell in p.cells}
        self.explainer = Explainer(self.folder, lines, self._lost)
        self._namespaces = Namespaces(self.folder, self.programs)
        self._files: dict[str, _File] = {}
        self._spent = 0.0
        # Numbered by where they stand, so that leaving one out renumbers nothing.
        statements = (s for program in self.programs.values() for s in program.statements)
        self._numbers = {id(statement): number for number, statement in enumerate(statements)}

    def run(self, answer_files: Sequence[str]) -> list[Attempt]:
        """Run these files and the helpers that they use, and return what they define."""
        used = {
            other
            for name in answer_files
            for statement in self.programs[name].statements
            for other in (
                *helpers_of(statement, name, self.programs),
                run_target(statement, name, self.programs),
            )
            if other != name
        }
        with self._namespaces.registering():
            # Files with answers go first, while there is time.
            for name in sorted(answer_files, key=lambda name: (name in used, not self._has_answers(name))):
                if name not in used or self._has_answers(name):
                    self._run_file(name, helper=name in used)
        files = [file for file in self._files.values() if file.name in answer_files]
        return [attempt for file in files for attempt in self._attempts(file)]

    def _has_answers(self, name: str) -> bool:
        return any(not statement.binds.isdisjoint(self.names) for statement in self.programs[name].statements)

    def _run_file(self, name: str, *, helper: bool) -> None:
        if name in self._files:
            return
        home = (self.folder / name).parent
        scope = self._namespaces.create(name, helper=helper)
        file = self._files[name] = _File(name, helper, scope, home if home.is_dir() else self.folder)
        self._write_data_files(file)
        run_main = not helper or self._has_answers(name)
        for position, statement in enumerate(self._expanded(name, {name})):
            if run_main or not statement.main_only:
                for other in helpers_of(statement, name, self.programs):
                    self._run_file(other, helper=True)
                self._step(file, position, statement)
        self._retry(file)
        self.notes.extend(_folded([failure for _, failure in sorted(file.failures.items())]))

    def _expanded(self, name: str, seen: set[str]) -> Iterator[Statement]:
        """The file's statements, with those of each file that it `%run`s in their place, once."""
        for statement in self.programs[name].statements:
            target = run_target(statement, name, self.programs)
            if target is None:
                yield statement
            elif target not in seen:
                seen.add(target)
                yield from self._expanded(target, seen)

    def _write_data_files(self, file: _File) -> None:
        for cell in self.programs[file.name].cells:
            if cell.writes and not cell.writes.endswith(".py"):
                with suppress(OSError, ValueError):  # a statement that needs the file will say so
                    path = (file.directory / cell.writes).resolve()
                    if path.is_relative_to(self.folder):
                        with path.open("a" if cell.appends else "w", encoding="utf-8") as stream:
                            stream.write(cell.text)

    def _retry(self, file: _File) -> None:
        """Cells are often saved out of order: run again what lacked a name that has since been defined."""
        before = None
        while before != (before := {position: f.needs for position, f in file.failures.items()}):
            for position, failure in sorted(file.failures.items()):
                binds = failure.statement.binds
                superseded = any(file.bound_at.get(name, -1) > position for name in binds)
                if failure.needs in file.scope and not superseded and (binds or ".append(" in failure.statement.text):
                    self._step(file, position, failure.statement)

    def _step(self, file: _File, position: int, statement: Statement) -> None:
        stub = is_stub(statement.node)
        if stub and not statement.binds.isdisjoint(file.values):
            return
        failure = self._execute(file, statement)
        if failure:
            file.failures[position] = failure
            self._lost.update({name: statement.place for name in statement.binds if name not in file.scope})
        else:
            file.failures.pop(position, None)
            for name in statement.binds:
                self._lost.pop(name, None)
                if stub:
                    file.stubs.append(file.scope.get(name))
                elif not is_blank(file.scope.get(name)):
                    file.bound_at[name] = position
                    for scope in () if hasattr(builtins, name) else file.scopes.values():
                        scope.setdefault(name, file.scope[name])
        for name in self.names:
            if name in file.scope:
                self._record(file, name, statement, failure)

    def _record(self, file: _File, name: str, statement: Statement, failure: _Failure | None) -> None:
        value = file.scope[name]
        earlier, _ = file.values.get(name, (None, ""))
        if value is earlier:
            return
        if is_blank(value) or any(value is stub for other in self._files.values() for stub in other.stubs):
            if earlier is not None:
                file.scope[name] = earlier
        elif failure and failure.stalled and not callable(value):  # it depends on when the loop was stopped
            file.scope[name] = earlier
        elif not (callable(earlier) and not callable(value) and re.search(rf"\b{name}\(", statement.text)):
            file.values[name] = value, statement.place  # but `f = f(1000)` leaves the function as the answer
            file.scopes[name] = dict(file.scope)

    def _execute(self, file: _File, statement: Statement) -> _Failure | None:
        number = self._numbers[id(statement)]
        if statement.node is None:
            return _Failure(statement, Note(statement.place, statement.error), may_be_ours=statement.may_be_newer)
        if number in self.skip:
            stalled = self.skip[number] == "timeout"
            self._spent += self.seconds * stalled
            return _Failure(statement, Note(statement.place, _SKIP_MESSAGES[self.skip[number]]), stalled)
        timer = Timer(self._allowance(statement.node))
        if not timer.seconds:
            return _Failure(statement, Note(statement.place, "Not run: earlier statements used up the time."), True)
        if self.on_statement:
            self.on_statement(number)
        self.seeder.begin_call(number)
        try:
            os.chdir(file.directory)
            timer.run(lambda: _evaluate(file, statement))
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and "KeyboardInterrupt" not in statement.text:
                raise
            return self._failure(statement, error)
        finally:
            self._spent += timer.spent
            self.patches.tidy()
            with suppress(OSError):
                if (here := Path.cwd()).is_relative_to(self.folder):  # never follow os.chdir out of the folder
                    file.directory = here
        return None

    def _allowance(self, node: ast.stmt) -> float:
        """Ever less for each statement as the total grows, so that definitions are always reached."""
        used = self._spent / self.seconds
        if used < 3:
            return self.seconds
        if used < 5 or (used < 7 and isinstance(node, _ASSIGNMENTS)):
            return self.seconds / 10
        return self.seconds / 10 if used < 9 and isinstance(node, _DEFINITIONS) else 0.0

    def _failure(self, statement: Statement, error: BaseException) -> _Failure:
        if isinstance(error, OutOfTime):
            message = quote(str(error), statement.text.partition("\n")[0])
            return _Failure(statement, Note(statement.place, message), stalled=True)
        place, message = self.explainer.explain(error)
        if isinstance(error, SyntaxError) and not place:  # found only on compiling, like a stray `return`
            message = syntax_message(error, statement.text.partition("\n")[0])
        if place and place != statement.place:
            message += f"\nThis stopped the statement at {statement.place}."
        needs = str(error.name or "") if isinstance(error, NameError) else ""
        self.met_array_for_number |= is_array_for_number(error)
        note = Note(place or statement.place, message)
        return _Failure(statement, note, needs=needs, may_be_ours=may_be_environment(error))

    def _doubt(self, name: str) -> str:
        """Where the marker's environment may have failed a statement that this name rests on."""
        failures = [f for file in self._files.values() for f in file.failures.values() if f.may_be_ours]
        # A guarded import counts only for the names that it lost, so that an unused one holds nothing.
        guarded = {
            id(statement): replace(statement, node=None, binds=lost)
            for file in self._files.values()
            for statement in self.programs[file.name].statements
            if (lost := lost_imports(statement, file.scope))
        }
        suspects = [(f.statement, f.note.place) for f in failures] + [(s, s.place) for s in guarded.values()]
        if not suspects:
            return ""
        statements = (statement for program in self.programs.values() for statement in program.statements)
        needed = {id(statement) for statement in needed_by(name, (guarded.get(id(s), s) for s in statements))}
        # What `import *` would have defined cannot be told.
        return next((place for statement, place in suspects if id(statement) in needed or "*" in statement.binds), "")

    def _attempts(self, file: _File) -> Iterator[Attempt]:
        for name in self.names:
            failures = [f for _, f in sorted(file.failures.items()) if name in f.statement.binds]
            if name in file.values:
                value, place = file.values[name]
                earlier = earlier_values(value, file.scopes[name]) if isinstance(value, FunctionType) else {}
                answer = replace(self._describe(value, place), rebound=", ".join(earlier), doubt=self._doubt(name))
                yield Attempt(name, file.name, answer, value, file.directory, file.helper, earlier)
            elif failures:
                note, stalled = failures[-1].note, failures[-1].stalled
                answer = Answer("stalled" if stalled else "broken", place=note.place, message=note.message)
                answer = replace(answer, doubt=self._doubt(name))
                yield Attempt(name, file.name, answer, helper=file.helper)

    def _describe(self, value: Any, place: str) -> Answer:
        try:
            return Timer(self.seconds).run(lambda: describe(value, place))
        except (Exception, OutOfTime, SystemExit):  # such as a ragged list
            return Answer("other", place=place, message=type(value).__name__)


def _folded(failures: Sequence[_Failure]) -> Iterator[Note]:
    """A note for each failure that is not merely the result of an earlier one."""
    causes: dict[str, int] = {}  # by each name that was left undefined
    knock_on: dict[int, list[str]] = {}
    for index, failure in enumerate(failures):
        cause = causes.get(failure.needs, index)
        knock_on.setdefault(cause, []).append(failure.statement.place)
        causes |= dict.fromkeys(failure.statement.binds, cause)
    for index, (_, *places) in knock_on.items():
        note, count = failures[index].note, len(places)
        which = f"the statement at {places[0]}" if count == 1 else f"{count} later statements"
        yield replace(note, message=f"{note.message}\nFor want of it, {which} failed too.") if places else note


def _evaluate(file: _File, statement: Statement) -> None:
    node = statement.node
    assert node is not None
    code = compile(ast.Module([node], []), code_name(statement.label), "exec", file.flags, dont_inherit=True)
    file.flags |= code.co_flags & __future__.annotations.compiler_flag
    result = eval(code, file.scope)
    if inspect.iscoroutine(result):  # top-level await
        import asyncio

        asyncio.run(result)
