from pathlib import Path
from typing import TYPE_CHECKING

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import counted, notice, say, say_changes

if TYPE_CHECKING:
    from grader.workflows.telling import Confirm


@click.command("generate")
@click.argument("assignment", type=options.PATH)
@click.option("--roster", required=True, type=options.PATH, help="A table of students, or an LMS export.")
@click.option("--out", required=True, type=options.PATH, help="The assignment's folder.")
@click.option("--page", metavar="FILE", help="Also write one page where each student's id opens their handout.")
@options.encoding
@options.jobs
@options.yes
def command(
    assignment: Path,
    roster: Path,
    out: Path,
    page: str | None,
    encoding: str | None,
    jobs: int | None,
    confirm: "Confirm",
) -> None:
    """Write a handout for each student, and an answer key.

    Run it again after editing the assignment or the roster: it says what that changes, and overwrites no edited file.

    \b
    Example:
      mcgrade generate assignment.toml --roster roster.csv --out week1
    """
    from grader.course.assignment import read_assignment
    from grader.course.layout import Layout
    from grader.destination import output_file
    from grader.files import write_atomically
    from grader.intake.roster import read_roster
    from grader.workflows.generating import generate

    read, listed = read_assignment(assignment), read_roster(roster, encoding=encoding)
    for text in filter(None, (read.notice, *listed.notices)):
        notice(text)
    generated = generate(read, listed.students, out, roster=roster, jobs=jobs, progress=on_stderr, confirm=confirm)
    if generated.new_secret:
        notice(f"Created the course's secret, {generated.new_secret}. Back it up, and keep it from students.")
    kept = f" ({generated.kept} keep their earlier variants)" if generated.kept else ""
    exercises, students = counted(len(read.tasks), "exercise"), counted(len(listed.students), "student")
    say(f"{read.settings.title}: {exercises} for {students}{kept}.")
    say_changes(generated.told)
    say(f"  For students, a folder each:  {out / 'handouts'}")
    say(f"  For staff only, with the key: {Layout(out).private}")
    if page:
        from grader.handouts.one_page import one_page

        write_atomically(file := output_file(page, "handouts.html"), one_page(generated.manifest))
        say(f"  To post for the whole class:  {file}")
