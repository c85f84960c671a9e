"""Filling an exercise's Jinja2 templates with a variant's values."""

import math
import textwrap
import traceback
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache, lru_cache
from numbers import Real
from typing import Any

import jinja2
import numpy as np

from grader.bank.catalogue import Entry
from grader.errors import ExerciseError, InputError
from grader.portable.typed import Expression, formula, number_latex, without_dust


def render(template: str, values: Mapping[str, Any], entry: Entry) -> str:
    try:
        return _compiled(template).render(values).strip()
    except InputError:
        raise
    except Exception as error:
        raise _located(error, template, entry) from error


def _typeset(value: Any) -> Any:
    if isinstance(value, Expression):
        return value.latex
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = value.item()
    if isinstance(value, float) and 0 < abs(without_dust(value)) < 1e-4:
        digits, exponent = f"{value:.11e}".split("e")
        factor = digits.rstrip("0").rstrip(".")
        return {"1": "", "-1": "-"}.get(factor, rf"{factor} \times ") + f"10^{{{int(exponent)}}}"
    return number_latex(value) if isinstance(value, float | Fraction) else value


def _significant(value: Real, digits: int = 4) -> float:
    return float(f"{without_dust(float(value)):.{digits}g}")


def _equals(value: Real, digits: int = 4) -> str:
    """With its sign: = 9 for a value that those digits give exactly, and otherwise ≈ 8.765."""
    rounded = _significant(value, digits)
    sign = "=" if math.isclose(rounded, float(value), rel_tol=1e-9) else r"\approx"
    return f"{sign} {_typeset(rounded)}"


def _fixed(value: Real, decimals: int = 3) -> str:
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}"


def _listed(values: Iterable[Any], decimals: int | None = None) -> str:
    return ", ".join(str(_typeset(value)) if decimals is None else _fixed(value, decimals) for value in values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, finalize=_typeset, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(sig=_significant, equals=_equals, fixed=_fixed, listed=_listed)
    environment.globals.update(formula=formula, zip=zip)
    return environment


@lru_cache(maxsize=1024)
def _compiled(template: str) -> jinja2.Template:
    return _environment().from_string(textwrap.dedent(template))


def _located(error: Exception, template: str, entry: Entry) -> InputError:
    """The error at its line in the author's file, found by looking for the template's failing line there."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == "<template>"]
    number = getattr(error, "lineno", None) or (frames[-1].lineno if frames else None) or 1
    failing = (template.splitlines() or [""])[:number][-1].strip()
    problem = f"the template fails: {getattr(error, 'message', None) or error}."
    for file in (entry.exercise_file, entry.solution_file):
        for line_number, line in enumerate(file.read_text("utf-8", "replace").splitlines(), 1):
            if failing and failing in line.replace("\\\\", "\\"):
                return ExerciseError(problem, file=file, place=f"line {line_number}")
    return ExerciseError(problem, file=entry.exercise_file, place=f"near {failing[:40]!r}")
