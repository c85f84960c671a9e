"""A function's figures as plain pixels, so that nothing of the student's making is ever parsed or shown as markup."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from .calls import Arguments, Floats
from .returns import BadReturn

__all__ = ["WIDTH", "pictured"]

WIDTH = 800
_TALLEST, _MOST_FIGURES = 1600, 4


def pictured(function: Callable[[Arguments], Any], arguments: Arguments) -> Floats:
    """The figures one below the other, even if closed or cleared. A pixel is 65536 red + 256 green + blue."""
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    made: list[Figure] = []
    wiped: dict[Figure, list[Floats]] = {}

    def keep(figure: Figure) -> None:
        if figure in made and _has_data(figure) and sum(map(len, wiped.values())) < _MOST_FIGURES:
            wiped.setdefault(figure, []).append(_pixels(figure))

    def keep_once(axes: Any) -> None:
        """A figure's panels are cleared one by one, and new ones clear themselves."""
        if axes.figure not in wiped and axes in axes.figure.axes and axes.has_data():
            keep(axes.figure)

    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")  # or it would draw on a figure that earlier code left open
    with (
        _before(Figure, "__init__", made.append),
        _before(Figure, "clear", keep),
        _before(Axes, "clear", keep_once),
    ):
        result = function(arguments)
    figures = dict.fromkeys([*made, *[result] * isinstance(result, Figure)])
    left = [f for f in figures if (_has_data(f) if f in wiped else getattr(f, "axes", ()))][:_MOST_FIGURES]
    earlier = [pixels for kept in wiped.values() for pixels in kept][: _MOST_FIGURES - len(left)]
    if not earlier and not left:
        raise BadReturn("drew no figure. Put the Matplotlib calls inside the function.")
    return np.concatenate([*earlier, *map(_pixels, left)])


@contextmanager
def _before(owner: type, name: str, note: Callable[[Any], None]) -> Iterator[None]:
    method = getattr(owner, name)

    def noted(self: Any, *given: Any, **options: Any) -> Any:
        note(self)
        return method(self, *given, **options)

    setattr(owner, name, noted)
    try:
        yield
    finally:
        setattr(owner, name, method)


def _has_data(figure: Any) -> bool:
    return any(axes.has_data() for axes in getattr(figure, "axes", ()))  # a figure clears itself as it is made


def _pixels(figure: Any) -> Floats:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    (width, height), own_canvas, own_dpi = figure.get_size_inches(), figure.canvas, figure.dpi
    figure.set_dpi(min(WIDTH / width, _TALLEST / height))
    with suppress(RuntimeError):  # a colour bar may have fixed the layout
        figure.set_layout_engine(figure.get_layout_engine() or "tight")
    figure.patch.set_alpha(1)
    (canvas := FigureCanvasAgg(figure)).draw()
    rows = np.asarray(canvas.buffer_rgba())[:, :WIDTH, :3] @ np.array([65536.0, 256, 1])
    figure.set_canvas(own_canvas)  # the function may go on drawing
    figure.set_dpi(own_dpi)
    return np.pad(rows, ((0, 0), (0, WIDTH - rows.shape[1])), constant_values=0xFFFFFF)
