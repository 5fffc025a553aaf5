"""A population's results as a document: a row for each line of the user's table, with their own columns."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, pairwise, zip_longest
from typing import cast

import msgspec

from ..errors import Caution, WarningCode, warning_fields
from ..files.quantities import to_number
from ..studies.binary_table import BinaryTable
from ..studies.population import BIN_EDGES, PopulationRequest, Summary, summarize
from ..studies.requests import GOOD_OVERLAP
from ..tasks.results import Outcome, Outcomes, Refusal
from .documents import Document, write_document
from .figures.figure import BarFigure
from .provenance import settings_lines, settings_used
from .readings import WarningLine

_FAULTS_SHOWN = 10  # An export has them all.
_LONGEST_INTEGER = 40  # In characters. A longer run of digits is read as a float.
_JSON_NUMBERS = msgspec.json.Decoder(list[int | float])
_NO_MERGER = WarningCode.LACKS_THE_MERGER
_FIT_KEYS = ("mass_bias_percent", "eta_bias_percent", "chirp_mass_bias_percent", "event_fraction", "boundary")


def summary_lines(
    request: PopulationRequest, summary: Summary, found: Mapping[str, object] = {}
) -> list[str]:
    """Give the share of events kept, with any warning in `found` that the signal lacks the merger."""
    done, bad = sum(summary.counts), len(request.rows.faults)
    is_weighted, lines = request.rows.weights is not None, []
    if summary.undefined or bad:
        lost = f" ({summary.undefined_share:.1%} of the weight)" if is_weighted and summary.undefined else ""
        lines.append(f"Left out: {summary.undefined} undefined{lost}, {bad} unreadable.")
    if summary.event_fraction is not None:
        mean = "weighted mean" if is_weighted else "mean"
        share = f", with {summary.good_share:.1%} of the weight" if is_weighted else ""
        lines.append(
            f"Events kept: {summary.event_fraction:.1%}, the {mean} of the overlap cubed. {summary.good} of "
            f"{done} binaries reach {GOOD_OVERLAP}{share}; the lowest has {summary.lowest:.4f}."
        )
    return lines + [WarningLine.of(each.text) for each in _cautions(found) if each.code == _NO_MERGER]


def apart_from_the_summary(found: Mapping[str, object]) -> dict[str, object]:
    """Return the settings without the warning that `summary_lines` gives."""
    return {**found, **warning_fields(each for each in _cautions(found) if each.code != _NO_MERGER)}


def _cautions(found: Mapping[str, object]) -> Iterator[Caution]:
    texts, codes = (cast("tuple[str, ...]", found.get(key, ())) for key in ("warnings", "warning_codes"))
    return map(Caution, codes, texts)


def histogram(request: PopulationRequest, outcomes: Sequence[Outcome | None]) -> BarFigure:
    summary, bins = summarize(request, outcomes), list(pairwise(BIN_EDGES))
    name = "Fitting factor" if request.measure == "fit" else "Faithfulness"
    return BarFigure(
        title=f"{name} of {request.template} against {request.signal_name}",
        x_label=name.lower(),
        y_label="fraction of binaries" if request.rows.weights is None else "weighted fraction of binaries",
        bars=tuple(
            (f"{low:g} to {high:g}", share) for (low, high), share in zip(bins, summary.shares, strict=True)
        ),
        good=tuple(low >= GOOD_OVERLAP for low, _ in bins),
    )


def population_notes(request: PopulationRequest, outcomes: Outcomes) -> list[str]:
    """Give the warnings, the summary, how the table was read, and why its first bad lines were left out."""
    faults = islice(request.rows.faults.items(), _FAULTS_SHOWN)
    return [
        *map(WarningLine.of, request.table_warnings),
        *summary_lines(request, summarize(request, outcomes)),
        f"Binaries: {request.rows.reading}",
        *(f"Line {line}: {why}" for line, why in faults),
    ]


def population_settings(request: PopulationRequest, found: dict[str, object]) -> dict[str, object]:
    """Return the settings with the table's warnings added to those of the results."""
    of_the_table = (Caution(WarningCode.TABLE_READING, each) for each in request.table_warnings)
    return found | warning_fields((*of_the_table, *_cautions(found)))


def export_population(request: PopulationRequest, outcomes: Outcomes, fmt: str) -> str:
    request, summary = request.canonical(), summarize(request, outcomes)
    settings = population_settings(request, settings_used(request, outcomes))
    reading = request.rows.reading
    footer = [
        *summary_lines(request, summary, settings),
        f"Binaries: {reading}",
        *settings_lines(apart_from_the_summary(settings)),
    ]
    bins = zip(pairwise(BIN_EDGES), summary.counts, summary.shares, strict=True)
    found = {
        "binaries_reading": reading,
        "event_fraction": summary.event_fraction,
        "undefined": summary.undefined,
        "unreadable": len(request.rows.faults),
        "histogram": [
            {"low": low, "high": high, "count": count, "share": share} for (low, high), count, share in bins
        ],
    }
    rows = records(request, outcomes, typed=fmt.lower() == "json")
    grid = population_grid(records(request, outcomes))
    return write_document(
        Document(f"The {request.measure} of each binary", settings | found, rows, grid, footer, 1, "rows"),
        fmt,
    )


