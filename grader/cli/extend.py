from pathlib import Path

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import say_changes


@click.command("extend")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("student")
@click.option("--until", metavar="WHEN", help="This student's own deadline.")
@click.option("--waive", is_flag=True, help="Take no late penalty, whatever the time.")
@click.option("--submitted", metavar="WHEN", help="When the work came in, in place of what the download says.")
@click.option("--remove", is_flag=True, help="Forget all three.")
@click.option("--individual", is_flag=True, help="In group work, for this student alone.")
def command(
    folder: Path, student: str, until: str | None, waive: bool, submitted: str | None, remove: bool, individual: bool
) -> None:
    """Give a student an extension, or record when they handed in.

    Times are in the deadline's zone, unless they have an offset such as +02:00.

    \b
    Example:
      mcgrade extend week1 s001 --until "2026-10-08 17:00"
    """
    from grader.cli.summary import say_student
    from grader.course.manifest import read_manifest
    from grader.intake.students import Directory
    from grader.workflows.adjusting import adjust
    from grader.workflows.extending import Extension
    from grader.workflows.groups import kept_their_own

    if bool(until or waive or submitted) == remove:
        raise click.UsageError("Give --until, --waive or --submitted; or --remove alone.")
    manifest = read_manifest(folder)
    named = Directory(paper.student for paper in manifest.papers).one(student)
    own = next(paper for paper in manifest.papers if paper.student == named)
    change = Extension(folder, manifest, own, until, waive, submitted, individual)
    adjusted = adjust(folder, manifest, "extend", change, change.papers, progress=on_stderr)
    say_changes([*adjusted.told, *kept_their_own(change.kept)])
    say_student(folder, manifest, own)
