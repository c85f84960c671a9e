from pathlib import Path

import click

from grader.cli import options
from grader.terminal import plain, say, say_wrapped


@click.command("history")
@click.argument("folder", metavar="DIR", type=options.PATH)
def command(folder: Path) -> None:
    """List what changed an assignment, when and by whom.

    \b
    Example:
      mcgrade history week1
    """
    from grader.course.history import read_history
    from grader.course.manifest import read_manifest
    from grader.workflows.undoing import undone

    if not (history := read_history(folder)):
        read_manifest(folder)  # or it is no assignment's folder
        say("No change has been recorded yet.")
    taken_back = undone(history)
    for entry in history:
        state = "  (taken back)" if entry.number in taken_back else ""
        click.secho(
            plain(f"{entry.number:>3}  {entry.time.replace('T', ' ')}  {entry.by}  {entry.action}{state}"), bold=True
        )
        for line in entry.told or ["It changed files, but no variant or mark, or it was stopped."]:
            say_wrapped(line, " " * 5)
