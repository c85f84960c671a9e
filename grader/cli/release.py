from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import notice, say, say_changes


@click.command("release")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--undo", is_flag=True, help="Take them out of the pages again.")
def command(folder: Path, undo: bool) -> None:
    """Add right answers and worked solutions to the feedback.

    Nothing is marked again, and later regrades keep them in. Whoever has an extension that is still running gets
    none yet.

    \b
    Example:
      mcgrade release week1
    """
    from datetime import UTC, datetime

    from grader.course.manifest import read_manifest
    from grader.workflows.adjusting import adjust
    from grader.workflows.telling import listed

    manifest = read_manifest(folder)
    change = partial(replace, released=not undo)
    adjusted = adjust(folder, manifest, "release", change, manifest.papers, progress=on_stderr)
    say(f"Feedback {'no longer shows' if undo else 'now shows'} right answers and worked solutions.")
    say_changes(adjusted.notices)
    adjustments = adjusted.adjustments
    if not undo:
        held = [paper.student.id for paper in manifest.papers if not adjustments.is_released_to(paper.student.id)]
        say_changes(listed("Held back from {} whose extension is running; run this again when it has ended", held))
        groups = {paper.student.group for paper in manifest.papers if paper.student.id in held} - {""}
        mates = [p.student.id for p in manifest.papers if p.student.group in groups and p.student.id not in held]
        say_changes(listed("The same solutions are now in the pages of {} in their groups", mates))
    if (deadline := adjustments.deadline) and not undo and deadline.instant(deadline.due) > datetime.now(UTC):
        notice(
            f"The deadline is not until {deadline.shown(deadline.due)}, but the site takes no work once the "
            "solutions are out. Hold the pages back, or use --undo."
        )
