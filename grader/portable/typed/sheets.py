"""Plain-text answer sheets: `name = value`, with comments and prose in between."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from .characters import plain_characters
from .numbering import numbered_items
from .reasons import opens_reason

VERBATIM = "│"  # starts a line of prose that is kept just as it is, whatever it looks like
_MOST_BELOW = 20  # lines, more than a list that is worked out by hand has entries
_DEFINITION = re.compile(
    r"(?:[-*>] |\(?\w{1,3}[.)] )?[ *'\"]{0,40}(?P<name>[^\W\d][\w -]{0,120}?)[*'\"]{0,2}"
    r"(?:\(\w\))?\s{0,80}(?::=|=|:(?:\*\*)?|≈)"
)
_STUB = re.compile(r"[.…?_\s]*|none|todo|<[^<>]*>|your answer here", re.IGNORECASE)
_QUOTED = re.compile(r"r?(\"\"\"|'''|[\"'“”„‘’`])(.*?)(?:\1|[”“’])", re.DOTALL)
_COMMENT = re.compile(r"(?:^|\s)#.*|#\s.*")
_COMMENT_AMONG_NUMBERS = re.compile(r"(?:^|\s)#(?!\d).*|#\s.*")
_HASH_NUMBERED = re.compile(
    r"(?P<name>[^#=:]*[=:])?\s*#\d+[.:)]?\s+(?:[-+.]?\d|(?:yes|no|true|false|accept|reject|[aryntf])(?:ed)?\b)",
    re.IGNORECASE,
)
_ALTERNATIVE = re.compile(r"\(?(?:or|alternatively|eller|oder)\b", re.IGNORECASE)
_PROSE = re.compile(r"[^\W\d_]{2,}[,.!:]?(?:\s|$)|I\s")
_MATHS_WORDS = re.compile(
    r"(?:if|else|for|otherwise|ln|log|exp|sqrt|pi|accept(?:ed)?|reject(?:ed)?|yes|no|true|false)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class SheetEntry:
    """An answer as typed, and the line (from 1) on which it is named."""

    text: str
    line: int
    replaces: int = 0  # the line of an earlier, different answer
    below: str = ""  # the lines up to the next answer or comment that were not read as part of it, apart from prose


@dataclass
class _Definition:
    name: str
    line: int
    lines: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)


def read_sheet(text: str, names: Iterable[str], *, free_text: Iterable[str] = ()) -> dict[str, SheetEntry]:
    """The last real answer given for each of `names`. Untouched stubs are left out.

    Those also in `free_text` take every line up to the next answer or comment line.
    """
    wanted = {_key(name): name for name in names}
    answers = _answers(text, wanted, {_key(name) for name in free_text})
    found: dict[str, SheetEntry] = {}
    for name, entry in ((wanted[_key(name)], entry) for name, entry in answers if _key(name) in wanted):
        earlier = found.get(name, entry)
        found[name] = replace(entry, replaces=earlier.line if earlier.text != entry.text else earlier.replaces)
    return found


def other_names(text: str, names: Iterable[str]) -> dict[str, SheetEntry]:
    """The answers given under any other name, for hints about misspellings."""
    wanted = {_key(name): name for name in names}
    return {name: entry for name, entry in _answers(text, wanted, set()) if _key(name) not in wanted}


def _key(name: str) -> str:
    return re.sub(r"[-_\s]+", "_", name.strip().casefold())


def _answers(text: str, wanted: dict[str, str], free: set[str]) -> Iterator[tuple[str, SheetEntry]]:
    for definition in _definitions(text, wanted, free):
        value = "\n".join(definition.lines).strip()
        if quoted := _QUOTED.fullmatch(value):
            value = quoted[2].strip()
        if not _STUB.fullmatch(value):
            yield definition.name, SheetEntry(value, definition.line, below="\n".join(definition.below[:_MOST_BELOW]))


def _is_answer(name: str, wanted: dict[str, str]) -> bool:
    """`x = ...` below an answer is working or part of it; `exp_invers = ...` is another answer."""
    return _key(name) in wanted or ("_" in name and len(name) > 4)


def _definitions(text: str, wanted: dict[str, str], free: set[str]) -> list[_Definition]:
    definitions: list[_Definition] = []
    current: _Definition | None = None
    answer: _Definition | None = None  # the last, until a comment line
    after_gap, margin = False, 0
    for number, raw in enumerate(re.split(r"\r\n|[\n\r\u2028\x85]", text.lstrip("\ufeff")), start=1):
        if current and raw.startswith(VERBATIM):
            current.lines.append(raw[1:].removeprefix(" "))
            continue
        line = (_COMMENT_AMONG_NUMBERS if _is_hash_numbered(raw, current) else _COMMENT).sub("", raw).strip()
        indent = len(raw) - len(raw.lstrip())
        if not line:
            after_gap = True
            if raw.strip():  # a comment line ends a value, once that has begun
                current = None if current and current.lines else current
                answer = None if answer and answer.lines else answer
            continue
        head = _DEFINITION.match(plain_characters(line[:300]))
        name = head["name"].strip() if head else ""
        if current and _key(current.name) in free and _key(name) not in wanted:
            current.lines.append(raw.strip())
        elif current and not _is_answer(name, wanted) and _continues(current, line, indent > margin, after_gap, name):
            current.lines.append(line)
        elif head:
            value = line[head.end() :].strip()
            current, margin = _Definition(name, number, [] if _STUB.fullmatch(value) else [value]), indent
            definitions.append(current)
        else:
            current = None
        if current and _is_answer(current.name, wanted):
            answer = current
        elif answer and (head or not _is_prose(line) or re.search(r"\d", line)):
            answer.below.append(line)
        after_gap = False
    return definitions


def _is_hash_numbered(raw: str, current: _Definition | None) -> bool:
    """Whether `#1` numbers an entry here. After any other value it starts a comment."""
    found = _HASH_NUMBERED.match(raw)
    return bool(found and (found["name"] or (current and (not current.lines or current.lines[0].startswith("#")))))


def _continues(current: _Definition, line: str, indented: bool, after_gap: bool, name: str) -> bool:
    """Whether the line belongs to the value above it, rather than being prose or a new name."""
    if not current.lines:
        return indented or (len(name) < 3 and not (after_gap and _is_prose(line)))
    first, last = current.lines[0], current.lines[-1]
    if first.startswith(('"""', "'''")):
        return (len(current.lines) == 1 and len(first) == 3) or not last.endswith(first[:3])
    if _is_prose(first) and len(first.split()) > 3:  # free text runs to the end of its paragraph
        return indented or not after_gap
    if after_gap or len(current.lines) > 1000:
        return False
    so_far = "".join(current.lines)
    unclosed = sum(map(so_far.count, "([{")) > sum(map(so_far.count, ")]}"))
    unfinished = unclosed or last.endswith((*"+-*/^=,;\\", " else", " if"))
    if opens_reason(line) or _ALTERNATIVE.match(line):  # it may define a symbol, or give a second answer
        return True
    if _is_next_entry(last, line):
        return True
    if _is_prose(line):
        return _is_prose(first) and not name
    if re.fullmatch(r"[-=_*~\s]{3,}|\d+[.)]\s+[^\W\d]{2}.*", line):  # a rule or a heading
        return False
    return unfinished or indented or not name


def _is_next_entry(last: str, line: str) -> bool:
    """Whether both lines are numbered entries. After an entry, `2. no` is no heading, but `2. Sampling` is."""
    items = numbered_items(line)
    return bool(items and numbered_items(last)) and not _is_prose(items[0].text)


def _is_prose(line: str) -> bool:
    return bool(_PROSE.match(line.removeprefix("A ").lstrip("(-* "))) and not _MATHS_WORDS.match(line)
