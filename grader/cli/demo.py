import shlex
from pathlib import Path

import click

from grader.cli import generate, grade, options, publish, serve
from grader.terminal import notice, say


@click.command("demo")
@click.option("--out", type=options.PATH, default="mcgrade-demo", show_default=True, help="Where to put it.")
@click.option("--serve", "serves", is_flag=True, help="Then run the site for it, and print links to open.")
@serve.port_option
def command(out: Path, serves: bool, port: int) -> None:
    """Run the whole flow on a simulated class of 30.

    \b
    Example:
      mcgrade demo --serve
    """
    from grader.course.layout import Layout
    from grader.demo.course import hand_in, prepare

    root, submissions = out / "week1", out / "submissions"
    prepare(out, root)
    _run(generate.command, out / "assignment.toml", "--roster", out / "roster.csv", "--out", root)
    hand_in(root, submissions)
    # The submissions are our own, so they need no confinement. One loops for ever, hence the short limit.
    _run(grade.command, root, submissions, "--cpu-limit", "4", "--allow-unconfined")
    layout = Layout(root)
    say("\nOpen these first:")
    say(f"  the class report      {layout.report}")
    say(f"  a student's feedback  {layout.feedback('s02')}")
    say(f"  that student's page   {next(layout.handout('s02').glob('*.html'))}")
    say(f"  the gradebook         {layout.grades}")
    if serves:
        _run(publish.command, root, "--attempts", "10")
        notice(f"\n$ mcgrade serve {out}")
        # Only this machine can reach it, so any code that is handed in is the user's own.
        serve.serve(out, "127.0.0.1", port, "", allow_unconfined=True, students=["s02"])


def _run(step: click.Command, *arguments: object) -> None:
    words = [str(argument) for argument in arguments]
    notice(f"\n$ mcgrade {step.name} {shlex.join(words)}")
    step.main(words, standalone_mode=False)
