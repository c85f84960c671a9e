"""An exercise: parameters, a statement and parts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Literal

from grader.authoring.picking import Pick
from grader.kinds.part import Part


class Values(SimpleNamespace):
    """A variant's parameters and everything derived from them, as attributes."""


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """One exercise. Its id is its file's name, with dashes for underscores.

    `draw` picks a variant's parameters, which must be plain JSON values since the manifest stores them.
    `lecture` gives the same parameters for the textbook instance. `derive` adds what follows from them, such
    as laws and formulas. The statement and the parts' prompts are Jinja2 templates of Markdown with LaTeX,
    and see both. `files` gives the text of any data files for the handout, by their names.
    """

    title: str
    topic: str
    level: Literal["pass", "higher"]
    minutes: int
    statement: str
    draw: Callable[[Pick], Mapping[str, Any]]
    lecture: Mapping[str, Any]
    parts: Callable[[Values], Sequence[Part]]
    derive: Callable[[Values], Mapping[str, Any]] | None = None
    files: Callable[[Values], Mapping[str, str]] | None = None

    def __post_init__(self) -> None:
        if self.level not in ("pass", "higher"):
            raise ValueError(f"level must be 'pass' or 'higher', not {self.level!r}")
