"""The match or fitting factor of each binary in a table: `population`, or `--binaries` in two commands."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from heapq import nsmallest
from itertools import islice
from typing import Any

import click

from ...engine.commands.outputs import Computed
from ...engine.errors import InputError
from ...engine.files.content import read_file
from ...engine.reports.figures.export import PICTURES
from ...engine.reports.population_export import (
    apart_from_the_summary,
    histogram,
    population_grid,
    records,
    summary_lines,
)
from ...engine.reports.readings import WarningLine
from ...engine.reports.results import FAITHFULNESS, FITTING_FACTOR, bias
from ...engine.reports.text import describe_settings
from ...engine.settings import words_of
from ...engine.studies.bands import band_used
from ...engine.studies.packed_table import pack_table
from ...engine.studies.population import PopulationRequest, summarize
from ...engine.tasks.declarations import COLUMNS
from ...engine.tasks.results import Outcome
from ...screens.charts.render import render
from .boxes import ascii_only, print_box, print_wrapped
from .exports import export_options
from .options import Command, examples, job_options, request_from, request_options, settings_among
from .output import console, palette
from .studies import run_study

_ROWS_SHOWN = 30  # About one screen; an export has every row.
_FAULTS_SHOWN = 10  # Enough bad lines to show what is wrong with a table.
_COLUMNS_SHOWN = 8  # More of the user's columns would push the results off the screen.
_LONG_DECIMAL = re.compile(r"[-+]?[0-9]{0,6}\.[0-9]{6,}([eE][-+]?[0-9]{1,2})?")
_LABELS = ("", "name", "commonname", "event", "id")  # Headers of a column that names each binary.
_TITLES = {"chirp_mass_bias_percent": "chirp mass bias"}
_HISTOGRAM_WIDTH = 80  # Longer bars say no more.
_HISTOGRAM_HEIGHT = 10  # The title, and a line for each bin.


def population_request(measure: str, words: Mapping[str, object]) -> PopulationRequest:
    for name, typed in (("masses", "the two masses"), ("template_masses", "--template-masses")):
        if words.get(name):
            raise InputError(f"--binaries gives each row its own masses; leave out {typed}.")
    for name in ("vary_spin", "vary_both_spins", "vary_tide"):
        if words.get(name) and measure != "fit":
            raise InputError(
                f"--{name.replace('_', '-')} frees a parameter of a fit; add --fit, or leave it out."
            )
    own = settings_among(PopulationRequest, words)
    # Repeated flags add up, so that the advice of several warnings can be followed at once.
    columns = str(COLUMNS.parse(",".join(words_of(words.get("columns"))))) or None
    own["columns"] = columns
    table = pack_table(read_file(str(words["binaries"])), columns)
    return request_from(PopulationRequest, own, measure=measure, table=table).canonical()


def run_population(measure: str, words: Mapping[str, Any], as_json: bool) -> None:
    request = population_request(measure, words).with_natures()
    faults = request.rows.faults
    warnings = [f"Line {line} is left out. {why}" for line, why in islice(faults.items(), _FAULTS_SHOWN)]
    if len(faults) > _FAULTS_SHOWN:
        warnings.append(
            f"So are {len(faults) - _FAULTS_SHOWN} more lines; --output lists each with its reason."
        )
    run_study(request, {**words, "as_json": as_json}, _show, warnings)


def _show(study: Computed[PopulationRequest]) -> None:
    request, outcomes, _ = study
    _print_rows(request, outcomes)
    screen = console()
    figure = histogram(request, outcomes)
    width = min(screen.width, _HISTOGRAM_WIDTH)
    screen.print(render(figure, width, _HISTOGRAM_HEIGHT, None, ascii_only(), palette()))
    found = band_used(*study)
    print_wrapped(*describe_settings(request, apart_from_the_summary(found)).splitlines())
    print_wrapped(f"Binaries: {request.rows.reading}")
    print_wrapped(*map(WarningLine.of, request.table_warnings))
    print_wrapped(*summary_lines(request, summarize(request, outcomes), found))


def _print_rows(request: PopulationRequest, outcomes: Sequence[Outcome | None]) -> None:
    """Print all of a short table, or the rows of a long one that have the lowest overlaps."""
    rows, table = records(request, outcomes), request.rows
    if len(outcomes) > _ROWS_SHOWN:
        print_wrapped(
            f"The {_ROWS_SHOWN} lowest of {len(outcomes)} binaries; --output or --format gives every row."
        )
        rows = iter(
            nsmallest(
                _ROWS_SHOWN, rows, key=lambda row: found if isinstance(found := row["minimax"], float) else 2
            )
        )
    shown = [row for row in rows if row["line"] not in table.faults]
    places: Sequence[int] = range(len(table.names))
    if len(places) > _COLUMNS_SHOWN:
        # Show only the columns that were read, and one that names the rows.
        labels = [k for k in places if table.names[k].lower() in _LABELS][:1]
        places = sorted({*labels, *table.recipe.used})[:_COLUMNS_SHOWN]
    keys = ["line", *(list(shown[0])[1 + k] for k in places), "minimax"]
    keys += ["chirp_mass_bias_percent"] if request.measure == "fit" else []
    keys += ["tide_bias"] if request.vary_tide else []
    header, *grid = population_grid({key: _worded(key, row[key]) for key in keys} for row in shown)
    titles = _TITLES | {"minimax": FITTING_FACTOR if request.measure == "fit" else FAITHFULNESS}
    print_box([[titles.get(title, title) for title in header]], grid, figures_from=0)
    undefined = (row for row in records(request, outcomes) if row["note"] and row["line"] not in table.faults)
    for row in islice(undefined, _FAULTS_SHOWN):
        print_wrapped(f"Line {row['line']}: {row['note']}")


def _worded(key: str, cell: object) -> object:
    """Give a bias its direction, and make a long decimal a number, which is shown to six figures."""
    if key == "chirp_mass_bias_percent" and isinstance(cell, float):
        return bias(cell, 4)
    return float(cell) if isinstance(cell, str) and _LONG_DECIMAL.fullmatch(cell) else cell


@click.command(
    cls=Command,
    epilog=examples(
        "population events.csv --template TaylorF2 --signal imr --noise aligo-o4",
        "population posterior.h5 --template P5 --fit --output fits.csv",
    ),
)
@click.argument("binaries", metavar="FILE")
@click.option("--fit", is_flag=True, help="Find each binary's fitting factor and biases.")
@request_options(PopulationRequest, but="binaries")
@job_options
@partial(export_options, pictures=PICTURES)
def command(**words: Any) -> None:
    """A template against every binary of a table or catalogue.

    It is the same as overlap --binaries FILE, or with --fit as fit --binaries FILE.
    """
    run_population("fit" if words["fit"] else "overlap", words, words["as_json"])
