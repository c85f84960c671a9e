"""Reading an assignment file, and refusing a bad one at the line of its fault."""

import math
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task, set_question
from grader.bank.variants import Variant, overridden
from grader.course.secret import course_folder
from grader.course.settings import Settings
from grader.course.versions import MOST_VERSIONS
from grader.errors import InputError, suggestion
from grader.files import require_format
from grader.intake.codepages import decode_table

FORMAT = 1
Rule = tuple[Callable[[Any], bool], str]  # a test of a value, and what it asks for


def _between(low: float, high: float, kind: Any = int | float) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, kind) and not isinstance(value, bool) and low <= value <= high


def _names(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(name, str) for name in value)


def _tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(table, dict) for table in value)


_TEXT: Rule = (lambda value: isinstance(value, str), "text in quotes")
_POINTS: Rule = (_between(0, 1e6), "a number, zero or more")
_SECONDS: Rule = (_between(0.01, 86_400), "a number of seconds, from 0.01 to 86400")
_SIZE: Rule = (_between(1, math.inf, int), "a positive whole number")
_TOP_RULES: dict[str, Rule] = {
    "format": _SIZE,
    "title": _TEXT,
    "hand_in": _TEXT,
    "versions": (_between(1, MOST_VERSIONS, int), f"a whole number from 1 to {MOST_VERSIONS}"),
    "groups": (lambda value: isinstance(value, bool), "true or false"),
    "false_failure_rate": (_between(1e-15, 0.1), "a number from 1e-15 to 0.1"),
    "other_method": (_between(0, 1), "a number from 0 to 1"),
    "slightly_off": (_between(0, 1), "a number from 0 to 1"),
    "follow_through": (_between(0, 1), "a number from 0 to 1"),
    "cpu_limit": _SECONDS,
    "statement_limit": _SECONDS,
    "memory_mb": (_between(64, math.inf, int), "a whole number of megabytes, 64 or more"),
    "scratch_mb": _SIZE,
    "exercise": (_tables, "a list of tables, each headed [[exercise]] with double brackets"),
}
_TASK_RULES: dict[str, Rule] = {
    "id": _TEXT,
    "points": _POINTS,
    "parts": (_names, 'a list of part names, such as ["first", "second"]'),
    "preset": (lambda value: value == "lecture", '"lecture"'),
    "set": (lambda value: isinstance(value, dict), "a table of parameters, such as { rate = 2 }"),
    "multiple_choice": (
        lambda value: isinstance(value, bool) or _names(value),
        "true, false or a list of parts",
    ),
    "by_hand": (_tables, "a list of tables, each headed [[exercise.by_hand]]"),
}
_BY_HAND_RULES: dict[str, Rule] = {
    "name": (lambda value: isinstance(value, str) and value.isidentifier(), "a Python name in quotes"),
    "prompt": _TEXT,
    "points": _POINTS,
    "model": _TEXT,
}


@dataclass(frozen=True)
class Assignment:
    name: str
    course: Path
    settings: Settings
    tasks: Sequence[Task]
    notice: str = ""
    file: Path | None = None


@dataclass(frozen=True)
class _Section:
    """Some lines of the file, for pointing at a key."""

    file: Path
    lines: Sequence[str]
    start: int = 0

    def error(self, key: str, problem: str, remedy: str = "") -> InputError:
        pattern = re.compile(rf"(^|[{{,])[\s\[]*\"?(exercise\.)?{re.escape(key)}\"?\s*[=\].]")
        line = next((i for i in range(self.start, len(self.lines)) if pattern.search(self.lines[i])), self.start)
        return InputError(problem, file=self.file, place=f"line {line + 1}", remedy=remedy)

    def check(self, table: Mapping[str, Any], rules: Mapping[str, Rule], required: Sequence[str]) -> None:
        for key, value in table.items():
            if key not in rules:
                misplaced = key in _TOP_RULES
                remedy = "Move it above the first [[exercise]]." if misplaced else suggestion(key, list(rules))
                raise self.error(key, f"{key!r} is not a setting here.", remedy)
            if not rules[key][0](value):
                raise self.error(key, f"{key} cannot be {value!r}.", f"Make it {rules[key][1]}.")
        for key in required:
            if key not in table:
                problem = f"{key} is missing."
                raise InputError(
                    problem, file=self.file, place=f"line {self.start + 1}", remedy=f"Add {rules[key][1]}."
                )


