"""A part as a quiz asks it."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.authoring import Part
from grader.bank.variants import Variant
from grader.kinds.quiz import Abilities, Box, Menu


@dataclass(frozen=True)
class Carried:
    part: Part
    prompt: str  # Markdown, with the instruction
    fields: Sequence[Box | Menu]  # which share the part's points equally
    how: str  # for the listing


def carry(part: Part, variant: Variant, abilities: Abilities) -> Carried:
    """Raises `CannotCarry`."""
    asked = part.quiz(variant.mistakes_in(part), abilities, variant.shuffle(part))
    return Carried(part, f"{variant.render(part.prompt)}\n\n*{asked.instruction}*", asked.fields, asked.how)
