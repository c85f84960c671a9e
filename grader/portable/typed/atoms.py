"""The tightest constructions of the grammar: numbers, brackets, calls and LaTeX fractions."""

import re
import unicodedata
from decimal import Decimal

from .cursor import CLOSERS, Cursor
from .tokens import Token
from .tree import COMPARISONS, CONDITIONS, ONE, UNDEFINED, ZERO, Node, apply, literal, power
from .vocabulary import CONSTANTS, FUNCTIONS, TRIGONOMETRIC

_MAX_EXPONENT = 300
_TIGHT = ("^", "/", "_")  # what binds a number before a fraction can
_FRACTION = re.compile(r"[¼-¾⅐-⅞]|\d{1,3}[/⁄]\d{1,3}(?![\d.,^])|\\[dt]?frac(?:\{\d{1,3}\}){2}")


def as_value(node: Node) -> Node:
    """A condition used in arithmetic counts as 1 or 0."""
    return apply("if", node, ONE, ZERO) if node.op in CONDITIONS else node


def piecewise(cursor: Cursor, cases: list[tuple[Node, Node]], otherwise: Node | None) -> Node:
    """Join (condition, value) pairs. A lone condition only states the domain, and is dropped."""
    if otherwise is None and len(cases) == 1:
        cursor.domains.append(cases[0][0])
        return cases[0][1]
    node = otherwise or UNDEFINED
    for condition, value in reversed(cases):
        node = apply("if", condition, as_value(value), as_value(node))
    return node


def atom(cursor: Cursor) -> Node:
    token = cursor.take()
    match token.kind:
        case "number":
            return _number(cursor, token)
        case "name":
            return Node("name", leaf=token.text)
        case "constant":
            return CONSTANTS[token.text]
        case "function":
            return _call(cursor, token)
        case "frac":
            return apply("/", _latex_argument(cursor), _latex_argument(cursor))
        case "piecewise":
            return _sympy_piecewise(cursor)
        case "(" | "[" | "{":
            return _bracketed(cursor, token)
        case "⌊" | "⌈" | "|":
            op = {"⌊": "floor", "⌈": "ceil", "|": "abs"}[token.kind]
            return apply(op, as_value(_bracketed(cursor, token)))
        case "end":
            raise cursor.error("it stops too early; something is missing", token)
    raise cursor.error("a number, a variable or a bracket should come here", token)


def _number(cursor: Cursor, token: Token) -> Node:
    digits = token.text
    if _decimal_comma(cursor, token):
        grouped = re.fullmatch(r"[1-9]\d{0,2},\d{3}", f"{digits},{cursor.peek(1).text}")
        mark = "" if grouped and cursor.doubt("thousands", likely=False) else "."
        cursor.take()
        digits += mark + cursor.take().text
    if len(digits.lower().partition("e")[2]) > 5 or abs(Decimal(digits).adjusted()) > _MAX_EXPONENT:
        raise cursor.error("this number is too large or too small", token)
    number = literal(Decimal(digits))
    if digits.isdigit() and (fraction := _fraction_after(cursor)):
        return apply("+", number, fraction)
    return _with_repeating_digits(cursor, digits) or number


def _fraction_after(cursor: Cursor) -> Node | None:
    """The rest of a mixed number: `3½`, `3 1/2` or `3\\frac{1}{2}`."""
    start = cursor.peek().position
    found = _FRACTION.match(cursor.text, start)
    if not found or cursor.tokens[cursor.index - 1].position == start or cursor.tokens[cursor.index - 2].kind in _TIGHT:
        return None
    top, bottom = map(int, re.findall(r"\d+", unicodedata.normalize("NFKC", found[0])))
    if not 0 < top < bottom or ("frac" in found[0] and not cursor.doubt("mixed number", likely=True)):
        return None
    while cursor.peek().kind != "end" and cursor.peek().position < found.end():
        cursor.take()
    return apply("/", literal(Decimal(top)), literal(Decimal(bottom)))


def _with_repeating_digits(cursor: Cursor, digits: str) -> Node | None:
    """`2.91(6)` may be 2.91666..., 2.91 with its uncertainty, or a product."""
    opener, repeated, closer = (cursor.peek(ahead) for ahead in range(3))
    bracketed = (opener.kind, closer.kind) == ("(", ")") and repeated.text.isdigit() and not opener.spaced
    if not (bracketed and re.fullmatch(r"\d*\.\d*", digits) and cursor.doubt("repeating", likely=True)):
        return None
    repeats = 0 if cursor.doubt("uncertainty", likely=False) else 12 // len(repeated.text) + 1
    cursor.index += 3
    return literal(Decimal(digits + repeated.text * repeats))


def _decimal_comma(cursor: Cursor, token: Token) -> bool:
    if cursor.commas_separate or cursor.peek().kind != "," or not cursor.at_tight_comma(cursor.index):
        return False
    starts_domain = cursor.peek(2).kind in COMPARISONS and cursor.nesting <= 1  # as in x^2,0<x<1
    return cursor.in_condition or token.text == "0" or not starts_domain


def _close(cursor: Cursor, opener: Token) -> None:
    closer = CLOSERS.get(opener.kind, "|")
    if cursor.peek().kind == "end":
        raise cursor.error("this bracket is never closed", opener)
    cursor.expect(closer, f"a closing {closer} should come here")


def _bracketed(cursor: Cursor, opener: Token) -> Node:
    bars = opener.kind == "|"
    with cursor.nested(commas_separate=False, in_bars=bars):
        node = cursor.grammar.total(cursor) if bars else cursor.grammar.pieces(cursor)
    lone_brace = opener.kind == "{" and node.op == "if" and cursor.peek().kind == "end"
    if not lone_brace:
        _close(cursor, opener)
    return node


