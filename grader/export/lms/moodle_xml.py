"""A question bank in Moodle XML: a category an exercise, and a question a variant."""

import html
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element

from grader.export.lms.fields import Carried
from grader.export.lms.markup import add, for_mathjax, serialised, to_html, to_phrase
from grader.export.lms.pools import Item, Pool
from grader.kinds.quiz import Abilities, Box, Menu

MOODLE = Abilities(gaps=True)

# Outside a cloze question, Moodle refuses to import any other percentage.
_PERCENTAGES = (0, 5, 10, 11.11111, 12.5, 14.28571, 16.66667, 20, 25, 30, 33.33333, 40, 50, 60, 66.66667, 70, 75, 80,
                83.33333, 90)  # fmt: skip
_LOOKS_LIKE_A_GAP = re.compile(r"\{(?=\d*:[A-Z_]+:|#)")


def moodle_xml(title: str, pools: Sequence[Pool], *, solutions: bool) -> bytes:
    quiz = Element("quiz")
    for pool in pools:
        if pool.items:
            path = "/".join(["$course$", "top", _category(title), _category(pool.id)])
            add(add(quiz, "question", type="category"), "category/text", path)
        for number, item in enumerate(pool.items, 1):
            _question(quiz, f"{pool.id} {number:0{len(str(len(pool.items)))}}", item, solutions)
    return serialised(quiz)


def _category(name: str) -> str:
    """Moodle doubles a slash that is not a separator, and takes `<` for the start of a tag."""
    return " ".join(re.sub("[<>]", " ", name).split()).strip("/ ")[:200].replace("/", "//") or "Assignment"


def _question(quiz: Element, name: str, item: Item, solutions: bool) -> None:
    field, *more = [field for carried in item.parts for field in carried.fields]
    kind = "cloze" if more else "numerical" if isinstance(field, Box) else "multichoice"
    question = add(quiz, "question", type=kind)
    add(question, "name/text", name)
    plain = to_html(f"{item.variant.statement_with_data}\n\n{item.parts[0].prompt}", for_mathjax)
    _text(question, "questiontext", _cloze(item) if more else plain)
    _text(question, "generalfeedback", to_html(item.variant.worked_solution, for_mathjax) if solutions else "")
    add(question, "defaultgrade", f"{item.points:g}")
    add(question, "penalty", "0.3333333")
    if more:
        return
    if isinstance(field, Box):
        for interval in field.intervals:
            answer = _answer(question, f"{interval.value:f}", "plain_text", interval.credit, interval.feedback)
            add(answer, "tolerance", f"{interval.tolerance:f}")
    else:
        add(question, "single", "true")
        add(question, "shuffleanswers", "true" if field.shuffle else "false")
        add(question, "answernumbering", "none")
        for option in field.options:
            _answer(question, to_phrase(option.text, for_mathjax), "html", option.credit, option.feedback)


def _text(parent: Element, tag: str, content: str) -> None:
    add(add(parent, tag, format="html"), "text", content)


def _answer(question: Element, text: str, format: str, credit: float, feedback: str) -> Element:
    percentage = 100 if credit == 1 else min(_PERCENTAGES, key=lambda allowed: abs(allowed - 100 * credit))
    answer = add(question, "answer", fraction=str(percentage), format=format)
    add(answer, "text", text)
    _text(answer, "feedback", html.escape(feedback, quote=False))
    return answer


def _cloze(item: Item) -> str:
    blocks = [_beside_gaps(item.variant.statement_with_data)]
    for index, (carried, weight) in enumerate(zip(item.parts, _weights(item.parts), strict=True)):
        label = f"**({chr(ord('a') + index % 26)})** " if len(item.parts) > 1 else ""
        gaps = [_gap(field, weight) for field in carried.fields]
        numbered = "".join(f"<li>{gap}</li>" for gap in gaps)
        blocks.append(_beside_gaps(label + carried.prompt))
        blocks.append(f"<ol>{numbered}</ol>" if len(gaps) > 1 else f'<div style="margin-bottom: 1em">{gaps[0]}</div>')
    return "\n".join(blocks)


def _beside_gaps(markdown: str) -> str:
    return _LOOKS_LIKE_A_GAP.sub("&#123;", to_html(markdown, for_mathjax))


def _weights(parts: Sequence[Carried]) -> list[int]:
    """The weight of each part's gaps, which must be whole: their points if those are, or else in proportion."""
    points = [carried.part.points for carried in parts]
    unit = 1 if all(float(each).is_integer() for each in points) else max(points)
    shares = [Fraction(c.part.points / unit).limit_denominator(200) / len(c.fields) for c in parts]
    scale = math.lcm(*(share.denominator for share in shares))
    return [int(share * scale) for share in shares] if any(shares) else [1] * len(parts)


def _gap(field: Box | Menu, weight: int) -> str:
    if isinstance(field, Box):
        kind = "NUMERICAL"
        answers = [(f"{each.value:f}:{each.tolerance:f}", each.credit, each.feedback) for each in field.intervals]
    else:
        kind = "MULTICHOICE" if field.inline else "MCVS" if field.shuffle else "MCV"
        answers = [(_in_gap(to_phrase(o.text, for_mathjax)), o.credit, o.feedback) for o in field.options]
    alternatives = [
        ("=" if credit == 1 else f"%{min(round(100 * credit), 99)}%")
        + answer
        + (f"#{_in_gap(html.escape(feedback, quote=False))}" if feedback else "")
        for answer, credit, feedback in answers
    ]
    return f"{{{weight}:{kind}:{'~'.join(alternatives)}}}"


def _in_gap(markup: str) -> str:
    """Inside a gap Moodle decodes entities once, and then takes the backslash from `\\}` and `\\#` only."""
    escaped = markup.replace("&", "&amp;").replace("}", r"\}").replace("#", r"\#").replace("~", "&#126;")
    return re.sub(r"\\$", "&#92;", escaped.strip()).replace("\n", "&#10;")
