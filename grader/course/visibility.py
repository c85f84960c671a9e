"""What a student may see of an assignment. It follows from the terms alone."""

from dataclasses import dataclass

from grader.course.adjustments import Adjustments
from grader.course.publication import Publication


@dataclass(frozen=True)
class Visible:
    assignment: bool = False
    marks: bool = False  # without them, nothing that is sent may depend on whether an answer is right
    solutions: bool = False


def visible_to(student_id: str, terms: Publication, adjustments: Adjustments) -> Visible:
    if terms.hidden:
        return Visible()
    released = adjustments.is_released_to(student_id)
    return Visible(assignment=True, marks=released or terms.feedback == "instant", solutions=released)
