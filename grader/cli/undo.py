from pathlib import Path
from typing import TYPE_CHECKING

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import say_changes

if TYPE_CHECKING:
    from grader.workflows.telling import Confirm


@click.command("undo")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("number", type=click.IntRange(min=1), required=False)
@options.yes
def command(folder: Path, number: int | None, confirm: "Confirm") -> None:
    """Take the last change back, or the one with that NUMBER.

    Run it again to go further back. To make a change once more, give the number of its undoing.

    \b
    Example:
      mcgrade undo week1
    """
    from grader.course.history import read_history
    from grader.course.manifest import read_manifest
    from grader.workflows.undoing import undo

    if not read_history(folder):
        read_manifest(folder)  # or it is no assignment's folder
    say_changes(undo(folder, number, on_stderr, confirm))
