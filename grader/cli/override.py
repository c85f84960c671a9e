from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import counted, notice, say, say_changes

if TYPE_CHECKING:
    from grader.workflows.telling import Confirm


def _attempt(context: click.Context, option: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    if text != "download" and not (text.isdecimal() and int(text)):
        raise click.BadParameter("give the attempt's number, or the word download.")
    return 0 if text == "download" else int(text)


@click.command("override")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("student", required=False)
@click.argument("part", required=False, default="")
@click.option("--points", metavar="N", help="The mark, in place of the automatic one.")
@click.option("--comment", help="Shown to the student. It may be given without a mark.")
@click.option("--remove", is_flag=True, help="Go back to the automatic mark.")
@click.option("--accept", is_flag=True, help="Let the automatic marks stand, and take them out of the queue.")
@click.option(
    "--attempt", metavar="N", callback=_attempt, help="Make the answer of this attempt count, or of the `download`."
)
@click.option("--individual", is_flag=True, help="In group work, for this student alone.")
@click.option("--from", "table", type=options.PATH, help="A table with the columns id, part, points and comment.")
@options.encoding
@options.yes
def command(
    folder: Path,
    student: str | None,
    part: str,
    points: str | None,
    comment: str | None,
    remove: bool,
    accept: bool,
    attempt: int | None,
    individual: bool,
    confirm: "Confirm",
    table: Path | None,
    encoding: str | None,
) -> None:
    """Give a mark or a comment by hand.

    It survives every regrade, and is flagged if the submission changes. With no PART it is for the whole
    assignment, and no late penalty is taken from it.

    \b
    Example:
      mcgrade override week1 s001 exp_value --points 0.5 --comment "Right method, one slip."
      mcgrade override week1 --from marks.csv
    """
    from grader.cli.summary import say_student
    from grader.course.adjustments import read_adjustments
    from grader.course.manifest import read_manifest
    from grader.intake.students import Directory
    from grader.intake.tables import read_table
    from grader.workflows.adjusting import adjust
    from grader.workflows.groups import kept_their_own
    from grader.workflows.overriding import Edit, edited, read_edits, with_groups

    gives = points is not None or comment is not None
    requests = sum([gives, remove, accept, attempt is not None])
    if (student or requests) if table else (not student or requests != 1):
        raise click.UsageError(
            "Give a STUDENT with --points or --comment, or with one of --accept, --attempt and --remove; "
            "or --from alone."
        )
    manifest = read_manifest(folder)
    directory = Directory(paper.student for paper in manifest.papers)
    if table:
        read = read_table(table, encoding=encoding)
        for text in read.notices:
            notice(text)
        edits = list(read_edits(read, directory))
    else:
        edits = [Edit(directory.one(student or ""), part, points, comment, remove, accept, attempt=attempt)]
    asked = [replace(edit, individual=individual) for edit in edits]
    edits, kept = with_groups(asked, manifest, read_adjustments(folder))
    papers = [manifest.paper_of(id) for id in dict.fromkeys(edit.student.id for edit in edits)]
    change = partial(edited, folder, manifest, edits)
    adjusted = adjust(folder, manifest, "override", change, papers, progress=on_stderr, confirm=confirm)
    say_changes([*adjusted.told, *kept_their_own(kept)] or ["Nothing was changed."])
    if table:
        say(f"Took {counted(len(asked), 'row')} for {counted(len(papers), 'student')}.")
    else:
        say_student(folder, manifest, manifest.paper_of(asked[0].student.id))
