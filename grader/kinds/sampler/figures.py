"""A failed sampler's figures: its draws over the target, and the gap between the two CDFs.

The stored plot has `gap_x` and `gap`, the draws' CDF minus the target's. Its kind is "histogram", with `edges` and the
densities `seen` and `target`; or "bars", with `values` and their shares `seen` and `target`. Draws
that are far off get the kind "apart" instead, with two `charts`.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from grader.charts import plots, svg
from grader.charts.frames import BOTTOM, HEIGHT, LEFT, RIGHT, TOP, Figure, Plot, frame, legend, short
from grader.charts.svg import Scale
from grader.stats.draws import Draws, Reference

_BINS = 40
_RARE = np.geomspace(1e-4, 1e-2, 30)  # in each tail: values that should be drawn get a bar, even if none was


def drawn(plot: Plot) -> list[Figure]:
    if plot["kind"] == "apart":
        return plots.drawn(plot["charts"])
    return [_histogram(plot) if plot["kind"] == "histogram" else _bars(plot), _cdf_gap(plot)]


def sampler_plot(draws: Draws, reference: Reference, places: Sequence[float] = ()) -> dict[str, Any] | None:
    """The picture reaches out to any of the `places` that are finite."""
    x, law, n = draws.ordered, reference.law, len(draws.ordered)
    if n < 100 or max(abs(x[0]), abs(x[-1])) > 1e100:
        return None
    right = law.inverse((np.arange(2000) + 0.5) / 2000)
    if len(charts := plots.histograms("your draws", x, right)) > 1:
        return {"kind": "apart", "charts": charts}
    low, high = _view(draws, reference)
    ends = [low, high, *(place for place in places if np.isfinite(place))]
    low, high = min(ends), max(ends)
    grid = np.linspace(low, high, 3 * _BINS + 1)
    if low < (start := law.support[0]) < high and not law.has_atoms:  # a bin must not straddle it
        grid -= (low - start) % ((high - low) / _BINS)

    def gap_at(places: np.ndarray) -> dict[str, Any]:
        return {"gap_x": short(places), "gap": short(np.searchsorted(x, places, side="right") / n - law.cdf(places))}

    if law.discrete:
        values = np.r_[x, reference.percentiles, law.inverse(np.r_[_RARE, 1 - _RARE])]
        values = np.unique(values[(values >= low) & (values <= high)])
        if len(values) <= 2 * _BINS:
            seen = (np.searchsorted(x, values, side="right") - np.searchsorted(x, values)) / n
            shares = {"seen": short(seen), "target": short(law.mass(values))}
            return {"kind": "bars", "values": short(values), **shares, **gap_at(values if len(values) > 1 else grid)}
    edges = grid[::3]
    width = edges[1] - edges[0]
    seen = np.diff(np.searchsorted(x, edges, side="right")) / n
    densities = {"seen": short(seen / width), "target": short(np.diff(law.cdf(edges)) / width)}
    return {"kind": "histogram", "edges": short(edges), **densities, **gap_at(grid)}


def _view(draws: Draws, reference: Reference) -> tuple[float, float]:
    """A range that shows the bulk of both laws, without letting a heavy tail flatten the picture."""
    seen = draws.ordered[np.arange(1, 100) * len(draws.ordered) // 100]
    lows, highs = [], []
    for percentiles in (seen, reference.percentiles):
        first, third = percentiles[24], percentiles[74]
        reach = 4 * (third - first) or np.inf
        lows.append(max(percentiles[0], first - reach))
        highs.append(min(percentiles[-1], third + reach))
    margin = 0.08 * (max(highs) - min(lows)) or 1.0
    low, high = min(lows) - margin, max(highs) + margin
    start, end = reference.law.support
    if not reference.law.has_atoms:  # a bin that straddled an end of the support would look half empty
        low = start if low < start <= draws.ordered[0] else low
        high = end if draws.ordered[-1] <= end < high else high
    return float(low), float(high)


def _heights(plot: Plot) -> Scale:
    """A spike of draws may run off the top, rather than flatten the target."""
    target = max(plot["target"])
    top = max(target, min(max(plot["seen"]), 6 * target)) or max(plot["seen"]) or 1.0
    return Scale(0, 1.06 * top, BOTTOM, TOP)


def _histogram(plot: Plot) -> Figure:
    edges, seen, target = plot["edges"], plot["seen"], plot["target"]
    x, y = Scale(edges[0], edges[-1], LEFT, RIGHT), _heights(plot)
    bins = list(pairwise(edges))
    bars = [(x(a) + 0.4, y(height), x(b) - 0.4, BOTTOM) for (a, b), height in zip(bins, seen, strict=True) if height]
    curve = [(x((a + b) / 2), y(height)) for (a, b), height in zip(bins, target, strict=True)]
    if max(abs(a - b) for a, b in pairwise(target)) > 0.45 * max(target):  # a slope would hide a jump
        curve = [(x(edge), y(height)) for bin, height in zip(bins, target, strict=True) for edge in bin]
    caption = _excess([(a + b) / 2 for a, b in bins], seen, target, "in the bar at")
    shapes = [*frame(x, y, "Density"), *legend(), svg.boxes(bars, "seen"), svg.line(curve, "target")]
    return Figure(svg.chart(HEIGHT, f"Histogram of your draws over the target density. {caption}", shapes), caption)


def _bars(plot: Plot) -> Figure:
    values, seen, target = plot["values"], plot["seen"], plot["target"]
    step = min((b - a for a, b in pairwise(values)), default=1.0)
    x, y = Scale(values[0] - 0.7 * step, values[-1] + 0.7 * step, LEFT, RIGHT), _heights(plot)
    half = max(1.0, min(14.0, 0.38 * (x(values[0] + step) - x(values[0]))))
    shapes = [*frame(x, y, "Share of draws", whole=all(float(v).is_integer() for v in values)), *legend()]
    for value, share, wanted in zip(values, seen, target, strict=True):
        left, right = x(value) - half, x(value) + half
        shapes.append(svg.boxes([(left, y(share), right, BOTTOM)], "seen"))
        shapes.append(svg.line([(left, y(wanted)), (right, y(wanted))], "target"))
    caption = _excess(values, seen, target, "at")
    description = f"The share of your draws at each value, beside its target probability. {caption}"
    return Figure(svg.chart(HEIGHT, description, shapes), caption)


def _excess(places: Sequence[float], seen: Sequence[float], target: Sequence[float], word: str) -> str:
    """By roots, which even out the noise, so that a tail can stand out from the bulk."""
    excess = [a**0.5 - max(b, 0) ** 0.5 for a, b in zip(seen, target, strict=True)]
    over, under = places[excess.index(max(excess))], places[excess.index(min(excess))]
    return f"Your draws are most clearly above the target {word} x = {over:.4g}, and below it {word} x = {under:.4g}."


def _cdf_gap(plot: Plot) -> Figure:
    places, gaps = plot["gap_x"], plot["gap"]
    place, widest = max(zip(places, gaps, strict=True), key=lambda pair: abs(pair[1]))
    margin = 0.12 * max(abs(widest), 0.01)
    x = Scale(places[0], places[-1], LEFT, RIGHT)
    y = Scale(min(0, *gaps) - margin, max(0, *gaps) + margin, BOTTOM, TOP)
    curve = [(x(at), y(gap)) for at, gap in zip(places, gaps, strict=True)]
    zero = [(RIGHT, y(0)), (LEFT, y(0))]
    shapes = [
        *frame(x, y, "CDF gap: yours minus the target's"),
        svg.line([*curve, *zero], "area"), svg.line(zero, "target"), svg.line(curve, "curve"),
        svg.dots([(x(place), y(widest))], "peak"),
    ]  # fmt: skip
    caption = f"The gap is widest at x = {place:.4g}, where it is {abs(widest):.2g}. A right sampler stays close to 0."
    return Figure(svg.chart(HEIGHT, f"Your CDF minus the target CDF. {caption}", shapes), caption)
