"""The files that a student answers in: a notebook, a script and a plain sheet."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from grader.course.settings import Settings
from grader.handouts import guidance
from grader.handouts.outline import Item, Section
from grader.pages.text import to_text
from grader.portable.loader.answers import FREE_TEXT_MARK

_IMPORTS = "import numpy as np"
_SELF_CHECK = "import mcgrade_check\n\nmcgrade_check.run()"
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


@dataclass(frozen=True)
class Handout:
    """`title` and `byline` are plain text of one line each."""

    title: str
    byline: str
    settings: Settings
    sections: Sequence[Section]
    stamp: str = ""


def item_markdown(item: Item) -> str:
    options = "".join(f"\n- **{letter}.** {option}" for letter, option in item.options)
    gap = "\n" * bool(options)
    return f"**{item.label}** ({item.points}). {item.prompt}{gap}{options}\n\n{item.part.instruction}"


def script(handout: Handout) -> str:
    blocks = [_opening(handout, python=True), *[_IMPORTS] * guidance.has_code(handout.sections)]
    for section in handout.sections:
        blocks += [_statement(section), *map(_commented_stub, section.items)]
    return "\n\n\n".join(blocks) + "\n"


def practice_script(section: Section) -> str:
    """Only the code parts, since `practice` asks for the others at its prompt."""
    stubs = [_commented_stub(item) for item in section.items if item.is_code]
    return "\n\n\n".join([_IMPORTS, _statement(section), *stubs]) + "\n"


def _commented_stub(item: Item) -> str:
    return f"{_comment(to_text(item_markdown(item)))}\n{item.part.stub}"


def sheet(handout: Handout) -> str:
    blocks = [_opening(handout, python=False)]
    for section in handout.sections:
        blocks.append(_statement(section))
        for item in section.items:
            mark = f"{FREE_TEXT_MARK}\n" * item.part.by_hand
            blocks.append(f"{_comment(to_text(item_markdown(item)))}\n{mark}{item.part.name} = ")
    return "\n\n".join(blocks) + "\n"


def notebook_cells(handout: Handout) -> list[tuple[str, str]]:
    """Each cell's type and text."""
    settings, sections = handout.settings, handout.sections
    heading = f"# {literal(handout.title)}\n\n{literal(handout.byline)}"
    cells = [("markdown", f"{heading}\n\n{guidance.how_to_answer(settings, sections, handout.stamp)}")]
    cells += [("code", _IMPORTS)] * guidance.has_code(sections)
    for section in sections:
        cells.append(("markdown", f"## {section.heading} ({section.points})\n\n{section.statement}"))
        for item in section.items:
            cells += [("markdown", item_markdown(item)), ("code", item.part.stub)]
    cells += [("markdown", f"## Check and hand in\n\n{guidance.how_to_hand_in(settings, sections)}")]
    return [*cells, ("code", _SELF_CHECK)]


def notebook(handout: Handout) -> str:
    cells = notebook_cells(handout)
    # In a cell, since some tools drop a notebook's own metadata.
    cells[0] = "markdown", cells[0][1] + f"\n\n<!-- {handout.stamp} -->" * bool(handout.stamp)
    document = {
        "cells": [_cell(number, *cell) for number, cell in enumerate(cells, 1)],
        "metadata": {"kernelspec": _KERNEL, "language_info": {"name": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def _cell(number: int, kind: str, source: str) -> dict[str, Any]:
    cell = {"cell_type": kind, "id": f"cell-{number}", "metadata": {}, "source": source.splitlines(True)}
    return cell | ({"execution_count": None, "outputs": []} if kind == "code" else {})


def literal(text: str) -> str:
    """Text that neither Markdown nor MathJax will act on. MathJax does not look across a span."""
    escaped = re.sub(r"[&<>*_`\[\]#~|!]|^[-+]|(?<=\d)[.)](?= )", lambda found: f"&#{ord(found[0])};", text)
    return re.sub(r"[$\\]", lambda found: f"<span>&#{ord(found[0])};</span>", escaped)


def _opening(handout: Handout, *, python: bool) -> str:
    # Python looks for "coding: ..." in a file's first two lines, so the title must not be there.
    lines = [
        f"The questions are also in {guidance.PAGE}, with the maths typeset.\n",
        f"{handout.title}\n{handout.byline}\n",
        to_text(guidance.how_to_answer(handout.settings, handout.sections, handout.stamp, python=python)) + "\n",
        to_text(guidance.how_to_hand_in(handout.settings, handout.sections)),
    ]
    return _comment("\n".join(lines) + f"\n\nLeave this line in: {handout.stamp}" * bool(handout.stamp))


def _statement(section: Section) -> str:
    heading = f"{section.heading} ({section.points})"
    return _comment(f"{heading}\n{'=' * len(heading)}\n{to_text(section.statement)}")


def _comment(text: str) -> str:
    return "\n".join(f"# {line}".rstrip() for line in text.splitlines())
