"""A heat map: half blocks with a colour bar and a contour, or characters that need no colour."""

import numpy as np
from numpy.typing import ArrayLike

from ...engine.numerics.panels import Array
from ...engine.reports.figures.figure import HeatFigure, OrderMap, View, as_drawn
from ..palettes import Pen
from .axes import Axis, cell_of
from .canvas import BLANK, Canvas, Cell
from .lines import in_frame
from .plots import Entry, Ticks, reading

_CHARACTERS = ".:-=+*"  # Shades from the lowest value to the highest, for a terminal without colour.
_GOOD = "#"  # A point that reaches the threshold.
_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHI"  # One character for each order, up to 22PN.
# Unicode's bit for each dot, by its row and column.
_BRAILLE_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_BAR_MARGIN = 11  # Columns for the colour bar and its labels.
_FLAT = 1e-6  # Values that differ by less than this share differ by rounding alone.


class HeatPlot:
    def __init__(self, figure: HeatFigure, view: View, pen: Pen) -> None:
        self.figure, self.view, self.pen = figure, view, pen
        log_x, log_y = view.logs(figure)
        self.x_axis = _axis(figure.x, log_x).part(*view.window(0))
        self.y_axis = _axis(figure.y, log_y).part(*view.window(1))
        self.values, self.good = _filled_in(figure)
        self.is_order = isinstance(figure, OrderMap)
        self.scale = _scale(figure, self.values)
        self.margin = _BAR_MARGIN if pen.shades else 0
        self.points = pen.either("○×", "OX")

    def x_ticks(self, most: int) -> Ticks:
        return self.x_axis.ticks(most)

    def y_ticks(self, most: int) -> Ticks:
        return self.y_axis.ticks(most)

    def legend(self) -> list[Entry]:
        figure, pen = self.figure, self.pen
        entries = [(self._under_cursor(), f"bold {pen.palette.accent}")] if self.view.cursor else []
        if not pen.shades:
            entries += [(words, "") for words in self._characters()[1]]
        elif self.is_order:
            entries.append((f"colour: lowest order with {figure.good_label}", ""))
        else:
            entries.append((f"colour: {as_drawn(figure.value_label)}", ""))
            good = self.good[np.isfinite(self.values)]
            if len(good) and figure.good_label:
                where = "everywhere" if good.all() else "⠒⠒ edge of" if good.any() else "nowhere"
                entries.append((f"{where} {figure.good_label}", ""))
        for index, mark in enumerate(figure.marks):
            seen = in_frame(self.x_axis.share(mark.x)) and in_frame(self.y_axis.share(mark.y or 0.0))
            entries.append(
                (f"{self.points[index % 2]} {mark.label}" if seen else f"({mark.label}, off the frame)", "")
            )
        return entries

    def draw(self, columns: int, rows: int) -> Canvas:
        canvas = Canvas(columns + self.margin, rows)
        if self.pen.shades:
            self._shade(canvas, columns, rows)
            self._draw_bar(canvas, columns + 1)
        else:
            glyphs, good = (self._nearest(grid, columns, rows) for grid in (self._characters()[0], self.good))
            for (row, column), glyph in np.ndenumerate(glyphs):
                canvas.put(column, row, str(glyph), self.pen.palette.good if good[row, column] else "")
        points = [
            (self.x_axis.share(mark.x), self.y_axis.share(mark.y or 0.0), self.points[index % 2])
            for index, mark in enumerate(self.figure.marks)
        ]
        if self.view.cursor:
            column, row = self._cell_of_cursor()
            x = self.x_axis.share(self.figure.x[column]).clip(0, 1)
            y = self.y_axis.share(self.figure.y[row]).clip(0, 1)
            points.append((x, y, "┼" if self.pen.shades else "@"))
        light, dark = self.pen.palette.over_heat
        for x, y, symbol in points:
            if in_frame(x) and in_frame(y):
                style = f"bold {light} on {dark}" if self.pen.shades else "bold reverse"
                canvas.put(cell_of(float(x), columns), rows - 1 - cell_of(float(y), rows), symbol, style)
        return canvas

    def _cell_of_cursor(self) -> tuple[int, int]:
        """Find the column and the row that the cursor reads, at whose point it is also drawn."""
        figure, (across, up) = self.figure, self.view.cursor or (0, 0)
        column, row = _indices(figure.x, self.x_axis, across), _indices(figure.y, self.y_axis, up)
        return round(float(column)), round(float(row))

    def _under_cursor(self) -> str:
        figure, (column, row) = self.figure, self._cell_of_cursor()
        x, y = figure.x[column], figure.y[row]
        place = f"{_name(figure.x_label)} {x:.5g}, {_name(figure.y_label)} "
        place += f"{figure.ridge[column] * (1 + y / 100):.6g}" if figure.ridge else f"{y:.5g}"
        return f"{'┼' if self.pen.shades else '@'} {place}: {reading(figure.values[row][column])}"

    def _places(self, columns: int, rows: int) -> tuple[Array, Array]:
        """Find where on the grid each row of a picture, from the top, and each column lies."""
        down, across = ((np.arange(count) + 0.5) / count for count in (rows, columns))
        return _indices(self.figure.y, self.y_axis, 1 - down), _indices(self.figure.x, self.x_axis, across)

    def _nearest(self, grid: Array, columns: int, rows: int) -> Array:
        return np.asarray(grid[np.ix_(*(np.rint(each).astype(int) for each in self._places(columns, rows)))])

    def _smooth(self, grid: Array, columns: int, rows: int) -> Array:
        """Interpolate between the points that have a value, leaving blank where the nearest has none."""
        down, across = (
            np.maximum(1 - np.abs(places[:, None] - np.arange(count)), 0)
            for places, count in zip(self._places(columns, rows), grid.shape, strict=True)
        )
        known = np.isfinite(grid)
        with np.errstate(all="ignore"):
            blend = (down @ np.where(known, grid, 0) @ across.T) / (down @ known @ across.T)
        return np.where(self._nearest(known, columns, rows), blend, np.nan)

    def _levels(self, values: ArrayLike) -> Array:
        """Give each value its place among the palette's shades, or -1 where there is no value."""
        count = len(self.pen.palette.heat)
        return np.asarray(np.nan_to_num((self.scale.share(values) * count).clip(0, count - 1), nan=-1), int)

    def _halves(self, upper: int, lower: int) -> Cell:
        heat = self.pen.palette.heat
        if min(upper, lower) < 0:
            return BLANK if upper == lower else ("▄▀"[upper >= 0], heat[max(upper, lower)])
        return (" ", f"on {heat[upper]}") if upper == lower else ("▀", f"{heat[upper]} on {heat[lower]}")

    def _over(self, level: int) -> str:
        """Give the style of the contour on a shade. Along a level of the values it keeps one colour."""
        heat, threshold = self.pen.palette.heat, self.figure.threshold
        is_light = 2 * (level if threshold is None else self._levels(threshold)) >= len(heat)
        return f"bold {self.pen.palette.over_heat[int(is_light)]} on {heat[level]}"

    def _shade(self, canvas: Canvas, columns: int, rows: int) -> None:
        sample = self._nearest if self.is_order else self._smooth
        levels = self._levels(sample(self.values, columns, 2 * rows))
        for line, upper, lower in zip(canvas.cells, levels[::2].tolist(), levels[1::2].tolist(), strict=True):
            line[:columns] = map(self._halves, upper, lower)
        if not self.is_order:
            dots = self._contour(columns, rows)
            for row, column in np.argwhere((dots > 0) & (levels[::2] >= 0)).tolist():
                canvas.put(column, row, chr(0x2800 + dots[row, column]), self._over(levels[2 * row, column]))

    def _contour(self, columns: int, rows: int) -> Array:
        """Find for each cell the Braille dots at which the map crosses its threshold."""
        threshold = self.figure.threshold
        field = self.good - 0.5 + 0 * self.values if threshold is None else self.values - threshold
        fine = self._smooth(field, 2 * columns, 4 * rows)
        under = np.pad(fine < 0, 1)
        edge = (fine >= 0) & (under[:-2, 1:-1] | under[2:, 1:-1] | under[1:-1, :-2] | under[1:-1, 2:])
        return np.asarray(np.einsum("rjci,ji->rc", edge.reshape(rows, 4, columns, 2), _BRAILLE_BITS))

    def _draw_bar(self, canvas: Canvas, left: int) -> None:
        if not np.isfinite(self.values).any():
            return
        rows, scale, palette = canvas.height, self.scale, self.pen.palette
        values = np.linspace(scale.high, scale.low, 2 * rows)
        values = 10**values if scale.log else values
        levels = self._levels(np.rint(values) if self.is_order else values).tolist()
        for row in range(rows):
            glyph, style = self._halves(*levels[2 * row : 2 * row + 2])
            canvas.put(left, row, 2 * glyph, style)
        ticks = scale.ticks(max(rows // 3, 4), whole=self.is_order)
        ends = [] if self.is_order else [(0.0, f"{values[-1]:.4g}"), (1.0, f"{values[0]:.4g}")]
        labels = {cell_of(share, rows): (text, palette.muted) for share, text in ticks + ends}
        if (threshold := self.figure.threshold) is not None and in_frame(share := scale.share(threshold)):
            row = cell_of(float(share), rows)
            labels[row] = f"{threshold:g}", "bold"
            canvas.put(left, rows - 1 - row, "⠒⠒", self._over(int(self._levels(threshold))))
        for row, (text, style) in labels.items():
            if len(text) <= canvas.width - left - 3:
                canvas.put(left + 3, rows - 1 - row, text, style)

    def _characters(self) -> tuple[Array, list[str]]:
        """Choose a character for each grid point, and say what the characters mean."""
        figure, values, known = self.figure, self.values, np.isfinite(self.values)
        if known.any() and self.is_order:
            digits = np.array(list(_DIGITS)).take(np.nan_to_num(values).astype(int), mode="clip")
            return np.where(known, digits, " "), ["order (a = 10, b = 11); blank: none"]
        # An overlap that is good enough needs no finer shade; any other value is shaded everywhere.
        solid = self.good & known & (figure.threshold is not None)
        legend = [f"{_GOOD} {figure.good_label}"] if solid.any() else []
        shaded = values[known & ~solid]
        low, high = (shaded.min(), shaded.max()) if len(shaded) else (0, 1)
        levels = (np.nan_to_num((values - low) / (high - low or 1)) * len(_CHARACTERS)).astype(int)
        glyphs = np.array(list(_CHARACTERS)).take(levels, mode="clip")
        scale = [f"{as_drawn(figure.value_label)} {low:.3g} {_CHARACTERS} {high:.3g}"] if len(shaded) else []
        return np.where(solid, _GOOD, np.where(known, glyphs, " ")), scale + legend


def _scale(figure: HeatFigure, values: Array) -> Axis:
    """Span the colour bar. That of a flat map reaches to its threshold, and so never past 1."""
    known = values[np.isfinite(values)]
    if figure.threshold is not None and len(known) and np.ptp(known) <= _FLAT * np.abs(known).max():
        known = np.append(known, figure.threshold)
    return Axis.spanning(known, figure.log_values)


def _axis(places: ArrayLike, log: bool) -> Axis:
    """Make an axis with each of the grid's places in the middle of its cell."""
    half = 0.5 / max(np.size(places) - 1, 1)
    return Axis.spanning(places, log).part(-half, 1 + half)


def _indices(places: ArrayLike, axis: Axis, shares: ArrayLike) -> Array:
    """Find where shares of the axis lie among the places, as fractional indices."""
    known = axis.share(places)
    shown = np.flatnonzero(np.isfinite(known))
    return np.asarray(np.interp(np.asarray(shares, float), known[shown], shown))


def _filled_in(figure: HeatFigure) -> tuple[Array, Array]:
    """Return the values and which are good. A point still to come borrows from a neighbour that is done."""
    values, good = np.array(figure.values, float), np.array(figure.good)
    pending = np.array(figure.pending or np.zeros(values.shape), bool)
    while pending.any() and not pending.all():
        for turns in range(4):
            lacking, *grids = (np.rot90(grid, turns) for grid in (pending, values, good))
            borrows = lacking[1:] & ~lacking[:-1]
            for grid in (lacking, *grids):
                grid[1:][borrows] = grid[:-1][borrows]
    return values, good


def _name(label: str) -> str:
    """Return an axis's label without its unit."""
    return label.partition(" (")[0].partition(",")[0].removeprefix("template ")
