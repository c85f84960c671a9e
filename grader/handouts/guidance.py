"""What every handout says about answering, checking and handing in, in Markdown."""

import sys
from collections.abc import Iterable, Sequence

import numpy as np

from grader.authoring import Part
from grader.course.settings import Settings
from grader.handouts.outline import Section, items_of

PAGE, NOTEBOOK, SCRIPT, SHEET = "assignment.html", "answers.ipynb", "answers.py", "answers.txt"


SHARED_CHECK = "## Check and hand in\n\nSave the notebook, and run the cell below or press Validate."


def in_shared_notebook(sections: Sequence[Section]) -> str:
    """How to answer in nbgrader's notebook, which is the same for the whole class."""
    how = (
        "Write each answer in its own cell, in place of `raise NotImplementedError()`. Give a formula as text in "
        'quotes, such as `"sqrt(7*x)"`. Add any cells that you need, and do not rename the notebook.'
    )
    return " ".join([how, *hints(item.part for item in items_of(sections))])


def has_code(sections: Sequence[Section]) -> bool:
    return any(item.is_code for item in items_of(sections))


def hints(parts: Iterable[Part]) -> list[str]:
    return list(dict.fromkeys(part.hint for part in parts if part.hint))


def how_to_answer(settings: Settings, sections: Sequence[Section], stamp: str, *, python: bool = True) -> str:
    """With no stamp, it is word for word what version 0.1 wrote, by which its unedited handouts are known."""
    points = ["Keep the names exactly as they are given: answers are found by name."]
    parts = [item.part for item in items_of(sections)]
    forms = sorted({part.example for part in parts} - {""}, reverse=True)
    if not python:
        points.append("Write each answer after its equals sign, with no quotes. Separate a list's entries with `;`.")
    elif forms:
        points.append(f"In Python, write {'; '.join(forms)}.")
    points += hints(parts)
    if has_code(sections):
        only = "`n`" if all("(n):" in part.stub for part in parts if part.is_code) else "their arguments"
        points.append(
            f"Functions are given only {only}, so write the numbers from the statement into your code. "
            f"Each has {settings.cpu_limit:g} seconds of CPU time. Seeds, plots and printing do not affect marks."
        )
        versions = f"Python {sys.version_info.major}.{sys.version_info.minor} and NumPy {np.__version__}"
        points += [f"Marking uses {versions}. Slow code loses no marks."] * bool(stamp)
    return "\n".join(f"- {point}" for point in points)


def how_to_hand_in(settings: Settings, sections: Sequence[Section]) -> str:
    files = f"`{NOTEBOOK}` or `{SCRIPT}`" if has_code(sections) else f"`{SHEET}`, `{NOTEBOOK}` or `{SCRIPT}`"
    return (
        "First check your work: run `python mcgrade_check.py` or `pytest` in this folder, or the notebook's last "
        "cell. The check shows how each answer is read, but not whether it is right.\n\n"
        f"Then save, and hand in the one file that you worked in: {files}. "
        f"Include any modules or data files of your own that it needs.\n\n{settings.hand_in}"
    ).strip()
