"""Findings put into words, for two readers: one who may see everything, and a student who may still try again."""

import math
import string
from typing import Any, Self

from grader.kinds.phrases import PHRASES
from grader.stats.findings import Finding


class Feedback(str):
    """Text with a second form, `guarded`, that leaves out whatever would let a student close in on the answer."""

    guarded: str

    def __new__(cls, text: str, guarded: str) -> Self:
        feedback = super().__new__(cls, text)
        feedback.guarded = guarded
        return feedback


def guarded(text: str) -> str:
    return text.guarded if isinstance(text, Feedback) else text


def sentences(*parts: str | Finding | None) -> Feedback:
    texts = [_worded(part) if isinstance(part, Finding) else part for part in parts if part]
    texts = [text for text in texts if text]
    return Feedback(" ".join(texts), " ".join(filter(None, map(guarded, texts))))


def after(opening: str, rest: str | Finding) -> Feedback:
    """One sentence from a clause such as "With n = 3, " and a sentence of ours."""
    whole = sentences(rest)
    if not opening:
        return whole
    return Feedback(*(opening + text[:1].lower() + text[1:] for text in (whole, whole.guarded)))


def figure(value: float) -> str:
    """A number for a sentence: three significant figures, or the whole number."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value + 0.0:.3g}"


def _worded(finding: Finding) -> Feedback:
    phrase = PHRASES[finding.what]
    forms = (phrase, phrase) if isinstance(phrase, str) else phrase
    texts = (_Formatter().format(form, **finding.facts) for form in forms)
    return Feedback(*(text[:1].upper() + text[1:] for text in texts))


class _Formatter(string.Formatter):
    """Adds the formats `fig` and `figs` for numbers, `and` for a list, and `yes|no` for a truth value."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "fig":
            return figure(value)
        if format_spec == "figs":
            return ", ".join(map(figure, value))
        if format_spec == "and":
            return " and ".join(filter(None, [", ".join(value[:-1]), value[-1]]))
        if "|" in format_spec:
            return format_spec.split("|")[not value]
        return str(super().format_field(value, format_spec))
