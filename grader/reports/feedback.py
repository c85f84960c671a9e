"""A student's feedback page."""

from collections.abc import Sequence

from grader.bank.questions import Question
from grader.course.adjustments import Adjustments
from grader.course.store import Result
from grader.intake.students import Student
from grader.reports.final import Final, final_of


def student_page(
    title: str, student: Student, questions: Sequence[Question], result: Result | None, adjustments: Adjustments
) -> str:
    """For a student who has handed in just the work that has this result."""
    return page_of(title, questions, final_of(student, questions, result, adjustments))


def page_of(title: str, questions: Sequence[Question], final: Final) -> str:
    """A self-contained HTML page. Right values and worked solutions are in it only once they are released."""
    # Marking without pages never pays for Jinja and Markdown.
    from grader.reports.feedbackpage import feedback_page

    return feedback_page(title, questions, final)
