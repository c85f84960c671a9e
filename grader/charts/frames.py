"""What the figures in feedback share: their size, axes and legend."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from grader.charts import svg
from grader.charts.svg import WIDTH, Scale

LEFT, RIGHT, TOP, BOTTOM, HEIGHT = 46, WIDTH - 14, 28, 190, 226

Plot = Mapping[str, Any]  # the few numbers from which a part's figures are drawn, as they are stored
GUARDED = "guarded"  # set in a plot for a student who may try again


@dataclass(frozen=True)
class Figure:
    """The caption says in words what the picture shows."""

    svg: str
    caption: str


def frame(x: Scale, y: Scale, title: str, *, whole: bool = False, name: str = "x") -> list[str]:
    return [
        svg.text(2, 13, title, "start", "title"),
        *svg.y_grid(x, y, svg.ticks(y.low, y.high, 5)),
        *svg.x_axis(x, BOTTOM, svg.ticks(x.low, x.high, 7, whole=whole)),
        svg.text((LEFT + RIGHT) / 2, HEIGHT - 4, name, style="variable"),
    ]


def legend() -> list[str]:
    return [
        svg.boxes([(190, 4, 202, 14)], "seen"), svg.text(207, 13, "your draws", "start"),
        svg.line([(284, 9), (300, 9)], "target"), svg.text(305, 13, "target", "start"),
    ]  # fmt: skip


def short(values: Iterable[float], digits: int = 5) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]
