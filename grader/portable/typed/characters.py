"""Clean-up of typed text that keeps every character in its place, so that errors can point."""

import re
import unicodedata
from functools import lru_cache

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿˣᵘʸᵗ⸍ᐟ"
_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("×·⋅∙•∗✕⨯", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("‘’´`", "'"),
    **dict.fromkeys("“”„«»", '"'),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\u2062\ufeff\u00ad\u200e\u200f\t\r", " "),
    **{"ˆ": "^", "∣": "|", "∼": "~", "⩽": "≤", "⩾": "≥", "≦": "≤", "≧": "≥", "。": ".", "、": ",", "٫": "."},
}
_LATEX_TEXT = re.compile(r"\\(?:text(?:rm|it|bf)?|math(?:rm|it|bf)|operatorname|mbox)\s*\{([^{}]*)\}")
_LATEX_LAYOUT = re.compile(
    r"(\\\\)|\\(?:left|right)\.|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|boxed)(?![a-zA-Z])"
    r"|\\[,;:! ()\[\]]|\\(?=[{}%])|\\?\$"
)


@lru_cache(maxsize=1024)
def _plain(char: str) -> str:
    if char in SUPERSCRIPTS:
        return char
    folded = char if char in _LOOKALIKES else unicodedata.normalize("NFKC", char)
    return _LOOKALIKES.get(folded, folded) if len(folded) == 1 else char


def blank(match: re.Match[str]) -> str:
    return " " * len(match[0])


def plain_characters(text: str) -> str:
    """Full-width, italic and typographic characters as their plain selves."""
    return "".join(map(_plain, text))


def clean(text: str) -> str:
    """The text without LaTeX layout, a comment, surrounding quotes or a closing full stop."""
    text = _LATEX_TEXT.sub(lambda match: f"{match[1]} ".rjust(len(match[0])), plain_characters(text))
    text = _LATEX_LAYOUT.sub(lambda match: match[1] or blank(match), text)
    text = re.sub(r"#.*", blank, text)
    return text.lstrip("\"' \n").rjust(len(text)).rstrip("\"' \n.,;…")


def depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    found, depth = [], 0
    for char in text:
        depth += (char in "([{") - (char in ")]}")
        found.append(depth)
    return found
