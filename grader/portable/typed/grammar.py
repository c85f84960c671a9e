"""The grammar, by recursive descent, from the loosest construction to the tightest.

This module has pieces, conditions and arithmetic; `atoms` has numbers, brackets and calls.
"""

from functools import reduce

from . import atoms
from .cursor import Cursor
from .tree import COMPARISONS, CONDITIONS, ONE, E, Node, apply, power

_SEPARATORS = (",", ";", "newline")
_FACTOR_STARTS = ("number", "name", "constant", "function", "frac", "piecewise", "(", "[", "{", "⌊", "⌈")


def whole(cursor: Cursor) -> Node:
    node = atoms.as_value(pieces(cursor))
    if cursor.peek().kind in (")", "]", "}"):
        raise cursor.error("this bracket was never opened")
    cursor.expect("end", "this was not expected here; give one answer, with nothing after it")
    return node


def pieces(cursor: Cursor, *, separated: bool = True) -> Node:
    """`a if c else b`, or if `separated` also `a for c; b otherwise`, or just `a`."""
    cases: list[tuple[Node, Node]] = []
    while True:
        _skip_left_sides(cursor)
        if cursor.accept("if"):
            return atoms.piecewise(cursor, cases, _condition_first(cursor))
        value = disjunction(cursor)
        marked = separated and _skip_separators(cursor)
        if cursor.accept("else") or not (_accept_if(cursor) or marked):
            return atoms.piecewise(cursor, cases, value)
        cases.append((_conditions(cursor) if separated else condition(cursor), value))
        more = separated and _skip_separators(cursor)
        if not (cursor.accept("else") or more or (separated and cursor.accept("and"))):
            return atoms.piecewise(cursor, cases, None)
        _skip_separators(cursor)


def _condition_first(cursor: Cursor) -> Node:
    """The rest of `if c then a else b`, which may have colons as in Python."""
    test = condition(cursor)
    if not cursor.accept("then", ":", ","):
        raise cursor.error("write a piecewise formula as: a if u <= 0.5 else b")
    with cursor.nested():
        value = disjunction(cursor)
        _skip_separators(cursor)
        if cursor.peek().kind != "if":
            cursor.expect("else", "else and the other piece should come here")
        cursor.accept(":")
        return atoms.piecewise(cursor, [(test, value)], pieces(cursor, separated=False))


def _conditions(cursor: Cursor) -> Node:
    """`u > 0, u < 1` is one condition, but in `u > 0, 1 if u < 1` another piece has begun."""
    node = condition(cursor)
    while cursor.peek().kind == ",":
        kinds = (cursor.tokens[index].kind for index in cursor.level() if index > cursor.index)
        marks = (kind for kind in kinds if kind in (*COMPARISONS, *_SEPARATORS, "if", "else"))
        if next(marks, None) not in COMPARISONS:
            break
        cursor.take()
        node = apply("and", node, condition(cursor))
    return node


def _accept_if(cursor: Cursor) -> bool:
    return bool(cursor.accept("function") if cursor.peek().text == "where" else cursor.accept("if"))


def _skip_separators(cursor: Cursor) -> bool:
    """Pass any separators, and say whether they had something after them."""
    start = cursor.index
    while cursor.accept(*_SEPARATORS):
        pass
    return cursor.index > start and cursor.peek().kind not in ("end", ")", "}")


def _skip_left_sides(cursor: Cursor) -> None:
    """Go to the last member of a chain such as `F(x) = a = b`."""
    for index in cursor.level():
        kind = cursor.tokens[index].kind
        if kind in ("if", "else", "or", "and", *_SEPARATORS) and not cursor.at_tight_comma(index):
            return
        if cursor.tokens[index].text == "where" and cursor.tokens[index + 1].kind != "(":
            return
        if kind == "=":
            if not cursor.nesting:
                cursor.left_sides.append((cursor.peek().position, cursor.tokens[index].position))
            cursor.index = index + 1


def condition(cursor: Cursor) -> Node:
    start = cursor.peek()
    with cursor.nested(in_condition=True):
        node = disjunction(cursor)
    if node.op not in CONDITIONS:
        raise cursor.error("give one answer; only a condition such as u <= 0.5 can come here", start)
    return node


def disjunction(cursor: Cursor) -> Node:
    node = _conjunction(cursor)
    while node.op in CONDITIONS and cursor.accept("or", *(() if cursor.in_bars else ("|",))):
        node = apply("or", node, _logical(cursor, _conjunction(cursor)))
    return node


def _conjunction(cursor: Cursor) -> Node:
    node = _comparison(cursor)
    while node.op in CONDITIONS and cursor.peek().kind == "and" and not _and_starts_piece(cursor):
        cursor.take()
        node = apply("and", node, _logical(cursor, _comparison(cursor)))
    return node


