"""A student's list of numbers or of yes-or-no decisions."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from .characters import blank, clean, depths, plain_characters
from .doubts import Reading
from .errors import Unreadable, ambiguous, check_length
from .numbering import in_order, numbered_items
from .numbers import number_reading
from .reasons import reason_in, reasoned
from .words import unsettling

MAX_LIST_LENGTH = 5000
_DECISIONS = {
    **dict.fromkeys(("accept", "accepted", "acc", "a", "yes", "y", "true", "t", "keep", "hit", "✓"), 1.0),
    **dict.fromkeys(("reject", "rejected", "rej", "r", "no", "n", "false", "f", "discard", "miss", "✗"), 0.0),
}
_INITIALS = re.compile(r"[ar]+|[yn]+|[tf]+|[01]+", re.IGNORECASE)  # ARRA, with nothing between
_LEAD_IN = re.compile(r"^(?![-\s(\[]*\d)[^=:,;]*[=:](?![^=]*=)")
_WRAPPER = re.compile(r"\s*(?:(?:np\.|numpy\.)?(?:array|asarray)|list|tuple|c)?\s*[(\[{]")
_NOISE = re.compile(r",\s*dtype=[\w.]+|(?:np|numpy)\.(?:float|int)\d+(?=\()|np\.(?=True|False)|(?<=e)_\b|[\"']")
_BULLET = re.compile(r"^[ ]*(?:[-*]|\d+[.)])[ ]+(?=\S)", re.MULTILINE)
_STRONG = r";|\n|→|->|\band\b"
# A space parts two entries unless it touches an operator; a sign hard against its number starts one.
_SPACE = r"(?<=[^-+*/^=≈\s])\s+(?![\s*/^=≈%]|[-+]\s)"
_LOOSE_COMMA = r"(?<!\d),|,(?!\d)"

_END = r"-?\d*[.,]?\d+(?:e-?\d+)?"
_AROUND = re.compile(r"(?P<centre>[^±]+?)(?:±|\+/-|\\pm|\+-)(?P<reach>[^±]+)")
_BETWEEN = re.compile(
    rf"\s*(?:between |from |\])?\s*(?P<low>{_END})\s*(?:-(?! ?-)|\.\.+|to|and|till|bis|[<≤]=?[^<≤]+[<≤]=?|[,;](?=.*\[))"
    rf"\s*(?P<high>{_END})\[?(?P<unit>[^\d]*)"
)
_LEVEL = re.compile(r"(?<=[\])\d]) +\((?:at )?9\d ?%[a-zA-Z ]*\)\s*$")  # of an interval
_ROW_NUMBER = re.compile(r"^\s*\[\d+\](?=\s+[-\d\"TF])", re.MULTILINE)  # as R prints a vector
_PLAIN_NUMBERS = re.compile(r"[-+\d.e ]+")
_PRINTED_ARRAY = re.compile(r"\[[-+\d.e\s]+\]|(?:-?\d+\.\s*)+")  # NumPy prints 1.0 as `1.`
_LABEL = re.compile(r"^\s*(?=[^\W\d])(?P<label>(?:[^=≈:()]|\([^()]{0,40}\)){1,40})[=≈:]")
_ENDS = {"lower": 1, "low": 1, "lo": 1, "min": 1, "left": 1, "upper": 2, "high": 2, "hi": 2, "max": 2, "right": 2}

Entry = tuple[int, str]  # where it starts, and its text


def parse_list(text: str, *, length: int | None = None) -> list[float]:
    """The listed numbers, with accept/reject, yes/no and true/false as 1/0.

    `length` only settles what the commas mean. A list of another length is returned as it is.
    """
    return list(list_reading(text, length=length).values[0])


def list_reading(text: str, *, length: int | None = None) -> Reading[Sequence[float]]:
    check_length(text, MAX_LIST_LENGTH)
    if entries := _numbered(text, length):
        reading = _joined(text, entries)
    else:
        reading = _explained(text, length) if reason_in(text) else _plain(text, length)
    may_have_start = len(reading.values[0]) - 1 == length
    return replace(reading, workings=[*reading.workings, reading.values[0][1:]]) if may_have_start else reading


def _plain(text: str, length: int | None) -> Reading[Sequence[float]]:
    reading = _unnumbered(text, length)
    hidden = _hidden_lists(text, length, len(reading.values[0]) != length) if length else ()
    # As in `0.12 -> 1, 0.5 -> 3`, each entry may follow what it was found from.
    seconds = [reading.values[0][1::2]] if length and len(reading.values[0]) == 2 * length else []
    return replace(reading, workings=[*reading.workings, *hidden, *seconds])


def _numbered(text: str, length: int | None) -> list[Entry]:
    """The entries of a numbered list, in order; none if the text is not one."""
    plain = plain_characters(text)
    items = numbered_items(plain)
    if len(items) < 2 and not (items and length == 1):
        return []
    ordered = in_order(items)
    body = re.split("[=:]", plain[: items[0].start])[-1].lstrip() + plain[items[0].start :].rstrip()
    may_be_numbers = _PLAIN_NUMBERS.fullmatch(body) and "." in plain[: items[0].start] and body[0].isdigit()
    if _PRINTED_ARRAY.fullmatch(body) or (may_be_numbers and not (ordered and length in (None, len(items)))):
        return []
    if ordered is None and items[0].counter.isdecimal():
        raise Unreadable(text, 0, "number the entries 1, 2, 3 and so on, or leave the numbers out")
    return [(item.start, text[item.start : item.start + len(item.text)]) for item in ordered or []]


def _explained(text: str, length: int | None) -> Reading[Sequence[float]]:
    """A list with one reason after it, or with a line for each entry and its reason."""

    def complete(answer: str) -> Reading[Sequence[float]]:
        reading = _plain(answer, length)
        # Where a reason follows an early entry, nothing shows which of the later values are entries.
        is_short = length and len(reading.values[0]) < length
        if is_short or (reason_in(answer) and answer.split()[0].lower().rstrip(",") in _DECISIONS):
            raise Unreadable(answer, len(answer), "give all the entries first, and any reason after them")
        return reading

    try:
        return reasoned(text, complete)
    except Unreadable:
        lines = list(_entries(_BULLET.sub(blank, clean(text)), r";|\n"))
        if len(lines) != length:
            raise
        return _joined(text, lines)


def _hidden_lists(text: str, length: int, is_misfit: bool) -> Iterator[Sequence[float]]:
    """What a list would be without numbering in any style, or without an equation after it."""
    pieces = [(found.start(), found[0]) for found in re.finditer(r"(?<!\S)\d+-(?=\d)|[^\s,;\[\]]+", clean(text))]
    valued = [(start, typed) for start, typed in pieces if re.search(r"\d", typed) or typed.lower() in _DECISIONS]
    counters = [re.sub(r"\D", "", typed) for _, typed in valued[::2]]
    # From 0 up to the length, the first entry is the start.
    countings = (range(length), range(1, length + 1), range(length + 1))
    with suppress(Unreadable):
        if any(counters == list(map(str, counting)) for counting in countings):
            yield _joined(text, valued[1::2][-length:]).values[0]
        elif is_misfit and "=" in text:
            yield _joined(text, pieces[:length]).values[0]


def _unnumbered(text: str, length: int | None) -> Reading[Sequence[float]]:
    whole = _ROW_NUMBER.sub(blank, _NOISE.sub(blank, _LEVEL.sub("", clean(text)) if length == 2 else clean(text)))
    if whole.lstrip().startswith("{") and ":" in whole:  # a dict, whose first key is no lead-in
        whole = _unwrapped(whole)
    lead_in = None if "≤" in whole or "<=" in whole else _LEAD_IN.match(whole)
    cleaned = _unwrapped(_LEAD_IN.sub(blank, whole) if lead_in else whole)
    reading = (_interval(text, cleaned) if length == 2 else None) or _listed(text, cleaned, length)
    if lead_in and 0 < len(reading.labels) == len(reading.values[0]) - 1:  # it was the first entry's label
        reading = replace(reading, labels=[lead_in[0], *reading.labels])
    return replace(reading, words=[*reading.words, *unsettling(lead_in[0] if lead_in else "")])


def _interval(text: str, cleaned: str) -> Reading[Sequence[float]] | None:
    """`10 ± 0.5`, `9.5-10.5`, `9.5 to 10.5` or `9.5 < m < 10.5`."""
    try:
        if found := _AROUND.fullmatch(cleaned):
            reading = _joined(text, [(found.start(part), found[part]) for part in ("centre", "reach")])
            centre, reach = reading.values[0]
            return replace(reading, values=[[centre - reach, centre + reach]], labels=())
        if (found := _BETWEEN.fullmatch(cleaned)) and not re.fullmatch(rf"\s*{_END}\s+-[\d.,]+", cleaned):
            return _joined(
                text, [(found.start("low"), found["low"]), (found.start("high"), found["high"] + found["unit"])]
            )
    except Unreadable:
        pass  # it may yet be a plain list
    return None


def _listed(text: str, cleaned: str, length: int | None) -> Reading[Sequence[float]]:
    if cleaned and depths(cleaned)[-1]:
        raise Unreadable(text, len(text), "the brackets do not match")
    if len(_BULLET.findall(cleaned)) == len(cleaned.strip().splitlines()) > 1:
        cleaned = _BULLET.sub(blank, cleaned)
    if _INITIALS.fullmatch(cleaned.strip()) and (cleaned.strip().isalpha() or len(cleaned.strip()) == length):
        return _joined(text, [(0, initial) for initial in cleaned.strip()])
    readings, errors = [], []
    for entries in dict.fromkeys(tuple(_entries(cleaned, separator)) for separator in _separators(cleaned)):
        try:
            readings.append(_joined(text, entries))
        except Unreadable as error:
            errors.append(error)
    readings = [reading for reading in readings if reading.values[0]]
    if not readings:
        raise errors[0] if errors else Unreadable(text, 0, "the list is empty")
    if length and re.fullmatch(rf"-?\d+,\d+(?:,-?\d+,\d+){{{length - 1}}}", cleaned.strip()):  # 0,5,0,25
        return _joined(text, [(pair.start(), pair[0]) for pair in re.finditer(r"-?\d+,\d+", cleaned)])
    fitting = [reading for reading in readings if len(reading.values[0]) == length]
    if not fitting and length is None and re.fullmatch(r"\s*-?\d+,\d+\s*", cleaned):
        shown = [", ".join(f"{value:g}" for value in reading.values[0]) for reading in readings]
        raise ambiguous(text, cleaned.index(","), [f"[{values}]" for values in dict.fromkeys(shown)])
    chosen, *others = fitting or readings[:1]
    return replace(chosen, long_shots=[*chosen.long_shots, *(other.values[0] for other in others)])


def _joined(text: str, entries: Sequence[Entry]) -> Reading[Sequence[float]]:
    """The entries' readings as one. Labels that count the entries, as w2 and w1 do, put them in order."""
    each = [_reading(text, entry) for entry in entries]
    values = [reading.values[0] for reading in each]

    def with_one(field: str) -> list[Sequence[float]]:
        places = ((place, other) for place, reading in enumerate(each) for other in getattr(reading, field))
        return [[*values[:place], other, *values[place + 1 :]] for place, other in places]

    labels = [found["label"] for _, typed in entries if (found := _LABEL.match(typed))]
    ranks = [rank for label in labels if (rank := _rank(label)) is not None]
    rivals, workings, counted = with_one("rivals"), with_one("workings"), False
    long_shots = _thousandfold(entries, each) + with_one("long_shots")
    if len(set(ranks)) == len(values) > 1:
        order = sorted(range(len(ranks)), key=ranks.__getitem__)
        ordered = [values[place] for place in order]
        counted = sorted(ranks) in (list(range(len(ranks))), list(range(1, len(ranks) + 1)))
        if counted:
            values, long_shots = ordered, [[other[place] for place in order] for other in long_shots]
        elif ordered != values:
            rivals.append(ordered)
    words = [word for reading in each for word in reading.words]
    return Reading(
        [values], long_shots, rivals, workings, words, labels=() if counted else labels or _trailing(each),
        has_decisions=any(reading.has_decisions for reading in each),
    )  # fmt: skip


