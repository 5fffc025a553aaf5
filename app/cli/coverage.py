"""The `coverage` command: the best template of a bank for each injection, and where its holes are."""

from collections.abc import Mapping
from heapq import nsmallest
from typing import Any

import click

from ...engine.commands.outputs import Computed
from ...engine.files.content import read_file
from ...engine.reports.banks import coverage as reports
from ...engine.reports.banks.figures import histogram, holes_figure
from ...engine.reports.figures.export import PICTURES
from ...engine.reports.text import describe_settings
from ...engine.settings import words_of
from ...engine.studies.banks.checked import Checked, checked
from ...engine.studies.banks.coverage import CoverageRequest, with_files_read
from ...engine.tasks.declarations import COLUMNS
from ...screens.charts.render import render
from .boxes import ascii_only, print_box, print_wrapped
from .exports import export_options
from .options import Command, examples, job_options, request_from, request_options, settings_among
from .output import console, palette
from .studies import run_study

_ROWS_SHOWN = 10  # The map shows where the rest are.
_WIDTH = 80  # Of the figures. A wider map only has wider bins.
_MAP_HEIGHT = 22  # In lines, so that the map and the verdict share a screen.


def coverage_request(words: Mapping[str, object]) -> CoverageRequest:
    own = settings_among(CoverageRequest, words)
    for name in ("columns", "bank_columns"):  # Repeated flags add up, as each follows one warning's advice.
        own[name] = str(COLUMNS.parse(",".join(words_of(words.get(name))))) or None
    request = request_from(CoverageRequest, own)
    binaries = read_file(request.binaries) if request.binaries else None
    return with_files_read(request, read_file(request.bank), binaries, bool(words.get("theory")))


def _check(**words: Any) -> None:
    """Check a template bank against injections.

    It finds the best template and its match for each, the share of events kept, and the share under the
    minimal match. Templates are counted from 0.
    """
    run_study(coverage_request(words), words, _show)


def _show(study: Computed[CoverageRequest]) -> None:
    request, outcomes, _ = study
    found, screen = checked(request, outcomes), console()
    _print_lowest(request, found)
    bars = histogram(request, outcomes)
    for figure, height in ((holes_figure(request, outcomes), _MAP_HEIGHT), (bars, len(bars.bars) + 1)):
        if len(found.found):
            screen.print(render(figure, min(screen.width, _WIDTH), height, None, ascii_only(), palette()))
    print_wrapped(*reports.fault_lines(request, found), *reports.reading_lines(request))
    print_wrapped(
        *describe_settings(request, reports.coverage_settings(request, outcomes, found)).splitlines()
    )
    print_wrapped(*reports.summary_lines(request, found))


def _print_lowest(request: CoverageRequest, found: Checked) -> None:
    lines = [line for line, _ in request.rows.rows() if line not in request.rows.faults]
    matched = (index for index, row in enumerate(found.rows.tolist()) if row >= 0)
    if not (lowest := nsmallest(_ROWS_SHOWN, matched, key=found.matches.item)):
        return
    if len(found.found) > _ROWS_SHOWN:
        print_wrapped(
            f"The {_ROWS_SHOWN} lowest of {len(found.found):,} injections; --output gives every row."
        )
    rows = [
        [
            str(lines[index]),
            *(f"{value:z.4g}" for value in request.injected.points[index]),
            f"{found.matches[index]:.4f}",
            str(found.rows[index]),
        ]
        for index in lowest
    ]
    print_box([["line", "mass1", "mass2", "spin1z", "spin2z", "match", "template"]], rows, figures_from=0)


command = click.command(
    cls=Command,
    epilog=examples(
        "coverage bank.hdf --binaries injections.csv --noise aligo --f-low 20 --output matches.csv",
        "coverage bank.xml --template lal:TaylorF2 --m1 1.3 1.5 --m2 1.3 1.5 --tides 400 400",
        "coverage bank.hdf --binaries injections.hdf --signal imr --plot spin --output holes.pdf",
    ),
)(request_options(CoverageRequest)(job_options(export_options(_check, PICTURES))))
