"""A function's figures as plain pixels, so that nothing of the student's making is ever parsed or shown as markup."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .calls import Arguments, Floats
from .returns import BadReturn

__all__ = ["WIDTH", "pictured"]

WIDTH = 800
_TALLEST, _MOST_FIGURES = 1600, 4


def pictured(function: Callable[[Arguments], Any], arguments: Arguments) -> Floats:
    """The figures one below the other, shown, saved, closed or not. A pixel is 65536 red + 256 green + blue."""
    from matplotlib.figure import Figure

    made: list[Figure] = []
    start = Figure.__init__

    def noted(figure: Figure, *given: Any, **options: Any) -> None:
        start(figure, *given, **options)
        made.append(figure)

    Figure.__init__ = noted  # type: ignore[assignment, method-assign]
    try:
        result = function(arguments)
    finally:
        Figure.__init__ = start  # type: ignore[method-assign]
    figures = [figure for figure in dict.fromkeys([*made, *[result] * isinstance(result, Figure)]) if figure.axes]
    if not figures:
        raise BadReturn("drew no figure. Put the Matplotlib calls inside the function.")
    return np.concatenate([_pixels(figure) for figure in figures[:_MOST_FIGURES]])


def _pixels(figure: Any) -> Floats:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    width, height = figure.get_size_inches()
    figure.set_dpi(min(WIDTH / width, _TALLEST / height))
    with suppress(RuntimeError):  # a colour bar may have fixed the layout
        figure.set_layout_engine(figure.get_layout_engine() or "tight")
    figure.patch.set_alpha(1)
    (canvas := FigureCanvasAgg(figure)).draw()
    rows = np.asarray(canvas.buffer_rgba())[:, :WIDTH, :3] @ np.array([65536.0, 256, 1])
    return np.pad(rows, ((0, 0), (0, WIDTH - rows.shape[1])), constant_values=0xFFFFFF)
