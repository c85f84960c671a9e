"""Reading a variant's text as a proof-reader would: untidy maths, and answers given away."""

import re
from collections.abc import Mapping

from grader.authoring import Part
from grader.bank.questions import Question

_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?")
_UNTIDY = re.compile(r"\d\.\d*(?:0{8}|9{8})\d|[+-] -\s?\d|(?<![\w.^_}\\])1x\b|\bnp\.float64\b|\bnan\b")


def student_text(question: Question) -> str:
    variant = question.variant
    return "\n\n".join([variant.statement, *(variant.render(part.prompt) for part in question.parts)])


def untidy(text: str) -> str | None:
    """Text such as `1x`, `+ -2` or `0.30000000000000004`, outside code."""
    found = _UNTIDY.search(re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    return found[0] if found else None


def gives_away(part: Part, question: Question, text: str, handout: Mapping[str, str]) -> bool:
    """Whether the statement or a handout file shows the part's answer. In one variant, it may be chance."""
    if part.lettered:  # every option is shown
        return False
    right = question.variant.right_answers.get(part.name, ())
    written = [part.definition(answer).partition("\n")[2] if part.is_code else str(answer) for answer in right]
    files = _squeezed("".join(handout.values()))
    if any(len(answer) > 8 and answer in files for answer in map(_squeezed, written)):
        return True
    return part.is_shown_in(text, [float(number) for number in _NUMBER.findall(text)])


def _squeezed(text: str) -> str:
    return "".join(text.split())
