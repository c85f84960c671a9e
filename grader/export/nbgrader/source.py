"""The source notebook, from which `nbgrader generate_assignment` makes the one that students get."""

import textwrap
from collections.abc import Collection, Sequence
from typing import Any

from grader.bank.questions import Question
from grader.course.settings import Settings
from grader.course.stamps import Stamp
from grader.export.nbgrader.cells import Cell, answer_cell, code, markdown, notebook, self_check_cell
from grader.export.nbgrader.statements import Statement, heading
from grader.handouts.guidance import SHARED_CHECK, in_shared_notebook
from grader.handouts.outline import Item, outline
from grader.programs import IMPORTS

_SIGN_IN = """import mcgrade_check

# Your numbers are your own. If your login is not your student id, type the id between the quotes.
mcgrade_check.sign_in("")"""


def source_notebook(
    settings: Settings, lecture: Sequence[Question], statements: Collection[Statement], stamp: Stamp
) -> dict[str, Any]:
    """Its solutions are those of the `lecture` questions."""
    how = f"{in_shared_notebook(outline(lecture))}\n\n<!-- {stamp} -->"
    cells = [markdown(f"{heading(settings)}\n\n{how}"), code(_SIGN_IN), code(IMPORTS.strip())]
    for index, (question, section) in enumerate(zip(lecture, outline(lecture), strict=True)):
        texts = {statement.exercises[index] for statement in statements}
        shown = f"mcgrade_check.show({index + 1})  # Run this cell to see exercise {index + 1}."
        cells.append(markdown(texts.pop()) if len(texts) == 1 else code(shown))
        cells += [_answer(item, question) for item in section.items]
    check = self_check_cell("import mcgrade_check\n\nmcgrade_check.run()")
    return notebook([*cells, markdown(f"{SHARED_CHECK}\n\n{settings.hand_in}".strip()), check])


def _answer(item: Item, question: Question) -> Cell:
    part = item.part
    right = question.variant.right_answers.get(part.name, [])
    if part.is_code and not (right and part.definition(right[0]).startswith(f"def {part.name}(")):
        heading, *docstring, _ = part.stub.splitlines()  # a figure, or a model answer that is a whole script
        region = textwrap.indent(_region("return None"), "    ")
        return answer_cell(part, "\n".join([f"# {item.label} ({item.points})", heading, *docstring, region]))
    if part.by_hand and not part.is_code:
        return answer_cell(part, _typed(item, '"""..."""', f"{part.name} = {part.expected or 'Any explanation.'!r}"))
    solution = part.definition(right[0]).rstrip()
    if not item.is_code:
        return answer_cell(part, _typed(item, "...", solution))
    signature, _, body = solution.partition("\n")
    region = textwrap.indent(_region(textwrap.dedent(body)), "    ")
    return answer_cell(part, f"# {item.label} ({item.points})\n{signature}\n{region}")


def _typed(item: Item, blank: str, solution: str) -> str:
    return f"# {item.label} ({item.points}). Write: {item.part.name} = {blank}\n{_region(solution)}"


def _region(solution: str) -> str:
    return f"### BEGIN SOLUTION\n{solution}\n### END SOLUTION"
