"""Steps of `nbgrader autograde`. For an assignment of ours no kernel starts; any other is treated as usual.

A kernel has all the instructor's rights, so code in it could read the manifest or write the gradebook.
"""

from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_notebook
from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute, NbGraderPreprocessor, SaveAutoGrades
from traitlets import Bool

from grader.course.manifest import read_manifest
from grader.errors import GraderFault, InputError
from grader.examiner.marker import Marker
from grader.export.nbgrader.autograded import autograded_notebook
from grader.export.nbgrader.gradebook import save_marks
from grader.export.nbgrader.places import bundles, folder
from grader.intake.students import Directory
from grader.intake.submissions import read_files
from grader.run import Runner

Resources = dict[str, Any]


def _course(step: NbGraderPreprocessor) -> CourseDirectory:
    return step.parent.parent.coursedir  # the exporter, then the converter


def _bundle(step: NbGraderPreprocessor, resources: Resources) -> Path | None:
    bundle = bundles(_course(step)) / resources["nbgrader"]["assignment"]
    return bundle if bundle.exists() else None


class SetAside(NbGraderPreprocessor):
    """Keep the student's cells from nbgrader's checks, where one copied cell would fail the submission."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        if not _bundle(self, resources):
            return nb, resources
        with Gradebook(resources["nbgrader"]["db_url"]) as book:
            # Should marking fail, an earlier attempt's scores must not pass for this one's.
            for grade in _submitted(book, resources).grades:
                grade.auto_score = None
                grade.needs_manual_grade |= grade.manual_score is None
            book.db.commit()
        return new_notebook(), resources


class Judge(Execute):
    """Mark the submitted files with the confined runner, exactly as `mcgrade grade` does."""

    allow_unconfined = Bool(False, help="Run student code even where it cannot be fully confined.").tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        bundle = _bundle(self, resources)
        if not bundle:
            return super().preprocess(nb, resources)
        course, manifest, names = _course(self), read_manifest(bundle), resources["nbgrader"]
        student = Directory(paper.student for paper in manifest.papers).one(names["student"])
        paper = next(paper for paper in manifest.papers if paper.student == student)
        files = read_files(folder(course, course.submitted_directory, names["student"], names["assignment"]))
        files.pop("timestamp.txt", None)
        questions, limits, hidden = manifest.questions(paper), manifest.settings.limits, [Path(course.root)]
        with Runner(limits, confinement="best" if self.allow_unconfined else "required", hidden=hidden) as runner:
            try:
                runner.check()
            except InputError as error:
                raise error.but(
                    remedy=f"{error.remedy} In nbgrader_config.py, that is c.Judge.allow_unconfined = True."
                ) from None
            result = Marker(manifest, manifest.sources(), runner).mark(paper, questions, files, None)
        resources["mcgrade"] = result.parts
        return from_dict(autograded_notebook(manifest.settings, questions, files, result.notes)), resources


class SaveMarks(SaveAutoGrades):
    """Save the judge's marks, and read none from a cell."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        if "mcgrade" not in resources:
            return super().preprocess(nb, resources)
        parts = resources.pop("mcgrade")
        with Gradebook(resources["nbgrader"]["db_url"]) as book:
            save_marks(book, _submitted(book, resources), parts)
        # nbgrader then goes on to the next student, exits 1, and tries this one again in its next run.
        if faults := [f"{part.name} is ungraded: {part.evidence['fault']}" for part in parts if part.review == "fault"]:
            raise GraderFault("\n".join(faults))
        return nb, resources


def _submitted(book: Gradebook, resources: Resources) -> Any:
    names = resources["nbgrader"]
    return book.find_submission_notebook(names["notebook"], names["assignment"], names["student"])