def _trailing(each: Sequence[Reading[float]]) -> Sequence[str]:
    """Labels after the entries, as in `0.3 up, 0.7 down` or `0.3, 0.7 (up, down)`. A unit would repeat."""
    labels = [" ".join(reading.words) for reading in each if reading.words]
    if len(labels) == 1 and len(each[-1].words) == len(each):
        labels = list(each[-1].words)
    return labels if len(set(labels)) == len(labels) > 1 else ()


def _thousandfold(entries: Sequence[Entry], each: Sequence[Reading[float]]) -> list[Sequence[float]]:
    """With every comma that may part thousands read the other way, and then every point: a writer keeps to one."""
    lists: list[Sequence[float]] = [
        [
            [*reading.values[1:], *reading.long_shots, reading.values[0]][0 if mark in typed else -1]
            for (_, typed), reading in zip(entries, each, strict=True)
        ]
        for mark in ",."
    ]
    return [other for other in lists if other != [reading.values[0] for reading in each]]


def _rank(label: str) -> float | None:
    numbers = re.findall(r"-?\d+(?:\.\d+)?", unicodedata.normalize("NFKC", label))
    ends = [_ENDS[word] for word in re.findall("[a-z]+", label.lower()) if word in _ENDS]
    return float(numbers[-1]) if numbers else ends[0] if ends else None


