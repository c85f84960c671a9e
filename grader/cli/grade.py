from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from grader.cli import options
from grader.cli.export_graders import grade_nbgrader_course
from grader.export.ci import under_actions
from grader.progress import on_stderr
from grader.terminal import counted, notice, say_changes

if TYPE_CHECKING:
    from grader.workflows.telling import Confirm


@click.command("grade")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("submissions", type=options.PATH, required=False)
@click.option("--add", is_flag=True, help="Late work: keep the marks of those who are not in SUBMISSIONS.")
@click.option("--worksheet", type=options.PATH, help="Moodle's grading worksheet, for times and drafts.")
@options.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Mark on this Dask cluster, in place of --jobs.")
@click.option("--no-feedback", is_flag=True, help="Write marks only, and no pages.")
@options.cpu_limit
@click.option("--student", "students", multiple=True, metavar="ID", help="Mark only this student, afresh.")
@click.option("--exercise", "exercises", multiple=True, metavar="ID", help="Mark this exercise afresh.")
@click.option("--force", is_flag=True, help="Mark everything afresh, even what has not changed.")
@options.encoding
@click.option("--max-mb", type=click.FloatRange(0, 1e5), default=50, show_default=True, help="For one student's files.")
@options.allow_unconfined
@options.junit
@click.option("--nbgrader", is_flag=True, help="SUBMISSIONS is an nbgrader course: fill in its gradebook too.")
@click.option("--nbgrader-name", metavar="NAME", help="The assignment's name there.  [default: as exported]")
@options.yes
def command(
    folder: Path,
    submissions: Path | None,
    add: bool,
    worksheet: Path | None,
    confirm: "Confirm",
    jobs: int | None,
    scheduler: str | None,
    no_feedback: bool,
    cpu_limit: float | None,
    students: Sequence[str],
    exercises: Sequence[str],
    force: bool,
    encoding: str | None,
    max_mb: float,
    allow_unconfined: bool,
    junit: Path | None,
    nbgrader: bool,
    nbgrader_name: str | None,
) -> None:
    """Mark a class into DIR/results.

    DIR is the folder that `generate` wrote. SUBMISSIONS is a folder, a zip, an LMS download or one
    spreadsheet of typed answers. Work that has not changed is not marked again, so a stopped run resumes.
    With no SUBMISSIONS, the work that was marked before is marked again.

    \b
    Example:
      mcgrade grade week1 submissions.zip
    """
    from grader.cli.summary import say_summary
    from grader.workflows.gathering import Options
    from grader.workflows.grading import grade

    confinement: Literal["required", "best"] = "best" if allow_unconfined else "required"
    chosen = Options(
        jobs, not no_feedback, cpu_limit, confinement, students, exercises, force, encoding, max_mb,
        scheduler=scheduler, add=add, worksheet=worksheet,
    )  # fmt: skip
    if nbgrader or nbgrader_name:
        if submissions is None:
            raise click.UsageError("Give the nbgrader course after DIR.")
        graded = grade_nbgrader_course(folder, submissions, nbgrader_name, chosen, confirm)
    else:
        graded = grade(folder, submissions, chosen, on_stderr, confirm)
    if junit or under_actions():
        from grader.export.ci.reporting import report_class

        report_class(folder, graded.manifest, junit)
    if graded.unchanged:
        notice(f"Kept the marks of {counted(graded.unchanged, 'submission')} that had not changed.")
    say_changes([*graded.told, *[""] * bool(graded.told)])
    if say_summary(folder, graded.manifest):
        raise SystemExit(1)
