"""A bank's coverage in words, and as a document with a row for each line of the table of injections."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from ...errors import Caution, InputError, WarningCode, warning_fields
from ...studies.banks.checked import Checked, checked
from ...studies.banks.coverage import CoveragePartResult, CoverageRequest
from ...tasks.results import Outcomes
from ..documents import Document, write_document
from ..population_export import joined_records, population_grid
from ..provenance import settings_lines, settings_used
from ..readings import WarningLine
from ..results import Report
from ..text import short_name
from .figures import match_counts
from .files import POINT_COLUMNS

RESULT_KEYS = ("minimax", "template_index", *(f"template_{name}" for name in POINT_COLUMNS))
_FAULTS_SHOWN = 10  # An export has them all.
_LOWER_BOUND = "This match is only a lower bound, since a template that was not tried may match better."
_SAID_ELSEWHERE = ("bank_size", "bank_reading", "bank_warnings", "bank_models", "signal_models")


def summary_lines(request: CoverageRequest, found: Checked) -> list[str]:
    matches, undefined, bad = found.found, len(found.notes), len(request.rows.faults)
    lines = [f"Left out: {undefined} undefined, {bad} unreadable."] * bool(undefined or bad)
    if found.event_fraction is not None:
        least = request.minimal_match
        mean, of_what = ("weighted mean", " of the weight") if request.rows.weights else ("mean", "")
        lines.append(
            f"Events kept: {found.event_fraction:.1%}, the {mean} of the match cubed. "
            f"Under the minimal match of {least:g}: {found.share_below(least):.2%}{of_what}, or "
            f"{(matches < least).sum():,} of {len(matches):,} injections; "
            f"the lowest has {matches.min():.4f}."
        )
    return lines


def reading_lines(request: CoverageRequest) -> list[str]:
    models = request.template or ", ".join(request.bank_models)
    return [
        f"Bank: {request.bank_size:,} templates of {models}; {request.bank_reading}",
        f"Binaries: {_binaries_reading(request)}",
    ]


def _binaries_reading(request: CoverageRequest) -> str:
    injections = request.injected
    signals = request.signal or ", ".join(request.signal_models)
    if not request.signal and not injections.all_name_a_model:
        signals = f"{signals}, or else " * bool(signals) + f"the bank's {request.signal_name}"
        signals += ", and imr for tides or precession" * bool(
            {"tides", "in_plane_spins"} & set(injections.beyond_masses)
            or any((*request.tides, *request.in_plane_spins))
        )
    how = (
        injections.reading_for(request.signal) if request.binaries else "drawn evenly in the masses and spins"
    )
    return f"signals of {signals}; {how}"


def cautions(request: CoverageRequest, found: Checked) -> list[Caution]:
    of_tables = (*(f"In the bank: {each}" for each in request.bank_warnings), *request.rows.warnings)
    return [*(Caution(WarningCode.TABLE_READING, each) for each in of_tables), *dict.fromkeys(found.warnings)]


def coverage_settings(request: CoverageRequest, outcomes: Outcomes, found: Checked) -> dict[str, object]:
    settings = settings_used(request, outcomes) | warning_fields(cautions(request, found))
    if request.binaries:
        settings |= {"injections": len(request.rows), "seed": None}
    return {name: value for name, value in settings.items() if name not in _SAID_ELSEWHERE}


def coverage_notes(request: CoverageRequest, outcomes: Outcomes) -> list[str]:
    try:
        found = checked(request, outcomes)
    except InputError as error:
        return [WarningLine.of(error)]
    return [
        *(WarningLine.of(each.text) for each in cautions(request, found)),
        *summary_lines(request, found),
        *reading_lines(request),
        *fault_lines(request, found),
    ]


def fault_lines(request: CoverageRequest, found: Checked) -> list[str]:
    """Say why the first few lines of the table have no match."""
    if not (found.notes or request.rows.faults):
        return []
    faulty = (row for row in records(request, found) if row["minimax"] is None and row["note"])
    return [f"Line {row['line']}: {row['note']}" for row in islice(faulty, _FAULTS_SHOWN)]


def records(request: CoverageRequest, found: Checked, typed: bool = False) -> Iterator[dict[str, object]]:
    blank = (None,) * len(RESULT_KEYS)
    notes = dict.fromkeys(found.lower_bounds, _LOWER_BOUND) | found.notes
    columns = found.matches.tolist(), found.rows.tolist(), *found.templates.T.tolist()
    rows = zip(*columns, map(notes.get, count()), strict=False)
    results = (row if row[1] >= 0 else (*blank, row[-1]) for row in rows)
    return joined_records(request.rows, RESULT_KEYS, results, typed)


def export_coverage(request: CoverageRequest, outcomes: Outcomes, fmt: str) -> str:
    request = request.canonical()
    found = checked(request, outcomes)
    settings, bins = coverage_settings(request, outcomes, found), match_counts(request, found.found)
    summary = {
        "event_fraction": found.event_fraction,
        "share_below": found.share_below(request.minimal_match),
        "templates": request.bank_size,
        "undefined": len(found.notes),
        "unreadable": len(request.rows.faults),
        "bank_reading": request.bank_reading,
        "binaries_reading": _binaries_reading(request),
        "histogram": [{"low": low, "high": high, "count": size} for low, high, size in bins],
    }
    footer = [*summary_lines(request, found), *reading_lines(request), *settings_lines(settings)]
    rows, grid = records(request, found, fmt.lower() == "json"), population_grid(records(request, found))
    title = f"The coverage of {short_name(request.bank)}"
    return write_document(Document(title, settings | summary, rows, grid, footer, 1, "rows"), fmt)


def coverage_part_report(result: CoveragePartResult) -> Report:
    matches = np.array([each for each in result.minimax if each is not None])
    words = "no injection has a match"
    if len(matches):
        words = f"{(matches < result.minimal_match).sum()} of {len(matches)} under {result.minimal_match:g}"
    return Report(f"The coverage of {short_name(result.bank)}", words, {"injections": words})
