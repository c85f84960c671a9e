"""What a text was taken to mean, together with all that had to be guessed or left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from .tree import Node

T = TypeVar("T")


@dataclass(frozen=True)
class Reading(Generic[T]):
    """Whoever marks it decides whether the guesses and the omissions could change the mark."""

    values: Sequence[T]  # the plausible readings, likeliest first; usually there is one
    long_shots: Sequence[T] = ()  # what else it might mean, though few would write it so
    rivals: Sequence[T] = ()  # other answers that the text gives as well
    workings: Sequence[T] = ()  # values on the way to the answer, such as the earlier members of a chain
    words: Sequence[str] = ()  # left out, such as a unit or a remark
    conditions: Sequence[Node] = ()  # left out, as being the domain
    labels: Sequence[str] = ()  # of a list's entries, which were left out
    has_decisions: bool = False  # a word such as yes or reject was read as 1 or 0
    only_commas: bool = False  # the readings differ only in what a comma means, a thousandfold
    position: int = 0  # where the readings first part ways
