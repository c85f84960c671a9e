"""Whether a function's values are those of a formula, up to the rounding of its constants."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from grader.portable.loader.calls import Floats
from grader.portable.loader.interpreting import Function
from grader.portable.typed import Expression
from grader.portable.typed.tree import Node


def agree(given: Floats, wanted: Function, at: Floats) -> bool:
    """Whether the values are those of `wanted`, roughly: whatever constants rounded to four figures can do.

    That is 0.3% of the function's variation plus 0.05% of its size, after moving the point by up to 0.02%.
    """
    nudge = 2e-4 * np.minimum(np.abs(at), np.ptp(at))
    with np.errstate(all="ignore"):
        values, *beside = np.reshape(wanted(np.r_[at, at - nudge, at + nudge]), (3, -1))
        defined = np.isfinite(values)
        if defined.mean() < 0.25:
            return False
        ordered = np.sort(values[defined])
        low, middle, high = (ordered[len(ordered) * quarter // 4] for quarter in (1, 2, 3))
        tolerance = 3e-3 * (np.abs(values - middle) + high - low) + 5e-4 * np.abs(values) + 1e-12
        least, most = np.fmin.reduce([values, *beside]), np.fmax.reduce([values, *beside])
        return bool(np.all(((given >= least - tolerance) & (given <= most + tolerance))[defined]))


def is_rounding_of(
    given: Floats, typed: Expression | None, right: Expression, at: Callable[[Expression], Floats]
) -> bool:
    """Whether rounding the formula's own constants explains all of the difference.

    Each constant may be off by a unit in its fourth figure, or by half a unit in its third if it has three. A Python
    function's constants are not known, so there the right formula's stand for them, at three figures. `at` gives a
    formula's values at the same points.
    """
    wanted = at(right)
    difference, room = np.abs(given - wanted), 1e-7 * np.abs(wanted) + 1e-12
    if np.all(difference <= room):
        return True
    formula = typed or right
    values = at(formula)
    for tree in _each_constant_moved(formula.tree, coarse=typed is None):
        room = room + np.nan_to_num(np.abs(at(Expression(tree)) - values), nan=np.inf)
    return not np.any(difference > room + (0 if typed else 2e-3) * np.abs(wanted))


def _each_constant_moved(node: Node, *, coarse: bool) -> Iterator[Node]:
    if node.op == "number" and (value := float(node.leaf)):
        third = 10.0 ** (math.floor(math.log10(value)) - 2)
        has_three = "." in node.leaf and len(node.leaf.replace(".", "").lstrip("0")) == 3
        yield node._replace(leaf=repr(value + (third / 2 if coarse or has_three else third / 10)))
    for place, argument in enumerate(node.args):
        for moved in _each_constant_moved(argument, coarse=coarse):
            yield node._replace(args=(*node.args[:place], moved, *node.args[place + 1 :]))
