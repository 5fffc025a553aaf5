"""A comparison as a figure: a grid of families by orders, with each template's fitting factor."""

import math

from ...physics.approximants.models import pn_label
from ...studies.compare.grid import grid_of
from ...studies.compare.results import CompareResult, Row
from ...studies.compare.verdict import judged_in_words
from ...studies.requests import GOOD_OVERLAP
from ..export import export_comparison
from ..text import short_name
from .figure import GridCell, GridFigure


def comparison_figure(result: CompareResult) -> GridFigure:
    """Make the grid. A template that has no order, such as one of LALSuite, spans its whole line."""
    grid = grid_of(result)

    def cell(line: int, column: int, span: int, row: Row) -> GridCell:
        is_chosen = row.template in (result.to_detect, result.to_measure)
        return GridCell(line, column, span, _fitting_factor(row), _merit(row), is_chosen)

    cells = [
        cell(line, grid.orders.index(order), 1, row)
        for line, family in enumerate(grid.families)
        for order, row in family.rows.items()
    ]
    whole_line = max(len(grid.orders), 1)
    cells += [cell(line, 0, whole_line, row) for line, row in enumerate(grid.others, len(grid.families))]
    others = (short_name(row.template).removeprefix("lal:") for row in grid.others)
    snr = f", at SNR {result.snr:.4g}" if result.snr else ""
    key = (
        f"A template detects with a fitting factor of {GOOD_OVERLAP} or more, and measures if its bias is "
        f"also under 1σ in {judged_in_words(result.judged)}. The simplest of each is in bold."
    )
    return GridFigure(
        title=f"Fitting factors against {result.signal_name.removeprefix('lal:')}{snr}",
        x_label="order",
        y_label="family",
        lines=(*(family.label for family in grid.families), *others),
        columns=tuple(map(pn_label, grid.orders)),
        cells=tuple(cells),
        notes=(key,),
        verdict=result.verdict,
        csv=export_comparison(result, "csv"),
    )


def _merit(row: Row) -> str:
    if row.is_signal:
        return "signal"
    if row.good_for is None:
        return "pending"
    return "undefined" if row.effectualness is None else row.good_for


def _fitting_factor(row: Row) -> str:
    """Round down, so that no fitting factor seems to reach a threshold that it misses."""
    if row.effectualness is None:
        return "–" if row.good_for else "…"
    return f"{math.floor(1e4 * row.effectualness + 1e-4) / 1e4:.4f}"
