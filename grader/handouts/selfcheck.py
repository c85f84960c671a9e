"""The two files of a handout's self-check. Whatever goes into them, the student can read."""

import hashlib
import json
import math
import pkgutil
import platform
import re
import sys
import zlib
from base64 import b85encode
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

import grader.portable
from grader.authoring import Part
from grader.bank.questions import Question
from grader.bank.variants import Variant
from grader.course.settings import Settings
from grader.handouts.outline import Section
from grader.portable.loader.conveniences import NUMBA, TQDM
from grader.portable.loader.versions import OLD_NAMES
from grader.portable.selfcheck.forms import Form
from grader.run.setup import is_library
from grader.version import __version__

_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_FRACTION = re.compile(r"\\[dt]?frac\{\s*(\d+)\s*\}\{\s*([1-9]\d*)\s*\}")
_SUPPORTS_ASKED_FOR: dict[str, bool] = {}  # by the exercise's digest


def self_check_files(settings: Settings, questions: Sequence[Question], sections: Sequence[Section]) -> dict[str, str]:
    forms = [
        _form(part, question, section, settings)
        for question, section in zip(questions, sections, strict=True)
        for part in question.parts
    ]
    listed = "".join(f"        {_stated(form)!r},\n" for form in forms)
    spec = f'{{\n    "limits": {asdict(settings.limits)!r},\n    "forms": [\n{listed}    ],\n}}'
    if any(form.signature for form in forms):
        spec = f'{spec[:-1]}    "numpy": {_our_numpy()!r},\n    "python": {_our_python()!r},\n}}'
    before, after = _script()
    return {"mcgrade_check.py": before + spec + after, "test_answers.py": _template("test_answers.py")}


@cache
def _our_numpy() -> tuple[str, str]:
    """Its version, and the names that work in marking."""
    names = {*dir(np), *OLD_NAMES}
    return np.__version__, " ".join(sorted(name for name in names if not name.startswith("_")))


@cache
def _our_python() -> tuple[str, str]:
    """Its version, and the packages that can be imported in marking."""
    installed = {module.name for module in pkgutil.iter_modules([entry for entry in sys.path if is_library(entry)])}
    names = {*sys.stdlib_module_names, *installed, NUMBA.__name__, TQDM.__name__}
    return platform.python_version(), " ".join(sorted(name for name in names if not name.startswith("_")))


def _stated(form: Form) -> dict[str, Any]:
    return {f.name: getattr(form, f.name) for f in fields(form) if getattr(form, f.name) != f.default}


def _form(part: Part, question: Question, section: Section, settings: Settings) -> Form:
    form = part.form(settings.policy)
    return replace(form, ends=_public_ends(part, question, section)) if part.support else form


def _public_ends(part: Part, question: Question, section: Section) -> tuple[str | None, ...]:
    """The ends that the student has been told. Others may be, or lead to, an answer."""
    told = [0.0, math.inf]
    if not _asks_for_support(question.variant):
        told += _numbers_in(" ".join([section.statement, *(item.prompt for item in section.items)]))
    return tuple(repr(end) if any(math.isclose(abs(end), n) for n in told) else None for end in part.support)


def _numbers_in(text: str) -> list[float]:
    numbers = [float(number) for number in _NUMBER.findall(text)]
    of_pi = [math.pi, *(math.pi * n for n in numbers), *(math.pi / n for n in numbers if n)]
    return numbers + [int(a) / int(b) for a, b in _FRACTION.findall(text)] + of_pi * (r"\pi" in text)


def _asks_for_support(variant: Variant) -> bool:
    """Judged on the lecture variant: were it judged on the student's, withholding an end would be a hint."""
    source = variant.source
    if source.digest not in _SUPPORTS_ASKED_FOR:
        parts = Variant(source, source.exercise.lecture).parts
        supports = [part.support for part in parts if part.support]
        telling = [*supports, *([end] for ends in supports for end in ends if end)]
        _SUPPORTS_ASKED_FOR[source.digest] = any(part.is_answered_by(ends) for part in parts for ends in telling)
    return _SUPPORTS_ASKED_FOR[source.digest]


@cache
def _template(name: str) -> str:
    return files("grader.handouts").joinpath("templates", f"{name}.in").read_text("utf-8")


@cache
def _script() -> tuple[str, str]:
    """The script before and after its SPEC, which is all that differs between students."""
    root = Path(grader.portable.__file__).parent
    sources = {path.relative_to(root).as_posix(): path.read_text("utf-8") for path in root.rglob("*.py")}
    packed = json.dumps(sources, sort_keys=True).encode()
    encoded = b85encode(zlib.compress(packed, 9)).decode()
    values = {
        "digest": hashlib.sha256(packed).hexdigest()[:8],
        "version": __version__,
        "bundle": "\n".join(encoded[start : start + 100] for start in range(0, len(encoded), 100)),
    }
    before, after = (
        re.sub(r"\{\{ (\w+) \}\}", lambda slot: values[slot[1]], half)
        for half in _template("mcgrade_check.py").split("{{ spec }}")
    )
    return before, after
