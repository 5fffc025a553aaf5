"""Tables, maps and comparisons as documents."""

from collections.abc import Sequence

from msgspec import to_builtins

from ..physics.approximants.families import REFERENCE
from ..physics.theories import kappa0_text
from ..settings import declared
from ..studies.compare.results import CompareResult
from ..studies.definitions import MAP_QUANTITIES
from ..studies.map_quantities import Point, quantity_of
from ..studies.maps import map_points
from ..studies.requests import CompareRequest, MapRequest
from ..tasks.results import Outcome
from .compare.notes import caution, comparison_notes
from .compare.table import comparison_grid
from .documents import Document, write_document
from .provenance import settings_lines, settings_used
from .tables import Table


def export_table(table: Table, fmt: str) -> str:
    """Write a table as the text of a file."""
    records = [
        {
            "kappa0": row.kappa0,
            "order": row.order,
            "family": REFERENCE.name if row.order is None else column.family,
        }
        | {"m1": column.masses[0], "m2": column.masses[1]}
        | ({} if column.spin is None else {"hole_spin": column.spin})
        | {table.value_name: entry.value}
        | ({table.aside_name: entry.aside} if table.aside_name else {})
        | {"low": entry.low, "note": table.notes[entry.note - 1] if entry.note else None}
        for row in table.rows
        for column, entry in zip(table.columns, row.entries, strict=True)
    ]
    has_kappa0 = table.rows[0].kappa0 is not None
    grid = [
        (["κ₀"] if has_kappa0 else [])
        + ["n"]
        + [f"{column.binary} {column.family}" for column in table.columns]
    ]
    for row in table.rows:
        kappa0 = [] if row.kappa0 is None else [kappa0_text(row.kappa0)]
        grid.append([*kappa0, row.label, *map(table.entry_text, row.entries)])
    return write_document(
        Document(table.title, table.settings, records, grid, table.footer(), 1 + has_kappa0), fmt
    )


def export_map(request: MapRequest, outcomes: Sequence[Outcome | None], fmt: str) -> str:
    """Write a map as the text of a file."""
    request, points = request.canonical(), map_points(request, outcomes)
    across, up = request.axis_names
    name, settings = MAP_QUANTITIES[request.quantity], settings_used(request, outcomes)
    records: list[dict[str, object]] = [
        {across: point.x, up: point.y, name: point.value, "low": point.low, "note": point.note}
        for row in points
        for point in row
    ]
    notes: dict[str, int] = {}

    def text(point: Point) -> str:
        value = "" if point.value is None else f"{point.value:.4g}"
        note = f"[{notes.setdefault(point.note, len(notes) + 1)}]" if point.note else ""
        return value + ("*" if point.low else "") + note or "..."

    grid = [[f"{up}, {across}", *(f"{point.x:g}" for point in points[0])]]
    grid += [[f"{row[0].y:g}", *map(text, row)] for row in points]
    footer = [
        f"* falls short of {quantity_of(request).good(request)}.",
        *(f"[{number}] {note}" for note, number in notes.items()),
        *settings_lines(settings),
    ]
    return write_document(Document(f"Map of {request.quantity}", settings, records, grid, footer), fmt)


def export_comparison(result: CompareResult, fmt: str) -> str:
    settings = to_builtins(result)
    rows = settings.pop("rows")
    if fmt.lower() == "csv":  # A spreadsheet wants one number to a cell.
        for row in rows:
            sigmas = row.pop("profile_sigmas") or {}
            row |= {f"profile_sigmas_{name}": sigmas.get(name) for name in result.profiled}
    asked = {name: getattr(result, name) for name in declared(CompareRequest) if name != "templates"}
    readings = {name: getattr(result, name) for name in ("noise_reading", "signal_reading", "warnings")}
    footer = [*comparison_notes(result), *settings_lines(asked | readings), *caution(result), result.verdict]
    return write_document(
        Document(result.title, settings, rows, comparison_grid(result), footer, 1, "rows"), fmt
    )
