"""A comparison's rows as lines of Rich text."""

from rich.text import Text

from ...engine.reports.compare.standing import standing_of
from ...engine.reports.compare.table import (
    CHIRP_BIAS,
    EVENTS,
    GOOD_FOR,
    SAFE_SNR,
    SNR_LIMIT,
    TEMPLATE,
    TIDE_BIAS,
    WORST_BIAS,
    comparison_titles,
    numbered_remarks,
    row_cells,
)
from ...engine.reports.results import FAITHFULNESS, FITTING_FACTOR
from ...engine.studies.compare.results import CompareResult, Row
from ...engine.studies.requests import GOOD_OVERLAP
from ..palettes import Pen
from .model_grid import mark_of

# The least widths keep the table still as it fills in.
_WIDTHS = {
    FAITHFULNESS: 7,
    FITTING_FACTOR: 7,
    EVENTS: 6,
    CHIRP_BIAS: 13,
    TIDE_BIAS: 10,
    WORST_BIAS: 8,
    SNR_LIMIT: 5,
    SAFE_SNR: 5,
    GOOD_FOR: 11,
}
_FIRST_TO_GO = (EVENTS, CHIRP_BIAS, FAITHFULNESS)


class ComparisonTable:
    """A comparison's table, which is spread over the `width` or drops the columns that matter least."""

    def __init__(self, result: CompareResult, pen: Pen, width: int) -> None:
        self._result, self._pen, self._numbers = result, pen, numbered_remarks(result)
        titles = comparison_titles(result)
        # A title's last word stands under the others, which keeps its column narrow.
        self._header = [
            {title: "" if title == GOOD_FOR else title.rpartition(" ")[0] for title in titles},
            {title: title if title == GOOD_FOR else title.rpartition(" ")[2] for title in titles},
        ]
        grid = [*self._header, *map(self._cells, result.rows)]
        self._widths = {
            title: max(_WIDTHS.get(title, 0), *(len(pen.spell(row[title])) for row in grid))
            for title in titles
        }
        self._widths[TEMPLATE] += 2
        for title in _FIRST_TO_GO:
            if sum(self._widths.values()) + len(self._widths) - 1 > width:
                self._widths.pop(title, None)
        spare = width - sum(self._widths.values())
        self._gap = " " * min(max(spare // (len(self._widths) - 1), 1), 3)

    def header(self, sorted_by: str = "") -> list[Text]:
        palette = self._pen.palette
        styles = {
            title: f"bold {palette.accent}" if title == sorted_by else palette.muted
            for title in self._header[0]
        }
        return [
            self._line({title: self._pen.text(line[title], styles[title]) for title in line})
            for line in self._header
        ]

    def line(self, row: Row) -> Text:
        palette, snr = self._pen.palette, self._result.snr
        factor, worst = self._result.fitting_factor_of(row), row.worst_bias(self._result.judged)
        falls_short = {
            FITTING_FACTOR: factor is not None and factor < GOOD_OVERLAP,
            WORST_BIAS: bool(factor and worst and worst[0] >= 1),
            SNR_LIMIT: bool(snr and row.snr_limit and row.snr_limit < snr),
            SAFE_SNR: bool(snr and row.safe_snr and row.safe_snr <= snr),
        }
        cells = {
            title: self._pen.text(cell, palette.bad if falls_short.get(title) else "")
            for title, cell in self._cells(row).items()
        }
        cells[TEMPLATE] = self._pen.model(row.template, cells[TEMPLATE].plain)
        cells[GOOD_FOR].stylize(mark_of(standing_of(self._result, row), self._pen)[1])
        return self._line(cells)

    def _cells(self, row: Row) -> dict[str, str]:
        return row_cells(self._result, row, self._numbers)

    def _line(self, cells: dict[str, Text]) -> Text:
        parts = []
        for title, width in self._widths.items():
            padding = Text(" " * (width - len(cells[title])))
            parts.append(cells[title] + padding if title in (TEMPLATE, GOOD_FOR) else padding + cells[title])
        line = Text(self._gap).join(parts)
        line.rstrip()
        return line
