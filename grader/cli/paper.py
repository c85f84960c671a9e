from pathlib import Path

import click

from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import counted, notice, say


@click.command("paper")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--out", required=True, type=options.PATH, help="The folder for the PDFs.")
@click.option(
    "--versions", type=click.IntRange(1, 26), metavar="K", help="A few versions, in place of a paper a student."
)
@click.option("--size", type=click.Choice(["a4", "letter"]), default="a4", show_default=True)
def command(folder: Path, out: Path, versions: int | None, size: str) -> None:
    """Write a paper exam and its answer key as PDFs.

    DIR is a generated assignment. To have a few versions that `grade` can also mark, put `versions = 4` in the
    assignment file before generating.

    \b
    Example:
      mcgrade paper exam --out exam-papers
    """
    from grader.course.manifest import read_manifest
    from grader.paper import print_papers

    manifest = read_manifest(folder)
    typst_size = "us-letter" if size == "letter" else size
    printed = print_papers(manifest, out, versions=versions, size=typst_size, progress=on_stderr)
    kind = "version" if versions or manifest.settings.versions else "paper"
    say(f"{counted(printed.papers, kind)} for {counted(len(manifest.papers), 'student')}, in {out}.")
    say(f"  To print on both sides: {out / 'print-all.pdf'}")
    say(f"  For staff only:         {out / 'answer-key.pdf'}")
    if not printed.gradable:
        notice(
            "Mark these by hand from the key: `grade` would use each student's own variant, not their version. "
            f"To grade typed-in answers, put `versions = {versions}` at the top of the assignment file, and run "
            "generate and paper again before you print."
        )
