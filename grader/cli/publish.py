from dataclasses import replace
from pathlib import Path

import click

from grader.cli import options
from grader.terminal import notice, say


@click.command("publish")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--feedback", type=click.Choice(["instant", "held"]), help="Marks at once, or on release.  [default: instant]"
)
@click.option("--attempts", type=click.IntRange(min=0), help="For each student; 0 for any number.  [default: 0]")
@click.option("--close", is_flag=True, help="Take no more work, except from those whose extension is running.")
@click.option("--withdraw", is_flag=True, help="Hide it from students again.")
def command(folder: Path, feedback: str | None, attempts: int | None, close: bool, withdraw: bool) -> None:
    """Open an assignment to its students on the site.

    Run it again to change the terms. What you leave out stays as it was. With no option, it opens a closed one.

    \b
    Example:
      mcgrade publish week1 --attempts 3
    """
    from grader.course.manifest import read_manifest
    from grader.course.publication import Publication, read_publication
    from grader.workflows.publishing import publish

    title, terms = read_manifest(folder).settings.title, read_publication(folder) or Publication()
    close = close or (terms.closed and (feedback is not None or attempts is not None))
    attempts = terms.attempts if attempts is None else attempts or None
    terms = replace(terms, feedback=feedback or terms.feedback, attempts=attempts, closed=close)
    say(f"{title}. {publish(folder, None if withdraw else terms)}")
    if terms.feedback == "instant" and not (terms.attempts or close or withdraw):
        notice("With no limit on attempts, a small whole number can be found by trying each.")
