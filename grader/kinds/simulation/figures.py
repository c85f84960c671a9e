"""What to draw for a failed simulation."""

from collections.abc import Sequence

import numpy as np

from grader.charts import plots
from grader.charts.frames import Plot
from grader.portable.loader.calls import Floats, Output, Returned
from grader.stats.comparison import Compared
from grader.stats.step_findings import Departure
from grader.stats.summaries import Series

_FEWEST_FOR_A_POINT = 20
_AXES = {"earlier": "its value a step earlier", "stayed": "last step: 0 moved, 1 stayed"}
_PATHS, _PLACES, _POINTS, _MOST_CALLS = 6, 60, 300, 400


def of_summary(compared: Compared, index: int, label: str) -> list[Plot]:
    seen, right = (batches[index].summaries.columns for batches in (compared.seen, compared.right))
    return plots.histograms(label.rstrip(","), seen[label], right[label]) if label in right else []


def of_departure(departure: Departure) -> list[Plot]:
    """The quantity where it differs, and how it goes with the situation in which that shows best."""
    binned, rows, label = departure.binned, departure.rows, departure.table.label.rstrip(",")
    quantity, charts = binned.quantity, []
    if not quantity.outcomes:
        charts = plots.histograms(label, quantity.seen[rows], quantity.twins[:, rows].ravel())
    by_state = (name for name, each in quantity.situations.items() if each.words in ("state", "coordinate", "time"))
    if not (name := departure.table.situation or next(by_state, "")):
        return charts
    situation, seen, twins = quantity.situations[name], quantity.seen, quantity.twins
    if quantity.outcomes:
        what = f"the share of {quantity.units} in which {quantity.outcomes[departure.region]}"
        seen, twins = seen == departure.region, twins == departure.region
    elif binned.regions[departure.region][0]:
        what = f"the mean of {label}"
    else:
        what, centre = f"the mean distance of {label} from its middle", np.median(twins)
        seen, twins = np.abs(seen - centre), np.abs(twins - centre)
    cells = [binned.cells[name] == cell for cell in range(len(binned.cuts.cells[name]) + 1)]
    points = [
        [_finite_mean(values) for values in (situation.values[cell], seen[cell], twins[:, cell])]
        for cell in cells
        if np.count_nonzero(cell) >= _FEWEST_FOR_A_POINT
    ]
    across = _AXES.get(situation.words, name.removeprefix("the "))
    return [*plots.beside("Share" if quantity.outcomes else "Mean", what, across, np.array(points)), *charts]


def _finite_mean(values: np.ndarray) -> float:
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if len(finite) else np.nan


def of_results(entries: Sequence[Returned], seen: Output, right: Output) -> list[Plot]:
    series = [place for place, entry in enumerate(entries) if entry.shape and entry.shape[0] is None]
    if series:
        return _paths(entries[series[-1]].label, *([Series.of(o.entries[p]) for p in series] for o in (seen, right)))
    if entries[0].shape:
        return scatter(entries[0].label, *(_flat(output.entries[0].values) for output in (seen, right)))
    is_numbers = not any(entry.shape for entry in entries)
    return scatter(" and ".join(entry.label for entry in entries[:2]), seen.table, right.table) if is_numbers else []


def trace(seen: Floats, right: Floats) -> list[Plot]:
    return [
        *plots.lines("Your chain", "One run of your chain.", "step", np.arange(len(seen)), [seen], scale_of=right),
        *plots.lines("A right chain", "A right one, from the same start.", "step", np.arange(len(right)), [right]),
    ]


def scatter(label: str, seen: Floats, right: Floats) -> list[Plot]:
    """Of the two columns whose correlation is furthest off."""
    seen = seen[np.isfinite(seen).all(axis=1)]
    if not 2 <= right.shape[1] <= 8 or len(seen) < 3:
        return []
    off = np.nan_to_num(np.abs(np.corrcoef(seen.T) - np.corrcoef(right.T)))
    off[0, -1] += 0.05  # unless another pair is clearly worse
    first, second = np.unravel_index(np.argmax(np.triu(off, 1)), off.shape)
    names = (f"column {first + 1}", f"column {second + 1}")
    return plots.scatter(label, names, *(rows[:: len(rows) // _POINTS + 1, [first, second]] for rows in (seen, right)))


def _flat(values: Floats) -> Floats:
    return values.reshape(len(values), int(np.prod(values.shape[1:])))


def _paths(label: str, seen: Sequence[Series], right: Sequence[Series]) -> list[Plot]:
    """Against the first series, if there are two and that one rises as times do."""
    has_times = len(right) > 1 and right[0].values.shape[1] == 1 and bool(np.all(right[0].steps.values >= 0))
    if np.median(right[-1].counts) < 3:
        return []
    if has_times:
        places = np.linspace(0, np.nanquantile(right[0].last, 0.5), _PLACES)
    else:
        places = np.unique(np.linspace(1, np.median(right[-1].counts) - right[-1].fixed_rows, _PLACES).round())
    ours, theirs = (_on_grid(series, places, has_times) for series in (seen, right))
    low, high = np.quantile(np.nan_to_num(theirs[np.isfinite(theirs).all(axis=(1, 2))]), [0.05, 0.95], axis=0)
    column = int(np.argmax(np.mean((ours < low) | (ours > high), axis=(0, 1))))
    title = f"Your {label}" + f", column {column + 1}" * (low.shape[1] > 1)
    caption = f"{_PATHS} of your results. At each point, the band holds 90% of those of right code."
    band = (low[:, column], high[:, column])
    return plots.lines(title, caption, "time" if has_times else "step", places, ours[:_PATHS, :, column], band=band)


def _on_grid(series: Sequence[Series], places: Floats, has_times: bool) -> Floats:
    """By call, place and column: the latest value, or NaN."""
    values, times = series[-1], series[0]
    if not has_times:
        values = values.kept(min(values.fixed_rows, 1), values.counts)
    grid = np.full((min(len(values.counts), _MOST_CALLS), len(places), values.values.shape[1]), np.nan)
    for call, start, own in zip(range(len(grid)), values.starts, times.starts, strict=False):
        count = values.counts[call]
        at = times.values[own : own + times.counts[call], 0] if has_times else np.arange(1, count + 1)
        if count:
            grid[call] = values.values[start + np.clip(np.searchsorted(at, places, side="right") - 1, 0, count - 1)]
    return grid
