"""Just enough SVG for small charts that stay readable on a phone. Colours come from the stylesheet."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

WIDTH = 360


@dataclass(frozen=True)
class Scale:
    """Maps values from `low` to `high` onto pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low) if self.high > self.low else 0.5
        return round(self.start + min(max(share, 0), 1) * (self.end - self.start), 1)


def ticks(low: float, high: float, most: int = 6, *, whole: bool = False) -> list[tuple[float, str]]:
    """Round values in the range, with labels just long enough to differ."""
    if not 1e-290 < high - low < math.inf:
        return [(low, f"{low:.4g}")]
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * m for m in (1, 2, 5, 10) if (high - low) / (power * m) <= most)
    step = max(step, 1) if whole else step
    values = [k * step for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    place, size = math.floor(math.log10(step) + 1e-9), max(abs(low), abs(high))
    form = f".{max(0, -place)}f" if 1e-4 <= size < 1e7 else f".{math.floor(math.log10(size)) - place + 1}g"
    labelled = [(value, format(value, form).replace("-", "−", value < 0) if value else "0") for value in values]
    return labelled[::2] if len(labelled) * max((len(label) for _, label in labelled), default=0) > 36 else labelled


def chart(height: float, description: str, shapes: Iterable[str]) -> str:
    label = escape(description)
    return (
        f'<svg class="chart" viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{label}">'
        f"<title>{label}</title>{''.join(shapes)}</svg>"
    )


def text(x: float, y: float, words: str, anchor: str = "middle", style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}" class="{style}">{escape(words)}</text>'


def line(points: Iterable[tuple[float, float]], style: str) -> str:
    return f'<path class="{style}" d="M{"L".join(f"{x:g} {y:g}" for x, y in points)}"/>'


def boxes(corners: Iterable[tuple[float, float, float, float]], style: str) -> str:
    path = "".join(f"M{left:g} {top:g}H{right:g}V{bottom:g}H{left:g}Z" for left, top, right, bottom in corners)
    return f'<path class="{style}" d="{path}"/>'


def dots(points: Iterable[tuple[float, float]], style: str) -> str:
    """A stroke of no length with round ends is the shortest way to write a dot."""
    return f'<path class="dots {style}" d="{"".join(f"M{x:g} {y:g}h0" for x, y in points)}"/>'


def x_axis(x: Scale, level: float, marks: Sequence[tuple[float, str]]) -> list[str]:
    shapes = [line([(x.start, level), (x.end, level)], "axis")]
    for value, label in marks:
        shapes += [line([(x(value), level), (x(value), level + 4)], "axis"), text(x(value), level + 16, label)]
    return shapes


def y_grid(x: Scale, y: Scale, marks: Sequence[tuple[float, str]]) -> list[str]:
    shapes = []
    for value, label in marks:
        shapes.append(line([(x.start, y(value)), (x.end, y(value))], "grid"))
        shapes.append(text(x.start - 6, y(value) + 4, label, "end"))
    return shapes
