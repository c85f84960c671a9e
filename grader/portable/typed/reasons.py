"""Part an answer from the reason given for it, in the same way for every type of answer.

The answer is what stands before the reason. The reason earns no marks, but whatever in it could be a second
answer or take the first one back stays in the reading, so that marking can show it to staff.
"""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from .characters import clean, depths
from .doubts import Reading
from .errors import Unreadable
from .numbering import without_part_label
from .tokens import tokenize
from .vocabulary import WORDS
from .words import unsettling, words_in

T = TypeVar("T")
Reader = Callable[[str], Reading[T]]

CAUSES = (
    "because|since|as|due to|owing to|eftersom|därför att|för att|ty|då|på grund av|pga|weil|da|denn|wegen|aufgrund"
    "|fordi|siden|car|parce que|puisque|porque|ya que|perché|poiché"
)
# "divided by" is arithmetic, and "from 0 to x" gives the limits of an integral.
_SOURCES = (
    r"(?:(?:obtained|found|derived|computed) )?(?:(?<!divided )(?<!multiplied )by|from(?! \S+ to )|using|via)"
    "|according to|based on|enligt|från|genom|nach|laut|gemäß|aus|durch"
)
DEFINES = "where|with|given(?: that)?|där|med|givet|wobei|wo|mit|gegeben|hvor|où|avec|donde|dove"
_RESTATES = (
    r"i\.? ?e\.?|that is|namely|(?:which|vilket|was)(?: (?:is|equals|gives|yields|means|implies|är|ger|ergibt))?"
    r"|d\.?v\.?s\.?|d\. ?h\.?|das heißt"
)
_REFERS_BACK = r"(?:this|that|it|detta|det|das|dies)(?:'s| (?:is|holds|follows|comes|är|följer|ist|gilt|folgt))? "
_CONCLUDES = "so|thus|hence|therefore|then|gives|giving|we (?:get|have)|så|alltså|därför|also|daher|somit|donc"
_HEDGES = re.compile(
    r"\b(?:but|however|(?:al)?though|unless|otherwise|actually|possibly|probably|guess|unsure|not sure|well as"
    r"|(?:could|might|may|should) (?:also )?be|replac\w+|substitute|in place|for \w$|percentage"
    r"|men|kanske|annars|aber|vielleicht|sonst)\b",
    re.IGNORECASE,
)
# A reason often denies something else: "because c is not odd".
_DENIALS = ("no", "not", "never", "isn", "false", "inte", "nej", "nicht", "nein")

# Before an operator, "by" is a product.
_OPENER = re.compile(
    rf"(?<![^\s,;:()\]-])(?:(?:{_REFERS_BACK})?(?:{CAUSES}|{_SOURCES})"
    rf"|(?P<defines>{DEFINES})|(?P<restates>{_RESTATES}))[,:]?\s+(?=[^\s+*/^=)])",
    re.IGNORECASE,
)
_NAME = r"[^\W\d][\w'^{}⁻]{0,20}(?:-1\}?)?(?:\([^\W\d][^()]{0,20}\))?"  # x, F^-1(u) or P(X < 1), but not F(0)
_NAMED = re.compile(rf"(?<![^\s,;:(])(?P<name>{_NAME})\s*[=≈](?![=>])")
# `c = 2x`, `c is twice x` or `2x = c`, but not `u is uniform`.
_DEFINED = re.compile(
    r"(?<![^\s,;:(])(\w+)(?:(?=\s*:?[=≈])| (?:is|equals|means|denotes|stands|är|ist) (?!(?:an? )?(?:uniform|random)))"
    r"|=\s*(\w+)\s*(?:[,;]|$)"
)
_HEADING = re.compile(rf"\s*(?:\d+ ?% )?{_NAME}(?: {_NAME})*")
_BRACKETED_EQUATION = re.compile(r"[^\W\d](?:\([^()]*\))? ?=")
_CONDITION = re.compile(r"[<≤≥∈]|(?<![=-])>|\bin\s*[(\[]|\\(?:[lg]eq?|[lg]t|in)\b")
_CONCLUSION = re.compile(rf"(?:(?<!\w)(?:{_CONCLUDES}|{_RESTATES})[,:]?\s|=>|->|[→⇒])\s*", re.IGNORECASE)
_BREAK = re.compile(r",(?!\d)|[;\n]|\.\s|\s(?:and|och|und)\s")
_CLAUSE_END = re.compile(rf"{_CONCLUSION.pattern}|{_OPENER.pattern}|{_BREAK.pattern}", re.IGNORECASE)
_NAMES_THE_ANSWER = re.compile(r"\s*(?:x\s*[=≈]|(?:\w+ )?(?:it|answer|result|svaret|antwort) ?(?:is|är|ist|=))", re.I)
# A dash or unknown words lead to another equation. `1 - F(x) =` is a difference.
_UNANNOUNCED = re.compile(rf"(?<=\S)(?:(?<!\b1) --? |(?P<words>(?: [^\W\d_]{{2,}}){{1,6}}) )(?={_NAMED.pattern})")
# Each place where the answer might start or end costs a reading of the text, and real answers have few.
_MOST_CUTS = 4
_NUMBER_AND_POINT = re.compile(r"^\s*\d{1,2}\.(?![\de])")
_BEFORE_REASON = " \n,;:-.\"'"


