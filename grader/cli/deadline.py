from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import say, say_changes


def _percent(context: click.Context, option: click.Parameter, percent: float | None) -> float | None:
    if percent is not None and not 0 <= percent <= 100:
        raise click.BadParameter("give a percentage from 0 to 100.")
    return percent


if TYPE_CHECKING:
    from grader.workflows.telling import Confirm


@click.command("deadline")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("when", required=False)
@click.option("--zone", help="The time zone of WHEN, and of any time in a download that states none.")
@click.option(
    "--penalty", "percent_a_day", type=float, callback=_percent, metavar="PERCENT",
    help="Of the mark earned, for each day begun.  [default: 0]",
)  # fmt: skip
@click.option(
    "--cap", "most_percent", type=float, callback=_percent, metavar="PERCENT",
    help="The largest penalty.  [default: 100]",
)  # fmt: skip
@click.option(
    "--grace", "grace_minutes", type=click.IntRange(0, 10**6), metavar="MINUTES",
    help="Lateness that is overlooked.  [default: 0]",
)  # fmt: skip
@click.option("--remove", is_flag=True, help="Have no deadline and no penalties.")
@options.yes
def command(folder: Path, when: str | None, remove: bool, confirm: "Confirm", **rules: Any) -> None:
    """Set the deadline and the late penalty.

    WHEN needs --zone or an offset such as +02:00. A date alone means the end of that day. What you leave out
    stays as it was, so with only DIR this shows the rule.

    \b
    Example:
      mcgrade deadline week1 "2026-10-05 17:00" --zone Europe/Stockholm --penalty 10
    """
    from grader.cli.summary import say_lateness
    from grader.course.adjustments import Adjustments, read_adjustments
    from grader.course.lateness import revised
    from grader.course.manifest import read_manifest
    from grader.workflows.adjusting import adjust

    given = {name: value for name, value in rules.items() if value is not None}
    if remove and (when or given):
        raise click.UsageError("Give --remove alone.")

    def change(before: Adjustments) -> Adjustments:
        return replace(before, deadline=None if remove else revised(before.deadline, when, given))

    manifest = read_manifest(folder)
    if when or given or remove:
        adjusted = adjust(folder, manifest, "deadline", change, manifest.papers, progress=on_stderr, confirm=confirm)
        say_changes(adjusted.told)
    if deadline := read_adjustments(folder).deadline:
        say_lateness(folder, manifest, deadline)
    else:
        say("There is no deadline.")
