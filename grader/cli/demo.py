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

    An earlier demo is replaced. With --serve it is kept instead, with all that you handed in on its site.

    \b
    Example:
      mcgrade demo --serve
    """
    from grader.course.layout import Layout
    from grader.demo.course import is_demo
    from grader.run import protection

    layout = Layout(out / "week1")
    # The submissions are our own, and only this machine can reach the site, so any code is safe to run.
    unconfined = not protection().complete
    if not (serves and is_demo(out) and layout.report.exists()):
        _mark_the_class(out, layout.root, unconfined)
    say("\nOpen these first:")
    say(f"  the class report      {layout.report}")
    say(f"  a student's feedback  {layout.feedback('s02')}")
    say(f"  that student's page   {next(layout.handout('s02').glob('*.html'))}")
    say(f"  the gradebook         {layout.grades}")
    if serves:
        if not layout.publication.exists():
            _run(publish.command, layout.root, "--attempts", "10")
        notice(f"\n$ mcgrade serve {out}")
        serve.serve(out, "127.0.0.1", port, "", allow_unconfined=unconfined, students=["s02"])


def _mark_the_class(out: Path, root: Path, unconfined: bool) -> None:
    from grader.demo.course import hand_in, prepare

    prepare(out, root)
    _run(generate.command, out / "assignment.toml", "--roster", out / "roster.csv", "--out", root)
    hand_in(root, out / "submissions")
    flags = ["--allow-unconfined"] if unconfined else []
    # One submission loops for ever, hence the short limit.
    _run(grade.command, root, out / "submissions", "--cpu-limit", "4", *flags)


def _run(step: click.Command, *arguments: object) -> None:
    words = [str(argument) for argument in arguments]
    notice(f"\n$ mcgrade {step.name} {shlex.join(words)}")
    step.main(words, standalone_mode=False)
