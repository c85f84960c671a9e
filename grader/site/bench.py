"""What a worker keeps warm from one job to the next."""

from contextlib import suppress
from pathlib import Path
from typing import Literal

from grader.errors import GraderFault, InputError
from grader.examiner.marker import Marker
from grader.handouts import handout_files
from grader.portable.loader.records import Limits
from grader.reports.feedback import student_page
from grader.run import Runner
from grader.site.assignments import Assignment, Course
from grader.site.database import FOLDER
from grader.workflows.grading import hidden_from_code


class Bench:
    def __init__(self, course: Path, confinement: Literal["required", "best"]) -> None:
        self.course, self._confinement = Course(course), confinement
        self._runner: Runner | None = None
        self._hidden: set[Path] = set()

    def assignment(self, name: str) -> Assignment:
        if not (found := self.course.assignments.get(name)):
            raise GraderFault(self.course.problems.get(name, f"The assignment {name} is no longer there."))
        return found

    def runner(self, limits: Limits) -> Runner:
        hidden = {self.course.folder / FOLDER}
        hidden.update(*(hidden_from_code(each.root, each.manifest) for each in self.course.assignments.values()))
        if self._runner is None or not hidden <= self._hidden:
            if self._runner:
                self._runner.close()
            self._runner, self._hidden = Runner(limits, confinement=self._confinement, hidden=sorted(hidden)), hidden
            self._runner.start()
        self._runner.limits = limits
        return self._runner

    def marker(self, assignment: Assignment) -> Marker:
        manifest = assignment.manifest
        return Marker(manifest, manifest.sources(), self.runner(manifest.settings.limits))

    def warm_up(self) -> None:
        """Mark a blank handout, so that no student waits for imports and templates."""
        for assignment in [each for each in self.course.assignments.values() if not each.terms.hidden][-1:]:
            with suppress(InputError, GraderFault):  # the first real job says what is wrong
                paper = assignment.manifest.papers[0]
                questions = assignment.questions(paper.student.id)
                blank = handout_files(assignment.manifest.settings, paper.student, questions)["answers.py"]
                result = self.marker(assignment).mark(paper, questions, {"answers.py": blank.encode()}, None)
                student_page("", paper.student, questions, result, assignment.adjustments)
