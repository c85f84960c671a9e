"""Reading `--density`, `--support` and `--param` in their usual spellings. Nothing is evaluated as Python."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from grader.authoring import Expression, formula
from grader.errors import InputError
from grader.portable.typed import Unreadable
from grader.portable.typed.characters import plain_characters
from grader.scaffold.family import Family, Parameter, Value

# The written files use these names themselves.
RESERVED = {
    *("x", "u", "given", "curve", "lower", "upper", "law", "constant", "density", "antiderivative", "area", "cdf"),
    *("inverse", "step_left", "step_right", "proposal", "proposal_inverse", "bound", "envelope", "efficiency"),
    *("point", "points", "acceptance", "weights", "integral", "deviation", "estimate", "error", "formula", "zip"),
}
_MOST_VALUES = 10_000
_NUMBER = r"([-+]?(?:\d{1,12}(?:\.\d{1,10})?|\.\d{1,10}))"
_RANGE = re.compile(rf"{_NUMBER}\s*(?:\.\.\.?|…|:|-|to)\s*{_NUMBER}(?:[\s,]*(?::|\.\.|/|step|by)[\s=]*{_NUMBER})?")
_BETWEEN_ENDS = (r"(?:<=?|≤)\s*[^\W\d]+\s*(?:<=?|≤)", r";|\.\.\.?|…|:|\bto\b", ",", r"\s+")
_ONE_SIDED = re.compile(r"[^\W\d]+\s*(?:(>=?|≥)|<=?|≤)([^<>≤≥]+)")


def read_family(option: str, text: str, support: str, parameters: Sequence[str]) -> Family:
    """`option` is the one that gave `text`, for messages."""
    read = [_parameter(given) for given in parameters]
    names = [parameter.name for parameter in read]
    curve = _formula(text, option)
    curve = without_constant(curve, names) if option == "--density" else curve
    others = [name for name in curve.variables if name not in names]
    if len(others) == 1 and others[0] in ("t", "r", "s", "u", "v", "w", "y", "z", "X", "theta", "phi"):
        curve = formula(curve, **{others[0]: "x"})
    lower, upper = (_formula(end, "--support") for end in _ends(support))
    _require_known(curve, ["x", *names], option)
    for end in (lower, upper):
        _require_known(end, names, "--support")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{name} is given twice.", place="--param", remedy="Give each parameter once.")
        if name not in (*curve.variables, *lower.variables, *upper.variables):
            raise InputError(f"nothing uses {name}.", place="--param", remedy=f"Put it in {option}, or leave it out.")
    family = Family(curve, lower, upper, read)
    for case in family.cases:
        if not case.low < case.high:
            problem = f"there is nothing from {case.low:g} to {case.high:g}{f' (with {case})' if read else ''}."
            raise InputError(problem, place="--support", remedy="Give the lower end first.")
    return family


def read_proposal(text: str, family: Family) -> Family:
    """A density on the family's range, in x and its parameters."""
    names = [parameter.name for parameter in family.parameters]
    _require_known(curve := without_constant(_formula(text, "--proposal"), names), ["x", *names], "--proposal")
    return replace(family, curve=curve)


def without_constant(curve: Expression, parameters: Sequence[str]) -> Expression:
    """A density need not be normalised, so an unknown factor such as the C of C*x^2 or Cx^2 can go."""
    for name in (name for name in curve.variables if name not in parameters and name[0] in "CcKkAN"):
        rest = name[1:] if name[1:] in ("x", *parameters) else ""
        scaled = formula(re.sub(rf"\b{name}\b", f"{name[0]} {rest}", curve.text)) if rest else curve
        values = dict.fromkeys(scaled.variables, np.array([0.37, 1.3, 2.9, -0.6]))
        once, twice = (scaled(**{**values, name[0]: np.array(factor)}) for factor in (1.0, 2.0))
        if np.any(np.nan_to_num(once)) and np.allclose(2 * once, twice, equal_nan=True):
            return formula(scaled, **{name[0]: 1})
    return curve


def _formula(text: str, option: str) -> Expression:
    try:
        return formula(text)
    except Unreadable as error:
        raise InputError(str(error), place=option) from error


