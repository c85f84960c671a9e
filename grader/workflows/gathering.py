"""Finding the work that `grade` is to mark."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Literal

from grader.course.hand_ins import SOURCE, HandIn, hand_ins
from grader.course.layout import Layout
from grader.course.manifest import Manifest
from grader.course.store import Result, Run, Unplaced
from grader.errors import InputError
from grader.intake.submissions import Submission, collect
from grader.intake.unpacking import MAX_MB
from grader.intake.worksheets import Standing, read_standings
from grader.reports.problems import stored_run
from grader.workflows.scripts import earlier_result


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
    add: bool = False  # whoever is not among the submissions keeps their earlier work
    worksheet: Path | None = None  # Moodle's grading worksheet, for times and drafts


def gathered(
    root: Path, manifest: Manifest, submissions: Path | None, options: Options
) -> tuple[dict[str, Submission], Run]:
    """The work by student id, and what needs a person's attention."""
    found, run = {}, stored_run(root) if options.add or submissions is None else Run("")
    if submissions:
        names = [part.name for question in manifest.questions(manifest.papers[0]) for part in question.parts]
        collection = collect(
            submissions, [paper.student for paper in manifest.papers], names,
            encoding=options.encoding, max_mb=options.max_mb, subfolder=options.subfolder,
        )  # fmt: skip
        found = collection.submissions
        open_still = [p for p in run.problems if not (p.students and found.keys() >= set(p.students))]
        problems = [*open_still, *(Unplaced(**vars(problem)) for problem in collection.problems)]
        run = Run(str(submissions), list({(p.source, p.message): p for p in problems}.values()))
    for paper in manifest.papers:
        id, handed_in = paper.student.id, hand_ins(root, manifest, paper)
        message = f"{id} also handed in on the site. This file was marked instead."
        if handed_in and id in found:
            run = replace(run, problems=[*run.problems, Unplaced("doubled", found[id].source, message, [id])])
        elif handed_in and _counts(handed_in[-1], earlier_result(root, id)):
            found[id] = handed_in[-1].submission
            run = replace(run, problems=[problem for problem in run.problems if problem.message != message])
        elif handed_in and (earlier := earlier_result(root, id)) and (kept := kept_submission(root, earlier)):
            found[id] = kept
    for id, standing in _standings(manifest, options).items():
        earlier = None if id in found or not (options.add or submissions is None) else earlier_result(root, id)
        work = found.get(id) or (earlier and kept_submission(root, earlier))
        if work and standing.time and (options.worksheet or "_assignsubmission_" in work.source):
            until = standing.extension.isoformat() if standing.extension else None
            found[id] = replace(work, submitted_at=standing.time, draft=standing.draft, extension=until)
        elif standing.time and options.worksheet and not work:
            message = f"{id} handed in, but is not in the download. Download the submissions again."
            run = replace(run, problems=[*run.problems, Unplaced("unmatched", str(options.worksheet), message, [id])])
    return found, run


def _counts(latest: HandIn, earlier: Result | None) -> bool:
    """Unless staff have since had other work marked in its place."""
    return not (earlier and earlier.parts and latest.result.exists()) or earlier.source.startswith(SOURCE)


def kept_submission(root: Path, result: Result) -> Submission | None:
    folder = Layout(root).work(result.id, result.submission_digest)
    if not (result.submission_digest and folder.is_dir()):
        return None
    time = datetime.fromisoformat(result.submitted_at) if result.submitted_at else None
    return Submission(
        result.source, time, result.late,
        kept=str(folder), commit=result.commit, draft=result.draft, extension=result.extension,
    )  # fmt: skip


def _standings(manifest: Manifest, options: Options) -> dict[str, Standing]:
    """From the worksheet that was given, or from the roster if that is one."""
    students = [paper.student for paper in manifest.papers]
    if options.worksheet:
        if (standings := read_standings(options.worksheet, students, options.encoding)) is None:
            remedy = 'In the assignment\'s submissions, choose "Download grading worksheet".'
            raise InputError('has no column "Last modified (submission)".', file=options.worksheet, remedy=remedy)
        return standings
    with suppress(InputError, OSError, KeyError):
        return read_standings(manifest.origins["roster"].path, students) or {}
    return {}