def _and_starts_piece(cursor: Cursor) -> bool:
    """Tell `a for u < 1 and b for u > 1` from `a for u > 0 and u < 1`."""
    for index in cursor.level():
        kind = cursor.tokens[index].kind
        if kind in ("if", "else"):
            between = cursor.tokens[cursor.index : index]
            return not any(token.kind in (*COMPARISONS, "in") for token in between)
    return False


def _logical(cursor: Cursor, node: Node) -> Node:
    if node.op not in CONDITIONS:
        raise cursor.error("and, or and not go with conditions such as u <= 0.5")
    return node


def _comparison(cursor: Cursor) -> Node:
    if cursor.accept("not", "~"):
        with cursor.nested():
            return apply("not", _logical(cursor, _comparison(cursor)))
    left = total(cursor)
    if cursor.accept("in"):
        return atoms.interval(cursor, atoms.as_value(left))
    links = []
    while sign := cursor.accept(*COMPARISONS):
        right = total(cursor)
        links.append(_join(sign.kind, left, right))
        left = right
    return reduce(lambda first, second: apply("and", first, second), links) if links else left


def _join(op: str, *operands: Node) -> Node:
    return apply(op, *map(atoms.as_value, operands))


def total(cursor: Cursor) -> Node:
    node = _signed_product(cursor)
    while sign := cursor.accept("+", "-"):
        node = _join(sign.kind, node, _signed_product(cursor))
    return node


def _signed_product(cursor: Cursor) -> Node:
    if sign := cursor.accept("+", "-"):
        with cursor.nested():
            node = _signed_product(cursor)
        return _join("neg", node) if sign.kind == "-" else node
    node = factor(cursor)
    while True:
        if cursor.accept("/"):
            node = _join("/", node, _divisor(cursor))
        elif cursor.accept("*") or _factor_follows(cursor, node):
            node = _join("*", node, factor(cursor))
        else:
            return node


def _factor_follows(cursor: Cursor, left: Node) -> bool:
    """Whether a factor comes next with no sign before it, as in `2u`."""
    token = cursor.peek()
    if token.kind == "|":
        return not cursor.in_bars and left.op not in CONDITIONS
    if token.kind == "number":
        after_number = cursor.tokens[cursor.index - 1].kind == "number"
        if after_number or not (token.spaced or cursor.peek(1).kind == "^"):
            raise cursor.error("a sign such as * or ^ is missing before this number")
    return token.kind in _FACTOR_STARTS and (token.text != "where" or cursor.peek(1).kind == "(")


def _divisor(cursor: Cursor) -> Node:
    """What follows a slash. `1/2u` is in doubt; `1/2 u`, `1/(2)u` and `1/3ln(u)` are not."""
    bracketed = cursor.peek().kind in ("(", "[", "{")
    node = factor(cursor)
    while not cursor.peek().spaced:
        token = cursor.peek()
        open_ended = token.kind == "(" or (
            not bracketed and (token.kind in ("name", "constant") or token.text == "sqrt")
        )
        if not (open_ended and cursor.doubt("slash", likely=token.text == "pi" or node.op != "number")):
            break
        node = _join("*", node, factor(cursor))
    return node


def factor(cursor: Cursor) -> Node:
    if sign := cursor.accept("+", "-"):
        with cursor.nested():
            node = factor(cursor)
        return _join("neg", node) if sign.kind == "-" else node
    base = atoms.atom(cursor)
    caret = cursor.accept("^")
    if not caret:
        return base
    with cursor.nested():
        # Python's ** and a bracketed exponent have one meaning; a bare one after ^ or e may run on.
        closed = (caret.text == "**" and base != E) or cursor.peek().kind in ("(", "[", "{")
        exponent = factor(cursor) if closed else _bare_exponent(cursor, base)
    return power(atoms.as_value(base), atoms.as_value(exponent))


def _bare_exponent(cursor: Cursor, base: Node) -> Node:
    """`e^-3x` is e^(-3x) and `x^2y` is (x^2)y, but `2^3x`, `u^1/3` and `e^-x/2` are in doubt."""
    negative = cursor.accept("-")
    node = factor(cursor)
    while (base == E or base.op == "number") and not cursor.peek().spaced:
        token = cursor.peek()
        runs_on = token.kind == "name" or token.text == "pi" or (token.kind == "(" and node.op == "number")
        if not (runs_on and (base == E or cursor.doubt("exponent", likely=True))):
            break
        node = _join("*", node, factor(cursor))
    times, after = cursor.peek(), cursor.peek(1)
    if base == E and times.kind == "*" and after.kind == "name" and cursor.long_shot("exponent's product"):  # e^-3*x
        cursor.take()
        node = _join("*", node, factor(cursor))
    slash, after = cursor.peek(), cursor.peek(1)
    divided = slash.kind == "/" and after.kind == "number" and not (slash.spaced or after.spaced)
    if divided and (base == E or node == ONE) and cursor.doubt("divided exponent", likely=node == ONE):
        cursor.take()
        node = _join("/", node, atoms.atom(cursor))
    return _join("neg", node) if negative else node
