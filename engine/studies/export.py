"""Tables and maps as CSV, JSON, Markdown and LaTeX, each with the settings that made it."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..physics.families import REFERENCE
from ..physics.theories import kappa0_text
from ..tasks.results import Outcome
from .definitions import MAP_QUANTITIES
from .latex import latex_table
from .maps import Point, map_points
from .provenance import settings_lines, settings_used
from .requests import MapRequest
from .tables import Table

FORMATS = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}


class _Document(NamedTuple):
    """`records` at full precision for programs; `grid`, its header first, and `footer` for readers."""

    title: str
    settings: dict[str, object]
    records: Sequence[Mapping[str, object]]
    grid: list[list[str]]
    footer: list[str]
    label_columns: int = 1


def format_of(path: str | Path) -> str:
    """The format that a file's ending names."""
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"{Path(path).name!r:.60} names no format; end it in one of {', '.join(FORMATS)}.")
    return FORMATS[suffix]


def export_table(table: Table, fmt: str) -> str:
    """The table as the text of a file."""
    records = [
        {
            "kappa0": row.kappa0,
            "order": row.order,
            "family": REFERENCE.name if row.order is None else column.family,
        }
        | {"m1": column.masses[0], "m2": column.masses[1], table.value_name: entry.value}
        | ({table.aside_name: entry.aside} if table.aside_name else {})
        | {"low": entry.low, "note": table.notes[entry.note - 1] if entry.note else None}
        for row in table.rows
        for column, entry in zip(table.columns, row.entries, strict=True)
    ]
    has_kappa0 = table.rows[0].kappa0 is not None
    grid = [["κ₀"] * has_kappa0 + ["n"] + [f"{column.binary} {column.family}" for column in table.columns]]
    for row in table.rows:
        kappa0 = [] if row.kappa0 is None else [kappa0_text(row.kappa0)]
        grid.append([*kappa0, row.label, *map(table.entry_text, row.entries)])
    return _write(_Document(table.title, table.settings, records, grid, table.footer(), 1 + has_kappa0), fmt)


def export_map(request: MapRequest, outcomes: Sequence[Outcome | None], fmt: str) -> str:
    """The map as the text of a file."""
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
        return value + "*" * point.low + note or "..."

    grid = [[f"{up}, {across}", *(f"{point.x:g}" for point in points[0])]]
    grid += [[f"{row[0].y:g}", *map(text, row)] for row in points]
    footer = [
        f"* is an overlap under {request.threshold:g}.",
        *(f"[{number}] {note}" for note, number in notes.items()),
        *settings_lines(settings),
    ]
    return _write(_Document(f"Map of {request.quantity}", settings, records, grid, footer), fmt)


def _write(document: _Document, fmt: str) -> str:
    writers = {"csv": _csv, "json": _json, "markdown": _markdown, "latex": _latex}
    name = FORMATS.get(f".{fmt.lower()}", fmt.lower())
    if name not in writers:
        raise InputError(f"There is no format {fmt!r:.40}; use {', '.join(writers)}.")
    return writers[name](document)


def _json(document: _Document) -> str:
    whole = {"title": document.title, **document.settings, "cells": document.records}
    return json.dumps(whole, indent=2, allow_nan=False) + "\n"


def _csv(document: _Document) -> str:
    out = io.StringIO()
    out.write(f"# {document.title}\n")
    for name, value in document.settings.items():
        # JSON keeps a user's text on one line; escaping its commas keeps it in one spreadsheet cell.
        text = json.dumps(value)
        is_prose = isinstance(value, str) or name == "warnings"
        out.write(f"# {name}: {_escape_separators(text) if is_prose else text}\n")
    writer = csv.DictWriter(out, list(document.records[0]), lineterminator="\n")
    writer.writeheader()
    for record in document.records:
        formula = str(record["note"] or " ")[0] in "=+-@"
        writer.writerow({**record, "note": f"'{record['note']}"} if formula else record)
    return out.getvalue()


def _escape_separators(text: str) -> str:
    return re.sub("[,;]", lambda found: f"\\u{ord(found[0]):04x}", text)


def _markdown(document: _Document) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[<>|&$~])", r"\\\1", " ".join(text.split()))

    header, *rows = ("| " + " | ".join(map(plain, row)) + " |" for row in document.grid)
    table = "\n".join([header, "|" + "---|" * len(document.grid[0]), *rows])
    return "\n\n".join([f"**{document.title}**", table, *map(plain, document.footer)]) + "\n"


def _latex(document: _Document) -> str:
    return latex_table(document.title, document.grid, document.label_columns, document.footer)
