"""The templates of the reports."""

import re
from functools import cache
from typing import Any

import jinja2

from grader.pages import environment
from grader.reports.final import points

# A student's text may hold characters that no page should, or that reverse the text after them.
_UNSAFE = re.compile(r"[\x00-\x08\x0b\x0e-\x1f\x7f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


def render(template: str, *, whole: bool = True, **values: Any) -> str:
    """A self-contained page or, unless `whole`, just its body."""
    layout = "base.html" if whole else "piece.html"
    return safe_text(_environment().get_template(template).render(values, layout=layout))


def safe_text(text: str) -> str:
    return _UNSAFE.sub("\ufffd", text)


@cache
def _environment() -> jinja2.Environment:
    pages = environment("grader.reports")
    pages.filters.update(points=points)
    return pages
