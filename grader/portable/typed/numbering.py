"""The numbering of a list's entries: `1.`, `1)`, `(1)`, `1:`, `#1`, `1st`, `Step 1:`, `a)` or `(i)`."""

import re
from typing import NamedTuple

from .characters import blank, depths
from .words import unsettling

_ROMAN = [tens + units for tens in ("", "x") for units in ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")]
_COUNTER = r"(?P<counter>\d{1,3}|[ivx]{1,5}|[a-z])"
# A point before a digit or an exponent is a decimal point.
_STYLES = (
    rf"#{_COUNTER}(?:[.:)]?\s|[:)])", rf"\({_COUNTER}\)[.:]?", rf"{_COUNTER}\.?\)", rf"{_COUNTER}:",
    rf"{_COUNTER}\.(?=\s|[^\W\de])", r"(?P<counter>\d{1,3})(?:st|nd|rd|th)\b(?:(?: [^\W\d]+)? ?[:=]|[.)](?=\s))?",
)  # fmt: skip
_LEAD_IN = re.compile(r"(?:(?![ivx]+:)[^\d=:#]{2,}[=:])?\s*(?P<bracket>[\[{])?\s*")
_CAPTION = re.compile(r"(?:[^\W\d]+ ){1,3}(?=#?\d)")  # as in `Step 1:`
# Before a single answer: `1)`, `(a)` or `1b.`. But `1. 5` may be 1.5, and `4. U = 0.7` an answer and its remark.
_PART_LABEL = re.compile(
    r"(?<![^\s,;])(?:\(?(?:\d{1,2}[a-h]?|[a-h]|i{1,3})\)|\d{1,2}[a-h][.:]|[12]\.(?=\s+-?\d+[.,]\d)"
    r"|\[\d{1,2}\])"
    r"\s+(?![\s*/^=+]|- )"
)


class Item(NamedTuple):
    counter: str
    start: int
    text: str


def numbered_items(text: str) -> list[Item]:
    """The entries of a text that opens with a number or letter in one of the styles; otherwise none."""
    lead_in = _LEAD_IN.match(text)
    assert lead_in  # every part of it is optional
    if lead_in["bracket"]:
        text = text.rstrip().removesuffix("]").removesuffix("}")
    caption = _CAPTION.match(text, lead_in.end())
    words = re.escape(caption[0]) if caption and not unsettling(caption[0]) else ""
    for style in _STYLES:
        marker = re.compile(rf"(?<![^\s,;:=\[{{])(?:{words})?{style}\s*(?=\S)", re.IGNORECASE)
        found, items = marker.match(text, lead_in.end()), []
        while found:
            following = marker.search(text, found.end() + 1)  # an entry is never empty
            entry = text[found.end() : following.start() if following else len(text)]
            items.append(Item(found["counter"].lower(), found.end(), re.sub(r"\sand$", "", entry.rstrip(" \n,;"))))
            found = following
        if items:
            return items if not words or in_order(items) else []  # `state 5:` is a label
    return []


def without_part_label(text: str) -> str:
    """A single answer with its number or letter blanked. Several of those may be several answers, and stay."""
    if not _PART_LABEL.match(text.lstrip()):
        return text
    bare = _PART_LABEL.sub(blank, text, count=1)
    open_brackets = [0, *depths(bare)]
    return text if any(open_brackets[other.start()] <= 0 for other in _PART_LABEL.finditer(bare)) else bare


def in_order(items: list[Item]) -> list[Item] | None:
    """The items by their numbers, if these count from 0 or 1 with no gap. Letters must be in order already."""
    counters, count = [item.counter for item in items], len(items)
    if all(counter.isdecimal() for counter in counters):
        is_counted = sorted(map(int, counters)) in (list(range(count)), list(range(1, count + 1)))
        return sorted(items, key=lambda item: int(item.counter)) if is_counted else None
    return items if counters in (_ROMAN[1 : count + 1], [chr(ord("a") + place) for place in range(count)]) else None
