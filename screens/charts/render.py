"""A figure as characters of a given size: a plot in a frame with ticks, then its legend and notes."""

import math
import textwrap
from typing import NamedTuple

from rich.text import Text

from ...engine.reports.figures.figure import (
    BarFigure,
    Figure,
    GridFigure,
    HeatFigure,
    LineFigure,
    View,
    as_drawn,
)
from ...engine.reports.figures.looks import look_of
from ..palettes import NO_COLOUR, Palette, Pen
from .axes import cell_of
from .canvas import Canvas
from .curves import CurvePlot
from .heat import HeatPlot
from .plots import Entry, Plot

MIN_WIDTH = 30  # In fewer columns, the labels would leave no room for a curve.
MIN_HEIGHT = 5  # Two lines for the x axis, and three to draw in.
_GAP = 3  # Columns between two entries of a legend.
_NOTE_LINES = 4  # Even a short plot gives its notes this many lines, if it can still be read.
_USEFUL_HEIGHT = 10  # The x axis, a legend of two lines, and six to draw in.


class Drawing(NamedTuple):
    """A drawn figure. `frame` is the left, top, width and height of the part between the axes."""

    canvas: Canvas
    frame: tuple[int, int, int, int] = (0, 0, 0, 0)


def render(
    figure: Figure,
    width: int,
    height: int,
    view: View | None = None,
    ascii_only: bool = False,
    palette: Palette = NO_COLOUR,
) -> Text:
    """Draw the figure under its title, in at most `height` lines of at most `width` cells."""
    pen, canvas = Pen(palette, ascii_only), Canvas(width, height)
    title = textwrap.wrap(pen.spell(figure.title), max(width, 1))[:2]
    for row, line in enumerate(title):
        canvas.put(0, row, line, "bold")
    canvas.paste(0, len(title), draw(figure, width, height - len(title), view or View(), pen).canvas)
    return canvas.text()


def draw(figure: Figure, width: int, height: int, view: View, pen: Pen) -> Drawing:
    """Draw the figure without its title."""
    canvas = Canvas(width, height)
    if width < MIN_WIDTH or height < MIN_HEIGHT:
        canvas.put(0, 0, "Too small to plot.")
        return Drawing(canvas)
    room = max(height // 6, min(height - _USEFUL_HEIGHT, _NOTE_LINES), 1)
    notes = textwrap.wrap(pen.spell(" ".join(figure.notes)), width, max_lines=room, placeholder=" ...")
    for row, line in enumerate(notes, height - len(notes)):
        canvas.put(0, row, line, pen.palette.warning)
    if isinstance(figure, BarFigure):
        _draw_bars(figure, canvas, height - len(notes), pen)
        return Drawing(canvas)
    if isinstance(figure, GridFigure):
        _draw_grid(figure, canvas, pen)
        return Drawing(canvas)
    return Drawing(canvas, _draw_framed(figure, canvas, height - len(notes), view, pen))


def _draw_framed(
    figure: LineFigure | HeatFigure, canvas: Canvas, height: int, view: View, pen: Pen
) -> tuple[int, int, int, int]:
    width, palette = canvas.width, pen.palette
    plot: Plot = (
        HeatPlot(figure, view, pen)
        if isinstance(figure, HeatFigure)
        else CurvePlot(figure, view, pen, width, height)
    )
    names = f"{pen.either('↑', 'y:')} {as_drawn(figure.y_label)}  {pen.either('→', 'x:')} {figure.x_label}"
    entries = [*plot.legend()]
    entries.insert(len(entries) if view.cursor else 0, (names, palette.muted))
    legend = _flow([(pen.spell(text), style) for text, style in entries], width)[
        : max(height // 4, 1) if height > MIN_HEIGHT else 0
    ]
    rows = height - 2 - len(legend)
    y_ticks = {
        rows - 1 - cell_of(share, rows): label
        for share, label in plot.y_ticks(max(rows // 3, min(rows, 7)))
        if not math.isnan(share)
    }
    left = max(map(len, y_ticks.values()), default=0) + 1
    columns = max(width - left - plot.margin, 2)
    for row in range(rows):
        canvas.put(0, row, y_ticks.get(row, "").rjust(left - 1), palette.muted)
        canvas.put(left - 1, row, pen.spell("┤" if row in y_ticks else "│"), palette.frame)
    canvas.paste(left, 0, plot.draw(columns, rows))
    canvas.put(left - 1, rows, pen.spell("└" + "─" * columns), palette.frame)
    taken = -1
    for share, label in plot.x_ticks(max(columns // 8, 3)):
        column = left + cell_of(share, columns)
        if (start := min(column - len(label) // 2, width - len(label))) > taken:
            canvas.put(column, rows, pen.spell("┬"), palette.frame)
            canvas.put(start, rows + 1, label, palette.muted)
            taken = start + len(label)
    for row, line in enumerate(legend, rows + 2):
        for column, (text, style) in line.items():
            canvas.put(column, row, text, style)
    return left, 0, columns, rows


def _flow(entries: list[Entry], width: int) -> list[dict[int, Entry]]:
    """Flow entries into lines, by their column. A long one is broken between words, never in a number."""
    lines: list[dict[int, Entry]] = [{}]
    column = 0
    for words, style in entries:
        for text in [words] if len(words) <= width else textwrap.wrap(words, width):
            if column and column + len(text) > width:
                lines.append({})
                column = 0
            lines[-1][column] = text, style
            column += len(text) + _GAP
    return lines


def _draw_grid(figure: GridFigure, canvas: Canvas, pen: Pen) -> None:
    left = max(map(len, figure.lines), default=0) + _GAP
    pitch = 1 + max(map(len, (*figure.columns, *(cell.text for cell in figure.cells))), default=0)
    canvas.put(left, 0, "".join(title.ljust(pitch) for title in figure.columns), pen.palette.muted)
    for row, label in enumerate(figure.lines, 1):
        canvas.put(0, row, pen.spell(label))
    for cell in figure.cells:
        canvas.put(left + pitch * cell.column, cell.line + 1, pen.spell(cell.text), "bold" * cell.is_chosen)


def _draw_bars(figure: BarFigure, canvas: Canvas, height: int, pen: Pen) -> None:
    left = max(len(pen.spell(label)) for label, _ in figure.bars) + 3
    room, pitch = max(canvas.width - left - 7, 1), 1 + (2 * len(figure.bars) < height and not figure.good)
    for index, (label, value) in enumerate(figure.bars):
        (symbol, colour), row = pen.mark(look_of(label)), pitch * (index + 1) - 1
        if figure.good:
            symbol, colour = (" ", pen.palette.good) if figure.good[index] else ("*", pen.palette.bad)
        canvas.put(0, row, pen.spell(f"{symbol} {label}"), f"bold {colour}")
        canvas.put(left, row, pen.spell("·" * room), pen.palette.frame)
        if not math.isnan(value):
            canvas.put(left, row, pen.spell("█" * round(value * room)), colour)
        canvas.put(left + room, row, f"{'-':>7}" if math.isnan(value) else f"{value:7.1%}")
