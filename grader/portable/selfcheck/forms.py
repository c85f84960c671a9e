"""What a handout tells its self-check, and what the self-check finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

LEVELS = ("ok", "warning", "problem")


@dataclass(frozen=True)
class Form:
    """The form that one answer must take. Students can read all of this."""

    name: str
    reads: Literal["number", "list", "choice", "formula", "prose", "function"]
    probability: bool = False
    length: int = 1
    words: Sequence[str] | None = None
    options: Sequence[str] = ()
    tolerances: Sequence[float] = ()  # of options that are numbers
    variable: str = "x"
    inverse: bool = False
    ends: Sequence[str | None] = (None, None)  # of the support, as text so that "inf" fits; None if withheld
    allowed: Sequence[str] | None = None  # ready-made samplers
    signature: Mapping[str, Any] | None = None
    calls: Sequence[Sequence[Any]] = ()  # marking makes at least these: pairs of arguments and how many times
    random: bool = False  # whether results should vary

    @property
    def support(self) -> list[float]:
        """NaN for an end that is withheld, so that no comparison with it holds."""
        return [float(end or "nan") for end in self.ends]


@dataclass(frozen=True)
class Remark:
    """A problem is sure to cost marks, and a warning may."""

    name: str  # of the part; empty for a note from loading
    level: Literal["ok", "warning", "problem"]
    text: str


def worst(remarks: Sequence[Remark]) -> str:
    return max((remark.level for remark in remarks), key=LEVELS.index)
