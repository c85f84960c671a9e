import json
from pathlib import Path

import click

from grader.bank.catalogue import catalogue
from grader.bank.summaries import summary
from grader.cli import options
from grader.errors import InputError
from grader.terminal import notice, say_table


@click.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print an array of objects.")
@options.course
def command(as_json: bool, course: Path) -> None:
    """List the exercises, with topic, level and time.

    \b
    Example:
      mcgrade list
    """
    found = []
    for entry in catalogue(course).values():
        try:
            found.append(summary(entry))
        except InputError as error:
            notice(f"Left out {entry.id}: {error}")
    found.sort(key=lambda row: (str(row["topic"]), row["id"]))
    if as_json:
        click.echo(json.dumps(found, indent=1))
        return
    rows = [
        (
            row["id"],
            row["topic"],
            row["level"],
            row["minutes"],
            row["title"] + ("" if row["built_in"] else " (yours)"),
        )
        for row in found
    ]
    say_table(("id", "topic", "level", "minutes", "title"), rows)
