"""A comparison's grid of families and orders, in which each cell says what its template is good for."""

from typing import NamedTuple

from rich.text import Text

from ...engine.physics.approximants.models import pn_label
from ...engine.reports.compare.standing import (
    MEANINGS,
    Standing,
    deciding_number,
    deciding_words,
    rounded_down,
    standing_of,
    standings_in,
)
from ...engine.reports.figures.looks import look_of
from ...engine.reports.results import FITTING_FACTOR
from ...engine.reports.text import short_name
from ...engine.studies.compare.grid import grid_of
from ...engine.studies.compare.results import CompareResult, Row
from ..palettes import Pen

# Each standing's mark, its ASCII form and its colour. None is the marker of a curve.
_MARKS: dict[Standing, tuple[str, str, str]] = {
    "measurement": ("✓", "M", "good"),
    "detection": ("≈", "D", "accent"),
    "lucky": ("?", "?", "warning"),
    "neither": ("×", "x", "bad"),
    "signal": ("≡", "S", "muted"),
    "undefined": ("-", "-", "muted"),
    "pending": ("…", ".", "muted"),
}
# The pitch of the columns, by what a cell has room for. The cursor's brackets take the gaps on both sides.
_MARKS_ONLY = 4  # A mark, under an order such as 3.5.
_TIGHT = 7  # A mark and a number without its leading zero.
_WIDEST = 13  # Columns any farther apart no longer read as one grid.
_SECOND_LABEL = f" {FITTING_FACTOR}"


class Cell(NamedTuple):
    """A template's place in the grid. One that has no family and order has a line to itself, in column 0."""

    line: int
    column: int
    row: Row


def mark_of(standing: Standing, pen: Pen) -> tuple[str, str]:
    """Give the mark and the colour that say what a template is good for."""
    glyph, plain, colour = _MARKS[standing]
    return pen.either(glyph, plain), getattr(pen.palette, colour)


def legend(result: CompareResult, pen: Pen) -> Text:
    entries = (Text.assemble(mark_of(each, pen), f" {MEANINGS[each]}") for each in standings_in(result))
    return Text("   ").join(entries)


