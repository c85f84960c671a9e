"""From text to its plausible syntax trees, within the limits on size."""

import re
from contextlib import suppress
from itertools import combinations

import numpy as np

from . import grammar
from .cursor import Cursor
from .doubts import Reading
from .errors import Unreadable
from .evaluation import evaluate
from .tokens import Token, tokenize
from .tree import COMPARISONS, Node, names, walk

MAX_LENGTH = 1000
MAX_DEPTH = 100
_MOST_WORKINGS = 6
_MAX_NODES = 4000  # `a < b < c` holds b twice, so a short text can stand for a huge tree
_BINDS_ONWARD = ("+", "-", "*", "/", "^", "=", "(", "[", "{", ",", ";", "if", "else")
_BINDS_BACK = ("+", "*", "/", "^", "=", ")", "]", "}", "if", "else")


def read(text: str, cleaned: str, *, split_words: bool = True) -> Reading[Node]:
    """Parse `cleaned`, which is `text` with the same positions, in every plausible way."""
    tokens = _join_lines(tokenize(cleaned, split_words=split_words))
    cursor = Cursor(text, tokens, frozenset(), grammar)
    trees = [_checked(text, grammar.whole(cursor))]
    long_shots: list[Node] = []
    for count in range(1, len(cursor.doubts) + 1):
        for unusual in combinations(cursor.doubts, count):
            with suppress(Unreadable):  # then that is not what was meant
                tree = _checked(text, grammar.whole(Cursor(text, tokens, frozenset(unusual), grammar)))
                (trees if cursor.long_shots.isdisjoint(unusual) else long_shots).append(tree)
    workings: list[Node] = []
    for start, end in cursor.left_sides[-_MOST_WORKINGS:]:
        with suppress(Unreadable):  # a label
            workings += read(text[start:end], cleaned[start:end], split_words=split_words).values[:1]
    doubts = {habit: place for habit, place in cursor.doubts.items() if habit not in cursor.long_shots}
    return Reading(
        list(dict.fromkeys(trees)), long_shots, workings=workings, conditions=cursor.domains,
        only_commas=list(doubts) == ["thousands"], position=min(doubts.values(), default=0),
    )  # fmt: skip


def _join_lines(tokens: list[Token]) -> list[Token]:
    """Keep only the line breaks that can part two pieces of a piecewise formula."""
    has_pieces = any(token.kind in ("if", *COMPARISONS) for token in tokens)
    kept: list[Token] = []
    for index, token in enumerate(tokens):
        if token.kind == "newline":
            after = tokens[index + 1].kind
            if not kept or kept[-1].kind in _BINDS_ONWARD or after in _BINDS_BACK:
                continue
            if after == "-" and not has_pieces:
                continue
        kept.append(token)
    return kept


def _checked(text: str, tree: Node) -> Node:
    level, size = [tree], 0
    for _ in range(MAX_DEPTH):
        level = [arg for node in level for arg in node.args]
        size += len(level)
        if not level or size > _MAX_NODES:
            break
    if level:
        raise Unreadable(text, 0, "it has too many terms; simplify it")
    if any(map(_is_tower, walk(tree))):
        first_power = re.search(r"\^|\*\*", text)
        raise Unreadable(text, first_power.start() if first_power else 0, "a tower of powers is not accepted")
    return tree


def _is_tower(node: Node) -> bool:
    """Three powers stacked, or two that overflow, as in 9^9^9."""
    height, top = 0, node
    while top.op in ("^", "exp"):
        height, top = height + 1, top.args[-1]
    return height > 2 or (height == 2 and not names(node) and bool(np.isinf(evaluate(node, {}))))
