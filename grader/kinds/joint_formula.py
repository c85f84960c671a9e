"""A formula in several variables, judged at points that fill their ranges."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from grader.kinds.formula import Formula
from grader.kinds.part import Given
from grader.kinds.wording import figure
from grader.portable.loader.calls import Floats
from grader.portable.loader.interpreting import Function
from grader.portable.typed import Expression

_SLOPES = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])


@dataclass(frozen=True)
class JointFormula(Formula):
    """`ranges` gives each variable a finite interval, in the order of a function's parameters."""

    _: KW_ONLY
    ranges: Mapping[str, tuple[float, float]]

    def _check(self) -> None:
        is_finite = all(-math.inf < low < high < math.inf for low, high in self.ranges.values())
        if not 2 <= len(self.ranges) <= len(_SLOPES) or not is_finite:
            raise ValueError(f"{self.name}: give from 2 to {len(_SLOPES)} variables a finite range each")
        if not isinstance(self.answer, Expression) or set(self.answer.variables) - self.ranges.keys():
            raise ValueError(f"{self.name}: the answer must be a formula(...) in {', '.join(self.ranges)} alone")
        object.__setattr__(self, "variable", ", ".join(self.ranges))

    @property
    def kind(self) -> str:
        return "formula"

    @cached_property
    def probes(self) -> Floats:
        """Places along a line that winds through the ranges."""
        return (np.arange(200) + 0.5) / 200

    def _point(self, probe: Any) -> dict[str, Floats]:
        shares = (np.abs((200 * slope * probe + 0.3 * slope) % 2 - 1) for slope in _SLOPES)
        ranges = zip(self.ranges.items(), shares, strict=False)
        return {name: low + (high - low) * (0.01 + 0.98 * share) for (name, (low, high)), share in ranges}

    def _function(self, answer: Any) -> Function:
        function: Any = super()._function(answer)
        return lambda probes: function(**self._point(probes))

    def _place(self, probe: float) -> str:
        return ", ".join(f"{name} = {figure(float(value))}" for name, value in self._point(probe).items())

    def reading_markdown(self, read_as: str) -> str:
        given = super().given_in(read_as[:400], {})
        return f"${given.value.latex}$" if given else ""

    def given_in(self, read_as: str, evidence: Mapping[str, Any]) -> Given | None:
        return None
