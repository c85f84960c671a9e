"""The `export` commands for systems that run the marking themselves."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from grader.cli.export_options import assignment_folder, out_file, out_folder
from grader.progress import on_stderr
from grader.terminal import counted, notice, say

if TYPE_CHECKING:
    from grader.export.ci.workflows import Service
    from grader.workflows.gathering import Options
    from grader.workflows.grading import Graded
    from grader.workflows.telling import Confirm


@click.command("nbgrader")
@assignment_folder
@out_folder("The nbgrader course's folder, new or existing.")
@click.option("--name", help="The assignment's name in nbgrader.  [default: the assignment file's]")
def nbgrader(folder: Path, out: Path, name: str | None) -> None:
    """Write an nbgrader course, with a variant for each student.

    Mark it with `nbgrader autograde`, or faster with `mcgrade grade DIR COURSE --nbgrader`.

    \b
    Example:
      mcgrade export nbgrader week1 --out course --name week1
    """
    from grader.course.manifest import read_manifest
    from grader.export.nbgrader import require_nbgrader

    require_nbgrader()
    from grader.export.nbgrader.course import write_course

    written = write_course(read_manifest(folder), out, name)
    for text in written.notices:
        notice(text)
    say(f"Wrote {written.notebook}. Next, in {out}:")
    say(f"  nbgrader generate_assignment {written.name}")


def grade_nbgrader_course(
    folder: Path, course: Path, name: str | None, chosen: "Options", confirm: "Confirm"
) -> "Graded":
    """What `grade --nbgrader` does in place of plain grading."""
    from grader.export.nbgrader import require_nbgrader

    require_nbgrader()
    from grader.workflows.nbgrader import grade_course

    saved = grade_course(folder, course, name, chosen, on_stderr, confirm)
    for text in saved.notices:
        notice(text)
    notice(f"Wrote {counted(saved.submissions, 'submission')} of {saved.assignment} into nbgrader's gradebook.")
    return saved.graded


@click.command("gradescope")
@assignment_folder
@out_file("autograder.zip")
@click.option(
    "--visibility",
    type=click.Choice(["visible", "after_due_date", "after_published", "hidden"]),
    default="visible",
    show_default=True,
    help="When students see marks and feedback.",
)
@click.option(
    "--memory-mb", type=click.IntRange(min=768), default=768, show_default=True, help="The container's memory."
)
@click.option("--minutes", type=click.IntRange(1, 40), default=10, show_default=True, help="The autograder's timeout.")
def gradescope(folder: Path, out: Path, visibility: str, memory_mb: int, minutes: int) -> None:
    """Write a Gradescope autograder.

    Give --memory-mb and --minutes if you change those limits on Gradescope.

    \b
    Example:
      mcgrade export gradescope week1 --out autograder.zip
    """
    from grader.course.manifest import read_manifest
    from grader.export.gradescope.package import write_autograder

    manifest = read_manifest(folder)
    write_autograder(manifest, out, visibility=visibility, memory_mb=memory_mb, minutes=minutes)
    if not all(paper.student.email for paper in manifest.papers):
        notice("Some students have no email on the roster. Gradescope must know them by the same id or name.")
    say(f"Wrote {out}. Upload it under Configure Autograder, and keep it from students.")


@click.command("github")
@assignment_folder
@out_folder("The folder for the repositories.")
def github(folder: Path, out: Path) -> None:
    """Write students' and staff's repositories for GitHub Actions.

    \b
    Example:
      mcgrade export github week1 --out week1-github
    """
    _repositories(folder, out, "github")


@click.command("gitlab")
@assignment_folder
@out_folder("The folder for the repositories.")
def gitlab(folder: Path, out: Path) -> None:
    """Write students' and staff's repositories for GitLab CI.

    \b
    Example:
      mcgrade export gitlab week1 --out week1-gitlab
    """
    _repositories(folder, out, "gitlab")


def _repositories(folder: Path, out: Path, service: "Service") -> None:
    from grader.course.manifest import read_manifest
    from grader.export.ci.workflows import write_repositories

    for text in write_repositories(read_manifest(folder), out, service, folder.resolve().name):
        notice(text)
    say(f"A repository for each student, with the self-check: {out / 'students'}")
    say(f"A private one for staff, which marks them all:      {out / 'staff'}")
    say(f"Check the repositories' names in {out / 'staff' / 'repositories.tsv'}.")


COMMANDS = (nbgrader, gradescope, github, gitlab)
