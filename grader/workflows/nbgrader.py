"""`grade --nbgrader`: mark a course's submitted folder with our runner, and leave what `autograde` would."""

import json
import os
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from warnings import catch_warnings

from nbformat.v4 import new_notebook
from nbgrader.api import Gradebook, InvalidEntry, MissingEntry, SubmittedNotebook
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import AssignLatePenalties
from nbgrader.utils import parse_utc
from sqlalchemy.exc import SAWarning, SQLAlchemyError

from grader.bank.questions import Question
from grader.course.manifest import Manifest, read_manifest
from grader.errors import GraderFault, InputError
from grader.export.nbgrader.autograded import autograded_notebook
from grader.export.nbgrader.cells import SELF_CHECK, grade_id
from grader.export.nbgrader.gradebook import require_cells, save_marks
from grader.export.nbgrader.places import assignment_name, bundles, folder, is_same_assignment, open_course
from grader.export.wording import standing_parts
from grader.files import write_atomically
from grader.intake.matching import find_plain
from grader.intake.students import Directory
from grader.intake.submissions import read_files
from grader.progress import Progress
from grader.reports.final import Final, final_marks
from grader.workflows.gathering import Options
from grader.workflows.grading import Graded, grade
from grader.workflows.telling import Confirm

_SECRET = "submission_secret.txt"


@dataclass(frozen=True)
class Saved:
    graded: Graded
    assignment: str
    submissions: int
    notices: Sequence[str]


def grade_course(
    root: Path, path: Path, name: str | None, options: Options, progress: Progress, confirm: Confirm
) -> Saved:
    """`path` is the nbgrader course, or its submitted folder."""
    manifest = read_manifest(root)
    course = open_course(path.resolve().parent if path.resolve().name == "submitted" else path)
    name = assignment_name(name, _exported_name(course, manifest))
    submitted = Path(course.root, course.submitted_directory)
    if not any(submitted.glob(f"*/{name}")):
        remedy = "Run `nbgrader collect`, or give the assignment's name with --nbgrader-name."
        raise InputError(f"has no folder <student>/{name}.", file=submitted, remedy=remedy)
    with _gradebook(course) as book:
        _register(book, name, manifest.questions(manifest.papers[0]))
    graded = grade(root, submitted, replace(options, subfolder=name), progress, confirm)
    with _gradebook(course) as book:
        finals = _save_class(book, course, name, root, graded.manifest, progress)
    notices = [
        f"nbgrader has no place for the total that staff set for {id}: enter it there."
        for id, by_staff in finals
        if by_staff
    ]
    return Saved(graded, name, len(finals), notices)


@contextmanager
def _gradebook(course: CourseDirectory) -> Iterator[Gradebook]:
    # nbgrader runs `alembic` by name to make a new gradebook, and our environment may not be activated.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])
    try:
        # nbgrader's own way of adding a submission makes SQLAlchemy warn.
        with catch_warnings(action="ignore", category=SAWarning), Gradebook(course.db_url, course.course_id) as book:
            book.db().expire_on_commit = False  # or every cell is read again for every student
            yield book
    except (SQLAlchemyError, InvalidEntry) as error:
        raise GraderFault(
            f"nbgrader's gradebook could not be used: {getattr(error, 'orig', error)}. Close other programs that "
            "write to it, or run `nbgrader db upgrade` on an old one. Then run this again."
        ) from error


def _exported_name(course: CourseDirectory, manifest: Manifest) -> str:
    """The name under which this assignment was exported."""
    names = []
    for bundle in bundles(course).glob("[!.]*/"):
        with suppress(InputError):
            names += [bundle.name] * is_same_assignment(read_manifest(bundle), manifest)
    return names[0] if len(names) == 1 else manifest.name


def _register(book: Gradebook, name: str, questions: Sequence[Question]) -> None:
    """Enter the assignment, unless `generate_assignment` has."""
    parts = [part for question in questions for part in question.parts]
    if not book.update_or_create_assignment(name).notebooks:
        book.add_notebook(name, name)
        book.add_grade_cell(SELF_CHECK, name, name, max_score=0, cell_type="code")
        for part in parts:
            book.add_grade_cell(grade_id(part.name), name, name, max_score=round(part.points, 6), cell_type="code")
            book.add_solution_cell(grade_id(part.name), name, name)
        book.db.expire_all()
    known: set[str] = set()
    with suppress(MissingEntry):
        known = {cell.name for cell in book.find_notebook(name, name).grade_cells}
    require_cells(known, [part.name for part in parts], name)


def _save_class(
    book: Gradebook, course: CourseDirectory, name: str, root: Path, manifest: Manifest, progress: Progress
) -> list[tuple[str, bool]]:
    """Each saved student's id in nbgrader, and whether staff overrode their total."""
    sources, saved = manifest.sources(), []
    directory = Directory(replace(paper.student, group="") for paper in manifest.papers)
    pairs = zip(manifest.papers, final_marks(root, manifest), strict=True)
    for paper, final in progress(pairs, len(manifest.papers), "Writing the gradebook"):
        student = Path(final.result.source).name if final.result else ""
        handed_in = folder(course, course.submitted_directory, student, name)
        if not (final.result and student and handed_in.is_dir()):
            continue
        if paper.student.group and paper.student.id not in [
            s.id for s in find_plain(student, directory, is_folder=True)
        ]:
            student = paper.student.id  # a team mate handed in
        files = _files(handed_in)
        stamp = files.pop("timestamp.txt", b"")
        book.update_or_create_student(student)
        submission = book.update_or_create_submission(name, student, timestamp=_time(stamp))
        submitted = next(notebook for notebook in submission.notebooks if notebook.name == name)
        save_marks(book, submitted, standing_parts(final))
        _save_penalty(book, course, submitted, final)
        shown = autograded_notebook(manifest.settings, manifest.questions(paper, sources), files, final.result.notes)
        autograded = folder(course, course.autograded_directory, student, name)
        write_atomically(autograded / f"{name}.ipynb", json.dumps(shown, indent=1))
        if _time(stamp):
            write_atomically(autograded / "timestamp.txt", stamp)
        if _SECRET in files:  # `release_feedback` needs it
            write_atomically(autograded / _SECRET, files[_SECRET])
        saved.append((student, final.by_staff))
    return saved


def _files(handed_in: Path) -> dict[str, bytes]:
    try:
        return read_files(handed_in)
    except InputError:  # `grade` has reported it
        return {}


def _time(stamp: bytes) -> datetime | None:
    try:
        return parse_utc(stamp.decode().strip())
    except (ValueError, OverflowError):
        return None


def _save_penalty(book: Gradebook, course: CourseDirectory, submitted: SubmittedNotebook, final: Final) -> None:
    """Our own late rule if it takes points, and else the course's."""
    submitted.late_submission_penalty = final.penalty or None
    book.db.commit()
    if not final.penalty and submitted.assignment.total_seconds_late > 0:
        names = {
            "assignment": submitted.assignment.name,
            "notebook": submitted.name,
            "student": submitted.student.id,
            "db_url": course.db_url,
        }
        AssignLatePenalties(config=course.config).preprocess(new_notebook(), {"nbgrader": names})