def _require_known(expression: Expression, known: Sequence[str], option: str) -> None:
    for name in expression.variables:
        if name not in known:
            remedy = f"If it is a parameter, add --param {name}=2..9. Write products with a star, as in a*x."
            raise InputError(f"the name {name!r} is not known here.", place=option, remedy=remedy)


def _ends(support: str) -> tuple[str, str]:
    text = re.sub(r"^[^\W\d]+\s*(?:∈|in\b)", "", plain_characters(support).strip()).strip()
    if text.lower() in ("r", "real", "reals", "real line"):
        return "-inf", "inf"
    if side := _ONE_SIDED.fullmatch(text):
        return (side[2], "inf") if side[1] else ("-inf", side[2])
    readings = [text, text[1:-1].strip()] if re.fullmatch(r"[(\[\]].*[)\]\[]", text) else [text]
    for separator in _BETWEEN_ENDS:
        for reading in readings:
            cuts = [cut for cut in re.finditer(separator, reading) if _balanced(reading[: cut.start()])]
            if len(cuts) == 1 and 0 < cuts[0].start() < cuts[0].end() < len(reading):
                return reading[: cuts[0].start()], reading[cuts[0].end() :]
    raise InputError(f"{support!r} is not an interval.", place="--support", remedy="Give two ends, as in 0,inf.")


def _balanced(text: str) -> bool:
    return all(text.count(left) == text.count(right) for left, right in ("()", "[]"))


def _parameter(given: str) -> Parameter:
    match = re.fullmatch(r"\s*(\w+)\s*(?:=|∈|:|\sin\b)\s*(\S.*?)\s*", plain_characters(given))
    if not match:
        raise _bad_parameter(given)
    try:
        name = formula(match[1]).text if formula(match[1]).tree.op == "name" else None
    except Unreadable:
        name = None
    if name is None or name in RESERVED:
        raise InputError(f"{match[1]!r} already has a meaning.", place="--param", remedy="Choose another letter.")
    text = match[2][1:-1].strip() if match[2][0] + match[2][-1] in ("[]", "{}", "()") else match[2]
    if ends := _RANGE.fullmatch(text):
        return _stepped(name, given, Decimal(ends[1]), Decimal(ends[2]), Decimal(ends[3]) if ends[3] else None)
    items = re.split(r"\s*[,;]\s*|\s+", text)
    if not all(items) or ".." in text:
        raise _bad_parameter(given)
    values = sorted({_value(item, given) for item in items}, key=lambda value: float(formula(value)))
    return Parameter(name, values, f"pick.one({values})".replace("'", '"'))


def _stepped(name: str, given: str, low: Decimal, high: Decimal, step: Decimal | None) -> Parameter:
    if step is None:  # the roundest step that reaches both ends
        steps = [Decimal(1), Decimal("0.5"), *(Decimal(10) ** -places for places in range(1, 11))]
        step = next(step for step in steps if low % step == high % step == 0)
    if step <= 0 or high < low or step > high - low > 0:
        raise _bad_parameter(given)
    if (count := int((high - low) / step) + 1) > _MOST_VALUES:
        problem = f"{name} would take {count:,} values."
        raise InputError(problem, place="--param", remedy=f"Give a step that leaves at most {_MOST_VALUES:,}.")
    values = [_plain(float(low + step * index)) for index in range(count)]
    if step == 1 and isinstance(values[0], int):
        return Parameter(name, values, f"pick.integer({values[0]}, {values[-1]})")
    return Parameter(name, values, f"pick.step({values[0]}, {values[-1]}, {_plain(float(step))})")


def _plain(value: float) -> Value:
    return int(value) if value.is_integer() else value


def _value(item: str, given: str) -> Value:
    expression = _formula(item, "--param")
    if expression.variables or not math.isfinite(value := float(expression)):
        raise _bad_parameter(given)
    return _plain(value) if value == float(f"{value:.10g}") else expression.text


def _bad_parameter(given: str) -> InputError:
    remedy = "Write a range as a=2..9, one with a step as a=0.5..3:0.25, or a list as a=1,2,5."
    return InputError(f"cannot read {given!r}.", place="--param", remedy=remedy)
