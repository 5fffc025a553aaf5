"""A figure of curves: each labelled at its end, among rules for the LSO, pole, threshold and cursor."""

import math

import numpy as np

from ...engine.numerics.panels import Array
from ...engine.reports.figures.figure import LineFigure, Mark, Pole, View
from ...engine.reports.figures.looks import looks_of
from ..palettes import Pen
from .axes import Axis, cell_of
from .canvas import Canvas
from .lines import Trace, draw_traces, in_frame, trace
from .plots import Entry, Ticks, reading

_MARK_SPACING = 26  # Columns between a curve's marks, which would hide it if they were closer.
_LANE_FILL = 0.84  # The share of its lane that a stacked curve fills, so that neighbours do not touch.


class CurvePlot:
    def __init__(self, figure: LineFigure, view: View, pen: Pen, width: int, height: int) -> None:
        self.figure, self.view, self.pen = figure, view, pen
        self.x_axis, self.y_axis = _axes(figure, view)
        self.names = [pen.spell(curve.label) for curve in figure.curves]
        self.marks = [pen.mark(look) for look in looks_of([curve.label for curve in figure.curves])]
        for index, curve in enumerate(figure.curves):
            if curve.label == figure.threshold:
                self.marks[index] = pen.either("╌", "-"), pen.palette.bad
            elif curve.label == figure.backdrop:
                self.marks[index] = pen.either("·", "."), pen.palette.muted
        longest = max(map(len, self.names), default=0) + 3
        self.labelled = longest <= width // 3 and len(self.names) <= height - 4
        self.margin = longest if self.labelled else 0
        self.lanes = len(figure.curves) if figure.stacked else 1
        self.cursor = self.x_axis.value(view.cursor[0]) if view.cursor else None
        if self.cursor is not None and figure.counts_in_x:
            self.cursor = round(self.cursor)

    def x_ticks(self, most: int) -> Ticks:
        return self.x_axis.ticks(most, whole=self.figure.counts_in_x)

    def y_ticks(self, most: int) -> Ticks:
        ticks = self.y_axis.ticks(max(most // self.lanes, 2))
        return [
            (float(self._in_lane(np.array(y), lane)), text) for lane in range(self.lanes) for y, text in ticks
        ]

    def legend(self) -> list[Entry]:
        """List the values under the cursor, the curves that have no label, and the rules."""
        x, entries = self.cursor, []
        if x is not None:
            entries.append((f"at {x:.5g}:", f"bold {self.pen.palette.accent}"))
        for curve, (symbol, colour) in zip(self.figure.curves, self.marks, strict=True):
            if x is not None and curve.label != self.figure.threshold:
                value = reading(np.interp(x, curve.x, curve.y, math.nan, math.nan))
                entries.append((f"{symbol} {curve.label} {value}", colour))
            elif not self.labelled:
                entries.append((f"{symbol} {curve.label}", colour))
        for mark in self.figure.marks:
            glyph, colour = self._rule(mark)
            seen = in_frame(self.x_axis.share(mark.x))
            entries.append((f"{glyph} {mark.label}" if seen else f"({mark.label})", colour))
        return entries

    def draw(self, columns: int, rows: int) -> Canvas:
        figure, inside = self.figure, Canvas(columns, rows)
        traces = [
            trace(self.x_axis.share(c.x), self._in_lane(self.y_axis.share(c.y), lane), 2 * columns)
            for lane, c in enumerate(figure.curves)
        ]
        models = [index for index, curve in enumerate(figure.curves) if curve.label != figure.threshold]
        colours = [self.marks[index][1] for index in models]
        draw_traces([traces[index] for index in models], colours, inside, self.pen.ascii_only)
        self._draw_rules(inside, traces)
        for index in reversed(models):
            if self.lanes == 1 and figure.curves[index].label != figure.backdrop:
                for place in _cells(_marked(traces[index], (index + 0.5) / len(traces), columns), inside):
                    inside.put(*place, *self.marks[index])
        whole = Canvas(columns + self.margin, rows)
        whole.paste(0, 0, inside)
        if self.labelled:
            self._label_ends(whole, [_cells(each, inside) for each in traces], columns)
        return whole

    def _in_lane(self, shares: Array, index: int) -> Array:
        if self.lanes == 1:
            return shares
        shares = np.where(in_frame(shares), shares, np.nan)
        return (self.lanes - index - 0.5 + _LANE_FILL * (shares - 0.5)) / self.lanes

    def _rule(self, mark: Mark) -> Entry:
        """Give a rule its glyph and a colour that is no model's."""
        pen = self.pen
        if isinstance(mark, Pole):
            return pen.either("╏", "!"), pen.palette.muted
        return pen.either("┊", ":"), pen.palette.ink

    def _draw_rules(self, canvas: Canvas, traces: list[Trace]) -> None:
        rules = [(mark.x, self._rule(mark)) for mark in self.figure.marks]
        if self.cursor is not None:
            rules.insert(0, (self.cursor, (self.pen.either("│", "|"), self.pen.palette.accent)))
        for x, look in rules:
            if in_frame(share := self.x_axis.share(x)):
                for row in range(canvas.height):
                    canvas.put_behind(cell_of(float(share), canvas.width), row, *look)
        for curve, each, look in zip(self.figure.curves, traces, self.marks, strict=True):
            if curve.label == self.figure.threshold:
                for _, row in _cells(each, canvas)[:1]:
                    for column in range(canvas.width):
                        canvas.put_behind(column, row, *look)

    def _label_ends(self, canvas: Canvas, paths: list[list[tuple[int, int]]], columns: int) -> None:
        """Put each label by its curve's last point, or in the margin if that would hide anything."""
        ends = {index: path[-1] for index, path in enumerate(paths) if path}
        if self.lanes > 1:
            ends = {lane: (columns, int((lane + 0.5) * canvas.height / self.lanes)) for lane in ends}
        in_margin = []
        for index, (column, row) in sorted(ends.items(), key=lambda end: end[1][1]):
            label, colour = f"{self.marks[index][0]} {self.names[index]}", self.marks[index][1]
            span = len(label) + 2
            nearby = [(column + 1, row)]
            if column + span < columns:  # It leaves by the top or the bottom, where others may leave too.
                inwards = 1 if 2 * row < canvas.height else -1
                nearby += [(column + 2, row + inwards * up) for up in (0, 1)]
                nearby += [(column - span - 2, row + inwards * up) for up in (0, 1)]
            for left, top in nearby:
                if 0 <= left <= columns - span and canvas.is_blank(left, top, span):
                    canvas.put(left + 1, top, label, f"bold {colour}")
                    break
            else:
                in_margin.append((row, label, colour))
        free = 0
        for place, (row, label, colour) in enumerate(in_margin):
            row = min(max(row, free), canvas.height - len(in_margin) + place)
            canvas.put(columns + 1, row, label, f"bold {colour}")
            free = row + 1


def _axes(figure: LineFigure, view: View) -> tuple[Axis, Axis]:
    log_x, log_y = view.logs(figure)
    x, y = (np.concatenate([[], *(curve[part] for curve in figure.curves)]) for part in (1, 2))
    x_axis = Axis.spanning(x, log_x).part(*view.window(0))
    if view.zoom > 1:  # The vertical axis follows the curves in sight, so that zooming never loses them.
        ends = (x_axis.value(0), x_axis.value(1))
        at_ends = [np.interp(ends, curve.x, curve.y, math.nan, math.nan) for curve in figure.curves]
        y = np.concatenate([y[in_frame(x_axis.share(x))], *at_ends])
    panned = sum(view.window(1)) - 1
    return x_axis, Axis.spanning(y, log_y, figure.y_range).part(panned, 1 + panned)


def _marked(points: Trace, stagger: float, columns: int) -> Trace:
    """Choose the points to mark: all of a few, or else some, staggered so that coinciding curves all show."""
    x, y = points
    if len(x) <= columns / 3:
        return points
    chosen = x.searchsorted(np.arange(_MARK_SPACING * stagger, columns - 3, _MARK_SPACING) / columns)
    chosen = chosen[(chosen > 0) & (chosen < len(x))]
    return x[chosen], y[chosen]


def _cells(points: Trace, canvas: Canvas) -> list[tuple[int, int]]:
    """List the column and row of each point that is in the frame."""
    x, y = (values[in_frame(points[0]) & in_frame(points[1])].tolist() for values in points)
    return [
        (cell_of(across, canvas.width), canvas.height - 1 - cell_of(up, canvas.height))
        for across, up in zip(x, y, strict=True)
    ]
