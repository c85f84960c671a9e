from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import counted, say, say_changes, say_wrapped

if TYPE_CHECKING:
    from grader.course.manifest import Manifest


@click.command("settle")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("student", required=False)
@click.argument("part", required=False)
@click.option("--points", metavar="N", help="The mark for all who are off in that way.")
@click.option("--comment", help="Shown to each of them.")
@click.option("--remove", is_flag=True, help="Take the decision back.")
def command(
    folder: Path, student: str | None, part: str | None, points: str | None, comment: str | None, remove: bool
) -> None:
    """Decide once for all who are slightly off in the same way.

    With the folder alone, it lists them. Name one student and the part to give a mark to all who are off as that
    student is. It holds for later hand-ins too. A mark that `override` gave, or let stand, comes first.

    \b
    Example:
      mcgrade settle week1
      mcgrade settle week1 s001 sample_poisson --points 1.5 --comment "Ten gaps are not always enough."
    """
    from grader.course.manifest import read_manifest
    from grader.intake.students import Directory
    from grader.workflows.adjusting import adjust
    from grader.workflows.overriding import Edit
    from grader.workflows.settling import settled, with_own_marks

    decides = bool(student or points is not None or comment is not None or remove)
    if decides and (not part or remove == (points is not None) or (remove and comment is not None)):
        raise click.UsageError("Give DIR alone, or a STUDENT and a PART with either --points or --remove.")
    manifest = read_manifest(folder)
    if not (student and part):
        return _say_groups(folder, manifest)
    edit = Edit(Directory(paper.student for paper in manifest.papers).one(student), part, points, comment, remove)
    change = partial(settled, folder, manifest, edit)
    say_changes(adjust(folder, manifest, "settle", change, manifest.papers, progress=on_stderr).told)
    if not remove and (excepted := with_own_marks(folder, manifest, edit)):
        say_wrapped(f"The mark that `override` gave, or let stand, still holds for {', '.join(excepted)}.")
    return None


def _say_groups(folder: Path, manifest: "Manifest") -> None:
    from grader.reports.final import points
    from grader.workflows.settling import slightly_off

    groups = slightly_off(folder, manifest)
    for (name, way), answers in groups.items():
        waiting = sum(part.is_held for _, part in answers)
        say(f"{name}, {way}: {counted(len(answers), 'student')}, {waiting or 'none'} waiting")
        for final, part in answers:
            mark = "waits" if part.is_held else f"has {points(part.score)}"
            feedback = part.raw.feedback if part.raw else ""
            say_wrapped(f"{final.student.id} ({mark}, of {points(part.max_score)}): {feedback}", "  ")
        say()
    say("To decide, add one STUDENT, the PART and --points N." if groups else "Nobody's work is slightly off.")
