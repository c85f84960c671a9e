from pathlib import Path

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import counted, notice, say


@click.command("override")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("student", required=False)
@click.argument("part", required=False, default="")
@click.option("--points", metavar="N", help="The mark, in place of the automatic one.")
@click.option("--comment", help="Shown to the student. It may be given without a mark.")
@click.option("--remove", is_flag=True, help="Go back to the automatic mark.")
@click.option("--from", "table", type=options.PATH, help="A table with the columns id, part, points and comment.")
@options.encoding
def command(
    folder: Path,
    student: str | None,
    part: str,
    points: str | None,
    comment: str | None,
    remove: bool,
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
    from grader.course.manifest import read_manifest
    from grader.intake.students import Directory
    from grader.intake.tables import read_table
    from grader.workflows.adjusting import adjust
    from grader.workflows.overriding import Edit, edited, read_edits

    gives = points is not None or comment is not None
    if (student or gives or remove) if table else (not student or gives == remove):
        raise click.UsageError("Give a STUDENT with --points or --comment, a STUDENT with --remove, or --from alone.")
    manifest = read_manifest(folder)
    directory = Directory(paper.student for paper in manifest.papers)
    if table:
        read = read_table(table, encoding=encoding)
        for text in read.notices:
            notice(text)
        edits = list(read_edits(read, directory))
    else:
        edits = [Edit(directory.one(student or ""), part, points, comment, remove)]
    students = {edit.student for edit in edits}
    papers = [paper for paper in manifest.papers if paper.student in students]
    adjustments = adjust(folder, manifest, lambda before: edited(folder, manifest, edits, before), papers, on_stderr)
    if table:
        say(f"Took {counted(len(edits), 'row')} for {counted(len(papers), 'student')}.")
    else:
        say_student(folder, manifest, papers[0], adjustments)
