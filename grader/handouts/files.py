"""One student's handout."""

from collections.abc import Sequence

from grader.bank.questions import Question, data_files
from grader.course.settings import Settings
from grader.course.stamps import Stamp
from grader.handouts import guidance, workfiles
from grader.handouts.outline import one_line, outline, student_label, total_points
from grader.handouts.selfcheck import self_check_files
from grader.handouts.workfiles import Handout
from grader.intake.students import Student
from grader.pages import environment


def handout_files(
    settings: Settings, student: Student, questions: Sequence[Question], stamp: Stamp | None = None
) -> dict[str, str]:
    """Each file's text, by its name. The same arguments always give the same text."""
    handout = _handout(settings, student, questions, stamp)
    page = environment("grader.handouts").get_template("assignment.html")
    files = {
        guidance.PAGE: page.render(handout=handout, guidance=guidance),
        guidance.NOTEBOOK: workfiles.notebook(handout),
        guidance.SCRIPT: workfiles.script(handout),
    }
    if not guidance.has_code(handout.sections):
        files[guidance.SHEET] = workfiles.sheet(handout)
    return files | self_check_files(settings, questions, handout.sections) | data_files(questions)


def printed_text(settings: Settings, student: Student, questions: Sequence[Question]) -> str:
    """All that the files to answer in say, so that it can be told from what the student added."""
    handout = _handout(settings, student, questions, None)
    cells = [text for _, text in workfiles.notebook_cells(handout)]
    shared = [guidance.in_shared_notebook(handout.sections), guidance.SHARED_CHECK]
    return "\n".join([*cells, *shared, workfiles.script(handout), workfiles.sheet(handout)])


def _handout(settings: Settings, student: Student, questions: Sequence[Question], stamp: Stamp | None) -> Handout:
    byline = f"{student_label(student)} · {total_points(questions)}"
    return Handout(one_line(settings.title), byline, settings, outline(questions, has_files=True), str(stamp or ""))
