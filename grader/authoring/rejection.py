"""The mistakes that any rejection task invites."""

from typing import Any

import numpy as np

from grader.authoring.solution import Mistake
from grader.programs import changed

_USUAL = (
    ("n-proposals", 0.5, "Keep proposing until n points have been accepted: n counts draws, not proposals."),
    (
        "repeated-draws", 0.0,
        "No point may be returned twice. Propose fresh points until n are accepted.",
    ),
    (
        "tail-cut-off", 0.0,
        "The proposals must reach the whole support. Look for a bound or a box that stops too early.",
    ),
    (
        "heights-returned", 0.0,
        "These are the accepted points' heights. The height only decides; the draw is the point's x.",
    ),
)  # fmt: skip


def rejection_mistakes(part: str, sampler: Any, cut: float) -> list[Mistake]:
    """The usual mistakes in the part of that name. One of them never returns a draw above `cut`.

    While some of its `draws` are `missing`, the right `sampler` proposes points `x` with heights `y`, and adds those
    that are `under` the density.
    """
    return usual_mistakes(
        part,
        changed(sampler, missing=0),
        changed(sampler, missing=0, returns=lambda draws, n: np.random.choice(draws, n)),
        changed(sampler, draws=lambda draws, x, under: np.append(draws, x[under & (x < cut)])),
        changed(sampler, draws=lambda draws, y, under: np.append(draws, y[under])),
    )


def usual_mistakes(part: str, *programs: Any) -> list[Mistake]:
    return [
        Mistake(id, advice, credit=credit, other_amounts=(), **{part: program})
        for (id, credit, advice), program in zip(_USUAL, programs, strict=True)
    ]
