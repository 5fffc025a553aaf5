"""A comparison as a figure: a grid of families by orders, with the number that decided each template."""

from ...physics.approximants.models import pn_label
from ...studies.compare.grid import grid_of
from ...studies.compare.results import CompareResult, Row
from ...studies.compare.verdict import judged_in_words
from ...studies.requests import GOOD_OVERLAP
from ..compare.notes import floor_line
from ..compare.standing import deciding_number, deciding_words, meaning_of_numbers, standing_of
from ..export import export_comparison
from ..text import brief_name
from .figure import GridCell, GridFigure


def comparison_figure(result: CompareResult) -> GridFigure:
    """Make the grid. A template that has no order, such as one of LALSuite, has a line of words below it."""
    grid = grid_of(result)

    def cell(line: int, column: int, span: int, text: str, row: Row) -> GridCell:
        is_chosen = row.template in (result.to_detect, result.to_measure)
        return GridCell(line, column, span, text, standing_of(result, row), is_chosen)

    cells = [
        cell(line, grid.orders.index(order), 1, deciding_number(result, row), row)
        for line, family in enumerate(grid.families)
        for order, row in family.rows.items()
    ]
    cells += [
        cell(line, 0, max(len(grid.orders), 1), deciding_words(result, row), row)
        for line, row in enumerate(grid.others, len(grid.families))
    ]
    snr = f", at SNR {result.snr:.4g}" if result.snr else ""
    key = (
        f"Cells: {meaning_of_numbers(result)}. "
        f"A template detects with a fitting factor of {GOOD_OVERLAP} or more, "
        f"and measures if its bias is also under 1σ in {judged_in_words(result.deciding)}"
        f"{', as it is up to its safe SNR' if result.profiled else ''}. The simplest of each is in bold."
    )
    if any(row.lucky for row in result.rows):
        key += " A lucky one fails at a higher order or a nearby binary."
    return GridFigure(
        title=f"Templates against {brief_name(result.signal_name)}{snr}",
        x_label="order",
        y_label="family",
        lines=(
            *(family.label for family in grid.families),
            *(brief_name(row.template) for row in grid.others),
        ),
        columns=tuple(map(pn_label, grid.orders)),
        cells=tuple(cells),
        notes=(key, *floor_line(result)),
        verdict=result.verdict,
        csv=export_comparison(result, "csv"),
    )
