"""A formula that can be evaluated and shown."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .evaluation import Floats, evaluate
from .printing import to_code, to_text
from .tree import Node, names
from .typesetting import to_latex


@dataclass(frozen=True, repr=False)
class Expression:
    """A formula, made by `formula` or `parse_formula`. Two are equal if they are written alike."""

    tree: Node
    domain: tuple[float, float] | None = field(default=None, compare=False)

    def within(self, low: float, high: float) -> "Expression":
        """The same formula, for a variable in that range. Listings then write its roots as plain powers."""
        return Expression(self.tree, (float(low), float(high)))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The names it uses, in order of first use."""
        return names(self.tree)

    @cached_property
    def text(self) -> str:
        """Plain text that parses back to the same expression."""
        return to_text(self.tree)

    @cached_property
    def latex(self) -> str:
        """LaTeX, without dollar signs."""
        return to_latex(self.tree)

    @cached_property
    def code(self) -> str:
        """Vectorised Python source that needs only `np` and the variables, as floats."""
        return to_code(self.tree)

    def __call__(self, value: ArrayLike | None = None, /, **values: ArrayLike) -> Floats:
        """Evaluate at `value`, or at named values: floats of their shape, NaN where undefined."""
        arrays = {name: np.asarray(given, dtype=float) for name, given in values.items()}
        unset = [name for name in self.variables if name not in arrays]
        if value is not None:
            arrays[unset.pop() if len(unset) == 1 else ""] = np.asarray(value, dtype=float)
        if unset:
            raise TypeError(f"{self.text} needs a value, by name, for {', '.join(unset)}")
        result = np.empty(np.broadcast_shapes(*(array.shape for array in arrays.values())))
        result[...] = evaluate(self.tree, arrays)
        return result

    def __float__(self) -> float:
        return float(self())

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"formula({self.text!r})"
