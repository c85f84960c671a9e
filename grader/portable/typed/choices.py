"""A student's pick among lettered options."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from .characters import clean
from .doubts import Reading
from .errors import Unreadable, check_length
from .numbers import parse_number
from .reading import MAX_LENGTH
from .reasons import CAUSES, reason_in, reasoned
from .words import unsettling, words_in

_LETTER = re.compile(
    r"(?:(?:the )?(?:answer|option|choice|alternative)(?: is)?:? ?)?[(\[]?(?P<letter>[a-z])"
    r"(?:[)\]]?|(?:[.):\]=]| [-=(]|,? because\b|,? since\b| )(?P<rest>.+))"
)
_SECOND_LETTER = re.compile(r"(?:or|and|[,/&])? ?\(?[a-z]\)?(?:$|,| or | and )|(?:or|and)\b")


def parse_choice(text: str, options: Sequence[str]) -> int:
    """The index of the option named by its letter (A is the first) or by its own text."""
    return choice_reading(text, options).values[0]


def choice_reading(text: str, options: Sequence[str]) -> Reading[int]:
    check_length(text, MAX_LENGTH)
    # In an option's own text, a word such as "by" opens no reason.
    reason = reason_in(text)
    if not reason or any(reason_in(option) and _key(option) in _key(text) for option in options):
        return _choice(text, options)
    reading = reasoned(text, lambda answer: _choice(answer, options))
    remark = _with_remark(reading.values[0], reason.casefold(), clean(text), options)
    words = list(dict.fromkeys([*reading.words, *remark.words]))
    return replace(reading, rivals=[*reading.rivals, *remark.rivals], words=words)


def _choice(text: str, options: Sequence[str]) -> Reading[int]:
    typed = " ".join(clean(text).casefold().split())
    match = _LETTER.fullmatch(typed)
    index = ord(match["letter"]) - ord("a") if match else len(options)
    rest = (match["rest"] or "").strip() if match else ""
    lettered = index < len(options)
    if lettered and not rest:
        return Reading([index])
    if len(quoted := _quoted(typed, options)) == 1:
        return Reading(quoted)
    if match and lettered and not _SECOND_LETTER.match(rest):
        quoted = _quoted(rest, options)
        if quoted and index not in quoted:
            raise Unreadable(text, 0, "the letter and the text after it belong to different options")
        # After a bare space, "a" may be the article and "f" the start of a formula.
        if quoted:
            return Reading([index])
        if (link := typed[match.end("letter") : match.start("rest")]) != " ":
            return _with_remark(index, link + rest, clean(text), options)
    last = chr(ord("A") + max(len(options) - 1, 0))
    raise Unreadable(text, 0, f"give the letter of one option, from A to {last}")


def _with_remark(index: int, remark: str, text: str, options: Sequence[str]) -> Reading[int]:
    """A reason, or the option in other words, is harmless. Another letter, a denial or another option is not."""
    others = [ord(letter) - ord("A") for letter in re.findall(r"(?<![\w\\])(?!A [a-z]{2})[A-Z](?![\w(])", text)]
    others += [ord(letter) - ord("a") for letter in re.findall(r"(?<![\w(])([a-z])[):]", remark)]
    words = unsettling(remark)
    if re.match(rf"\W*({CAUSES})\b", remark):
        words = [word for word in words if word in ("maybe", "perhaps", "alternatively")]
    else:
        likeness = [SequenceMatcher(None, _key(remark), _key(option)).ratio() for option in options]
        others += [likeness.index(max(likeness))] * (max(likeness) > 0.4)
        words = [word for word in words if word not in words_in(options[index].casefold())]
    return Reading([index], rivals=[other for other in others if index != other < len(options)], words=words)


def _quoted(typed: str, options: Sequence[str]) -> list[int]:
    """The options that have this text or, failing that, this value."""
    same_text = [index for index, option in enumerate(options) if _key(option) == _key(typed)]
    if same_text or (value := _number(typed)) is None:
        return same_text
    return [index for index, option in enumerate(options) if _number(option) == value]


def _key(text: str) -> str:
    return "".join(clean(text).casefold().split())


def _number(text: str) -> float | None:
    try:
        return parse_number(text)
    except Unreadable:
        return None