def _separators(cleaned: str) -> list[str]:
    """Patterns that may part the entries, likeliest first."""
    every_comma, decimal_commas = f"{_STRONG}|,", f"{_STRONG}|{_LOOSE_COMMA}"
    parted_otherwise = re.search(f"{decimal_commas}|{_SPACE}", cleaned.strip())
    decimal_likely = parted_otherwise and not re.search(r"\.\d|\d,\d+,\d", cleaned)
    marks = [decimal_commas, every_comma] if decimal_likely else [every_comma, decimal_commas]
    spaces_likely = not re.search(decimal_commas, cleaned.strip())
    spaces = [f"|{_SPACE}", ""] if spaces_likely else ["", f"|{_SPACE}"]
    return [mark + space for mark in marks for space in spaces]


def _unwrapped(cleaned: str) -> str:
    """Without the brackets and `np.array(...)` that enclose the whole list."""
    for _ in range(3):
        cleaned = cleaned.rstrip()
        opening = _WRAPPER.match(cleaned)
        if not opening or cleaned[-1] not in ")]}" or 0 in depths(cleaned)[opening.end() : -1]:
            break
        cleaned = blank(opening) + cleaned[opening.end() : -1]
    return cleaned


def _entries(cleaned: str, separator: str) -> Iterator[Entry]:
    open_brackets, start = depths(cleaned), 0
    cuts = [match.span() for match in re.finditer(separator, cleaned) if open_brackets[match.start()] == 0]
    for end, following in [*cuts, (len(cleaned), len(cleaned))]:
        if cleaned[start:end].strip():
            yield start, cleaned[start:end]
        start = following


def _reading(text: str, entry: Entry) -> Reading[float]:
    start, typed = entry
    try:
        return reasoned(typed, _entry_value)
    except Unreadable as error:
        raise Unreadable(text, start + error.position, error.reason) from None


def _entry_value(typed: str) -> Reading[float]:
    decision = _DECISIONS.get(_LABEL.sub("", clean(typed), count=1).strip().lower())
    if decision is not None:
        return Reading([decision], has_decisions=True)
    if re.fullmatch(r"\s*-?\d+,\d+\s*", typed):  # in a list, likelier a decimal comma
        typed = typed.replace(",", ".")
    reading = number_reading(typed, probability="%" in typed)
    if len(reading.values) > 1 and not reading.only_commas:
        raise ambiguous(typed, reading.position, [f"{value:.12g}" for value in reading.values])
    return reading
