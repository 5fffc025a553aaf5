"""Curves drawn by plotext, which is never given what makes it abort: a NaN, or a point off the frame."""

import threading
from collections.abc import Iterator

import numpy as np
from rich.text import Text

from ...engine.numerics.panels import Array
from ...engine.studies.figures.figure import LineFigure
from .axes import Axis

# Terminal palette colours that read on both dark and light backgrounds.
COLOURS = ("blue", "red", "green", "magenta", "cyan")
SYMBOLS = "ox*+#@%&ABCDEFGHJKLMNPQRS"
_SYMBOL_SPACING = 13
_PLOTEXT = threading.Lock()  # It has one global figure.


def look(index: int) -> tuple[str, str]:
    """A curve's symbol and colour."""
    return SYMBOLS[index % len(SYMBOLS)], COLOURS[index % len(COLOURS)]


def draw_curves(
    figure: LineFigure,
    x_axis: Axis,
    y_axis: Axis,
    size: tuple[int, int],
    rules: list[float],
    ascii_only: bool,
) -> list[Text]:
    """The rows of the canvas, with a vertical rule at each of the shares `rules`."""
    import plotext

    width, height = size
    with _PLOTEXT:
        plotext.terminal.limit(False, False)
        canvas = plotext.figure
        canvas.clear()
        canvas.plot_size(width, height)
        canvas.theme("colorless")
        canvas.axes(False)
        for name in "xy":
            canvas.ruler(name).lim(0, 1).frequency(0).alignment(lim="edge")

        def draw(x: Array, y: Array, symbol: str, colour: str | None = None, joined: bool = False) -> None:
            if len(x):
                marker = plotext.marker(symbol, pixel=plotext.pixel(colour))
                x, y = x.clip(1e-6, 1 - 1e-6), y.clip(1e-6, 1 - 1e-6)
                canvas.draw(canvas.signal(x.tolist(), y.tolist(), marker=marker).lines(joined))

        rows = (np.arange(height) + 0.5) / height
        for share in rules:
            draw(np.full(height, share), rows, ":" if ascii_only else "┊")
        traces = [_trace(x_axis.share(c.x), y_axis.share(c.y), 2 * width) for c in figure.curves]
        for index, (x, y) in enumerate(traces):
            for piece in _visible_pieces(x, y):
                draw(*piece, "." if ascii_only else "braille", look(index)[1], joined=True)
        for index, (x, y) in reversed(list(enumerate(traces))):
            if len(x) > width / 3:  # Staggered, so that curves that coincide all show.
                start = _SYMBOL_SPACING * (index + 0.5) / len(traces)
                chosen = x.searchsorted(np.arange(start, width, _SYMBOL_SPACING) / width)
                x, y = (values[chosen[(chosen > 0) & (chosen < len(values))]] for values in (x, y))
            inside = (np.abs(x - 0.5) <= 0.5 + 1e-9) & (np.abs(y - 0.5) <= 0.5 + 1e-9)
            draw(x[inside], y[inside], *look(index))
        drawn = Text.from_ansi(canvas.build().string()).split("\n", allow_blank=True)
    return [*drawn, *[Text()] * height][:height]


def _trace(x: Array, y: Array, columns: int) -> tuple[Array, Array]:
    """The curve within the frame's width, thinned to about `columns` points but keeping its gaps."""
    x, y = x[np.isfinite(x)], y[np.isfinite(x)]
    if len(x) > 1 and (x[0] < -1e-9 or x[-1] > 1 + 1e-9):
        inside = np.linspace(max(x[0], 0), min(x[-1], 1), columns * (x[0] < 1 and x[-1] > 0))
        return inside, np.interp(inside, x, y)
    stride = max(len(x) // (2 * columns), 1)
    kept = (np.arange(len(x)) % stride == 0) | np.isnan(y)
    kept[-1:] = True
    return x[kept], y[kept]


def _visible_pieces(x: Array, y: Array) -> Iterator[tuple[Array, Array]]:
    """Stretches inside the frame, each with the neighbour at which it leaves; `draw` clips that one."""
    inside = np.abs(y - 0.5) <= 0.5 + 1e-9
    bounds = np.flatnonzero(np.diff(np.concatenate(([False], inside, [False]))))
    for start, stop in bounds.reshape(-1, 2):
        piece = np.arange(max(start - 1, 0), min(stop + 1, len(x)))
        piece = piece[np.isfinite(y[piece])]
        yield x[piece], y[piece]
