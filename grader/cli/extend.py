from functools import partial, reduce
from pathlib import Path
from typing import Any

import click

from grader.cli import options
from grader.errors import InputError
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
    from grader.course.adjustments import Adjustments
    from grader.course.lateness import read_time
    from grader.course.manifest import read_manifest
    from grader.intake.students import Directory
    from grader.reports.final import stored_result
    from grader.workflows.adjusting import adjust

    if bool(until or waive or submitted) == remove:
        raise click.UsageError("Give --until, --waive or --submitted; or --remove alone.")
    manifest = read_manifest(folder)
    named = Directory(paper.student for paper in manifest.papers).one(student)
    own = next(paper for paper in manifest.papers if paper.student == named)
    papers = [own] if individual else manifest.mates(own)

    def change(before: Adjustments, id: str) -> Adjustments:
        if remove:
            return before.changed(id, extension=None, waived=False, submitted_at=None, submitted_digest="")
        if (deadline := before.deadline) is None:
            raise InputError("There is no deadline yet.", remedy="Set one with `mcgrade deadline`.")
        changes: dict[str, Any] = {"waived": True} if waive else {}
        if until:
            changes["extension"] = read_time(until, deadline.clock, ending=True)
            if deadline.instant(changes["extension"]) < deadline.instant(deadline.due):
                raise InputError(
                    f"{until!r} is too early.", remedy=f"Give a time after {deadline.shown(deadline.due)}."
                )
        if submitted:
            result = stored_result(folder, id)
            changes["submitted_at"] = read_time(submitted, deadline.clock, ending=False)
            changes["submitted_digest"] = result.submission_digest if result else ""
        return before.changed(id, **changes)

    for_all = partial(reduce, change, [paper.student.id for paper in papers])
    say_changes(adjust(folder, manifest, "extend", for_all, papers, progress=on_stderr).told)
    say_student(folder, manifest, own)