def read_assignment(path: Path) -> Assignment:
    text, notice = _text_of(path)
    document, lines = _parsed(text, path), text.split("\n")
    if isinstance(document.get("format"), int):
        require_format(document["format"], FORMAT, path)
    _Section(path, lines).check(document, _TOP_RULES, ["exercise"])
    if document.get("groups") and "versions" in document:
        raise _Section(path, lines).error("groups", "groups and versions do not go together.", "Remove one.")
    headers = [number for number, line in enumerate(lines) if re.match(r"\s*\[\[\s*exercise\s*\]\]", line)]
    course = course_folder(path.parent)
    tasks: list[Task] = []
    owners: dict[str, str] = {}
    for index, table in enumerate(document["exercise"]):
        section = _Section(path, lines, headers[index] if index < len(headers) else 0)
        section.check(table, _TASK_RULES, ["id"])
        for extra in table.get("by_hand", ()):
            section.check(extra, _BY_HAND_RULES, ["name", "prompt"])
        task = Task(**{**table, "id": table["id"].strip()})
        if any(task.id == earlier.id for earlier in tasks):
            raise section.error("id", f"{task.id} is set twice.", "Remove one: students define each name once.")
        for name in _part_names(task, course, section):
            if name in owners:
                raise section.error("id", f"{owners[name]} already has a part {name}.", "Rename one of them.")
            owners[name] = task.id
        tasks.append(task)
    settings = {key: value for key, value in document.items() if key not in ("format", "exercise")}
    return Assignment(path.stem, course, Settings(**{"title": path.stem, **settings}), tasks, notice, path)


def _text_of(path: Path) -> tuple[str, str]:
    """The file's text, and a notice if its code page had to be guessed."""
    try:
        decoded = decode_table(path.read_bytes(), path, None)
    except InputError as error:
        raise InputError("its text encoding cannot be told.", file=path, remedy="Save it as UTF-8.") from error
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).", file=path, remedy="Check the path.") from error
    notice = f"{path} is not UTF-8, and was read as {decoded.encoding}. If its text looks wrong, save it as UTF-8."
    return re.sub(r"\r\n?", "\n", decoded.text), notice if decoded.notice else ""


def _parsed(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        problem, _, where = str(error).partition(" (at ")
        number = re.search(r"line (\d+)", where)
        line = text.split("\n")[int(number[1]) - 1] if number else ""
        remedy = 'Write each setting as name = value, with text in "quotes" and decimals with a point.'
        if re.search("[“”‘’„\u00a0]", line):
            remedy = 'Replace the curly quotes or the non-breaking space: TOML needs "straight" quotes.'
        elif "\\" in line:
            remedy = "Put text with backslashes in 'single' quotes."
        raise InputError(f"not valid TOML: {problem}.", file=path, place=where.rstrip(")"), remedy=remedy) from error


def _part_names(task: Task, course: Path, section: _Section) -> list[str]:
    """Try the task on the lecture variant, one setting at a time, so that an error points at its key."""
    key = "id"
    try:
        source = load(find(task.id, course))
        key = "set" if task.set else key
        variant = Variant(source, overridden(source, source.exercise.lecture, task.set))
        key = "parts"
        set_question(variant, Task(task.id, parts=task.parts))
        key = "multiple_choice"
        return [part.name for part in set_question(variant, task).parts]
    except InputError as error:
        raise section.error(key, str(error.but(remedy="")), error.remedy) from error
    except ValueError as error:
        raise section.error("name", f"{error}.") from error
