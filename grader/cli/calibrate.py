from collections.abc import Sequence
from functools import partial
from pathlib import Path

import click

from grader.bank.catalogue import catalogue, find
from grader.cli import options
from grader.files import read_versioned, write_json
from grader.progress import on_stderr
from grader.terminal import say, say_table

FORMAT = 1
_COUNT = click.IntRange(min=1)


@click.command("calibrate")
@click.argument("exercises", nargs=-1)
@click.option("--rounds", type=_COUNT, default=120, show_default=True, help="For each right program and variant.")
@click.option("--trials", type=_COUNT, default=60, show_default=True, help="Markings of each mistake.")
@click.option("--namings", type=_COUNT, default=21, show_default=True, help="Diagnoses of each mistake.")
@click.option("--variants", type=_COUNT, default=2, show_default=True, help="Besides the preset.")
@options.false_failure_rate
@click.option("--save", type=options.PATH, help="Keep the counts in this JSON file, and resume from it.")
@options.course
@options.jobs
def command(
    exercises: Sequence[str],
    rounds: int,
    trials: int,
    namings: int,
    variants: int,
    false_failure_rate: float,
    save: Path | None,
    course: Path,
    jobs: int | None,
) -> None:
    """Measure the error rates of marking, beside one test at 5%.

    It takes a few CPU minutes an exercise, and exits 1 if the counts contradict a promise. With --save, you can
    stop it at any time, and the same command goes on from there.

    \b
    Example:
      mcgrade calibrate inverse-exponential --save counts.json
    """
    from grader.audit import rates
    from grader.audit.calibration import EXACT, Effort, Measurement, cells, measurer
    from grader.parallel import run_each
    from grader.stats.rounds import Policy

    effort, policy = Effort(rounds, trials, namings, variants, false_failure_rate), Policy(false_failure_rate)
    entries = [find(id, course) for id in dict.fromkeys(exercises)] or list(catalogue(course).values())
    wanted = [cell for entry in entries for cell in cells(entry, effort)]
    saved = read_versioned(save, FORMAT, "Give another file.").get("counts", []) if save and save.exists() else []
    known = {counts["key"]: Measurement(**counts) for counts in saved}
    missing = [cell for cell in wanted if cell.key not in known]
    for found in on_stderr(run_each(partial(measurer, effort), missing, jobs), len(missing), "Measuring"):
        known[found.key] = found
        if save:
            write_json(save, {"format": FORMAT, "counts": [vars(counts) for counts in known.values()]})
    measured = [known[cell.key] for cell in wanted]
    by_chance = [found for found in measured if found.kind != EXACT]
    if by_chance:
        say_table(rates.PART_COLUMNS, [rates.part_row(found, policy) for found in by_chance if not found.mistake])
        say()
        say_table(rates.MISTAKE_COLUMNS, [rates.mistake_row(found) for found in by_chance if found.mistake])
        say()
    kinds = rates.pooled(measured)
    say_table(rates.KIND_COLUMNS, [rates.kind_row(kind, counts) for kind, counts in kinds.items()])
    if by_chance:
        say("\n" + rates.limits(kinds[rates.ALL_RANDOM]))
    problems = rates.shortfalls(measured, policy)
    say("\n" + ("\n".join(problems) or "The counts contradict no promise."))
    if problems:
        raise SystemExit(1)
