"""What each file holds under a name, and which file's answer counts."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from numbers import Number
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from ..typed import other_names, read_sheet
from .decoding import decode
from .failures import place_of, shorten
from .records import Answer, Note

__all__ = [
    "FREE_TEXT_MARK",
    "Attempt",
    "choose",
    "describe",
    "free_text_in",
    "is_blank",
    "misplaced",
    "missing",
    "read_sheets",
]

_MOST_NUMBERS = 10_000
_LABEL = re.compile(r"[^\W\d][\w ]{0,30}(?:\([^()]{0,30}\))?")  # such as w2, new x or P(up)
FREE_TEXT_MARK = "# Your text may run over several lines and paragraphs."
# A sheet says for itself which answers are prose: by the handout's comment above one, or by triple quotes.
_FREE_TEXT = re.compile(rf'''^(?:{re.escape(FREE_TEXT_MARK)}\s+|(?=\w+ *= *"""))(\w+)''', re.MULTILINE)
# What Python makes of `\frac`, `\right` and the like in a string that is not raw.
_ESCAPES = dict(zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True))
_EATEN_COMMAND = re.compile(r"[\a\b\f\v](?=[a-z])|\r(?=ight|ho|vert|floor|ceil)|\t(?=imes|ext|frac|an)|\n(?=eq?\b)")
_LATER = frozenset({"final", "latest", "new", "fixed", "corrected", "revised", "updated", "resubmission"})
_EARLIER = frozenset(
    {"copy", "old", "backup", "bak", "draft", "first", "orig", "original", "checkpoint", "untitled", "test"}
)
_COPY_NUMBER = re.compile(r"(?:\(|[-_ ]v?|v)(\d{1,3})\)?\.\w+$")
_WORKING = ("text", "numbers", "function")


@dataclass(frozen=True)
class Attempt:
    name: str
    file: str
    answer: Answer
    value: Any = None
    directory: Path | None = None  # where its relative paths start
    helper: bool = False
    earlier: Mapping[str, Any] = field(default_factory=dict)  # the values of `answer.rebound` when it was written


def is_blank(value: object) -> bool:
    return value is None or value is ... or (isinstance(value, str) and value.strip() in ("", "...", "…"))


def describe(value: Any, place: str) -> Answer:
    if isinstance(value, str):
        return Answer("text", text=_as_typed(str(value)), place=place)
    if type(value).__module__.startswith("sympy.") and not hasattr(value, "shape"):
        formula = value.rhs if getattr(value, "is_Equality", False) else value
        return Answer("text", text=str(formula.expr if type(value).__name__ == "Lambda" else formula), place=place)
    if callable(value):
        return Answer("function", place=place)
    if isinstance(value, Mapping) and (typed := _with_labels(value)):
        return Answer("text", text=typed, place=place)
    if isinstance(value, set | frozenset):
        value = sorted(value)
    elif isinstance(value, Mapping | ValuesView | Iterator):
        value = list(islice(value.values() if isinstance(value, Mapping) else value, _MOST_NUMBERS + 1))
    if isinstance(value, list | tuple) and any(is_blank(item) for item in value):
        return Answer("other", place=place, message=f"a {type(value).__name__} with entries left blank")
    if isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
        return Answer("text", text="; ".join(map(str, value)), place=place)
    if isinstance(value, Number | Sequence) or hasattr(value, "shape"):
        array = np.asarray(value)
        if array.dtype.kind in "biufO" and array.squeeze().ndim <= 1 and array.size <= _MOST_NUMBERS:
            return Answer("numbers", numbers=tuple(map(float, array.flat)), scalar=array.ndim == 0, place=place)
        if array.ndim:
            return Answer("other", place=place, message=f"{type(value).__name__} of shape {array.shape}")
    return Answer("other", place=place, message=type(value).__name__)


def _with_labels(entries: Mapping[Any, Any]) -> str:
    """A dict as it would be typed, if its keys can be labels and its values entries. Otherwise nothing."""
    is_labelled = all(isinstance(key, str) and _LABEL.fullmatch(key) for key in entries)
    if is_labelled and all(isinstance(value, Number | str | np.bool_) for value in entries.values()):
        return "; ".join(f"{key} = {value}" for key, value in entries.items())
    return ""


def _as_typed(text: str) -> str:
    """The string with the backslashes of its LaTeX put back."""
    if "\begin" in text:  # then each `\\` between rows has lost one too
        text = re.sub(r"\\(?![A-Za-z]{2}|[,;!{}\\])", r"\\\\", text)
    return _EATEN_COMMAND.sub(lambda found: "\\" + _ESCAPES[found[0]], text)


def free_text_in(sheet: str) -> list[str]:
    return _FREE_TEXT.findall(sheet)


def read_sheets(files: Mapping[str, bytes], names: Sequence[str]) -> tuple[list[Attempt], set[str]]:
    """The entries of the typed answer sheets, and every name that those sheets seem to define."""
    attempts: list[Attempt] = []
    defined: set[str] = set()
    for file, data in files.items():
        text = decode(data)
        for name, entry in read_sheet(text, names, free_text=free_text_in(text)).items():
            rival = place_of(file, entry.replaces) if entry.replaces else ""
            answer = Answer("text", entry.text, place=place_of(file, entry.line), rival=rival, below=entry.below)
            attempts.append(Attempt(name, file, answer))
        defined.update(other_names(text, names))
        defined.update(set(re.findall(r"^(\w+) *=", text, re.M)).intersection(names))  # stubs
    return attempts, defined


def choose(
    attempts: Sequence[Attempt], notes: list[Note], passed_over: Mapping[str, Sequence[str]]
) -> dict[str, Attempt]:
    """One attempt a name: one that works, from a main file, from the file that is likeliest to be the latest.

    `passed_over` has, by name, the files whose answer is known to be an old one. It counts only if there is no other.
    """
    current = [attempt for attempt in attempts if attempt.file not in passed_over.get(attempt.name, ())]
    answered = {attempt.name for attempt in current}
    attempts = [*current, *(attempt for attempt in attempts if attempt.name not in answered)]
    filled = Counter(attempt.file for attempt in attempts)

    def rank(attempt: Attempt) -> tuple[object, ...]:
        standing, copy = _recency(attempt.file)
        suffix = attempt.file.rpartition(".")[2].lower()  # ipynb, py, txt
        works = attempt.answer.kind in _WORKING
        return not works, attempt.helper, -standing, -filled[attempt.file], -copy, suffix, attempt.file

    chosen: dict[str, Attempt] = {}
    for attempt in sorted(attempts, key=rank):
        first = chosen.setdefault(attempt.name, attempt)
        if not attempt.helper and first.answer.kind in _WORKING and _differ(first, attempt):
            message = f"{attempt.name} is also defined here. The one marked is at {first.answer.place}."
            notes.append(Note(attempt.answer.place, message))
            chosen[attempt.name] = replace(first, answer=replace(first.answer, rival=attempt.answer.place))
    return chosen


def _recency(file: str) -> tuple[int, int]:
    """What a file's name says: whether it is a final or a set-aside version, and its number among copies."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", file.rpartition(".")[0]).lower())
    number = _COPY_NUMBER.search(file)
    standing = (not _LATER.isdisjoint(words)) - 2 * (not _EARLIER.isdisjoint(words))
    return standing, int(number[1]) if number else 0


def misplaced(files: Mapping[str, bytes], names: Sequence[str]) -> dict[str, str]:
    """For each of these unanswered names that has a `def` where it does not count, what to do."""
    hints = {}
    for file, data in files.items():
        for name in {found.decode() for found in re.findall(rb"def +(\w+) *\(", data)}.intersection(names):
            hints[name] = f" {file} holds `def {name}`, " + (
                "but a .txt file is never run: hand code in as a .py or .ipynb file."
                if file.lower().endswith(".txt")
                else "but not as code at the top level: take it out of any class, function, comment or text cell."
            )
    return hints


def missing(name: str, defined: Iterable[str], names: Sequence[str], hint: str = "") -> Answer:
    """Says whether the name is an untouched stub or absent, and what may have been meant for it."""
    defined = set(defined)
    others = {other.lower(): other for other in sorted(defined - {*names, name})}
    message = f"{name} is still blank, as in the handout." if name in defined else f"{name} is not defined.{hint}"
    found = "near" if hint else "stub" * (name in defined)
    for near in difflib.get_close_matches(name.lower(), others, n=1, cutoff=0.75):
        message += f" Your work defines {shorten(others[near], 80)}: if that is your answer, rename it {name}."
        found = "near"
    return Answer("missing", found, message=message)


def _differ(one: Attempt, other: Attempt) -> bool:
    """Not for the same answer in a notebook and in the script exported from it."""
    if one.answer.kind == other.answer.kind == "function":
        return one.value is not other.value and _essence(one.value) != _essence(other.value)
    return _written(one.answer) != _written(other.answer)


def _essence(value: Any) -> object:
    code = value if isinstance(value, CodeType) else getattr(value, "__code__", None)
    if code is None:
        return repr(value)
    scope = getattr(value, "__globals__", {})
    numbers = [scope[name] for name in code.co_names if isinstance(scope.get(name), int | float)]
    return code.co_code, code.co_names, numbers, [_essence(constant) for constant in code.co_consts]


def _written(answer: Answer) -> object:
    with suppress(ValueError):
        return repr(answer.numbers or (float(answer.text),))
    return answer.kind, "".join(answer.text.split())
