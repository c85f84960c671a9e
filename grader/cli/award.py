from functools import partial
from pathlib import Path

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import say, say_changes


@click.command("award")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("part")
@click.option("--points", metavar="N", help="The least that anyone gets.  [default: all the points]")
@click.option("--comment", help="Shown to every student.")
@click.option("--remove", is_flag=True, help="Go back to everyone's own marks.")
def command(folder: Path, part: str, points: str | None, comment: str | None, remove: bool) -> None:
    """Give everyone the marks for a bad part.

    It holds for all who hand in, later too, and lowers nobody's mark.

    \b
    Example:
      mcgrade award week1 exp_value --comment "The question had a misprint."
    """
    from grader.course.manifest import read_manifest
    from grader.workflows.adjusting import adjust
    from grader.workflows.overriding import Edit, awarded

    if not part or (remove and (points or comment)):
        raise click.UsageError("Give a PART, and --remove alone if at all.")
    manifest = read_manifest(folder)
    change = partial(awarded, manifest, edit=Edit(manifest.papers[0].student, part, points, comment, remove))
    say_changes(adjust(folder, manifest, "award", change, manifest.papers, progress=on_stderr).told)
    if not remove:
        say("Whoever handed in nothing stays absent.")
