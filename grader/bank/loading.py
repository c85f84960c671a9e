"""Running an exercise's two files, with any error traced to the author's own line."""

import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from grader.authoring import Exercise, Solution
from grader.bank.catalogue import Entry
from grader.errors import ExerciseError, GraderFault, InputError
from grader.programs.syntax import SOURCE

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Loaded:
    entry: Entry
    exercise: Exercise
    solution: Solution
    digest: str  # of both files, so that a regrade notices an edit


def load(entry: Entry) -> Loaded:
    if not entry.solution_file.is_file():
        remedy = "Every exercise has a file of the same name in solutions/; `mcgrade new` writes both."
        raise InputError("is missing.", file=entry.solution_file, remedy=remedy)
    return _load(entry, entry.exercise_file.read_bytes(), entry.solution_file.read_bytes())


@lru_cache(maxsize=256)
def _load(entry: Entry, exercise_source: bytes, solution_source: bytes) -> Loaded:
    with blame_author(entry):
        exercise = _defined(entry.exercise_file, exercise_source, "exercise", Exercise)
        solution = _defined(entry.solution_file, solution_source, "solution", Solution)
    digest = hashlib.sha256(exercise_source + b"\0" + solution_source).hexdigest()[:16]
    return Loaded(entry, exercise, solution, digest)


def _defined(file: Path, source: bytes, name: str, kind: type[T]) -> T:
    module = ModuleType(f"mcgrade_{name}_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    code = compile(source, file, "exec")
    vars(module)[SOURCE] = decode_source(source)
    exec(code, vars(module))
    found = getattr(module, name, None)
    if not isinstance(found, kind):
        raise InputError(f"defines no {name}.", file=file, remedy=f"End it with `{name} = {kind.__name__}(...)`.")
    return found


@contextmanager
def blame_author(entry: Entry, function: object = None) -> Iterator[None]:
    """Turn an exception from an exercise's code into a message that points at its file and line.

    One that arises outside the author's code, from what `function` returned, points at that function.
    """
    try:
        yield
    except (InputError, GraderFault):
        raise
    except (Exception, SystemExit) as error:
        message = error.msg if isinstance(error, SyntaxError) else str(error)
        problem = f"{type(error).__name__}: {message.rstrip('.')}{'.' * (not message.endswith('?'))}"
        line: int | None
        if failing := _program_line(error):
            file, line = entry.solution_file, nearest_line(entry.solution_file, failing + '"')
            problem = f"a program fails at `{failing[:80]}` with {problem}"
        else:
            file, line = _own_place(error, entry, function)
        raise ExerciseError(problem, file=file, place=f"line {line}" if line else "") from error


def _own_place(error: BaseException, entry: Entry, function: object) -> tuple[Path, int | None]:
    files = (str(entry.exercise_file), str(entry.solution_file))
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if code := getattr(function, "__code__", None):
        places.insert(0, (code.co_filename, code.co_firstlineno))
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    file, line = next((place for place in reversed(places) if place[0] in files), (files[0], None))
    return Path(file), line


def _program_line(error: BaseException) -> str | None:
    """The line that failed, if it is in one of the programs that a solution file holds as text."""
    if isinstance(error, SyntaxError) and (error.filename or "").startswith("<a program"):
        return (error.text or "").strip()
    for frame, number in reversed(list(traceback.walk_tb(error.__traceback__))):
        if source := frame.f_globals.get("__program__"):
            return str(source.splitlines()[number - 1].strip())
    return None


def nearest_line(file: Path, text: str) -> int:
    """The line that holds most of `text`, which differs from its source where values were put in."""
    from difflib import SequenceMatcher

    def shared(line: str) -> int:
        blocks = SequenceMatcher(None, line, text, autojunk=False).get_matching_blocks()
        return sum(block.size for block in blocks if block.size > 1)

    scores = [shared(line) for line in file.read_text("utf-8", "replace").splitlines()]
    return scores.index(max(scores)) + 1
