"""A failed estimator's figures: its estimates against the band in which they should lie.

The stored plot has `panels`, each with `label`, `value` (a right value: keep it back), `sd`, and `groups` of `n` and
`estimates`. The CLT band at n is value ± z sd/√n.
"""

import math
from collections.abc import Sequence
from typing import Any

from grader.charts import svg
from grader.charts.frames import BOTTOM, GUARDED, HEIGHT, LEFT, RIGHT, TOP, Figure, Plot, short
from grader.charts.svg import Scale
from grader.stats.estimator_tests import Estimates, Goal

_MOST_CALLS_SHOWN = 60
_Z95 = 1.96
_FAR = 5.0  # standard errors; estimates further off are drawn nearer until answers are released


def drawn(plot: Plot, released: bool) -> list[Figure]:
    return [_estimates(panel, released, GUARDED in plot) for panel in plot["panels"]]


def estimator_plot(estimates: Estimates, goal: Goal) -> dict[str, Any] | None:
    if estimates.not_finite:
        return None
    groups = ((estimates.small_n, estimates.small), (estimates.large_n, estimates.large))
    panels = [
        {
            "label": target.label,
            "value": float(target.value),
            "sd": float(target.sd),
            "groups": [{"n": n, "estimates": short(rows[:_MOST_CALLS_SHOWN, column], 7)} for n, rows in groups],
        }
        for column, target in enumerate(goal.targets)
    ]
    return {"kind": "estimates", "panels": panels}


def intervals(plot: Plot, released: bool) -> Figure:
    """The plot has `rows` of an estimate and two ends, and the right `value`. Numbers show only if `released`."""
    rows, value = plot["rows"], plot["value"]
    reach = 1.05 * max(abs(number - value) for row in rows for number in row) or 1.0
    x, y = Scale(-1, len(rows), LEFT, RIGHT), Scale(value - reach, value + reach, BOTTOM, TOP)
    covers = [low <= value <= high for _, low, high in rows]
    shapes = [
        svg.text(2, 13, f"{len(rows)} of your intervals, n = {plot['n']:,}", "start", "title"),
        *svg.y_grid(x, y, svg.ticks(y.low, y.high, 5) if released else [(value, "true")]),
        svg.line([(LEFT, y(value)), (RIGHT, y(value))], "target"),
        *(
            svg.line([(x(i), y(row[1])), (x(i), y(row[2]))], "curve" if covers[i] else "missed")
            for i, row in enumerate(rows)
        ),
        svg.dots([(x(i), y(row[0])) for i, row in enumerate(rows)], "speck"),
    ]
    caption = f"Each bar is one call's interval, and the line is the true value. {sum(covers)} of {len(rows)} cover it."
    return Figure(svg.chart(BOTTOM + 10, caption, shapes), caption)


def _estimates(panel: Plot, released: bool, is_guarded: bool) -> Figure:
    """A strip for each n, in that n's standard errors. The axis has numbers only if `released`."""
    shapes, counts = [svg.text(2, 13, f"Your estimates: {panel['label']}"[:52], "start", "title")], []
    for row, group in enumerate(panel["groups"]):
        error = panel["sd"] / math.sqrt(group["n"])
        pulls = [max(-1e12, min(1e12, (estimate - panel["value"]) / error)) for estimate in group["estimates"]]
        if not pulls:
            continue
        if is_guarded and sum(pulls) < 0:  # so that the side tells nothing
            pulls = [-z for z in pulls]
        counts.append(f"{sum(abs(z) <= _Z95 for z in pulls)} of {len(pulls)} at n = {group['n']:,}")
        top = 42 + 104 * row
        shapes.append(svg.text(14, top - 6, f"n = {group['n']:,}", "start"))
        shapes += _strip(pulls, top, (panel["value"], error) if released else None)
        if not (released or is_guarded):
            shapes += [svg.text(14, top + 66, "← too low", "start"), svg.text(RIGHT, top + 66, "too high →", "end")]
    caption = (
        "Each dot is one call. The CLT band around the right value should hold about 95% of them; "
        f"it holds {' and '.join(counts)}."
    )
    caption += " The picture may be mirrored." if is_guarded else ""
    return Figure(svg.chart(HEIGHT, f"Your estimates of {panel['label']}. {caption}", shapes), caption)


def _strip(pulls: Sequence[float], top: float, units: tuple[float, float] | None) -> list[str]:
    bottom, nearest = top + 50, min(pulls) if min(pulls) > 0 else min(max(pulls), 0)
    far = max(_FAR, (max(pulls) - min(pulls)) / 2)
    # Drawn to scale, a student's own estimates and their distance from the band would give the value away.
    moved = units is None and abs(nearest) > far
    if moved:
        pulls = [z - nearest + math.copysign(far, nearest) for z in pulls]
    low, high = min(-4.0, *pulls), max(4.0, *pulls)
    if units is None:
        low, high = min(low, -high), max(high, -low)
    x = Scale(low - 0.04 * (high - low), high + 0.04 * (high - low), 14, RIGHT)
    placed = [(x(z), round(top + 6 + 38 * (i * 0.618 % 1), 1)) for i, z in enumerate(pulls)]
    shapes = [
        svg.boxes([(x(-_Z95), top, x(_Z95), bottom)], "band"),
        svg.line([(x(0), top), (x(0), bottom)], "target"),
        svg.dots(placed, "estimate"),
    ]
    if units:
        value, error = units
        marks = svg.ticks(value + x.low * error, value + x.high * error)
        return shapes + svg.x_axis(x, bottom, [((at - value) / error, label) for at, label in marks])
    if moved:
        shapes.append(svg.text(RIGHT, top - 6, "further from the band than drawn", "end"))
    return shapes + svg.x_axis(x, bottom, [(0, "right value")])
