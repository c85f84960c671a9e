"""Whether words beside an answer can be left out. Only those that we understand, or that the question uses, can."""

import re
from collections.abc import Iterable

_WORD = re.compile(r"[^\W\d_²³¹]+|[€£¥°]")
# By dimension: each unit's spellings. A unit marked with a star is a multiple of another, and needs the question's say.
_UNITS = {
    "time": (
        "s sec secs second seconds sekunder sekunden", "*ms millisecond milliseconds",
        "min mins minute minutes minuter minuten", "h hr hrs hour hours timmar stunden", "day days dagar tage",
        "week weeks", "month months", "y yr yrs year years år jahre",
    ),
    "length": (
        "m metre metres meter meters", "*mm millimetre millimetres millimeter millimeters",
        "*cm centimetre centimetres centimeter centimeters", "*km kilometre kilometres kilometer kilometers",
    ),
    "mass": ("g gram grams", "*mg milligram milligrams", "*kg kilogram kilograms", "tonne tonnes"),
    "volume": ("l litre litres liter liters", "*ml millilitre millilitres"),
    "money": ("sek kr kronor nok dkk", "eur euro euros €", "usd dollar dollars", "gbp pound pounds £", "¥"),
    "angle": ("rad radian radians", "° deg degree degrees"),
}  # fmt: skip
_HARMLESS = frozenset(
    """a about after all an and answer approx approximately area around as at average b batch batches because board
    boards by c ca calculated calculator circa computed correct count cubic d decimal decimals digit digits dp draws
    each equals exact exactly f fig figs figure figures final formula from game games here hits in integral inversion is
    it iteration iterations j least mean my n needed numbers observations of per places points probability result
    rounded roughly run runs sample samples sf sig significant simulation simulations since so solution square st step
    steps table that the therefore this thus to total trial trials unit units up use used using v value variance volume
    w we with x""".split()  # noqa: SIM905
)
# A label may be anything, unless it takes the answer back or rescales it.
_UNSETTLING = re.compile(
    r"not?|never|isn|wrong|incorrect|false|or|maybe|perhaps|either|else|alternatively|instead|inte|nej|nicht|nein|oder"
    r"|eller|hundreds?|thousands?|[mb]illions?|tusen(tal)?|tausend|percent|procent|prozent"
)
_SPELLINGS = {
    spelling: (dimension, unit)
    for dimension, units in _UNITS.items()
    for unit in units
    for spelling in unit.lstrip("*").split()
}


def words_in(text: str) -> list[str]:
    return _WORD.findall(text)


def unsettling(text: str) -> list[str]:
    return [word for word in words_in(text) if _UNSETTLING.fullmatch(word.casefold())]


def doubtful(words: Iterable[str], question: str) -> list[str]:
    """Those that may change what the answer says, given the text of the question."""
    prose = re.sub(r"\$[^$]*\$", " ", question).casefold()
    asked = set(words_in(prose))
    # Single letters and "second" have other meanings in prose.
    units = {_SPELLINGS[word] for word in asked & _SPELLINGS.keys() if len(word) > 1 and word != "second"}

    def is_harmless(word: str) -> bool:
        if word in ("M", "K", "k", "G") or _UNSETTLING.fullmatch(folded := word.casefold()):
            return False
        if folded in _SPELLINGS and (len(word) > 1 or word.islower() or word == "L"):
            dimension, unit = _SPELLINGS[folded]
            stated = {other for its, other in units if its == dimension}
            return unit in stated or not (stated or unit.startswith("*"))
        return bool({folded, folded.removesuffix("s"), f"{folded}s"} & (asked | _HARMLESS))

    return [word for word in words if not is_harmless(word)]
