"""Writing marks and comments into nbgrader's database. What staff entered there is never touched."""

import re
import textwrap
from collections.abc import Collection, Sequence
from typing import get_args

from nbgrader.api import Gradebook, SubmittedNotebook

from grader.errors import InputError
from grader.export.nbgrader.cells import SELF_CHECK, grade_id
from grader.export.wording import part_feedback
from grader.judge.results import Doubt, PartResult

BY_HAND = "To be marked by hand."


def require_cells(known: Collection[str], names: Sequence[str], assignment: str) -> None:
    if missing := [name for name in names if grade_id(name) not in known]:
        raise InputError(
            f"nbgrader's assignment {assignment!r} has no graded answer cell for {', '.join(missing)}.",
            remedy="Run `mcgrade export nbgrader`, then `nbgrader generate_assignment --force`. Once there are "
            "submissions nbgrader allows no new cells, so export under another --name.",
        )


def save_marks(book: Gradebook, submitted: SubmittedNotebook, parts: Sequence[PartResult]) -> None:
    """A part without a final mark gets no score, and asks for a manual grade."""
    grades = {grade.name: grade for grade in submitted.grades}
    comments = {comment.name: comment for comment in submitted.comments}
    require_cells(grades.keys() & comments.keys(), [part.name for part in parts], submitted.assignment.name)
    for part in parts:
        grade, comment = grades[grade_id(part.name)], comments[grade_id(part.name)]
        before = (grade.auto_score, comment.auto_comment)
        grade.auto_score = None if part.is_held else _scaled(part, grade.cell.max_score)
        comment.auto_comment = _comment(part)
        if grade.manual_score is None:
            grade.needs_manual_grade = grade.auto_score is None or part.review in get_args(Doubt)
        elif before != (grade.auto_score, comment.auto_comment):  # the manual grade was for other work
            grade.needs_manual_grade = True
    if check := grades.get(SELF_CHECK):
        check.auto_score, check.needs_manual_grade = 0, False
    book.db.commit()


def _scaled(part: PartResult, points: float) -> float | None:
    """Staff may have changed the cell's points in the source notebook."""
    if part.score is None or not part.max_score:
        return part.score
    return round(part.score * points / part.max_score, 6)


def _comment(part: PartResult) -> str:
    """In a code fence, since nbgrader renders comments as Markdown and passes HTML through."""
    if part.review == "by-hand":
        return BY_HAND
    text = "\n".join(textwrap.fill(line, 100) for line in part_feedback(part).split("\n"))
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}\n{text}\n{fence}"
