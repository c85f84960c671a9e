"""Charts of a student's results beside right ones: first as a few numbers to store, and later as SVG.

Results that are far off would squeeze the right ones into a line, so then each gets a chart and a scale of its own.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.charts import svg
from grader.charts.frames import BOTTOM, HEIGHT, LEFT, RIGHT, TOP, Figure, Plot, frame, short
from grader.charts.svg import Scale

Values = NDArray[Any]
Range = tuple[float, float]
_BINS, _FAR = 30, 6
_OWN_SCALE = "They are drawn on a scale of their own."


def bulk(values: Values) -> Range | None:
    """The range of all but the extremes, which a heavy tail cannot stretch far."""
    if not len(finite := values[np.abs(values) < 1e100]):
        return None
    low, first, third, high = np.quantile(finite, [0.005, 0.25, 0.75, 0.995])
    reach = 5 * (third - first) or np.inf
    low, high = max(low, first - reach), min(high, third + reach)
    margin = 0.06 * (high - low) or 0.05 * abs(high) or 0.5
    return float(low - margin), float(high + margin)


def together(seen: Range, right: Range) -> Range | None:
    """One range for both, unless either would be too narrow to read in it."""
    low, high = min(seen[0], right[0]), max(seen[1], right[1])
    is_readable = high - low < _FAR * (right[1] - right[0]) and high - low < 5 * _FAR * (seen[1] - seen[0])
    return (low, high) if is_readable else None


def histograms(label: str, seen: Values, right: Values) -> list[Plot]:
    def chart(view: Range, caption: str, **samples: Values) -> Plot:
        pooled = np.concatenate(list(samples.values()))
        atoms = np.unique(pooled[(pooled >= view[0]) & (pooled <= view[1])].round(9))
        edges = np.linspace(*view, _BINS + 1)
        if len(atoms) > 1 and (step := np.diff(atoms).min()) * 2 * _BINS > view[1] - view[0]:
            edges = atoms[0] + step * (np.arange(round((atoms[-1] - atoms[0]) / step) + 2) - 0.5)
        shares = {name: short(np.histogram(values, edges)[0] / len(values), 3) for name, values in samples.items()}
        return {"type": "histogram", "title": "Share", "caption": caption, "edges": short(edges, 7), **shares}

    if not (ours := bulk(seen)) or not (theirs := bulk(right)):
        return []
    what = f"{label[:1].upper()}{label[1:]}"
    if view := together(ours, theirs):
        return [chart(view, f"{what}: yours as bars, and the right ones as a line.", seen=seen, right=right)]
    return [
        chart(ours, f"{what}. {_OWN_SCALE}", seen=seen),
        chart(theirs, "What right code gives, on the scale that suits it.", right=right),
    ]


def scatter(label: str, names: tuple[str, str], seen: Values, right: Values) -> list[Plot]:
    def chart(views: Sequence[Range | None], caption: str, **samples: Values) -> Plot:
        points = {name: [short(column, 4) for column in rows.T] for name, rows in samples.items()}
        return {"type": "scatter", "title": names[1], "x": names[0], "caption": caption, "views": views, **points}

    ours, theirs = ([bulk(column) for column in rows.T] for rows in (seen, right))
    if None in (*ours, *theirs):
        return []
    seen, views = np.clip(seen, -1e100, 1e100), [a and b and together(a, b) for a, b in zip(ours, theirs, strict=True)]
    if all(views):
        return [chart(views, f"Your {label} in blue, over right ones in orange.", seen=seen, right=right)]
    return [chart(ours, f"Your {label}. {_OWN_SCALE}", seen=seen), chart(theirs, "Right ones.", right=right)]


def lines(
    title: str,
    caption: str,
    x: str,
    places: Values,
    paths: Iterable[Values],
    *,
    band: tuple[Values, Values] | None = None,
    scale_of: Values | None = None,
) -> list[Plot]:
    def chart(view: Range, caption: str, **drawn: Iterable[Values]) -> Plot:
        rows = {name: [short(np.clip(row, *view), 4) for row in each] for name, each in drawn.items()}
        return {"type": "lines", "title": title, "x": x, "caption": caption, "view": view, "at": short(places), **rows}

    usable = [path for path in paths if len(path) > 1 and not np.isnan(path).any()]
    if not usable or not (ours := _span(usable)):
        return []
    theirs = _span(band or ([] if scale_of is None else [scale_of])) or ours
    if view := together(ours, theirs):
        return [chart(view, caption, paths=usable, band=band or ())]
    beside = [{**chart(theirs, "The band of right code.", band=band), "title": "Right"}] if band else []
    return [chart(ours, f"Your results. {_OWN_SCALE}", paths=usable), *beside]


def beside(title: str, what: str, x: str, points: Values) -> list[Plot]:
    """Each row of `points` has a place, the student's value there, and right code's."""
    points = points[np.all(np.abs(points) < 1e100, axis=1)] if len(points) else points
    if len(points) < 2 or not (view := _span([points[:, 1], points[:, 2]])):
        return []
    at, seen, right = (short(column) for column in points.T)
    caption = f"{what[:1].upper()}{what[1:]}: yours as dots, and right code's as a line."
    return [
        {
            "type": "beside",
            "title": title,
            "x": x,
            "caption": caption,
            "view": view,
            "at": at,
            "seen": seen,
            "right": right,
        }
    ]


def _span(rows: Sequence[Values]) -> Range | None:
    finite = np.concatenate([np.empty(0), *(row[np.abs(row) < 1e100] for row in rows)])
    margin = (0.05 * np.ptp(finite) or 0.5) if len(finite) else 0
    return (float(finite.min() - margin), float(finite.max() + margin)) if margin else None


def drawn(charts: Iterable[Plot]) -> list[Figure]:
    draw = {"histogram": _histogram, "scatter": _scatter, "lines": _lines, "beside": _beside}
    return [Figure(svg.chart(HEIGHT, c["caption"], draw[c["type"]](c)), c["caption"]) for c in charts]


def _histogram(chart: Plot) -> list[str]:
    edges, seen, right = chart["edges"], chart.get("seen", []), chart.get("right", [])
    x, y = Scale(edges[0], edges[-1], LEFT, RIGHT), Scale(0, 1.06 * max([*seen, *right]) or 1, BOTTOM, TOP)
    bars = [(x(a) + 0.4, y(share), x(b) - 0.4, BOTTOM) for (a, b), share in zip(pairwise(edges), seen, strict=False)]
    steps = [(x(edge), y(share)) for bin, share in zip(pairwise(edges), right, strict=False) for edge in bin]
    return [*frame(x, y, chart["title"], name=""), svg.boxes(bars, "seen"), *[svg.line(steps, "target")] * bool(right)]


def _scatter(chart: Plot) -> list[str]:
    (left, right), (low, high) = chart["views"]
    x, y = Scale(left, right, LEFT, RIGHT), Scale(low, high, BOTTOM, TOP)
    clouds = [(chart[name], style) for name, style in (("right", "faint"), ("seen", "speck")) if name in chart]
    dots = [svg.dots(zip(map(x, across), map(y, up), strict=True), style) for (across, up), style in clouds]
    return [*frame(x, y, chart["title"], name=chart["x"]), *dots]


def _beside(chart: Plot) -> list[str]:
    at, margin = chart["at"], 0.04 * (chart["at"][-1] - chart["at"][0]) or 1
    low, high = chart["view"]
    x, y = Scale(at[0] - margin, at[-1] + margin, LEFT, RIGHT), Scale(low, high, BOTTOM, TOP)
    seen, right = (list(zip(map(x, at), map(y, chart[name]), strict=True)) for name in ("seen", "right"))
    shapes = [svg.line(right, "target"), svg.line(seen, "thin"), svg.dots(seen, "peak")]
    return [*frame(x, y, chart["title"], name=chart["x"], whole=all(place.is_integer() for place in at)), *shapes]


def _lines(chart: Plot) -> list[str]:
    at, (low, high) = chart["at"], chart["view"]
    x, y = Scale(at[0], at[-1], LEFT, RIGHT), Scale(low, high, BOTTOM, TOP)

    def points(row: Sequence[float]) -> list[tuple[float, float]]:
        return list(zip(map(x, at), map(y, row), strict=True))

    band = [svg.line([*points(b[0]), *points(b[1])[::-1]], "band") for b in [chart.get("band")] if b]
    paths = [svg.line(points(row), "thin") for row in chart.get("paths", ())]
    return [*frame(x, y, chart["title"], name=chart["x"], whole=chart["x"] == "step"), *band, *paths]
