"""Saying how a typed answer is read."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..loader.interpreting import (
    Function,
    ends_of_inverse,
    read_choice,
    read_formula,
    read_list,
    read_number,
    shown,
    shown_list,
)
from ..loader.records import Answer, Work
from ..typed import Reading
from ..typed.words import doubtful
from .forms import Form, Remark

_UNIT_POINTS = (np.arange(40) + 2**-0.5) / 40.5


def check_number(form: Form, answer: Answer, work: Work) -> Iterator[Remark]:
    reading = read_number(form.name, answer, probability=form.probability)
    readings = reading.values
    yield from _read_as(form, reading, shown)
    if not math.isfinite(readings[0]):
        yield Remark(form.name, "problem", "That is not a finite number.")
    elif form.probability and not any(0 <= reading <= 1 for reading in readings):
        yield Remark(form.name, "problem", "That cannot be a probability.")


def check_list(form: Form, answer: Answer, work: Work) -> Iterator[Remark]:
    reading = read_list(form.name, answer, form.length)
    values = reading.values[0]
    yield from _read_as(form, reading, lambda values: shown_list(values, form.words))
    if len(values) != form.length:
        yield Remark(form.name, "problem", f"The list has {len(values)} entries, and should have {form.length}.")


def check_choice(form: Form, answer: Answer, work: Work) -> Iterator[Remark]:
    reading = read_choice(form.name, answer, form.options, form.tolerances, probability=form.probability)
    yield from _read_as(form, reading, lambda index: f"option {chr(ord('A') + index)}")


def check_prose(form: Form, answer: Answer, work: Work) -> Iterator[Remark]:
    if words := (answer.text or " ".join(map(shown, answer.numbers))).split():
        length = f"{len(words)} word{'s' * (len(words) > 1)}"
        yield Remark(form.name, "ok", f'{length}, ending "{" ".join(words[-5:])}". Marked by hand.')
    else:
        yield Remark(form.name, "problem", f"{form.name} should be text in quotes.")


def check_formula(form: Form, answer: Answer, work: Work) -> Iterator[Remark]:
    reading = read_formula(form.name, answer, form.variable, work)
    yield from _read_as(form, reading, lambda value: getattr(value, "text", f"a function of {form.variable}"))
    # Marking takes whichever reading is right, so a fault counts only if every reading has one.
    faults = [(_inverse_fault if form.inverse else _domain_fault)(form, function) for function in reading.values]
    if all(faults):
        yield Remark(form.name, "problem", faults[0])


def _read_as(form: Form, reading: Reading[Any], show: Callable[[Any], str]) -> Iterator[Remark]:
    texts = [show(value) for value in reading.values]
    if len(texts) > 1:
        yield Remark(form.name, "warning", f"This could mean {' or '.join(texts[:2])}. Write the one you mean.")
    else:
        yield Remark(form.name, "ok", f"Read as {texts[0]}")
    if left_out := [*map(show, reading.rivals), *doubtful(reading.words, " ".join(reading.words))]:
        yield Remark(form.name, "warning", f"This was left out: {', '.join(left_out)}. Give just the one answer.")


def _domain_fault(form: Form, function: Function) -> str:
    low, high = form.support
    if math.isnan(low) or math.isnan(high):
        return ""
    start = low if math.isfinite(low) else min(high, 1) - 1
    values = function(start + min(high - start, 1) * _UNIT_POINTS)
    return "" if np.isfinite(values).any() else f"It has no real value for {form.variable} just above {start:g}."


def _inverse_fault(form: Form, function: Function) -> str:
    values = function(_UNIT_POINTS)
    if not np.isfinite(values).all():
        return f"It has no real value at u = {_UNIT_POINTS[~np.isfinite(values)][0]:.3f}."
    if values[-1] < values[0]:
        return "It falls as u grows, and an inverse distribution function never does."
    scale = abs(float(values[30] - values[10]))
    for u, (end, wanted) in enumerate(zip(ends_of_inverse(function, scale), form.support, strict=True)):
        # Wide enough for constants rounded to four figures.
        if not (math.isnan(end) or math.isnan(wanted) or np.isclose(end, wanted, rtol=2e-3, atol=0.1 * scale)):
            return f"F⁻¹({u}) should be an end of the support, {wanted:g}, but yours is {end + 0.0:.4g}."
    return ""
