"""`export` for Moodle and Canvas: question banks, gradebooks and feedback."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from grader.cli import options
from grader.cli.export_options import assignment_folder, out_file
from grader.progress import on_stderr
from grader.terminal import counted, notice, say, say_table, say_wrapped

if TYPE_CHECKING:
    from grader.export.lms.pools import Pool
    from grader.export.lms.returning import Returned

_variants = click.option(
    "--variants", type=click.IntRange(1, 1000), default=30, show_default=True, help="Of each exercise."
)
_solutions = click.option("--solutions", is_flag=True, help="Include worked solutions as general feedback.")
_provisional = click.option("--provisional", is_flag=True, help="Also fill in totals that still wait for staff.")


@click.command("moodle")
@assignment_folder
@out_file("moodle.xml")
@_variants
@_solutions
def moodle(folder: Path, out: Path, variants: int, solutions: bool) -> None:
    """Write a question bank in Moodle XML.

    Each exercise becomes a category of variants. Parts that Moodle cannot mark are listed.

    \b
    Example:
      mcgrade export moodle week1 --out week1.xml
    """
    from grader.export.lms.banks import write_moodle

    pools = write_moodle(folder, out, variants, on_stderr, solutions=solutions)
    _say_pools(pools)
    say(f"Wrote {counted(sum(len(pool.items) for pool in pools), 'question')} to {out}. It holds the answers.")
    worth = ", ".join(f"{pool.id} {pool.items[0].points:.4g}" for pool in pools if pool.items)
    say_wrapped(f"In the quiz, add a random question from each category, with these maximum marks: {worth}.")


@click.command("qti")
@assignment_folder
@out_file("qti.zip")
@_variants
@_solutions
def qti(folder: Path, out: Path, variants: int, solutions: bool) -> None:
    """Write a Canvas quiz as a QTI zip.

    Each part becomes a question group of variants. Parts that Canvas cannot mark are listed.

    \b
    Example:
      mcgrade export qti week1 --out week1.zip
    """
    from grader.export.lms.banks import write_qti

    pools = write_qti(folder, out, variants, on_stderr, solutions=solutions)
    _say_pools(pools)
    groups = sum(len(pool.items[0].parts) for pool in pools if pool.items)
    say(f"Wrote {counted(groups, 'question group')} to {out}. It holds the answers.")
    say("Canvas gives each question full marks or none, so known mistakes get feedback but no partial credit.")


@click.command("canvas")
@assignment_folder
@click.option("--gradebook", required=True, type=options.PATH, help="The CSV from Canvas's Grades, Export.")
@out_file("canvas-import.csv")
@click.option("--column", help="The assignment's name or id.  [default: its title here, or the only one]")
@_provisional
@options.encoding
def canvas(folder: Path, gradebook: Path, out: Path, **choices: Any) -> None:
    """Fill the marks into a Canvas gradebook export.

    Marks are scaled to the column's points. Every other cell stays as it was.

    \b
    Example:
      mcgrade export canvas week1 --gradebook Grades.csv --out import.csv
    """
    from grader.export.lms.returning import fill_canvas

    _say_returned(fill_canvas(folder, gradebook, out, **choices), out)


@click.command("moodle-grades")
@assignment_folder
@click.option("--gradebook", required=True, type=options.PATH, help="The assignment's grading worksheet.")
@out_file("moodle-upload.csv")
@click.option("--column", help="The heading of the grades, if it is not recognised.")
@click.option("--comments-column", help="The heading of the feedback comments, if it is not recognised.")
@click.option("--no-comments", is_flag=True, help="Fill in grades only.")
@_provisional
@options.encoding
def moodle_grades(folder: Path, gradebook: Path, out: Path, **choices: Any) -> None:
    """Fill marks and comments into a Moodle grading worksheet.

    Marks are scaled to the maximum grade. Every other cell stays as it was.

    \b
    Example:
      mcgrade export moodle-grades week1 --gradebook worksheet.csv --out upload.csv
    """
    from grader.export.lms.returning import fill_moodle

    _say_returned(fill_moodle(folder, gradebook, out, **choices), out)
    say_wrapped(
        "Upload it before the feedback zip. Moodle skips every row that has changed since the worksheet was "
        'downloaded, unless you tick "Allow updating records that have been modified more recently in Moodle than '
        'in the spreadsheet".'
    )


@click.command("moodle-feedback")
@assignment_folder
@click.option("--gradebook", type=options.PATH, help="The grading worksheet, unless you marked Moodle's download.")
@out_file("moodle-feedback.zip")
@options.encoding
def moodle_feedback(folder: Path, gradebook: Path | None, out: Path, encoding: str | None) -> None:
    """Write the zip of feedback pages that Moodle takes.

    \b
    Example:
      mcgrade export moodle-feedback week1 --gradebook worksheet.csv --out feedback.zip
    """
    from grader.export.lms.returning import write_moodle_feedback

    _say_returned(write_moodle_feedback(folder, gradebook, out, encoding=encoding), out)
    say("Upload the grades first: after this zip, Moodle takes an earlier worksheet for out of date.")


def _say_pools(pools: Sequence["Pool"]) -> None:
    from grader.export.lms.banks import COLUMNS, caveats, part_rows

    say_table(COLUMNS, list(part_rows(pools)))
    for text in caveats(pools):
        say_wrapped(text)


def _say_returned(returned: "Returned", out: Path) -> None:
    for text in returned.notices:
        notice(text)
    if returned.where:
        say(f"Wrote {out} with {counted(returned.students, 'mark')} under {returned.where}.")
    else:
        say(f"Wrote feedback for {counted(returned.students, 'student')} to {out}.")
    for heading, entries in returned.remarks.items():
        say("\n  ".join([f"{heading}:", *entries]))


COMMANDS = (moodle, qti, canvas, moodle_grades, moodle_feedback)
