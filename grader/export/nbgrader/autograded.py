"""The notebook that the formgrader and the feedback show: the student's own statement, with their work in it.

It is built afresh, so that cells that were copied, deleted or tampered with cannot upset nbgrader.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from grader.bank.questions import Question
from grader.course.settings import Settings
from grader.export.nbgrader.cells import Cell, answer_cell, code, markdown, notebook
from grader.export.nbgrader.statements import heading, section_markdown
from grader.export.wording import note_lines, printable
from grader.handouts.outline import outline
from grader.handouts.workfiles import item_markdown
from grader.portable.loader.cells import read_cells
from grader.portable.loader.decoding import decode
from grader.portable.loader.files import is_ours
from grader.portable.loader.records import Note

_ELSEWHERE = "# No cell of its own was found. See the rest of the work, below."


def autograded_notebook(
    settings: Settings, questions: Sequence[Question], files: Mapping[str, bytes], notes: Sequence[Note]
) -> dict[str, Any]:
    work = _work(files)
    cells: list[Cell] = [markdown(heading(settings))]
    for section in outline(questions):
        cells.append(markdown(section_markdown(section)))
        for item in section.items:
            own = _take_definition(work, item.part.name) or _ELSEWHERE
            cells += [markdown(item_markdown(item)), answer_cell(item.part, own)]
    remarks = [f"# {line}" for line in "\n".join(note_lines(notes)).splitlines()]
    if rest := [*(["\n".join(remarks)] if remarks else []), *work]:
        cells += [markdown("## The rest of the work"), *map(code, rest)]
    return notebook(cells)


def _work(files: Mapping[str, bytes]) -> list[str]:
    """Each cell, script and answer sheet, under the label that feedback uses. All is shown as code, never as HTML."""
    labelled = []
    for name, data in files.items():
        if name.lower().endswith(".txt"):
            labelled.append((name, decode(data)))
        elif name.lower().endswith((".py", ".ipynb")) and not is_ours(name):
            labelled += [(cell.label, cell.text) for cell in read_cells(name, data)[0]]
    return [printable(f"# {label}\n{text.rstrip()}") for label, text in labelled if text.strip()]


def _take_definition(work: list[str], name: str) -> str | None:
    """The last piece that seems to define the name. This decides only where it is shown."""
    pattern = re.compile(rf"^(def +{name}\b|{name} *[=:](?! *\.\.\.))", re.MULTILINE)
    found = [index for index, text in enumerate(work) if pattern.search(text)]
    return work.pop(found[-1]) if found else None
