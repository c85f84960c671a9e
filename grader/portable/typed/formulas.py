"""A student's formula. Several variables are given as one text, such as "x, y"."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest

from .characters import blank, clean
from .doubts import Reading
from .errors import Unreadable, ambiguous, check_length
from .expression import Expression
from .reading import MAX_LENGTH, read
from .reasons import DEFINES, single
from .tokens import tokenize
from .tree import Node, names, substitute
from .vocabulary import WORDS
from .words import unsettling

# Words before the formula: `lambda u:`, `def f(u): return`, `Answer:`.
_LEAD_IN = re.compile(
    r"^\s*(?:(?:[A-Za-z]{2}[\w ]*|def \w+\(\w+\)|\w+\s*=\s*lambda \w+"
    r"|[FGQfg][^:()]*(?:\(-1\))?\(\w\))\s*:(?!=)"
    r"|[FGQfg][^:()]*\(\w\) is\b)?\s*(?:return\b)?"
)
# A condition in brackets that closes a piece, as in `2u (u < 1/2); ...`, is no factor.
_BRACKETED_CONDITION = re.compile(
    r"((?:^|[;,\n])(?:(?!\b(?:if|for|when|where|with|on|else)\b)[^<>≤≥;,\n])*[\w)]) "
    r"(?=\([^()]*(?:[<>≤≥∈]| in )[^()]*\) *(?:[;,\n]|$))"
)
# A remark on the variable after it: `, where U ~ U(0, 1)` or `with u uniform on (0, 1)`.
_REMARK = re.compile(
    r"(?:[,;]|\b(?:where|with|for)\b)[\s,]*(?:(?:where|with|for)\s+)?\w\s*"
    r"(?:~|\\sim|(?:is\s+)?(?:an?\s+)?(?:uniform|random)|(?:∈|in\b)\s*(?:U|R\b)).*"
)
# A remark that gives a number: `(rate = 3)`, or `so F(0) = 0`.
_ASIDE = re.compile(
    r"(?<=[\w)])\s*\((?:[^()<>=!]|\([^()]*\))*=[-\d.,/ ]+\)\s*$"
    r"|(?<=[\w)]),?\s+(?:so|since|because|as|where|with|and)\s[^<>=!≤≥]*=[-\d.,/ ]+$"
)
# Before a condition, these words mean `if`. The grammar itself tells `where` from the function.
_GIVEN = re.compile(rf"(?<=[\s,;(])(?!where)(?:{DEFINES})(?=\s[^=;]*(?:[<>≤≥∈]|\bin\b))", re.IGNORECASE)
# `... = x`: the formula comes first.
_NAME_LAST = re.compile(r"(?P<formula>[^=]*[^=<>!])=\s*(?P<name>[a-zA-Z])")
_FUNCTION_HEAD = re.compile(r"\s*[A-Za-z](?:_\w+|[-^{}()1⁻¹ ]*|inv)\(\w\)\s*")
_STANDS_FOR_VARIABLE = re.compile(r"[^\W\d_](?:_?[01i])?|xi|eta|zeta|rho|theta|phi|gamma|rand|rnd")


def formula_readings(text: str, variable: str) -> list[Expression]:
    """Every plausible reading of a formula in `variable`, likeliest first; usually there is one."""
    return list(formula_reading(text, variable).values)


def parse_formula(text: str, variable: str) -> Expression:
    """The formula in `variable`. Raises `Unreadable` if it has no reading, or several."""
    reading = formula_reading(text, variable)
    if len(reading.values) > 1:
        raise ambiguous(text, reading.position, [value.text for value in reading.values])
    return reading.values[0]


def formula_reading(text: str, variable: str) -> Reading[Expression]:
    check_length(text, MAX_LENGTH)
    if "," in variable:
        text = _parted(text, variable.split(", "))
    return single(text, lambda answer: _formula(answer, variable), variable.split(", "))


def _formula(text: str, variable: str) -> Reading[Expression]:
    whole = clean(text)
    cleaned = _formula_only(whole)
    trees = read(text, cleaned)
    values = [Expression(_renamed(text, cleaned, tree, variable)) for tree in trees.values]

    def others(found: Sequence[Node]) -> Iterator[Expression]:
        for tree in found:
            with suppress(Unreadable, IndexError):  # a label, such as F(x)
                yield Expression(_renamed(text, cleaned, tree, variable))

    # A condition on another letter, as in `x = ..., x > 0`, is about the result.
    own = {name.lower() for name in names(trees.values[0])} or {variable.lower()}
    on_own = [node for node in trees.conditions if {name.lower() for name in names(node)} <= own]
    renamed = [substitute(node, dict.fromkeys(names(node), Node("name", leaf=variable))) for node in on_own]
    if "," in variable:
        renamed = [condition.tree for condition in others(on_own)]
    left_out = "".join(char if kept in " " else " " for char, kept in zip_longest(whole, cleaned, fillvalue=" "))
    return Reading(
        values, list(others(trees.long_shots)), workings=list(others(trees.workings)), words=unsettling(left_out),
        conditions=renamed, only_commas=trees.only_commas, position=trees.position,
    )  # fmt: skip


def _parted(text: str, variables: Sequence[str]) -> str:
    """With a space where variables are run together, as in xy, and without a head such as f(x, y) =."""
    one = "|".join(sorted(map(re.escape, variables), key=len, reverse=True))

    def apart(found: re.Match[str]) -> str:
        return found[0] if found[0].lower() in WORDS else " ".join(re.findall(f"{one}|e", found[0]))

    headless = re.sub(r"^\s*(?:\w+\([\w\s,;|]+\)\s*=|lambda [\w\s,]+:)", blank, text)
    return re.sub(rf"(?<![^\W\d])(?<!\\)(?:{one}){{2,}}e?\b", apart, headless)


def _formula_only(cleaned: str) -> str:
    cleaned = _ASIDE.sub("", _REMARK.sub("", _LEAD_IN.sub(blank, cleaned)))
    cleaned = _GIVEN.sub(lambda word: "if".ljust(len(word[0])), cleaned)
    cleaned = _BRACKETED_CONDITION.sub(r"\1,", cleaned)
    match = _NAME_LAST.fullmatch(cleaned)
    if match and not _FUNCTION_HEAD.fullmatch(match["formula"]) and re.search(r"[-+*/^]", match["formula"]):
        return match["formula"]
    return cleaned


def _renamed(text: str, cleaned: str, tree: Node, variable: str) -> Node:
    used = names(tree)
    letters = {name.lower() for name in used}
    variables = variable.split(", ")
    if len(variables) == len(letters) == 1 and _STANDS_FOR_VARIABLE.fullmatch(used[0]):
        return substitute(tree, dict.fromkeys(used, Node("name", leaf=variable)))
    spellings = {name.lower().replace("_", ""): name for name in variables}
    meant = {name: name if name in variables else spellings.get(name.lower().replace("_", "")) for name in used}
    if not (strangers := [name for name in used if not meant[name]]):
        return substitute(tree, {name: Node("name", leaf=str(meant[name])) for name in used})
    stranger = max(reversed(strangers), key=len)
    places = [token.position for token in tokenize(cleaned, split_words=True) if token.text == stranger]
    raise Unreadable(
        text,
        places[-1],
        f"{stranger[:30]} is not known here; use only the variable{'s' * (len(variables) > 1)} {variable} "
        "and functions such as "
        "ln, exp and sqrt, and put in the numbers from your question",
    )
