"""A student's feedback page."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from grader.bank.questions import Question
from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.course.store import Result
from grader.files import write_atomically
from grader.intake.students import Student
from grader.reports.final import final_of


class FeedbackWriter:
    """Writes pages under the adjustments that held when it was made. The manifest needs no papers."""

    def __init__(self, root: Path, manifest: Manifest) -> None:
        self._layout, self._manifest = Layout(root), manifest
        self._adjustments = read_adjustments(root)

    def write(self, paper: Paper, questions: Sequence[Question], result: Result | None) -> None:
        bases = self._manifest.bases(paper, {question.variant.id: question.variant.source for question in questions})
        page = student_page(self._manifest.settings.title, paper.student, questions, result, self._adjustments, bases)
        write_atomically(self._layout.feedback(paper.student.id), page)


def student_page(
    title: str,
    student: Student,
    questions: Sequence[Question],
    result: Result | None,
    adjustments: Adjustments,
    bases: Mapping[str, str] | None = None,
) -> str:
    """A self-contained HTML page. Right values and worked solutions are in it only once they are released."""
    # Marking without pages never pays for Jinja and Markdown.
    from grader.reports.feedbackpage import feedback_page

    return feedback_page(title, questions, final_of(student, questions, result, adjustments, bases))
