from collections.abc import Sequence
from pathlib import Path

import click

from grader.bank.catalogue import catalogue, find
from grader.cli import options
from grader.progress import on_stderr
from grader.terminal import counted, say, say_table, say_wrapped

_MOST_PROBLEMS_SHOWN = 8


@click.command("audit")
@click.argument("exercises", nargs=-1)
@click.option("--variants", type=click.IntRange(min=1), default=5, show_default=True, help="Besides the preset.")
@options.course
@options.jobs
def command(exercises: Sequence[str], variants: int, course: Path, jobs: int | None) -> None:
    """Prove exercises sound, or all of them; exit 1 if one is not.

    On each variant, every right solution must get full marks, every known mistake must be caught and named,
    the stubs must score nothing, the texts must render, and the handout must hold no answer. One that passes
    is called weak if a part can see too little to catch plainly wrong work.

    \b
    Example:
      mcgrade audit timber-cost --variants 20
    """
    from grader.audit.auditing import CHECKS, auditor, combined, jobs_for
    from grader.parallel import run_each

    entries = [find(id, course) for id in dict.fromkeys(exercises)] or list(catalogue(course).values())
    work = jobs_for(entries, variants)
    audits = combined(on_stderr(run_each(auditor, work, jobs), len(work), "Auditing"))
    rows = [
        (
            audit.id,
            audit.variants,
            *(f"{audit.passed[check]}/{audit.tried[check]}" for check in CHECKS),
            f"{audit.seconds:.1f}",
            "FAILED" if audit.problems else "WEAK" if audit.weaknesses else "sound",
        )
        for audit in audits
    ]
    say_table(("exercise", "variants", *CHECKS, "seconds", "result"), rows)
    for name, reach in (pair for audit in audits if exercises for pair in audit.reach.items() if pair[1]):
        say_wrapped(f"{name}: {reach}.", "  ")
    for audit in audits:
        for name, weakness in audit.weaknesses.items():
            say(f"\nWarning: in {audit.id}, wrong answers to {name} may get full marks.")
            say_wrapped(weakness, "  ")
    unsound = [audit for audit in audits if audit.problems]
    for audit in unsound:
        say(f"\n{audit.id} has {counted(len(audit.problems), 'problem')}:")
        for problem in audit.problems[:_MOST_PROBLEMS_SHOWN]:
            say_wrapped(problem, "  ")
    if unsound:
        raise SystemExit(1)
