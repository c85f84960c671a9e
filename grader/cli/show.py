import json
from typing import Any

import click

from grader.cli import options
from grader.terminal import counted, say


@click.command("show")
@click.argument("exercise")
@options.variant
@click.option("--solution", is_flag=True, help="Add the answers, the worked solution and the known mistakes.")
def command(exercise: str, solution: bool, **variant_options: Any) -> None:
    """Print one variant of an exercise, as Markdown.

    \b
    Example:
      mcgrade show inverse-exponential --variant 7 --solution
    """
    from grader.stats.rounds import Policy

    question = options.chosen_question(exercise, Policy(), **variant_options)
    variant = question.variant
    say(f"# {variant.title}\n\n{variant.statement_with_data}")
    for number, part in enumerate(question.parts, 1):
        points = counted(part.points, "point")
        say(f"\n{number}. `{part.name}` ({points}). {variant.render(part.prompt)} {part.instruction}")
        for letter, option in part.lettered:
            say(f"   {letter}. {option}")
    say("\nParameters: " + ", ".join(f"{name}={json.dumps(value)}" for name, value in variant.parameters.items()))
    if solution:
        say("\n## Answers\n\n" + "\n".join(f"- `{part.name}`: {part.expected}" for part in question.parts))
        say(f"\n## Worked solution\n\n{variant.worked_solution}\n\n## Known mistakes\n")
        for mistake in variant.mistakes:
            say(f"- `{mistake.id}` ({', '.join(mistake.answers)}): {mistake.advice}")
