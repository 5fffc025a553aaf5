"""Heat maps and bars, in characters that need no colour."""

import math
from collections.abc import Sequence

import numpy as np
from rich.text import Text

from ...engine.numerics.panels import Array
from ...engine.studies.figures.figure import BarFigure, HeatFigure
from .axes import Axis, cell_of

_SHADES = ".:-=+*"
_GOOD = "#"
_POINTS = "OX"


def draw_bars(figure: BarFigure, width: int, ascii_only: bool) -> list[Text]:
    left = max(len(label) for label, _ in figure.bars)
    room = max(width - left - 9, 1)
    rows = []
    for label, value in figure.bars:
        bar = ("#" if ascii_only else "█") * (0 if math.isnan(value) else round(value * room))
        tail = "|    -" if math.isnan(value) else f"|{value:6.1%}"
        rows.append(Text.assemble(f"{label:>{left}} |", (bar.ljust(room), "blue"), tail))
    return rows


def heat_axis(places: Array, log: bool) -> Axis:
    """An axis with each of the grid's places in the middle of its cell."""
    half = 0.5 / max(len(places) - 1, 1)
    return Axis.spanning(places, log).part(-half, 1 + half)


def nearest(places: Sequence[float], axis: Axis, shares: Array) -> Array:
    """For each share of the axis, the index of the nearest place."""
    return np.asarray(np.abs(axis.share(places)[:, None] - shares).argmin(axis=0))


def draw_heat(
    figure: HeatFigure, x_axis: Axis, y_axis: Axis, size: tuple[int, int], cursor: tuple[float, float] | None
) -> list[Text]:
    width, height = size
    glyphs = _glyphs(figure)[0]
    rows = nearest(figure.y, y_axis, (np.arange(height) + 0.5) / height)
    columns = nearest(figure.x, x_axis, (np.arange(width) + 0.5) / width)
    cells, good = (np.asarray(grid)[np.ix_(rows, columns)] for grid in (glyphs, figure.good))
    styles = np.where(good, "green", "default").astype(object)
    points = [
        (float(x_axis.share(m.x)), float(y_axis.share(m.y or 0.0)), _POINTS[i % 2])
        for i, m in enumerate(figure.marks)
    ]
    for x, y, symbol in points + ([] if cursor is None else [(*cursor, "@")]):
        if 0 <= x <= 1 and 0 <= y <= 1:
            place = cell_of(y, height), cell_of(x, width)
            cells[place], styles[place] = symbol, "bold reverse"
    lines = []
    for row, looks in zip(cells[::-1], styles[::-1], strict=True):
        starts = [0, *(np.flatnonzero(looks[1:] != looks[:-1]) + 1)]
        runs = zip(starts, [*starts[1:], width], strict=True)
        lines.append(Text.assemble(*(("".join(row[a:b]), looks[a]) for a, b in runs)))
    return lines


def heat_legend(figure: HeatFigure) -> list[str]:
    return [*_glyphs(figure)[1], *(f"{_POINTS[i % 2]} {mark.label}" for i, mark in enumerate(figure.marks))]


def _glyphs(figure: HeatFigure) -> tuple[Array, list[str]]:
    """A character for each grid point, and what the characters mean."""
    values, good = np.array(figure.values, float), np.array(figure.good)
    known = np.isfinite(values)
    if known.any() and figure.value_label == "order":
        digits = np.array(list("0123456789ab"))[np.nan_to_num(values).astype(int).clip(0, 11)]
        return np.where(known, digits, " "), ["order (a = 10, b = 11); blank: none"]
    # An overlap that is good enough needs no finer shade; any other value is shaded everywhere.
    solid = good & known if figure.value_label == "minimax" else np.zeros_like(good)
    legend = [f"{_GOOD if solid.any() else 'green:'} {figure.good_label}"] * bool(good.any())
    shaded = values[known & ~solid]
    low, high = (shaded.min(), shaded.max()) if len(shaded) else (0, 1)
    levels = (np.nan_to_num((values - low) / (high - low or 1)) * len(_SHADES)).astype(int)
    glyphs = np.array(list(_SHADES))[levels.clip(0, len(_SHADES) - 1)]
    scale = [f"{figure.value_label} {low:.3g} {_SHADES} {high:.3g}"] * bool(len(shaded))
    return np.where(solid, _GOOD, np.where(known, glyphs, " ")), scale + legend
