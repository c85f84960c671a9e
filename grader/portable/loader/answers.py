"""What each file holds under a name, and which file's answer counts."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass, field
from itertools import islice
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np

from ..typed import other_names, read_sheet
from .decoding import decode
from .failures import place_of, shorten
from .records import Answer, Note

__all__ = ["FREE_TEXT_MARK", "Attempt", "choose", "describe", "is_blank", "misplaced", "missing", "read_sheets"]

_MOST_NUMBERS = 10_000
FREE_TEXT_MARK = "# Your text may run over several lines and paragraphs."
# A sheet says for itself which answers are prose: by the handout's comment above one, or by triple quotes.
_FREE_TEXT = re.compile(rf'''^(?:{re.escape(FREE_TEXT_MARK)}\s+|(?=\w+ *= *"""))(\w+)''', re.MULTILINE)
# What Python makes of `\frac`, `\right` and the like in a string that is not raw.
_ESCAPES = dict(zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True))
_EATEN_COMMAND = re.compile(r"[\a\b\f\v](?=[a-z])|\r(?=ight|ho|vert|floor|ceil)|\t(?=imes|ext|frac|an)|\n(?=eq?\b)")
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


def _as_typed(text: str) -> str:
    """The string with the backslashes of its LaTeX put back."""
    if "\begin" in text:  # then each `\\` between rows has lost one too
        text = re.sub(r"\\(?![A-Za-z]{2}|[,;!{}\\])", r"\\\\", text)
    return _EATEN_COMMAND.sub(lambda found: "\\" + _ESCAPES[found[0]], text)


def read_sheets(files: Mapping[str, bytes], names: Sequence[str]) -> tuple[list[Attempt], set[str]]:
    """The entries of the typed answer sheets, and every name that those sheets seem to define."""
    attempts: list[Attempt] = []
    defined: set[str] = set()
    for file, data in files.items():
        text = decode(data)
        for name, entry in read_sheet(text, names, free_text=_FREE_TEXT.findall(text)).items():
            attempts.append(Attempt(name, file, Answer("text", entry.text, place=place_of(file, entry.line))))
        defined.update(other_names(text, names))
        defined.update(set(re.findall(r"^(\w+) *=", text, re.M)).intersection(names))  # stubs
    return attempts, defined


def choose(attempts: Sequence[Attempt], notes: list[Note]) -> dict[str, Attempt]:
    """One attempt a name: one that works, from a main file, from the file with most answers."""
    filled = Counter(attempt.file for attempt in attempts)

    def rank(attempt: Attempt) -> tuple[bool, bool, int, str, str]:
        suffix = attempt.file.rpartition(".")[2].lower()  # ipynb, py, txt
        return (
            attempt.answer.kind not in _WORKING,
            attempt.helper,
            -filled[attempt.file],
            suffix,
            attempt.file,
        )

    chosen: dict[str, Attempt] = {}
    for attempt in sorted(attempts, key=rank):
        first = chosen.setdefault(attempt.name, attempt)
        if attempt.answer.kind in _WORKING and not attempt.helper and _differ(first, attempt):
            message = f"{attempt.name} is also defined here. The one marked is at {first.answer.place}."
            notes.append(Note(attempt.answer.place, message))
    return chosen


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
    for near in difflib.get_close_matches(name.lower(), others, n=1, cutoff=0.75):
        message += f" Your work defines {shorten(others[near], 80)}: if that is your answer, rename it {name}."
    return Answer("missing", message=message)


def _differ(one: Attempt, other: Attempt) -> bool:
    if one.answer.kind == other.answer.kind == "function":
        return one.value is not other.value
    return (one.answer.text, repr(one.answer.numbers)) != (other.answer.text, repr(other.answer.numbers))
