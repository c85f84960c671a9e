from collections.abc import Sequence
from pathlib import Path

import click

from grader.cli import options
from grader.errors import InputError
from grader.terminal import counted, say


@click.command("links")
@click.argument("course", type=options.FOLDER)
@click.option(
    "--url", required=True, metavar="BASE", callback=options.web_address, help="Where students reach the site."
)
@click.option("--out", metavar="FILE", help="Write every student's link here, as CSV.")
@click.option("--staff", "markers", multiple=True, metavar="NAME", help="Print this member of staff's link.")
@click.option("--revoke", multiple=True, metavar="ID", help="Replace a student's link, or a member of staff's by name.")
def command(course: Path, url: str, out: str | None, markers: Sequence[str], revoke: Sequence[str]) -> None:
    """Write each student's personal link, for a mail merge.

    A link is the same every time, and serves for every assignment until it is revoked.

    \b
    Example:
      mcgrade links . --url https://mc.example.edu --out links.csv
    """
    from grader.destination import output_file
    from grader.files import write_atomically
    from grader.intake.students import Directory
    from grader.site.assignments import Course
    from grader.site.database import Database
    from grader.site.tokens import STAFF, STUDENT, Person, Tokens
    from grader.spreadsheet import csv_text

    if not (out or markers or revoke):
        raise click.UsageError("Give --out, --staff or --revoke.")
    if not (students := Course(course).students) and not markers:
        raise InputError(
            "holds no assignment.", file=course, remedy="Give the folder above those that `generate` wrote."
        )
    tokens, directory = Tokens(Database(course)), Directory(students.values())
    people = [
        Person(STAFF, text) if Person(STAFF, text) in tokens.staff else Person(STUDENT, directory.one(text).id)
        for text in revoke
    ]
    for person in people:
        tokens.revoke(person)
        say(f"The old link of {person.id} no longer works. The new one: {tokens.link(person, url)}")
    for name in markers:
        say(f"Staff link for {name}: {tokens.link(Person(STAFF, name), url)}")
    if out:
        owners = [(student, Person(STUDENT, student.id)) for student in students.values()]
        rows = [(s.id, s.name, s.email, tokens.link(person, url), tokens.of(person)) for s, person in owners]
        file = output_file(out, "links.csv")
        write_atomically(file, csv_text([("id", "name", "email", "link", "token"), *rows]), private=True)
        say(f"Wrote the links of {counted(len(rows), 'student')} to {file}. Whoever has a link can act as its student.")
