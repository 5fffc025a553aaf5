"""A comparison at a glance: its answer, and a grid of families and orders that says what each is good for."""

import math
from typing import NamedTuple

from rich.text import Text

from ...engine.physics.approximants.models import pn_label
from ...engine.reports.figures.looks import look_of
from ...engine.reports.wording import in_sigmas
from ...engine.studies.compare.grid import grid_of
from ...engine.studies.compare.results import CompareResult, Row
from ...engine.studies.compare.verdict import judged_in_words
from ..palettes import Pen

# The width of a column of the grid, by what it has room for.
_MARKS_ONLY = 4  # A mark, under an order such as 3.5.
_WITH_TITLES = 6  # A mark, under 3.5PN.
_WITH_FIGURES = 9  # A mark and a fitting factor.
_BIAS_LABEL = " worst bias"
_DEEP = 3  # The lines of a family that has its biases under it.


class Cell(NamedTuple):
    """A template's place in the grid. One that has no family and order stands alone, in column 0."""

    line: int
    column: int
    row: Row


def merit(row: Row, pen: Pen) -> tuple[str, str]:
    """Give the mark and the colour that say what a template is good for."""
    palette = pen.palette
    if row.is_signal:
        return "=", palette.muted
    if row.good_for is None:
        return pen.either("…", "?"), palette.muted
    if row.effectualness is None:
        return "-", palette.muted
    return _merits(pen)[row.good_for][:2]


def _merits(pen: Pen) -> dict[str, tuple[str, str, str]]:
    return {
        "measurement": (pen.either("●", "#"), f"bold {pen.palette.good}", "measures"),
        "detection": (pen.either("○", "o"), f"bold {pen.palette.warning}", "detects"),
        "neither": (pen.either("×", "x"), pen.palette.bad, "neither"),
    }


def grid_title(result: CompareResult) -> str:
    return f"Models, judged by {judged_in_words(result.judged)}"


def legend(result: CompareResult, pen: Pen) -> Text:
    entries = list(_merits(pen).values())
    if any(row.is_signal for row in result.rows):
        entries.append(("=", pen.palette.muted, "signal"))
    if any(row.good_for and row.effectualness is None for row in result.rows):
        entries.append(("-", pen.palette.muted, "none"))
    return Text("  ").join(Text.assemble((mark, style), f" {words}") for mark, style, words in entries)


def answer(result: CompareResult, pen: Pen) -> Text:
    """Say in one line which model to take."""
    if not result.verdict:
        done = sum(row.good_for is not None for row in result.rows)
        return pen.text(f"Fitting: {done} of {len(result.rows)} templates are done.", pen.palette.muted)
    if result.uncertified:
        return pen.text("No model can be certified for this source.", f"bold {pen.palette.bad}")
    if all(row.effectualness is None for row in result.rows):
        return pen.text("No model could be fitted to this source.", f"bold {pen.palette.bad}")
    parts = []
    for purpose, name in (("detect", result.to_detect), ("measure", result.to_measure)):
        style = f"bold {pen.palette.good if name else pen.palette.bad}"
        words = (name or "none of these").removeprefix("lal:")
        parts.append(pen.text(f"To {purpose} it: ", "bold") + pen.text(words, style) + ".")
    return Text("   ").join(parts)


def at_a_glance(result: CompareResult, pen: Pen, width: int) -> list[Text]:
    """Give the grid with its title and legend, for a page that has no cursor."""
    grid = ModelGrid(result, pen, width)
    winner = grid.cell_of(result.to_measure or result.to_detect)
    return [pen.text(grid_title(result), "bold"), *grid.lines(winner), legend(result, pen)]


