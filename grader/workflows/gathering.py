"""Finding the work that `grade` is to mark."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from grader.course.manifest import Manifest
from grader.course.records import earlier_download, kept_submission
from grader.course.store import Run, Unplaced
from grader.errors import InputError
from grader.intake.submissions import Submission, collect
from grader.intake.unpacking import MAX_MB
from grader.intake.worksheets import Standing, read_standings
from grader.reports.problems import stored_run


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
    for id, standing in _standings(manifest, options).items():
        earlier = None if id in found or not (options.add or submissions is None) else earlier_download(root, id)
        work = found.get(id) or (earlier and kept_submission(root, earlier))
        if work and standing.time and (options.worksheet or "_assignsubmission_" in work.source):
            until = standing.extension.isoformat() if standing.extension else None
            found[id] = replace(work, submitted_at=standing.time, draft=standing.draft, extension=until)
        elif standing.time and options.worksheet and not work:
            message = f"{id} handed in, but is not in the download. Download the submissions again."
            run = replace(run, problems=[*run.problems, Unplaced("unmatched", str(options.worksheet), message, [id])])
    return found, run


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
