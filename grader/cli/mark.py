import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from grader.cli import options
from grader.errors import InputError
from grader.export.ci import under_actions
from grader.judge.results import Credits, PartResult, has_fault, max_score, total_score
from grader.terminal import notice, plain, say, say_wrapped

if TYPE_CHECKING:
    from grader.portable.loader.records import Note

_COLOURS = {"correct": "green", "slightly off": "yellow", "partial": "yellow", "ungraded": "magenta"}


@click.command("mark")
@click.argument("exercise")
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True))
@options.variant
@click.option("--part", "parts", multiple=True, metavar="NAME", help="Mark only this part.")
@click.option("--seed", type=int, default=0, help="The marking draws.  [default: fixed]")
@options.false_failure_rate
@click.option(
    "--slightly-off", type=click.FloatRange(0, 1), metavar="SHARE",
    help="The share of the points for work that is slightly off.  [default: all, and it is flagged]",
)  # fmt: skip
@options.cpu_limit
@options.allow_unconfined
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a file.")
@options.junit
@click.option("--fail-under", type=click.FloatRange(0, 100), metavar="PERCENT", help="Exit 1 below this mark.")
def command(
    exercise: str,
    files: Sequence[str],
    seed: int,
    false_failure_rate: float,
    slightly_off: float | None,
    cpu_limit: float | None,
    allow_unconfined: bool,
    as_json: bool,
    junit: Path | None,
    fail_under: float | None,
    **variant_options: Any,
) -> None:
    """Mark files against one variant, with no course set up.

    Each FILE is one submission: a .py, .ipynb or .txt file, a folder or a zip.

    \b
    Example:
      mcgrade mark inverse-exponential answer.py --preset lecture
    """
    from grader.course.settings import Settings
    from grader.run import Runner
    from grader.stats.rounds import Policy

    policy = Policy(false_failure_rate)
    limits = Settings(cpu_limit=cpu_limit or Settings.cpu_limit).limits
    hidden = [*map(Path, files), *(variant_options["course"] / name for name in ("exercises", "solutions"))]
    failed, unusable, marked = False, False, []
    with Runner(limits, confinement="best" if allow_unconfined else "required", hidden=hidden) as runner:
        runner.start()
        from grader.examiner.screening import screened
        from grader.intake.students import Student
        from grader.intake.submissions import read_files
        from grader.judge.marking import unmarked
        from grader.judge.submission import mark_files

        question = options.chosen_question(exercise, policy, **variant_options)
        for file in files:
            try:
                work = read_files(file)
            except InputError as error:  # one bad archive must not stop the others
                unusable, notes = True, list["Note"]()
                parts = unmarked([question], error)
            else:
                parts, notes = mark_files(runner, work, [question], seed, policy, Credits(slightly_off=slightly_off))
                parts = screened(parts, work, [question], Settings(), Student("", ""))
            (_print_json if as_json else print_marks)(file, parts, notes)
            marked.append((file, parts, notes))
            _explain_faults(file, parts)
            failed |= has_fault(parts) or 100 * (total_score(parts) or 0) < (fail_under or 0) * max_score(parts) - 1e-6
    if junit or under_actions():
        from grader.export.ci.reporting import report_files

        report_files(marked, junit, stdout_taken=as_json)
    if failed or unusable:
        raise SystemExit(2 if unusable else 1)


def _explain_faults(file: str, parts: Sequence[PartResult]) -> None:
    names: dict[str, list[str]] = {}
    for part in parts:
        if part.review == "fault":
            names.setdefault(part.evidence["fault"], []).append(part.name)
    for reason, ungraded in names.items():
        notice(f"{file}: {', '.join(ungraded)} {'are' if ungraded[1:] else 'is'} ungraded: {reason}")


def _print_json(file: str, parts: Sequence[PartResult], notes: Sequence["Note"]) -> None:
    listed = [{key: value for key, value in vars(part).items() if key != "plot"} for part in parts]
    document = {"file": file, "score": total_score(parts), "max_score": max_score(parts), "parts": listed}
    line = json.dumps({**document, "notes": [asdict(note) for note in notes]}, allow_nan=False)
    click.echo(line.replace("##", "#\\u0023"))  # the same JSON, but never a command to a CI log


def print_marks(title: str, parts: Sequence[PartResult], notes: Sequence["Note"]) -> None:
    total = total_score(parts)
    click.secho(plain(f"{title}: {'ungraded' if total is None else f'{total:g}'} / {max_score(parts):g}"), bold=True)
    for part in parts:
        score = "-" if part.score is None else f"{part.score:g}"
        outcome = "slightly off" if part.way_off else part.status
        status = click.style(f"{outcome:<8}", fg=_COLOURS.get(outcome, "red"))
        click.echo(f"  {status} {part.name}  {score}/{part.max_score:g}" + f"  [{part.mistake}]" * bool(part.mistake))
        if part.read_as:
            say_wrapped(f"Read as: {part.read_as}", " " * 11)
        if part.status != "correct" or part.review:
            say_wrapped(part.feedback, " " * 11)
    for note in notes:
        say_wrapped(f"Note, {note.place}: {note.message}", "  ")
    say()