def _latex_argument(cursor: Cursor) -> Node:
    token = cursor.peek()
    if token.kind == "number" and token.text.isdigit() and len(token.text) > 1:  # \frac13
        cursor.tokens[cursor.index] = token._replace(text=token.text[1:], position=token.position + 1)
        return literal(Decimal(token.text[0]))
    with cursor.nested():
        return as_value(atom(cursor))


def _call(cursor: Cursor, token: Token) -> Node:
    name, extra, exponent = token.text, [], None
    with cursor.nested():
        if name == "log" and cursor.accept("_"):
            extra = [as_value(atom(cursor))]
        elif name == "sqrt" and cursor.peek().kind == "[" and _degree_follows(cursor):
            name, extra = "root", [as_value(atom(cursor))]
        if cursor.accept("^"):
            exponent = apply("neg", as_value(atom(cursor))) if cursor.accept("-") else as_value(atom(cursor))
    if exponent == apply("neg", ONE):
        if name not in TRIGONOMETRIC:
            raise cursor.error(f"write the inverse of {name} out, or 1/{name}(...)", token)
        name, exponent = f"arc{name}", None
    args = _arguments(cursor, name, several=FUNCTIONS[name][1] > 1 + len(extra)) + extra
    fewest, most, build = FUNCTIONS[name]
    if not fewest <= len(args) <= most:
        raise cursor.error(f"{token.text} cannot take {len(args)} argument{'s' * (len(args) > 1)}", token)
    if name == "where" and args[0].op not in CONDITIONS:
        raise cursor.error("the first argument of where must be a condition", token)
    node = build(args[0] if name == "where" else as_value(args[0]), *map(as_value, args[1:]))
    return node if exponent is None else power(node, exponent)


def _degree_follows(cursor: Cursor) -> bool:
    """Tell LaTeX's `sqrt[3]{u}` from Mathematica's `Sqrt[u]`."""
    return cursor.peek(2).kind == "]" and cursor.peek(3).kind in ("{", "(", "name", "number")


def _arguments(cursor: Cursor, name: str, *, several: bool) -> list[Node]:
    opener = cursor.accept("(", "[", "{")
    if opener is None:
        with cursor.nested():
            return [_bare_argument(cursor, name)]
    with cursor.nested(commas_separate=several and _commas_separate(cursor, name), in_bars=False):
        args = [cursor.grammar.pieces(cursor, separated=False)]
        while cursor.accept(",", ";"):
            args.append(cursor.grammar.pieces(cursor, separated=False))
    _close(cursor, opener)
    return args


def _commas_separate(cursor: Cursor, name: str) -> bool:
    """Whether commas between digits part the coming arguments, or are decimal marks."""
    marks = [index for index in cursor.level() if cursor.tokens[index].kind in (",", ";")]
    if name == "log":
        after = [token.text for token in cursor.tokens[marks[0] + 1 : marks[0] + 3]] if marks else []
        based = after in (["2", ")"], ["10", ")"]) and cursor.at_tight_comma(marks[0])
        return based and (after[0] == "10" or cursor.doubt("base", likely=True))
    decimal_points = any("." in token.text for token in cursor.tokens)
    clear_marks = sum(not cursor.at_tight_comma(index) for index in marks)
    return decimal_points or clear_marks < FUNCTIONS[name][0] - 1


def _bare_argument(cursor: Cursor, name: str) -> Node:
    """`sin 2x` is sin(2x) and `ln u/3` is ln(u)/3, but `√2u` and `ln 2 u` are in doubt."""
    node = as_value(cursor.grammar.factor(cursor))
    while cursor.peek().kind == "name" or cursor.peek().text == "pi":
        spaced = cursor.peek().spaced
        clear = name in TRIGONOMETRIC or not (spaced or name in ("sqrt", "cbrt", "root"))
        if not (clear or cursor.doubt("argument", likely=not spaced)):
            break
        node = apply("*", node, as_value(cursor.grammar.factor(cursor)))
    return node


def interval(cursor: Cursor, member: Node) -> Node:
    """The rest of `u in [0, 1)`, as a condition."""
    opener = cursor.accept("(", "[", "]")
    if opener is None:
        raise cursor.error("an interval such as [0, 1] should come here")
    with cursor.nested(commas_separate=_commas_separate(cursor, "min"), in_condition=True):
        low = as_value(cursor.grammar.total(cursor))
        if not cursor.accept(",", ";"):
            raise cursor.error("a comma should part the ends of the interval")
        high = as_value(cursor.grammar.total(cursor))
    closer = cursor.accept(")", "]")
    if closer is None:
        raise cursor.error("this bracket is never closed", opener)
    above = apply("<=" if opener.kind == "[" else "<", low, member)
    return apply("and", above, apply("<=" if closer.kind == "]" else "<", member, high))


def _sympy_piecewise(cursor: Cursor) -> Node:
    """The rest of `Piecewise((a, u < 1), (b, True))`."""
    form = "write it as Piecewise((value, condition), (value, True))"
    cases, otherwise = [], None
    cursor.expect("(", form)
    with cursor.nested(commas_separate=True, in_bars=False):
        while otherwise is None and cursor.accept("("):
            value = cursor.grammar.disjunction(cursor)
            cursor.expect(",", form)
            if cursor.accept("true"):
                otherwise = value
            else:
                cases.append((cursor.grammar.condition(cursor), value))
            cursor.expect(")", form)
            cursor.accept(",")
    cursor.expect(")", form)
    return piecewise(cursor, cases, otherwise)
