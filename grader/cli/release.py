from dataclasses import replace
from pathlib import Path

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import notice, say


@click.command("release")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--undo", is_flag=True, help="Take them out of the pages again.")
def command(folder: Path, undo: bool) -> None:
    """Add right answers and worked solutions to the feedback.

    Nothing is marked again, and later regrades keep them in.

    \b
    Example:
      mcgrade release week1
    """
    from datetime import UTC, datetime

    from grader.course.manifest import read_manifest
    from grader.workflows.adjusting import adjust

    manifest = read_manifest(folder)
    adjustments = adjust(
        folder, manifest, lambda before: replace(before, released=not undo), manifest.papers, on_stderr
    )
    say(f"Feedback {'no longer shows' if undo else 'now shows'} right answers and worked solutions.")
    if (deadline := adjustments.deadline) and not undo:
        extensions = [personal.extension for personal in adjustments.students.values() if personal.extension]
        last = max([deadline.due, *extensions], key=deadline.instant)
        if deadline.instant(last) > datetime.now(UTC):
            notice(f"Work may still come in until {deadline.shown(last)}. Hold the pages back, or use --undo.")