class ModelGrid:
    """The families by orders, then the other templates. Families that are one function share a line.

    A grid that `is_deep` has a second line for each family, with the fitting factors of those that detect.
    """

    def __init__(self, result: CompareResult, pen: Pen, width: int, is_deep: bool = False) -> None:
        self._result, self._pen = result, pen
        self._orders, self._families, others = grid_of(result)
        self.cells = [
            Cell(line, self._orders.index(order), family.rows[order])
            for line, family in enumerate(self._families)
            for order in sorted(family.rows)
        ]
        self.cells += [Cell(line, 0, row) for line, row in enumerate(others, len(self._families))]
        is_deep &= any(cell.row.good_for != "neither" for cell in self.cells if self.is_in_a_family(cell))
        labels = [family.label for family in self._families]
        self._left = max(map(len, [*labels, _SECOND_LABEL if is_deep else "PN order"]))
        room = (width - self._left - 1) // max(len(self._orders), 1)
        self._pitch = min(room, _WIDEST) if room >= _TIGHT else _MARKS_ONLY
        self._depth = 2 if is_deep and self._pitch > _MARKS_ONLY else 1

    def header(self) -> list[Text]:
        if not self._families:
            return []
        corner, titles = "", [f"   {pn_label(order)}"[-self._pitch :] for order in self._orders]
        if self._pitch == _MARKS_ONLY:
            corner, titles = "PN order", [f" {pn_label(order).removesuffix('PN')}" for order in self._orders]
        words = corner.ljust(self._left) + "".join(title.ljust(self._pitch) for title in titles)
        return [Text(words.rstrip(), self._pen.palette.muted)]

    def lines(self, cursor: Cell | None = None) -> list[Text]:
        return [*self.family_lines(cursor), *self.other_lines(cursor)]

    def family_lines(self, cursor: Cell | None = None) -> list[Text]:
        pen, lines = self._pen, []
        for place, family in enumerate(self._families):
            own = [cell for cell in self.cells if cell.line == place]
            label = pen.text(family.label, pen.mark(look_of(own[0].row.template))[1])
            lines.append(self._line(label, [(cell, self._entry(cell.row)) for cell in own], cursor))
            if self._depth > 1:
                factors = [(cell, self._fitting_factor(cell.row)) for cell in own]
                lines.append(self._line(Text(_SECOND_LABEL, pen.palette.muted), factors, None))
        return lines

    def other_lines(self, cursor: Cell | None = None) -> list[Text]:
        """Give each template that has no order a line of words, so that it stands under no order's title."""
        pen, lines = self._pen, []
        for cell in (each for each in self.cells if not self.is_in_a_family(each)):
            mark, colour = mark_of(standing_of(self._result, cell.row), pen)
            name = pen.text(f"{mark} {short_name(cell.row.template)}", colour)
            words = pen.text(deciding_words(self._result, cell.row))
            lines.append(Text.assemble(self._selected(name) if cell == cursor else name + ":", " ", words))
        return lines

    def is_in_a_family(self, cell: Cell) -> bool:
        return cell.line < len(self._families)

    def rows_of(self, cell: Cell) -> range:
        """Find a cell's places in `lines`."""
        first = cell.line + (self._depth - 1) * min(cell.line, len(self._families))
        return range(first, first + (self._depth if self.is_in_a_family(cell) else 1))

    def cell_at(self, x: int, y: int) -> Cell | None:
        """Find the cell at a place in `lines`."""
        own = (cell for cell in self.cells if y in self.rows_of(cell))
        return min(own, key=lambda cell: abs(self._start(cell) + self._pitch / 2 - 1 - x), default=None)

    def cell_of(self, template: str | None) -> Cell | None:
        return next((cell for cell in self.cells if cell.row.template == template), None)

    def moved(self, cell: Cell, right: int, down: int) -> Cell:
        """Step to the next cell in a direction, or stay at the edge."""
        ahead = [each for each in self.cells if each.line == cell.line + (0 if right else down)]
        if right:
            ahead = [each for each in ahead if (each.column - cell.column) * right > 0]
        return min(ahead, key=lambda each: abs(each.column - cell.column), default=cell)

    def _start(self, cell: Cell) -> int:
        return self._left + 1 + cell.column * self._pitch

    def _line(self, label: Text, entries: list[tuple[Cell, Text]], cursor: Cell | None) -> Text:
        line = Text().append_text(label)
        for cell, entry in entries:
            line.append(" " * (self._start(cell) - (cell == cursor) - len(line)))
            line.append_text(self._selected(entry) if cell == cursor else entry)
        line.rstrip()
        return line

    def _selected(self, entry: Text) -> Text:
        return Text(f"[{entry.plain}]", f"bold {self._pen.palette.selected}")

    def _entry(self, row: Row) -> Text:
        mark, colour = mark_of(standing_of(self._result, row), self._pen)
        number = "" if self._pitch == _MARKS_ONLY else deciding_number(self._result, row)
        return self._pen.text(f"{mark} {self._fitted(number)}".rstrip(), colour)

    def _fitting_factor(self, row: Row) -> Text:
        factor = self._result.fitting_factor_of(row)
        if factor is None or row.is_signal or row.good_for in (None, "neither"):
            return Text()
        number = rounded_down(factor, 4 if self._pitch > _TIGHT + 1 else 3)
        return Text(f"  {self._fitted(number)}", self._pen.palette.muted)

    def _fitted(self, number: str) -> str:
        """Shorten a number to its column. Spelt out in ASCII, a σ would not fit, and the title says it."""
        number = number.removesuffix("σ") if self._pen.ascii_only else number
        return number.removeprefix("0") if self._pitch == _TIGHT else number