def records(
    request: PopulationRequest, outcomes: Outcomes, typed: bool = False
) -> Iterator[dict[str, object]]:
    """Yield a record for each row. The user's cells stay as written, or with `typed` may become numbers."""
    observed = any(getattr(each, "observe", None) for each in outcomes)  # Then each has a band of its own.
    oriented = any(getattr(each, "orientations", None) for each in outcomes)
    results = (
        (
            *_results(request, each, observed, oriented).values(),
            each.reason if isinstance(each, Refusal) else None,
        )
        for each in outcomes
    )
    return joined_records(request.rows, list(_results(request, None, observed, oriented)), results, typed)


def joined_records(
    table: BinaryTable, result_keys: Sequence[str], results: Iterator[tuple[object, ...]], typed: bool
) -> Iterator[dict[str, object]]:
    """Join each good row to the next of `results`, which ends in its note. A bad row's note is its fault."""
    names = _distinct(table.names, taken={"line", "note", *result_keys})
    numeric = _numeric_columns(table) if typed else set()
    keys, blank, faults = ("line", *names, *result_keys, "note"), (None,) * len(result_keys), table.faults
    for block in table.blocks():
        lines, *columns = zip_longest(*block)
        columns += [(None,) * len(block)] * (len(names) - len(columns))
        own = [_numbers(cells) if k in numeric else cells for k, cells in enumerate(columns[: len(names)])]
        for row in zip(map(int, lines), *own, strict=True):
            result = (*blank, faults[row[0]]) if row[0] in faults else next(results)
            yield dict(zip(keys, row + result, strict=True))


def population_grid(rows: Iterator[dict[str, object]]) -> Iterator[list[str]]:
    for place, record in enumerate(rows):
        if not place:
            yield list(record)
        yield [f"{x:.6g}" if isinstance(x, float) else "" if x is None else str(x) for x in record.values()]


def _results(
    request: PopulationRequest, outcome: Outcome | None, with_f_low: bool, with_orientations: bool
) -> dict[str, object]:
    values = {key: getattr(outcome, key, None) for key in ("minimax", "best")}
    if with_orientations:
        found = getattr(outcome, "orientations", None)
        values |= {f"orientations_{key}": getattr(found, key, None) for key in ("average", "worst", "best")}
    if with_f_low:
        values["f_low"] = getattr(outcome, "f_low", None)
    if request.measure == "fit":
        values["template_mass1"], values["template_mass2"] = getattr(outcome, "template_masses", (None, None))
        if request.vary_spin:
            # Both bodies share the fitted spin, except that a test mass has none.
            values["template_spin"] = max(getattr(outcome, "template_spins", ()), key=abs, default=None)
        if request.vary_tide:
            values["template_lambda1"], values["template_lambda2"] = getattr(
                outcome, "template_tides", (None, None)
            )
            values["tide_bias"] = getattr(outcome, "tide_bias", None)
        values |= {key: getattr(outcome, key, None) for key in _FIT_KEYS}
    return values


def _distinct(names: Sequence[str], taken: set[str]) -> list[str]:
    distinct = []
    for place, name in enumerate(names, 1):
        name = name or f"column_{place}"
        while name in taken:
            name = f"input_{name}"
        taken.add(name)
        distinct.append(name)
    return distinct


def _numeric_columns(table: BinaryTable) -> set[int]:
    numeric = set(range(len(table.names)))
    for block in filter(None, table.good_blocks()):
        _, *columns = zip_longest(*block)
        numeric -= {k for k in numeric if k < len(columns) and str in map(type, _numbers(columns[k]))}
    return numeric


def _numbers(cells: Sequence[str | None]) -> Sequence[object]:
    """Read a column's cells as `_number` does. A JSON reader does so far sooner, if it reads them all."""
    with suppress(TypeError, ValueError, msgspec.MsgspecError):
        text = ",".join(cast("Sequence[str]", cells))
        numbers = _JSON_NUMBERS.decode(f"[{text}]")
        if len(numbers) == len(cells) and max(map(len, cast("Sequence[str]", cells))) < _LONGEST_INTEGER:
            return numbers
    read = {cell: cell and _number(cell) for cell in set(cells)}
    return [read[cell] if cell else None for cell in cells]


def _number(cell: str) -> object:
    """Read a cell as a number if it is one. A label such as 007 or 150914_095045 is not."""
    if "_" in cell or (cell[:1] == "0" and cell[1:2].isdigit()):
        return cell
    if cell.isascii() and cell.removeprefix("-").isdigit() and len(cell) < _LONGEST_INTEGER:
        return int(cell)
    try:
        number: float | None = float(cell)
    except ValueError:
        number = to_number(cell)
    return number if number is not None and math.isfinite(number) else cell or None
