"""A figure as text of a given size: title, canvas in a frame with ticks, legend and notes."""

import math
import textwrap
from collections.abc import Callable, Iterable

import numpy as np
from rich.text import Text

from ...engine.files.lettering import printable, to_ascii
from ...engine.studies.figures.figure import BarFigure, Figure, HeatFigure, LineFigure, View
from .axes import Axis, cell_of
from .blocks import draw_bars, draw_heat, heat_axis, heat_legend, nearest
from .lines import draw_curves, look

MIN_WIDTH, MIN_HEIGHT = 30, 8
Spell = Callable[[str], str]
Entry = tuple[str, str]


def render(
    figure: Figure, width: int, height: int, view: View | None = None, ascii_only: bool = False
) -> Text:
    """At most `height` lines of at most `width` cells."""
    spell: Spell = to_ascii if ascii_only else printable
    if width < MIN_WIDTH or height < MIN_HEIGHT:
        return Text("Too small to plot."[: max(width, 0)])
    notes = [Text(line) for note in figure.notes for line in textwrap.wrap(spell(note), width)][: height // 6]
    if isinstance(figure, BarFigure):
        lines = [Text(spell(figure.title), "bold"), *draw_bars(figure, width, ascii_only)]
    else:
        title = Text.assemble(
            (spell(figure.title), "bold"), spell(f"   y: {figure.y_label}   x: {figure.x_label}")
        )
        lines = [title, *_chart(figure, width, height - 1 - len(notes), view or View(), ascii_only)]
    lines = [*lines, *notes][:height]
    for line in lines:
        line.truncate(width)
    text = Text("\n").join(lines)
    text.no_wrap = True
    return text


def _chart(
    figure: LineFigure | HeatFigure, width: int, height: int, view: View, ascii_only: bool
) -> list[Text]:
    spell: Spell = to_ascii if ascii_only else printable
    x_axis, y_axis = _axes(figure, view)
    entries = [(spell(text), style) for text, style in _legend(figure, x_axis, y_axis, view)]
    legend = _flow(entries, width)[: max(height // 4, 1)]
    rows = height - 2 - len(legend)
    y_ticks = {cell_of(share, rows): label for share, label in y_axis.ticks(max(rows * 2 // 3, 3))}
    gutter = max(map(len, y_ticks.values()), default=0)
    size = max(width - gutter - 1, 2), rows
    if isinstance(figure, HeatFigure):
        canvas = draw_heat(figure, x_axis, y_axis, size, view.cursor)
    else:
        rules = [float(x_axis.share(mark.x)) for mark in figure.marks] + list((view.cursor or ())[:1])
        canvas = draw_curves(figure, x_axis, y_axis, size, [x for x in rules if 0 <= x <= 1], ascii_only)
    lines = [
        Text.assemble(spell(f"{y_ticks.get(row, ''):>{gutter}}{'┤' if row in y_ticks else '│'}"), drawn)
        for row, drawn in zip(reversed(range(rows)), canvas, strict=True)
    ]
    return [*lines, *(Text(spell(line)) for line in _x_ruler(x_axis, gutter, size[0])), *legend]


def _axes(figure: LineFigure | HeatFigure, view: View) -> tuple[Axis, Axis]:
    log_x = figure.log_x if view.log_x is None else view.log_x
    log_y = figure.log_y if view.log_y is None else view.log_y
    if isinstance(figure, HeatFigure):
        x_axis, y_axis = heat_axis(np.array(figure.x), log_x), heat_axis(np.array(figure.y), log_y)
        return x_axis.part(*view.window(0)), y_axis.part(*view.window(1))
    x, y = (np.concatenate([[], *(curve[part] for curve in figure.curves)]) for part in (1, 2))
    x_axis = Axis.spanning(x, log_x).part(*view.window(0))
    if view.zoom > 1:  # The vertical axis follows the curves in sight, so that zooming never loses them.
        ends = (x_axis.value(0), x_axis.value(1))
        at_ends = [np.interp(ends, curve.x, curve.y, math.nan, math.nan) for curve in figure.curves]
        y = np.concatenate([y[np.abs(x_axis.share(x) - 0.5) <= 0.5], *at_ends])
    panned = sum(view.window(1)) - 1
    return x_axis, Axis.spanning(y, log_y, figure.y_range).part(panned, 1 + panned)


def _legend(figure: LineFigure | HeatFigure, x_axis: Axis, y_axis: Axis, view: View) -> Iterable[Entry]:
    """What each symbol means and, under a cursor, each value there."""
    if isinstance(figure, HeatFigure):
        if view.cursor:
            column = nearest(figure.x, x_axis, np.array(view.cursor[:1]))[0]
            row = nearest(figure.y, y_axis, np.array(view.cursor[1:]))[0]
            yield (
                f"@ {figure.x[column]:.5g}, {figure.y[row]:.4g}: {_number(figure.values[row][column])}",
                "bold",
            )
        yield from ((text, "") for text in heat_legend(figure))
        return
    x = x_axis.value(view.cursor[0]) if view.cursor else None
    if x is not None and all(isinstance(place, int) for curve in figure.curves for place in curve.x):
        x = round(x)  # There is nothing between two orders.
    if x is not None:
        yield f"at {x:.5g}:", "bold"
    for index, curve in enumerate(figure.curves):
        symbol, colour = look(index)
        value = "" if x is None else " " + _number(np.interp(x, curve.x, curve.y, math.nan, math.nan))
        yield f"{symbol} {curve.label}{value}", colour
    for mark in figure.marks:
        yield f"┊ {mark.label}" if 0 <= x_axis.share(mark.x) <= 1 else f"({mark.label})", ""


def _number(value: object) -> str:
    number = float(np.asarray(value))
    return "-" if math.isnan(number) else f"{number:.5g}"


def _flow(entries: list[Entry], width: int) -> list[Text]:
    lines = [Text()]
    for text, style in entries:
        if len(lines[-1]) and len(lines[-1]) + len(text) > width:
            lines.append(Text())
        lines[-1].append(text, style).append("   ")
    return lines


def _x_ruler(axis: Axis, gutter: int, columns: int) -> tuple[str, str]:
    rule, labels = ["─"] * columns, ""
    for share, label in axis.ticks(max(columns // 7, 2)):
        column = cell_of(share, columns)
        start = max(min(gutter + 1 + column - len(label) // 2, gutter + 1 + columns - len(label)), 0)
        if start > len(labels) or not labels:
            rule[column], labels = "┬", labels.ljust(start) + label
    return " " * gutter + "└" + "".join(rule), labels