def opens_reason(text: str) -> bool:
    return bool(_OPENER.match(text.lstrip("(- ")))


def reason_in(text: str) -> str:
    """The reasons that come after something else, or nothing."""
    answer, asides = _without_asides(text)
    trailing = [opener.string[opener.start() :] for opener in _openers(clean(answer))[:1]]
    return " ".join(reason.strip() for reason in [*asides, *trailing])


def single(text: str, read: Reader[T], variables: Collection[str] = ()) -> Reading[T]:
    """Like `reasoned`, for an answer that may be numbered as a part is. `(2) 0.1` is a product all the same."""
    bare = without_part_label(text)
    unlabelled = None
    with suppress(Unreadable):
        unlabelled = reasoned(bare, read, variables) if bare != text else None
    try:
        reading = reasoned(text, read, variables)
    except Unreadable:
        if unlabelled is None:
            raise
        return unlabelled
    # In `4. U = 0.76`, the first sentence may be the answer and no label.
    first = _values(text.partition(". ")[0], read) if ". " in text else []
    # And in `2. -ln(u)`, the number may be a label.
    if _NUMBER_AND_POINT.match(text):
        first += _values(_NUMBER_AND_POINT.sub("", text), lambda rest: reasoned(rest, read, variables))
    others = [*first, *(unlabelled.values if unlabelled else ())]
    return replace(reading, workings=[*reading.workings, *(value for value in others if value not in reading.values)])


def reasoned(text: str, read: Reader[T], variables: Collection[str] = ()) -> Reading[T]:
    """What `read` makes of the answer in `text`, with whatever its reasons put in doubt."""
    answer, reasons = _without_asides(text)
    answer, premises = _without_premises(answer, read)
    try:
        for opener in _openers(cleaned := clean(answer))[:_MOST_CUTS]:
            before = answer[: len(cleaned[: opener.start()].rstrip(_BEFORE_REASON))]
            if not _is_name(before) or _values(before, read):  # in `mean by symmetry = 3.5` the answer is to come
                answer, reasons = before, [*reasons, " " * opener.start() + cleaned[opener.start() :]]
                break
        reading = _with_unannounced(answer, read)
    except Unreadable as error:
        raise Unreadable(text, error.position, error.reason) from None
    for reason in reasons:
        _refuse_definitions(text, answer, reason, variables)
        reading = _with_reason(reading, answer, reason.strip(), read)
    steps = [value for _, clause in _clauses(premises) for value in _values(clause, read)]
    # In `a = ... because ..., so b = ...`, either of the two may be the answer.
    rivals = steps[:1] if re.search(rf"\S\s+(?:{CAUSES})\s", premises) else []
    return replace(
        reading, rivals=[*reading.rivals, *rivals], workings=[*reading.workings, *steps],
        words=[*reading.words, *_hedges(premises)],
    )  # fmt: skip


def _openers(cleaned: str) -> list[re.Match[str]]:
    """The words outside brackets that open a reason for something before them."""
    open_brackets = depths(cleaned)
    conclusions = {found.end() for found in _CONCLUSION.finditer(cleaned)}  # "so by inversion" leads to the answer
    return [
        found
        for found in _OPENER.finditer(cleaned)
        if cleaned[: found.start()].strip() and open_brackets[found.start()] <= 0
        and found.start() not in conclusions and not _is_condition(found)
    ]  # fmt: skip


def _is_condition(opener: re.Match[str]) -> bool:
    """`where u < 1` is a domain or a piece of the formula, and `where (...)` a call. The grammar reads both."""
    rest = opener.string[opener.end() :]
    return bool(opener["defines"] and (rest.startswith("(") or _CONDITION.search(_BREAK.split(rest)[0])))


def _without_asides(text: str) -> tuple[str, list[str]]:
    """The text with its bracketed reasons blanked, and each of those in its place."""
    cleaned, asides = clean(text), []
    open_brackets = depths(cleaned)
    for bracket in re.finditer(r"(?<=\S)\s+[(\[]", cleaned):
        start = bracket.end()
        if open_brackets[start - 1] != 1 or 0 not in open_brackets[start:]:
            continue
        end = open_brackets.index(0, start)
        opener = _OPENER.match(cleaned[start:end])
        is_reason = not _is_condition(opener) if opener else _BRACKETED_EQUATION.match(cleaned, start)
        if is_reason and not cleaned[end + 1 :].lstrip().startswith("="):  # P (X = 2) = ... is a name
            asides.append(" " * start + cleaned[start:end])
            text = text[: start - 1].ljust(end + 1) + text[end + 1 :]
    return text, asides


