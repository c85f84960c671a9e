"""Options that several commands share."""

import json
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from grader.errors import ExerciseError, GraderFault, InputError
from grader.terminal import notice

if TYPE_CHECKING:
    from grader.bank.questions import Question
    from grader.stats.rounds import Policy
    from grader.workflows.telling import Confirm

F = TypeVar("F", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


def _own_bank(context: click.Context, option: click.Parameter, given: Path | None) -> Path:
    from grader.course.secret import course_folder

    return given or course_folder(Path.cwd())


def web_address(context: click.Context, option: click.Parameter, url: str | None) -> str | None:
    if url is not None and not re.fullmatch(r"https?://[^\s/?#]+/?", url):
        raise click.BadParameter("give an address with no path, such as https://mc.example.edu.")
    return url


def _seconds(context: click.Context, option: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and not 0.01 <= seconds <= 86_400:
        raise click.BadParameter("give a number of seconds from 0.01 to 86400.")
    return seconds


course = click.option(
    "--course",
    type=FOLDER,
    callback=_own_bank,
    help="The folder with your own exercises/ and solutions/.  [default: the one you are in]",
)
jobs = click.option("--jobs", "-j", type=click.IntRange(min=1), help="Processes to use.  [default: one a core]")
cpu_limit = click.option(
    "--cpu-limit",
    type=float,
    callback=_seconds,
    metavar="SECONDS",
    help="CPU time for each part.  [default: 30]",
)
allow_unconfined = click.option(
    "--allow-unconfined",
    is_flag=True,
    help="Run student code even where this machine cannot fully confine it.",
)
junit = click.option(
    "--junit", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Also write JUnit XML."
)
encoding = click.option("--encoding", help="The code page of a table that is not Unicode, such as cp1250.")


false_failure_rate = click.option(
    "--false-failure-rate",
    type=click.FloatRange(1e-15, 0.1),
    default=1e-8,
    show_default=True,
    help="The chance that right code fails a part.",
)


def _confirmer(context: click.Context, option: click.Parameter, yes: bool) -> "Confirm":
    def confirm(consequences: Sequence[str]) -> None:
        if not yes and sys.stdin.isatty() and sys.stderr.isatty():
            for text in consequences:
                notice(text)
            if not click.confirm("Go on?", err=True):
                raise GraderFault("Stopped. Nothing was changed.")

    return confirm


yes = click.option(
    "--yes", "-y", "confirm", is_flag=True, callback=_confirmer, help="Do not ask before a drastic change."
)


def variant(command: F) -> F:
    for option in (
        click.option("--multiple-choice", is_flag=True, help="Set the number parts as multiple choice."),
        click.option("--set", "changes", multiple=True, metavar="NAME=VALUE", help="Override one parameter."),
        click.option("--variant", "number", type=click.IntRange(min=0), metavar="N", help="Variant number N."),
        click.option("--preset", type=click.Choice(["lecture"]), help="The textbook instance.  [default]"),
        course,
    ):
        command = option(command)
    return command


def chosen_question(
    exercise: str,
    policy: "Policy",
    *,
    course: Path,
    preset: str | None,
    number: int | None,
    changes: Sequence[str],
    multiple_choice: bool,
    parts: Sequence[str] = (),
) -> "Question":
    """The question that the `variant` options pick."""
    from grader.bank.catalogue import find
    from grader.bank.loading import load
    from grader.bank.questions import Task
    from grader.judge.fairness import fixed_question, numbered_question

    if preset and number is not None:
        raise click.UsageError("Give --preset or --variant, not both.")
    source = load(find(exercise, course))
    parameters = source.exercise.lecture
    if number is not None:
        parameters = numbered_question(source, Task(exercise), number, policy).variant.parameters
    task = Task(exercise, parts=parts or None, set=dict(map(_change, changes)), multiple_choice=multiple_choice)
    try:
        return fixed_question(source, task, parameters, policy)
    except ExerciseError as error:
        if changes:  # the values are likelier to be at fault than the exercise
            problem = f"{exercise} cannot be set with {', '.join(changes)}. {error.but(remedy='')}"
            raise InputError(problem, remedy=f"`mcgrade show {exercise}` lists values that work.") from error
        raise


def _change(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise click.BadParameter(f"write {text!r} as NAME=VALUE, such as rate=2.", param_hint="--set")
    for reader in (json.loads, float):
        try:
            return name.strip(), reader(value)
        except ValueError:
            continue
    return name.strip(), value
