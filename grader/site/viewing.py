"""A student's files as staff see them. Text stays text, and only real pictures and PDFs are shown as such."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

from flask import Response, g
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from grader.portable.loader.decoding import decode
from grader.portable.loader.files import is_ours

_LONGEST = 100_000  # characters of one file
_STARTS = {b"%PDF-": "application/pdf", b"\x89PNG\r\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}


@dataclass(frozen=True)
class Block:
    kind: str  # "code" has markup, "png" base 64 and "text" plain text; an "image" or a "pdf" is the file itself
    content: str = ""


def media_type(data: bytes) -> str:
    return next((kind for start, kind in _STARTS.items() if data.startswith(start)), "")


def download(name: str, data: bytes, *, inline: bool = False) -> Response:
    kind = media_type(data) if inline else "application/zip" * name.endswith(".zip")
    how = "inline" if inline and kind else "attachment"
    g.policy = {"frame-ancestors": "'self'"}
    headers = {"Content-Disposition": f"{how}; filename*=UTF-8''{quote(PurePosixPath(name).name, errors='replace')}"}
    return Response(data, mimetype=kind or "application/octet-stream", headers=headers)


def blocks(name: str, data: bytes, part: str, hide: Callable[[str], str]) -> list[Block]:
    """Code is highlighted, and the line that defines `part` stands out."""
    ending = PurePosixPath(name).suffix.lower()
    if kind := media_type(data):
        return [Block("pdf" if kind.endswith("pdf") else "image")]
    if is_ours(name) or name == "assignment.html" or (ending not in (".py", ".ipynb", ".txt") and b"\0" in data[:2000]):
        return []
    if ending == ".ipynb":
        with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return [block for cell in json.loads(decode(data))["cells"][:500] for block in _cell(cell, part, hide)]
    text = hide(decode(data[: 4 * _LONGEST])[:_LONGEST])
    return [_code(text, part) if ending == ".py" else Block("text", text)]


def _cell(cell: Mapping, part: str, hide: Callable[[str], str]) -> Iterator[Block]:
    source = hide("".join(cell.get("source", ""))[:_LONGEST])
    yield _code(source, part) if cell.get("cell_type") == "code" else Block("text", source)
    for output in cell.get("outputs", [])[:20]:
        shown = output.get("data", {})
        if "image/png" in shown:
            yield Block("png", re.sub(r"[^A-Za-z0-9+/=]", "", "".join(shown["image/png"])))
        elif text := "".join(output.get("text", "") or shown.get("text/plain", "")):
            yield Block("text", hide(text[:2000]))


def _code(text: str, part: str) -> Block:
    lines = [
        n for n, line in enumerate(text.split("\n"), 1) if part and re.match(rf"(def +)?{re.escape(part)}\b", line)
    ]
    return Block(
        "code", Markup(highlight(text, PythonLexer(stripnl=False), HtmlFormatter(nowrap=True, hl_lines=lines)))
    )


def code_styles() -> str:
    """Pygments' classes, in the pages' own colours, which keep their contrast in the dark too."""
    tones = {
        "accent": "k kn kc ow",
        "good": "s s1 s2 sd sa se si",
        "muted": "c c1 ch cm",
        "warn": "mi mf mh",
        "bad": "nf nc",
    }
    rules = (
        f"{', '.join(f'.code .{name}' for name in names.split())} {{ color: var(--{tone}); }}"
        for tone, names in tones.items()
    )
    return "\n".join(rules)