def _without_premises(text: str, read: Reader[T]) -> tuple[str, str]:
    """Of `since f = ..., F = ...` or `f = ... so F = ...`, the conclusion in its place, and what led to it."""
    cleaned = clean(text)
    first = _NAMED.search(cleaned)
    if not first:
        return text, ""
    links = list(_CONCLUSION.finditer(cleaned, first.end()))[-1:]
    if opens_reason(cleaned):
        links += _BREAK.finditer(cleaned, first.end())
    elif openers := _openers(cleaned):
        if openers[0].start() < first.start():
            return text, ""  # an answer with no name comes first
    elif cleaned[: first.start()].strip() or not (links and cleaned[: links[0].start()].rstrip().endswith(",")):
        return text, ""  # a plain chain, which each type of answer reads in its own way
    for link in links[:_MOST_CUTS]:
        named = _NAMED.match(cleaned, len(cleaned) - len(cleaned[link.end() :].lstrip()))
        if named and named["name"] != first["name"]:
            conclusion = " " * named.start() + text[named.start() :]
            if _values(_OPENER.split(conclusion)[0].rstrip(_BEFORE_REASON + "("), read):
                return conclusion, cleaned[: link.start()]
    return text, ""


def _is_name(text: str) -> bool:
    return bool(_HEADING.fullmatch(text)) and text.partition("(")[0].strip().lower() not in WORDS


def _with_unannounced(answer: str, read: Reader[T]) -> Reading[T]:
    """A chain is read by its last member, which must not hide an answer that a remark follows."""
    for link in list(_UNANNOUNCED.finditer(cleaned := clean(answer)))[:_MOST_CUTS]:
        before, words = answer[: link.start()], (link["words"] or "").lower()
        is_read_elsewhere = any(word in WORDS or word == "at" for word in words.split())  # as in `0.2 for U = 0.45`
        if is_read_elsewhere or _is_name(before) or not (earlier := _values(before, read)):
            continue
        if "=" in before or _CONCLUSION.search(f"{words} "):
            last = read(answer)
            return replace(last, workings=[*last.workings, *earlier])
        first, remark = read(before), cleaned[link.start() :].strip(_BEFORE_REASON)
        return replace(first, workings=[*first.workings, *_values(remark, read)], words=[*first.words, remark])
    return read(answer)


def _refuse_definitions(text: str, answer: str, reason: str, variables: Collection[str]) -> None:
    """`where c = 2x` changes an answer that has c in it, but `because u = F(x)` only explains the variable."""
    tokens = tokenize(re.split("[=≈]", clean(answer))[-1], split_words=True)
    used = {token.text for token in tokens if token.kind in ("name", "constant")}
    opener = _OPENER.match(reason.lstrip())
    explained = variables if opener and not opener["defines"] else ()
    for defined in _DEFINED.finditer(reason) if variables else ():
        name = tokenize(defined[1] or defined[2], split_words=False)[0].text
        if name in used and name.lower() not in map(str.lower, explained):
            raise Unreadable(text, defined.start(), f"put the value of {name} into the answer itself")


def _with_reason(reading: Reading[T], answer: str, reason: str, read: Reader[T]) -> Reading[T]:
    """A value in the reason is a step on the way, unless it is offered as the answer."""
    own_name = _NAMED.search(clean(answer))
    rivals, workings = list(reading.rivals), list(reading.workings)
    for link, clause in _clauses(reason):
        named = _NAMED.match(clause)
        has_prose = any(len(word) > 1 and word.lower() not in WORDS for word in words_in(clause))
        stands_alone = "=" not in clause and (not has_prose or (_BREAK.match(link) and clause[0].isdigit()))
        same_name = named and own_name and named["name"] == own_name["name"]
        is_concluded = _CONCLUSION.match(link) and (named or not has_prose or "=" not in clause)
        is_offered = stands_alone or same_name or is_concluded or _NAMES_THE_ANSWER.match(clause)
        (rivals if is_offered else workings).extend(_values(clause, read))
    opener = _OPENER.match(reason)
    denials = [word for word in unsettling(reason) if word.lower() in _DENIALS] if opener and opener["restates"] else []
    return replace(reading, rivals=rivals, workings=workings, words=[*reading.words, *_hedges(reason), *denials])


def _clauses(reason: str) -> Iterator[tuple[str, str]]:
    """Each clause, after the word or mark that leads to it."""
    link, start = "", 0
    for end in _CLAUSE_END.finditer(reason):
        yield link, reason[start : end.start()].strip()
        link, start = end[0], end.end()
    yield link, reason[start:].strip()


def _hedges(reason: str) -> list[str]:
    # With its quotes, a word stays doubtful even if the question happens to use it.
    wavering = [f"'{word}'" for word in _HEDGES.findall(reason)]
    return [*(word for word in unsettling(reason) if word.lower() not in _DENIALS), *wavering]


def _values(text: str, read: Reader[T]) -> list[T]:
    with suppress(Unreadable):
        return [read(text).values[0]] if text.strip() else []
    return []
