"""What comes out of marking: final marks, the gradebook, feedback and the class report."""

from grader.reports.classfiles import write_class_files
from grader.reports.final import Final, FinalPart, final_marks
from grader.reports.plaintext import feedback_text

__all__ = [
    "Final",
    "FinalPart",
    "feedback_text",
    "final_marks",
    "write_class_files",
]
