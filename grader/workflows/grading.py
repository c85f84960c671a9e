"""`grade`: marking a class. Each result is stored as soon as it is ready, so a stopped run resumes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import Manifest, Paper, read_manifest
from grader.course.marker import Marker
from grader.course.secret import SECRET_FILE, course_folder
from grader.course.store import Run, Unplaced, write_run
from grader.errors import InputError, suggestion
from grader.intake.students import Directory
from grader.intake.submissions import collect
from grader.intake.unpacking import MAX_MB
from grader.parallel import run_each
from grader.progress import Progress, silently
from grader.reports import write_class_files
from grader.reports.final import stored_result
from grader.workflows.scripts import Brief, Job, mark_script, read_script, store


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    feedback: bool = True
    cpu_limit: float | None = None
    confinement: Literal["required", "best"] = "required"
    students: Sequence[str] = ()  # mark only these, afresh
    exercises: Sequence[str] = ()  # mark these afresh
    force: bool = False
    encoding: str | None = None
    max_mb: float = MAX_MB
    subfolder: str | None = None  # one assignment of nbgrader's `submitted` folder
    scheduler: str | None = None  # the address of a Dask scheduler, whose workers then do the marking


@dataclass(frozen=True)
class Graded:
    manifest: Manifest
    run: Run
    unchanged: int  # students whose earlier marks still held


def grade(root: Path, submissions: Path, options: Options, progress: Progress = silently) -> Graded:
    manifest = read_manifest(root)
    if options.cpu_limit:
        manifest = replace(manifest, settings=replace(manifest.settings, cpu_limit=options.cpu_limit))
    papers, forced = _chosen_papers(manifest, options.students), _forced_exercises(manifest, options)
    names = [part.name for question in manifest.questions(manifest.papers[0]) for part in question.parts]
    students = [paper.student for paper in manifest.papers]
    collection = collect(
        submissions, students, names, encoding=options.encoding, max_mb=options.max_mb, subfolder=options.subfolder
    )
    if not collection.submissions and Layout(root).grades.exists() and not options.students:
        _require_no_marks(root, manifest, submissions)
    run = Run(str(submissions), [Unplaced(**vars(problem)) for problem in collection.problems])
    jobs = [(paper, collection.submissions.get(paper.student.id)) for paper in papers]
    hidden = [root, submissions, course_folder(root) / SECRET_FILE]
    hidden += [manifest.course / folder for folder in ("exercises", "solutions") if manifest.course]
    brief = Brief(replace(manifest, papers=(), retired=()), forced, options.confinement, [p.resolve() for p in hidden])
    with exclusive(root):
        unchanged = sum(progress(_mark_class(root, brief, jobs, options), len(jobs), "Marking"))
        write_run(Layout(root).run, run)
        write_class_files(root, manifest, pages=options.feedback)
    return Graded(manifest, run, unchanged)


def _require_no_marks(root: Path, manifest: Manifest, submissions: Path) -> None:
    """Most likely the wrong folder was given, and marking it would make the whole class absent."""
    if any((result := stored_result(root, paper.student.id)) and result.parts for paper in manifest.papers):
        remedy = f"Check the path. To start afresh, delete {Layout(root).results}."
        raise InputError("holds no student's work, so the earlier marks are kept.", file=submissions, remedy=remedy)


def _chosen_papers(manifest: Manifest, wanted: Sequence[str]) -> Sequence[Paper]:
    if not wanted:
        return manifest.papers
    papers = {paper.student.id: paper for paper in manifest.papers}
    directory = Directory(paper.student for paper in manifest.papers)
    return [papers[id] for id in dict.fromkeys(directory.one(text).id for text in wanted)]


def _forced_exercises(manifest: Manifest, options: Options) -> Sequence[str]:
    known = [task.id for task in manifest.tasks]
    for id in options.exercises:
        if id not in known:
            raise InputError(f"This assignment has no exercise {id!r}.", remedy=suggestion(id, known))
    return options.exercises or (known if options.force or options.students else ())


def _mark_class(root: Path, brief: Brief, jobs: Sequence[Job], options: Options) -> Iterator[bool]:
    """For each student, once stored, whether their earlier marks still held."""
    adjustments = read_adjustments(root) if options.feedback else None
    if options.scheduler is None:
        return run_each(partial(_worker, root, brief, adjustments), jobs, options.jobs)
    from grader.workflows.cluster.dispatch import mark_on_cluster

    return mark_on_cluster(options.scheduler, root, brief, adjustments, jobs)


@contextmanager
def _worker(root: Path, brief: Brief, adjustments: Adjustments | None) -> Iterator[Callable[[Job], bool]]:
    with brief.runner() as runner:
        runner.start()
        marker = Marker(brief.manifest, brief.manifest.sources(), runner, brief.forced)

        def work(job: Job) -> bool:
            script = read_script(root, job, adjustments)
            marked = mark_script(marker, script)
            store(root, script, marked)
            return marked.unchanged

        yield work
