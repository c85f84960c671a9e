"""A student's number, which may be a constant expression and may carry a unit."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from .characters import blank, clean, depths
from .doubts import Reading
from .errors import Unreadable, ambiguous, check_length
from .evaluation import evaluate
from .reading import MAX_LENGTH, read
from .reasons import single
from .tokens import tokenize
from .tree import Node, names
from .vocabulary import GREEK, WORDS
from .words import unsettling, words_in

_LEAD_IN = re.compile(
    r"^(?:[^\d:]*:(?!=)|[a-z ]*\b(?:is|are)\b|n ?(?:≥|>=))?\s*"
    r"(?:(?:at least|about|approx(?:imately)?|roughly|around|circa|ca)\b\.?|~)?"
    r"\s*(?:[€£¥]|(?:SEK|EUR|USD|GBP|NOK|DKK|kr)\b)?",
    re.IGNORECASE,
)
_UNCERTAINTY = re.compile(r"(?<=[\d)%\s])(?:±|\+/-|\\pm|(?<=\s)\+-(?=\s))\s*\d*[.,]?\d+(?:e-?\d+)?%?")
_REMARK = re.compile(r"(?<=\s)\((?=[^()]*(?:[a-z]{2}|[a-z] ?=))[^()]*\)\s*$", re.IGNORECASE)
_RESTATED = re.compile(r"([-\d.,/% ]*[\d%]) \([=≈ ]*([-\d.,/% ]+)\)")
_PERCENT = re.compile(
    r"(?:%|per ?cent|pro[cz]ent|prosent|pct|pour ?cent|por ciento|per cento)(?: chance| probability)?$", re.IGNORECASE
)
_UNIT = re.compile(r"(?<=[\d)}\sπ])(?:[^\W\d_²³]|[€£¥°])(?:[^\W\d_]|[ /.*€£¥°]|\^\{?-?\d\}?|⁻|(?<=m)[23])*$|:-$")
# Read only when alone, as the next word may change the value: `one fifth`.
_IN_WORDS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_LONGEST_UNIT, _MOST_LINKS = 40, 12
_UNIT_LETTERS = "msghlLKNJWVAC"
_CHANGES_THE_VALUE = re.compile(
    r"k|hundreds?|thousands?|[mb]illions?|squared|cubed|times|over|plus|minus|half|thirds?|dozen|less|more"
)
_RAISED_POINT = re.compile(r"(?<![\d.,])(0)·(?=\d)")  # nobody multiplies by zero
_TIMES_TEN = re.compile(r"(?<=[\d\s])[xX](?=\s*10\s*[\^*⁻⁰¹²³⁴-⁹])")
# As in 1.999 e -1, and in 1.65*10-2, whose exponent was raised before it was copied.
_SPACED_EXPONENT = re.compile(r"(?<=\d)(?: ?[eE] ?| ?\* ?10(?=-))([-+]?) ?(\d{1,3})$")
_LOST_EXPONENT = re.compile(r"(?<=\*)( ?10)([1-9])$")
_POINT_FOR_THOUSANDS = re.compile(r"^\s*(-?[1-9]\d{0,2})\.(\d{3})$")
_LINK = re.compile(r"(?P<arrow>=>|->|[→⇒⇔]|\\(?:Rightarrow|implies|to)\b)|:=|(?<![<>=!])=(?!=)|[≈≃≅]|\\approx\b")
_DECIMAL = re.compile(r"\s*-?(\d*)[.,]?(\d*)\s*")
_ROUNDED_TO = re.compile(r" \(?(?:to )?\d ?(?:d\.? ?p|s\.? ?f|decimal(?:s| places?))\.?\)?$| in (?:total|all)$")
# After a value, something else is named: `0.2 for U = 0.45`, or `n = 100, so v = 0.09`.
_ASIDE = re.compile(
    r"(?:[,;]?\s(?:(?P<remark>for|when|if|with|at|using|given|where|since|because)|and|(?P<so>so))\s|,\s|[;\n])"
    r"\s*(?=[^\W\d][^=≈,;\n]{0,24}[=≈])"
)
_OF_ANOTHER = re.compile(r"\b[a-wyzA-WYZ](?:\([^()]*\))? ?[=≈] ?-?\d+(?:[.,]\d+)?")  # as in U = 0.45 or F(0.2) = 0.45
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")
_PRECISION = re.compile(r"\d+ ?(?:d\.? ?p|s\.? ?f|sig|dec|digit|figure|place)|\b[nN] ?= ?[\d ,]+", re.IGNORECASE)
# Digits grouped beyond doubt. A lone `1,250` is left to the grammar, which reads it both ways.
_GROUPED = re.compile(
    r"(?<![\d.,])[1-9]\d{0,2}(?:(?P<gap>[ '])\d{3}(?:(?P=gap)\d{3})*(?![\d/])"
    r"|(?P<comma>,)\d{3}(?:(?:,\d{3})+(?!\d)|(?=\.\d))|(?P<point>\.)\d{3}(?:(?:\.\d{3})+(?!\d)|(?=,\d)))"
)


def number_readings(text: str, *, probability: bool = False) -> list[float]:
    """Every plausible value of the text, likeliest first; `1,250` has two."""
    return list(number_reading(text, probability=probability).values)


def parse_number(text: str, *, probability: bool = False) -> float:
    """The finite value of the text. Only a `probability` may be given in per cent."""
    reading = number_reading(text, probability=probability)
    if len(reading.values) > 1:
        raise ambiguous(text, reading.position, [f"{value:.12g}" for value in reading.values])
    return reading.values[0]


def number_reading(text: str, *, probability: bool = False) -> Reading[float]:
    check_length(text, MAX_LENGTH)
    return single(text, lambda answer: _number(answer, probability))


def _number(text: str, probability: bool) -> Reading[float]:
    open_brackets = depths(text)
    for aside in (found for found in _ASIDE.finditer(text) if not open_brackets[found.start()]):
        before, after = text[: aside.start()], text[aside.end() :]
        try:
            first = _chain(before, probability)
        except Unreadable:
            continue
        if aside["remark"] or not (aside["so"] or _LINK.search(before)):
            return _with_remark(first, after)
        last = _number(" " * aside.end() + after, probability)
        return replace(last, workings=[*last.workings, first.values[0]])
    return _chain(text, probability)


def _with_remark(reading: Reading[float], remark: str) -> Reading[float]:
    """A number in the remark is a second answer, unless it is named as another quantity."""

    def numbers(text: str) -> list[float]:
        found = (float(number.replace(",", ".")) for number in _NUMBER.findall(text))
        return [number for number in found if not _rounds_to(reading.values[0], number, f"{number:g}")]

    rest = _OF_ANOTHER.sub(" ", remark)
    return replace(
        reading, rivals=[*reading.rivals, *numbers(rest)], workings=[*reading.workings, *numbers(remark)],
        words=[*reading.words, *words_in(rest)],
    )  # fmt: skip


def _chain(text: str, probability: bool) -> Reading[float]:
    """Of a chain such as `x = 35/12 ≈ 2.9`, the most exact member that agrees with the last."""
    whole = clean(_RAISED_POINT.sub(r"\1.", text))
    lead_in = _LEAD_IN.match(whole)
    cleaned = _TIMES_TEN.sub("*", _UNCERTAINTY.sub(blank, _LEAD_IN.sub(blank, whole, count=1)))
    cleaned = _ROUNDED_TO.sub("", cleaned)
    answer = _without_remark(cleaned).rstrip()
    remark = _PRECISION.sub(" ", cleaned[len(answer) :])
    if restated := _RESTATED.fullmatch(answer):  # `1/5 (0.2)` says one thing twice, and is no product
        answer = f"{restated[1]} ={restated[2]:>{len(restated[0]) - len(restated[1]) - 3}}"
    *earlier, (last, _) = _members(answer)
    reading = _member(text, last, probability or bool(restated and "%" in last))
    rivals: list[float] = []
    workings: list[float] = []
    for member, is_equal in reversed(earlier):
        with suppress(Unreadable):  # a label
            found = _member(text, member, "%" in member)
            if not any(_rounds_to(value, reading.values[0], last) for value in found.values):
                (rivals if is_equal else workings).append(found.values[0])
            elif _places(last) is not None:
                reading, last = replace(found, long_shots=reading.values, words=reading.words), member
    if restated and rivals:
        raise Unreadable(text, restated.end(1) + 1, "give one number, or put * between two factors")
    labels = " ".join([lead_in[0] if lead_in else "", *(member for member, _ in earlier)])
    words = [*reading.words, *(word for word in unsettling(labels) if not _PERCENT.match(word))]
    return _with_remark(replace(reading, rivals=rivals, workings=[*workings, *reading.workings], words=words), remark)


def _members(chain: str) -> list[tuple[str, bool]]:
    """Each member in its place in the text, and whether only equals signs lie between it and the last."""
    open_brackets = depths(chain)
    links = [link for link in _LINK.finditer(chain) if open_brackets[link.start()] <= 0][-_MOST_LINKS:]
    starts, ends = [0, *(link.end() for link in links)], [*(link.start() for link in links), len(chain)]
    return [
        (" " * start + chain[start:end].rstrip(), not any(link["arrow"] for link in links[index:]))
        for index, (start, end) in enumerate(zip(starts, ends, strict=True))
    ]


def _places(member: str) -> int | None:
    """The decimals of a plain number, which may have been rounded. None for anything worked out."""
    found = _DECIMAL.fullmatch(_without_unit(_PERCENT.sub("", member)))
    if not found:
        return None
    return (len(found[2]) or len(found[1].rstrip("0")) - len(found[1])) + 2 * bool(_PERCENT.search(member))


def _rounds_to(exact: float, rounded: float, typed: str) -> bool:
    places = _places(typed)
    if places is None:
        return math.isclose(exact, rounded, rel_tol=5e-3)
    unit = 10.0 ** -max(places, -300)
    return abs(exact - rounded) < unit * (1 if abs(rounded) >= 10 * unit else 0.499)  # cut short, or just rounded


def _member(text: str, cleaned: str, probability: bool) -> Reading[float]:
    if (word := cleaned.strip().lower()) in _IN_WORDS:
        return Reading([float(_IN_WORDS.index(word))])
    percent = _PERCENT.search(cleaned)
    if percent and not probability:
        raise Unreadable(text, percent.start(), "this answer is not a probability; give a plain number")
    bare = cleaned[: percent.start()] if percent else _without_unit(cleaned)
    words = [] if percent else words_in(cleaned[len(bare) :])
    bare = _GROUPED.sub(_ungrouped, bare).rstrip()
    scientific = _SPACED_EXPONENT.sub(r"e\1\2", bare)
    # With a whole mantissa, `2e - 1` is likelier to mean Euler's number.
    is_euler = re.search(r"(?<![\d.,])\d+ ?e(?: -|- | - |\+ | \+ )\d+$", bare) and " e -" not in bare
    likely, unlikely = (bare, scientific) if is_euler else (scientific, bare)
    trees = read(text, likely)

    def values_of(typed: str, found: Sequence[Node]) -> list[float]:
        values = (_value(text, typed, tree) / (100 if percent else 1) for tree in found)
        return list(dict.fromkeys(filter(math.isfinite, values)))

    if not (values := values_of(likely, trees.values)):
        raise Unreadable(text, 0, "it has no finite value")
    long_shots = []
    for other in {unlikely, _LOST_EXPONENT.sub(r"\1^\2", bare), _POINT_FOR_THOUSANDS.sub(r"\1\2", bare)} - {likely}:
        with suppress(Unreadable):
            long_shots += values_of(other, read(other, other).values[:1])
    possible = [value for value in values if 0 <= value <= 1] if probability else values
    as_percent = [values[0] / 100] if not possible and not percent else []
    return Reading(
        possible or values, sorted(long_shots), workings=as_percent, words=words,
        only_commas=trees.only_commas, position=trees.position,
    )  # fmt: skip


def _ungrouped(match: re.Match[str]) -> str:
    return re.sub(r"\D", "", match[0]).rjust(len(match[0]))


def _without_remark(cleaned: str) -> str:
    """Drop a closing `(4 decimals)`, but not `(sqrt 2)`."""
    match = _REMARK.search(cleaned)
    if match and cleaned[: match.start()].strip():
        words = [token.text for token in tokenize(match[0], split_words=True) if token.kind == "name"]
        if any(len(word) > 1 or "=" in match[0] for word in words) and "or" not in match[0][1:].split():
            return cleaned[: match.start()]
    return cleaned


def _without_unit(cleaned: str) -> str:
    start = max(0, len(cleaned) - _LONGEST_UNIT)
    while match := _UNIT.search(cleaned, start):
        if cleaned[: match.start()].strip() and _is_unit(re.findall(r"[^\W\d_²³¹]+", match[0])):
            return cleaned[: match.start()]
        start = match.start() + 1
    return cleaned


def _is_unit(words: list[str]) -> bool:
    if any(_CHANGES_THE_VALUE.fullmatch(word.lower()) or word in ("or", "pi", "π") for word in words):
        return False
    if not words or words[0] in ("min", "sec"):
        return True
    first = words[0]
    if len(first) == 1:
        return first in _UNIT_LETTERS
    is_maths = all(token.kind != "name" for token in tokenize(first, split_words=True))
    return not (is_maths or first.lower() in WORDS or first in GREEK.values())


def _value(text: str, cleaned: str, tree: Node) -> float:
    if unknown := names(tree):
        places = [token.position for token in tokenize(cleaned, split_words=True) if token.text == unknown[0]]
        raise Unreadable(text, places[-1], f"a number is wanted, and {unknown[0][:30]} is not one")
    if tree.op == "if":
        raise Unreadable(text, 0, "a number is wanted, not a condition")
    return float(evaluate(tree, {}))
