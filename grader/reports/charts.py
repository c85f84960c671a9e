"""The class report's chart of marks."""

import math
from collections import Counter
from collections.abc import Sequence

from grader.charts import svg
from grader.charts.frames import RIGHT
from grader.charts.svg import Scale
from grader.reports.final import points


def marks_chart(totals: Sequence[float], most: float) -> str:
    """How many students have each mark: a bar a point if there are few points, or else a bar for each tenth."""
    step = 1.0 if 4 <= most <= 20 and float(most).is_integer() else (most or 1.0) / 10
    last = round((most or 1.0) / step)
    counts = Counter(min(last, math.floor(total / step + 1e-6)) for total in totals)
    x, y = Scale(0, last + 1, 34, RIGHT), Scale(0, 1.12 * max(counts.values()), 150, 20)
    marks = [(k + 0.5, points(k * step)) for k in range(0, last + 1, 1 if last <= 12 and step == 1 else 2)]
    shapes = [
        svg.text(2, 11, "Students", "start", "title"),
        *svg.y_grid(x, y, svg.ticks(0, y.high, 5, whole=True)),
        svg.boxes([(x(k) + 1.5, y(n), x(k + 1) - 1.5, 150) for k, n in sorted(counts.items())], "seen"),
        *(svg.text(x(k + 0.5), y(n) - 4, str(n)) for k, n in sorted(counts.items()) if last <= 12),
        *svg.x_axis(x, 150, marks),
        svg.text((34 + RIGHT) / 2, 184, "mark, rounded down"),
    ]
    listed = "; ".join(f"{n} from {points(k * step)}" for k, n in sorted(counts.items()))
    return svg.chart(190, f"The number of students with each mark: {listed}.", shapes)
