"""A small exercise to start from. Its worked solution and known mistakes are in solutions/."""

import mcref
from grader.authoring import Exercise, Number, Part, Pick, Sampler, Values

# Markdown with LaTeX. Double braces put in a parameter, or anything that `derive` returns.
STATEMENT = r"""
A rod is cut at a point $X$ that is uniform between ${{ start }}$ and ${{ end }}$ centimetres from its left end.
"""


def draw(pick: Pick) -> dict:
    """One student's parameters."""
    return {"start": pick.integer(2, 20), "width": pick.step(3, 12, 0.5)}


def derive(v: Values) -> dict:
    """What follows from the parameters."""
    return {"end": v.start + v.width, "law": mcref.uniform(v.start, v.start + v.width)}


def parts(v: Values) -> list[Part]:
    """Each has the name that students define, a prompt and the right answer."""
    return [
        Number("my_own_mean", "Find the mean of $X$.", v.law.mean, decimals=2),
        Sampler("sample_my_own", "Sample $X$ from random numbers that are uniform on $(0, 1)$.", v.law),
    ]


exercise = Exercise(
    title="Sampling a uniform law", topic="sampling", level="pass", minutes=5,
    statement=STATEMENT, draw=draw, derive=derive, parts=parts,
    lecture={"start": 2, "width": 6},
)  # fmt: skip
