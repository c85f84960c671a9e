from pathlib import Path
from typing import Any

import click

from grader.cli import options
from grader.terminal import notice, say, say_changes


@click.command("publish")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--feedback", type=click.Choice(["instant", "held"]), help="Marks at once, or on release.  [default: instant]"
)
@click.option("--attempts", type=click.IntRange(min=0), help="For each student; 0 for any number.  [default: 0]")
@click.option(
    "--counts", type=click.Choice(["latest", "best"]), help="Which answer to each part counts.  [default: latest]"
)
@click.option("--close", is_flag=True, help="Take no more work, except from those whose extension is running.")
@click.option("--withdraw", is_flag=True, help="Hide it from students again.")
def command(
    folder: Path, feedback: str | None, attempts: int | None, counts: str | None, close: bool, withdraw: bool
) -> None:
    """Open an assignment to its students on the site.

    Run it again to change the terms. The terms that you leave out stay as they were. It shows a hidden
    assignment again, unless you give --withdraw. With no option, it opens a closed one that is not hidden.

    \b
    Example:
      mcgrade publish week1 --attempts 3
    """
    from grader.course.manifest import read_manifest
    from grader.course.publication import BEST, read_publication
    from grader.workflows.publishing import publish

    manifest, before = read_manifest(folder), read_publication(folder)
    changes: dict[str, Any] = {name: value for name, value in (("feedback", feedback), ("counts", counts)) if value}
    if attempts is not None:
        changes["attempts"] = attempts or None
    if close or not (changes or withdraw or before.hidden):
        changes["closed"] = close
    first, *others = publish(folder, {**changes, "hidden": withdraw})
    say(f"{manifest.settings.title}. {first}")
    say_changes(others)
    if (terms := read_publication(folder)).state != "open":
        return
    if terms.feedback == "instant" and not terms.attempts:
        notice("With no limit on attempts, a small whole number can be found by trying each.")
    parts = [part for question in manifest.questions(manifest.papers[0]) for part in question.parts]
    if terms.counts == BEST and terms.attempts != 1 and (guessed := [p.name for p in parts if p.can_be_guessed]):
        notice(f"Since the best answer counts, trying each option earns the points of {', '.join(guessed)}.")
