"""A place in a list of tokens, with the bookkeeping that the grammar needs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from .errors import Unreadable
from .tokens import Token
from .tree import Node

MAX_NESTING = 30
CLOSERS = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "⌈": "⌉"}


class Grammar(Protocol):
    """The looser constructions, which brackets and calls hold again."""

    def pieces(self, cursor: "Cursor", *, separated: bool = True) -> Node: ...
    def disjunction(self, cursor: "Cursor") -> Node: ...
    def condition(self, cursor: "Cursor") -> Node: ...
    def total(self, cursor: "Cursor") -> Node: ...
    def factor(self, cursor: "Cursor") -> Node: ...


class Cursor:
    """Walks the tokens of `text`. The habits in `unusual` are given their less likely reading."""

    def __init__(self, text: str, tokens: list[Token], unusual: frozenset[str], grammar: Grammar) -> None:
        self.grammar = grammar
        self.text = text
        self.tokens = list(tokens)
        self.index = 0
        self.unusual = unusual
        self.doubts: dict[str, int] = {}  # each ambiguous habit that was met, and where
        self.long_shots: set[str] = set()  # the habits among them whose other reading few would mean
        self.domains: list[Node] = []  # conditions that were left out
        self.left_sides: list[tuple[int, int]] = []  # where the earlier members of a chain stand in the text
        self.nesting = 0
        self.commas_separate = False  # as in max(0,5), where the comma is no decimal mark
        self.in_bars = False
        self.in_condition = False

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.peek()
        self.index += token.kind != "end"
        return token

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.peek().kind in kinds else None

    def expect(self, kind: str, reason: str) -> None:
        if not self.accept(kind):
            raise self.error(reason)

    def error(self, reason: str, token: Token | None = None) -> Unreadable:
        return Unreadable(self.text, (token or self.peek()).position, reason)

    def doubt(self, habit: str, *, likely: bool) -> bool:
        """Settle a yes-or-no question that the text leaves open, and note that it was open."""
        self.doubts.setdefault(habit, self.peek().position)
        return likely != (habit in self.unusual)

    def long_shot(self, habit: str) -> bool:
        """Whether to take the reading that few would mean."""
        self.long_shots.add(habit)
        return self.doubt(habit, likely=False)

    def level(self) -> Iterator[int]:
        """The indices of the coming tokens that lie directly inside the present brackets."""
        depth = 0
        for index in range(self.index, len(self.tokens) - 1):
            kind = self.tokens[index].kind
            depth += (kind in CLOSERS) - (kind in CLOSERS.values())
            if depth < 0:
                return
            if depth == 0:
                yield index

    def at_tight_comma(self, index: int) -> bool:
        """Whether the token at `index` is a comma with digits hard against both sides."""
        before, comma, after = self.tokens[index - 1], self.tokens[index], self.tokens[index + 1]
        between_digits = before.text.isdigit() and after.kind == "number" and "." not in after.text
        return comma.kind == "," and between_digits and not (comma.spaced or after.spaced)

    @contextmanager
    def nested(self, **state: bool) -> Iterator[None]:
        """One level deeper, with the given flags set meanwhile."""
        if self.nesting >= MAX_NESTING:
            raise self.error(f"it is nested more than {MAX_NESTING} levels deep")
        before = {flag: getattr(self, flag) for flag in state}
        vars(self).update(state)
        self.nesting += 1
        yield
        self.nesting -= 1
        vars(self).update(before)
