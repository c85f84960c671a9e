"""What an answer is taken to mean, for each kind of part. Marking and the self-check both read with this.

The readers raise `Unreadable` for bad text, and `StudentFailure` for a value of the wrong kind.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..typed import Reading, Unreadable, choice_reading, formula_reading, list_reading, number_reading, number_text
from .calls import Call, Floats, Returned, Signature
from .records import Answer, StudentFailure, Work

Function = Callable[[Floats], Floats]


def described(answer: Answer) -> str:
    if answer.kind == "numbers":
        return "a number" if answer.scalar else f"a list of {len(answer.numbers)} numbers"
    return {"text": "text", "function": "a function"}.get(answer.kind, answer.message or "something else")


def shown(value: float) -> str:
    return number_text(value) if math.isfinite(value) else str(value)


def shown_list(values: Sequence[float], words: Sequence[str] | None) -> str:
    return "; ".join(words[int(value)] if words and value in (0, 1) else shown(value) for value in values[:100])


def read_number(name: str, answer: Answer, *, probability: bool) -> Reading[float]:
    if answer.kind == "text":
        return number_reading(answer.text, probability=probability)
    if answer.kind != "numbers" or len(answer.numbers) != 1:
        hint = " In Python, write decimals with a point: 0,2 is a pair." if len(answer.numbers) == 2 else ""
        raise StudentFailure("error", f"{name} should be one number, but is {described(answer)}.{hint}")
    return Reading(answer.numbers)


def read_list(name: str, answer: Answer, length: int) -> Reading[Sequence[float]]:
    """`length` settles what the commas mean. The list that comes back may have another."""
    if answer.kind not in ("text", "numbers"):
        raise StudentFailure("error", f"{name} should be a list, but is {described(answer)}.")
    if answer.kind == "numbers":
        return Reading([list(answer.numbers)])
    reading, below = list_reading(answer.text, length=length), answer.below.splitlines()
    if len(reading.values[0]) < length:  # it may go on below, and then takes all the lines that can be read as entries
        for count in range(len(below), 0, -1):
            with suppress(Unreadable):
                return list_reading("\n".join([answer.text, *below[:count]]), length=length)
    return reading


def read_choice(
    name: str, answer: Answer, options: Sequence[str], tolerances: Sequence[float] = (), *, probability: bool = False
) -> Reading[int]:
    """The option's index. Options that are numbers have `tolerances`, within which a value picks them too."""
    if answer.kind != "text" and not (answer.kind == "numbers" and len(answer.numbers) == 1):
        raise StudentFailure("error", f'{name} should be a letter such as "A", but is {described(answer)}.')
    try:
        return choice_reading(answer.text if answer.kind == "text" else shown(answer.numbers[0]), options)
    except Unreadable:
        for index, tolerance in enumerate(tolerances):
            with suppress(Unreadable):
                number = read_number(name, answer, probability=probability)
                if not number.rivals and abs(number.values[0] - float(options[index])) <= tolerance:
                    return Reading([index], words=number.words)
        if answer.kind == "numbers" and sorted(option.casefold() for option in options) == ["no", "yes"]:
            return choice_reading("yes" if answer.numbers[0] else "no", options)
        raise


def read_formula(name: str, answer: Answer, variable: str, work: Work) -> Reading[Any]:
    """The readings are expressions, or else the student's own function."""
    if answer.kind == "function":
        return Reading(
            [partial(_at_points, work, name) if "," in variable else partial(_evaluated, work, name, variable)]
        )
    if answer.kind == "text" or (answer.kind == "numbers" and answer.scalar):
        return formula_reading(answer.text if answer.kind == "text" else shown(answer.numbers[0]), variable)
    wanted = f"a formula in quotes, or a function of {variable}"
    raise StudentFailure("error", f"{name} should be {wanted}, but is {described(answer)}.")


def require_function(name: str, answer: Answer, signature: Signature) -> None:
    if answer.kind != "function":
        wanted = f"a function of {', '.join(signature.parameters)}"
        raise StudentFailure("error", f"{name} should be {wanted}, but is {described(answer)}.")


def _evaluated(work: Work, name: str, variable: str, points: Floats) -> Floats:
    rows = np.asarray(points, dtype=float).reshape(-1, 1).tolist()
    signature = Signature([variable], [Returned("value")], rows[len(rows) // 2] if rows else [0.5], pointwise=True)
    return work.call(Call(name, signature, rows)).entries[0].values.reshape(np.shape(points))


def _at_points(work: Work, name: str, /, **variables: Floats) -> Floats:
    rows = np.column_stack(list(variables.values())).tolist()
    signature = Signature(list(variables), [Returned("value")], rows[0], is_plain=True)
    return work.call(Call(name, signature, rows)).entries[0].values


def ends_of_inverse(function: Function, scale: float) -> Floats:
    """F⁻¹(0) and F⁻¹(1), or NaN. `scale` is the distance between the quartiles."""
    at_ends, near_ends = np.reshape(function(np.array([0, 1, 1e-15, 1 - 1e-15])), (2, 2))
    # An end with no value, where the formula runs away, is an infinite one.
    runs_away = np.abs(near_ends - function(np.array([1e-7, 1 - 1e-7]))) > 0.01 * scale
    return np.where(np.isfinite(at_ends), at_ends, np.where(runs_away, np.copysign(np.inf, near_ends), near_ends))
