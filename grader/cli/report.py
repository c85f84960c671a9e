from pathlib import Path

import click

from grader.cli import options
from grader.errors import InputError
from grader.progress import on_stderr
from grader.terminal import say_changes


@click.command("report")
@click.argument("folder", metavar="DIR", type=options.PATH)
def command(folder: Path) -> None:
    """Rewrite the gradebook and pages, without marking again.

    Use it after `grade --no-feedback`, or to see the class summary once more.

    \b
    Example:
      mcgrade report week1
    """
    from grader.cli.summary import say_summary
    from grader.course.layout import Layout
    from grader.course.manifest import read_manifest
    from grader.workflows.adjusting import adjust

    manifest = read_manifest(folder)
    if not Layout(folder).results.exists():
        raise InputError("has no marks yet.", file=folder, remedy="Run `mcgrade grade` first.")
    say_changes(adjust(folder, manifest, "report", lambda same: same, manifest.papers, progress=on_stderr).told)
    if say_summary(folder, manifest):
        raise SystemExit(1)
