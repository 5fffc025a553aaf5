"""The panels of the Compare screen: the verdict, the grid of models, and the figures of the chosen one."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.text import Text
from textual.events import Click
from textual.message import Message

from ...engine.errors import WarningCode
from ...engine.reports.compare.notes import caveats, floor_line, guesses, no_inspiral_detects
from ...engine.reports.compare.standing import meaning_of_numbers, standing_of
from ...engine.reports.compare.table import (
    GOOD_FOR,
    PENDING,
    SAFE_SNR,
    SNR_LIMIT,
    UNDEFINED,
    in_sigmas,
    remarks_on,
    row_cells,
    small_bias,
)
from ...engine.reports.results import FAITHFULNESS, FITTING_FACTOR
from ...engine.reports.text import with_the_papers_name
from ...engine.studies.compare.results import JUDGED_NAMES, CompareResult, Row
from ...engine.studies.requests import GOOD_OVERLAP
from ..charts.model_grid import ModelGrid, legend, mark_of
from ..charts.verdicts import answer
from .scoreboard import note_lines
from .sheet import Scroller, Words, fitted, wrap

_TALL = 34  # A screen with at least this many lines has room for a deep grid above its plot.
_LABEL_WIDTH = len("chirp mass bias") + 1


class Verdict(Words):
    """The answer, whatever qualifies it, and how files were read; or why there is no comparison."""

    result: CompareResult | str = ""

    def show(self, result: CompareResult | str) -> None:
        self.result = result
        self.redraw()

    def wrapped(self, width: int) -> list[Text]:
        pen, result = self.pen, self.result
        if not result:
            return [pen.text("Starting the comparison.", pen.palette.muted)]
        if isinstance(result, str):
            return wrap(self, pen.text(result, f"bold {pen.palette.bad}"), width)
        is_short = self.app.size.height < _TALL
        qualified = wrap(self, pen.text(" ".join(caveats(result, is_short)), pen.palette.warning), width)
        floor = wrap(self, pen.lines(floor_line(result), pen.palette.muted), width)
        # The caveats have told of a missing merger.
        readings = note_lines(self, guesses(result, but=WarningCode.LACKS_THE_MERGER), width)
        return [*wrap(self, answer(result, pen), width), *qualified, *readings, *floor]


class GridPanel(Scroller):
    """The grid of models, with the cursor on `template`."""

    @dataclass
    class Clicked(Message):
        template: str

    def __init__(self) -> None:
        super().__init__(classes="panel")
        self.result: CompareResult | None = None
        self.template: str | None = None

    def show(self, result: CompareResult | None, template: str | None) -> None:
        self.result, self.template = result, template
        title = meaning_of_numbers(result) if result else "Models"
        self.entitle(title, legend(result, self.pen) if result else "")
        self.redraw()

    def grid(self, width: int | None = None) -> ModelGrid | None:
        is_deep = self.app.size.height >= _TALL
        return ModelGrid(self.result, self.pen, width or self.size.width, is_deep) if self.result else None

    def wanted_height(self, width: int) -> int:
        return len(self._folded(grid) or grid.header() + grid.lines()) if (grid := self.grid(width)) else 1

    def _folded(self, grid: ModelGrid) -> list[Text]:
        """On a short screen, give one line to inspirals that all fail, until the cursor goes up to them."""
        cursor, summary = grid.cell_of(self.template), self.result and no_inspiral_detects(self.result)
        if (
            self.app.size.height >= _TALL
            or not isinstance(summary, str)
            or not cursor
            or grid.is_in_a_family(cursor)
        ):
            return []
        return [self.pen.text(summary, self.pen.palette.bad), *grid.other_lines(cursor)]

    def lines(self, width: int, height: int) -> list[Text]:
        if not (grid := self.grid()):
            return []
        if folded := self._folded(grid):
            return folded
        cursor, header = grid.cell_of(self.template), grid.header()
        lines, keep = grid.lines(cursor), grid.rows_of(cursor) if cursor else range(0)
        shown = [lines[line] for line in self.in_sight(len(lines), height - len(header), keep)]
        return [*header, *self.with_thumb(shown, len(lines), width)]

    def on_click(self, event: Click) -> None:
        place, grid = event.get_content_offset(self), self.grid()
        if not (place and grid) or self._folded(grid) or place.y < len(grid.header()):
            return
        if cell := grid.cell_at(place.x, place.y - len(grid.header()) + self.top):
            self.post_message(self.Clicked(cell.row.template))


class Figures(Words):
    """What one template is good for, and the numbers that decided it. Those that fall short are red."""

    def __init__(self) -> None:
        super().__init__(classes="panel")
        self.result: CompareResult | None = None
        self.row: Row | None = None

    def show(self, result: CompareResult | None, row: Row | None) -> None:
        self.result, self.row = result, row
        self.entitle(self.pen.model(row.template, with_the_papers_name(row.template)) if row else "")
        self.redraw()

    def wrapped(self, width: int) -> list[Text]:
        pen, result, row = self.pen, self.result, self.row
        if result is None or row is None:
            return []
        standing = standing_of(result, row)
        remarks = wrap(self, pen.lines(remarks_on(row), pen.palette.warning), width)
        if standing == "undefined":
            return remarks
        cells, bad = row_cells(result, row, {}), pen.palette.bad
        is_low = (result.fitting_factor_of(row) or 1) < GOOD_OVERLAP
        limit = SAFE_SNR if result.profiled else SNR_LIMIT
        fields = [
            *([] if row.lucky else [(GOOD_FOR, cells[GOOD_FOR], mark_of(standing, pen)[1])]),
            (FITTING_FACTOR, cells[FITTING_FACTOR], bad if is_low else ""),
            (limit, cells[limit], ""),
            *self._biases(result, row, width - _LABEL_WIDTH),
            (FAITHFULNESS, cells[FAITHFULNESS], ""),
        ]
        lines = [
            fitted(pen.text(name, pen.palette.muted), _LABEL_WIDTH) + pen.text(words, style)
            for name, words, style in fields
        ]
        return remarks + lines if row.lucky else lines + remarks

    def _biases(self, result: CompareResult, row: Row, room: int) -> Iterator[tuple[str, str, str]]:
        """Give each bias in σ. Only a fit that holds the spins also gives its size, if there is room."""
        known = (row.profile_sigmas or {}) if result.profiled else row.sigmas
        for name in dict.fromkeys(["chirp_mass", "eta", *result.deciding]):
            sigmas, size = known.get(name), "" if result.profiled else _size_of_bias(row, name)
            parts = [*filter(None, ("" if sigmas is None else in_sigmas(sigmas), size))]
            words = ", ".join(parts if len(", ".join(parts)) <= room else parts[:1])
            style = self.pen.palette.bad if (sigmas or 0) >= 1 else ""
            yield f"{JUDGED_NAMES[name]} bias", words or (UNDEFINED if row.good_for else PENDING), style


def _size_of_bias(row: Row, name: str) -> str:
    """Give a mass's bias as a share of the signal's, and any other as a difference."""
    if (
        percent := {"chirp_mass": row.chirp_mass_bias_percent, "eta": row.eta_bias_percent}.get(name)
    ) is not None:
        return small_bias(percent)
    if difference := {"spin": row.spin_bias, "tide": row.tide_bias}.get(name):
        return f"{abs(difference):.3g} {'higher' if difference > 0 else 'lower'}"
    return ""