class ModelGrid:
    """Families that are one function share a line.

    Given the `width`, a cell also shows its fitting factor; and given the `height`, its worst bias.
    """

    def __init__(self, result: CompareResult, pen: Pen, width: int, height: int = 0) -> None:
        self._pen, self._judged = pen, result.judged
        self.orders, families, others = grid_of(result)
        self.cells: list[Cell] = []
        self._labels: list[Text] = []
        for label, rows in families:
            self.cells += [Cell(len(self._labels), self.orders.index(n), rows[n]) for n in sorted(rows)]
            self._label(next(iter(rows.values())), label)
        self._family_count = len(self._labels)
        for row in others:
            self.cells.append(Cell(len(self._labels), 0, row))
            self._label(row, row.template.removeprefix("lal:"))
        self._left = max(len(_BIAS_LABEL), *map(len, self._labels[: self._family_count] or self._labels)) + 1
        room = (width - self._left) // max(len(self.orders), 1)
        self._pitch = next((pitch for pitch in (_WITH_FIGURES, _WITH_TITLES) if pitch <= room), _MARKS_ONLY)
        has_room = self._pitch > _MARKS_ONLY and height >= _DEEP * len(self._labels)
        self.depth = _DEEP if has_room else 1

    def _label(self, row: Row, words: str) -> None:
        self._labels.append(self._pen.text(words, self._pen.mark(look_of(row.template))[1]))

    def lines(self, cursor: Cell | None = None) -> list[Text]:
        """Give the orders, then `depth` lines for each family or other template."""
        lines = [self._header()]
        for line, label in enumerate(self._labels):
            own = [cell for cell in self.cells if cell.line == line]
            lines.append(self._line(label, {cell: self._cell(cell, cell == cursor) for cell in own}))
            if self.depth > 1:
                biases = {cell: self._bias(cell.row) for cell in own}
                lines += [self._line(Text(_BIAS_LABEL, self._pen.palette.muted), biases), Text()]
        return lines

    def _line(self, label: Text, entries: dict[Cell, Text]) -> Text:
        line = Text().append_text(label)
        for cell, entry in entries.items():
            line.append(" " * (self._start(cell.line) + cell.column * self._pitch - len(line)))
            line.append_text(entry)
        line.rstrip()
        return line

    def _bias(self, row: Row) -> Text:
        worst = None if row.is_signal else row.worst_bias(self._judged)
        words = "" if worst is None else in_sigmas(worst[0]) if worst[0] < 1e4 else ">1e4σ"
        return self._pen.text(words.center(self._pitch - 1), self._pen.palette.muted)

    def cell_at(self, x: int, line: int) -> Cell | None:
        """Find the cell at a place in `lines`."""
        own = (cell for cell in self.cells if cell.line == (line - 1) // self.depth)
        return min(own, key=lambda cell: abs(self._middle(cell) - x), default=None)

    def cell_of(self, template: str | None) -> Cell | None:
        return next((cell for cell in self.cells if cell.row.template == template), None)

    def moved(self, cell: Cell, right: int, down: int) -> Cell:
        """Step to the next cell in a direction, or stay at the edge."""
        if right:
            ahead = [
                each
                for each in self.cells
                if each.line == cell.line and (each.column - cell.column) * right > 0
            ]
        else:
            ahead = [each for each in self.cells if each.line == cell.line + down]
        return min(ahead, key=lambda each: abs(each.column - cell.column), default=cell)

    def _start(self, line: int) -> int:
        if line < self._family_count:
            return self._left
        return max(self._left, *(len(label) + 1 for label in self._labels[self._family_count :]))

    def _middle(self, cell: Cell) -> float:
        return self._start(cell.line) + (cell.column + 0.5) * self._pitch - 1

    def _header(self) -> Text:
        titles = [pn_label(order) for order in self.orders]
        corner = ""
        if self._pitch == _MARKS_ONLY:
            corner, titles = "PN order", [title.removesuffix("PN") for title in titles]
        words = corner.ljust(self._left) + "".join(title.center(self._pitch - 1) + " " for title in titles)
        return Text(words.rstrip(), self._pen.palette.muted)

    def _cell(self, cell: Cell, is_cursor: bool) -> Text:
        mark, style = merit(cell.row, self._pen)
        value = cell.row.effectualness
        if self._pitch == _WITH_FIGURES:
            mark += (
                " " * 6 if value is None or cell.row.is_signal else f" {math.floor(1000 * value) / 1000:.3f}"
            )
        margin = " " if self._pitch == _WITH_TITLES else ""
        if is_cursor:
            return Text.assemble(margin, (f"[{mark}]", f"bold {self._pen.palette.selected}"))
        return Text.assemble(margin, " ", (mark, style))
