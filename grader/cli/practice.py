import secrets
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import click

from grader.cli import options
from grader.terminal import counted, say

if TYPE_CHECKING:
    from grader.bank.catalogue import Entry


@click.command("practice")
@click.argument("exercise", required=False)
@click.option("--topic", help="Only this topic's exercises, as `mcgrade list` names it.")
@click.option("--variant", "first", type=click.IntRange(min=0), metavar="N", help="Start at variant N.")
@click.option(
    "--folder", type=click.Path(file_okay=False, path_type=Path), default="practice", show_default=True,
    help="Where the files for your code are written.",
)  # fmt: skip
@options.course
def command(exercise: str | None, topic: str | None, first: int | None, folder: Path, course: Path) -> None:
    """Practise on endless fresh variants, with feedback at once.

    Without EXERCISE, each round is another exercise. Type q or press Ctrl-C to stop.

    \b
    Example:
      mcgrade practice inverse-exponential
    """
    from grader.bank.loading import load
    from grader.bank.questions import Task
    from grader.cli.practising import Round
    from grader.judge.fairness import numbered_question
    from grader.portable.loader.records import Limits
    from grader.run import Runner
    from grader.stats.rounds import Policy

    entries = _entries(exercise, topic, course)
    numbers = count(1 + secrets.randbelow(99_999) if first is None else first)
    scores: list[tuple[float, float]] = []
    # The code is the user's own, so whatever confinement exists will do.
    with suppress(EOFError, KeyboardInterrupt), Runner(Limits(), confinement="best") as runner:
        for entry, number in zip(_endlessly_shuffled(entries), numbers, strict=False):
            question = numbered_question(load(entry), Task(entry.id), number, Policy())
            Round(runner, question, number, folder, scores).play()
    earned, most = sum(score for score, _ in scores), sum(most for _, most in scores)
    say(f"\nYou earned {round(earned, 2):g} of {counted(round(most, 2), 'point')}." if scores else "")


def _entries(exercise: str | None, topic: str | None, course: Path) -> list["Entry"]:
    from grader.bank.catalogue import catalogue, find
    from grader.bank.summaries import summary
    from grader.errors import InputError, suggestion

    if exercise and topic:
        raise click.UsageError("Give an exercise or --topic, not both.")
    if exercise:
        return [find(exercise, course)]
    topics = {entry: summary(entry)["topic"] for entry in catalogue(course).values()}
    if topic and topic not in topics.values():
        raise InputError(f"There is no topic {topic!r}.", remedy=suggestion(topic, sorted({*topics.values()})))
    return [entry for entry in topics if topic in (None, topics[entry])]


def _endlessly_shuffled(entries: Sequence["Entry"]) -> Iterator["Entry"]:
    while True:
        yield from secrets.SystemRandom().sample(entries, len(entries))
