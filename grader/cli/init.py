import shlex
from pathlib import Path

import click

from grader.cli import options
from grader.course.secret import SECRET_FILE
from grader.terminal import say
from grader.workflows.starting import start_course


@click.command("init")
@click.argument("folder", metavar="DIR", type=options.PATH)
def command(folder: Path) -> None:
    """Start a course folder, with example assignments, a roster and a secret.

    \b
    Example:
      mcgrade init my-course
    """
    written = start_course(folder)
    say("\n".join(f"Wrote {path}" for path in written) or f"{folder} is already set up; nothing was changed.")
    say(f"\nBack up {SECRET_FILE}, and keep it from students. Next:\n")
    say(f"  cd {shlex.quote(str(folder))}\n  mcgrade generate assignment.toml --roster roster.csv --out week1")
