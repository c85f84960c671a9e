from collections.abc import Sequence
from pathlib import Path

import click

from grader.cli import audit, options
from grader.terminal import notice, say

_METHODS = ("inversion", "rejection", "uniform", "importance", "hit-or-miss", "antithetic", "control", "stratified")


@click.command("new")
@click.argument("id")
@click.option("--from", "original", metavar="EXERCISE", help="Copy this exercise, to edit it.")
@click.option("--density", metavar="FORMULA", help="Set a sampling exercise on this density in x, normalised or not.")
@click.option("--integrand", metavar="FORMULA", help="Set an integration exercise on this function of x.")
@click.option("--support", "--range", metavar="LOW,HIGH", help="The formula's range, such as 0,inf or -a,a.")
@click.option(
    "--param", "parameters", multiple=True, metavar="NAME=VALUES", help="Such as a=2..9, a=0.5..3:0.25 or a=1,2,5."
)
@click.option(
    "--method",
    type=click.Choice(_METHODS, case_sensitive=False),
    help="The first two go with --density, and the rest with --integrand.",
)
@click.option(
    "--proposal", metavar="FORMULA", help="For rejection or importance: a density in x, or a name such as Cauchy."
)
@click.option("--solution", type=options.PATH, help="Set the functions of this model answer, a script or a notebook.")
@click.option("--statement", type=options.PATH, help="Its statement, in Markdown.")
@click.option("--call", "calls", multiple=True, metavar="CODE", help="Arguments to try, as in 'walk(0.5, 100)'.")
@click.option(
    "--time-limit",
    type=click.IntRange(1, 3600),
    default=20,
    show_default=True,
    metavar="SECONDS",
    help="CPU time that SymPy may spend looking for closed forms.",
)
@options.course
@click.pass_context
def command(
    context: click.Context,
    id: str,
    original: str | None,
    density: str | None,
    integrand: str | None,
    support: str | None,
    parameters: Sequence[str],
    method: str | None,
    proposal: str | None,
    solution: Path | None,
    statement: Path | None,
    calls: Sequence[str],
    time_limit: int,
    course: Path,
) -> None:
    """Write an exercise of your own: a starter, a copy, or one from a formula or a model answer.

    It goes in the course folder's exercises/ and solutions/, and nothing is overwritten. The last two are
    audited at once.

    \b
    Examples:
      mcgrade new my-first
      mcgrade new my-timber --from timber-cost
      mcgrade new wind --density 'x*exp(-x^2/a)' --support 0,inf --param a=2..9
      mcgrade new bump --integrand 'sin(x)^k' --support 0,pi --param k=2..6
      mcgrade new queue --statement queue.md --solution queue.py
    """
    text = density if density is not None else integrand
    if [original, density, integrand, solution].count(None) < 3:
        raise click.UsageError("Give only one of --from, --density, --integrand and --solution.")
    if (solution is None) != (statement is None) or (calls and not solution):
        raise click.UsageError("--solution and --statement go together, and --call goes with them.")
    if text is None and (support is not None or parameters or method or proposal):
        raise click.UsageError("--support, --param, --method and --proposal go with --density or --integrand.")
    if text is not None and support is None:
        raise click.UsageError("Give the formula's range too, as in --support 0,inf.")

    from grader.bank.catalogue import find
    from grader.scaffold import copying, deriving, drafts, models, naming, reading, writing

    entry = writing.vacant_entry(course, naming.checked_id(id), original)
    namer = naming.Namer.for_course(entry.id, course)
    if text is not None:
        option = "--density" if density is not None else "--integrand"
        family = reading.read_family(option, text, support or "", parameters)
        notice(f"Working on {family.curve} from {family.lower} to {family.upper} ...")
        draft = deriving.derived(option, family, namer, deriving.Wishes(time_limit, method or "", proposal or ""))
    elif solution and statement:
        draft = models.from_model(entry.id, solution, statement, calls)
    elif original is not None:
        draft = copying.copied(find(original, course), namer)
    else:
        draft = drafts.rendered("starter", namer.names(["value", "sample"]))
    writing.write(draft, entry)
    for note in draft.notes:
        say(note)
    say(f"Wrote {entry.exercise_file}\nWrote {entry.solution_file}")
    say(f"Read it with `mcgrade show {entry.id} --solution`, and run `mcgrade audit {entry.id}` after each edit.")
    if text is not None or solution:
        say()
        context.invoke(audit.command, exercises=[entry.id], course=course, variants=2 if solution else 5, jobs=1)
