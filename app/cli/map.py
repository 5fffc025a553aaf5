"""`chirplab map`."""

import os
from collections.abc import Sequence

import click

from ...engine.errors import InputError
from ...engine.studies.export import export_map
from ...engine.studies.maps import describe_held, map_cells, map_figure
from ...engine.studies.provenance import band_used
from ...engine.studies.requests import MapRequest
from ...engine.tasks.inputs import Inputs, gather, input_paths
from ...engine.tasks.results import Outcome
from ...screens.charts.render import render
from ...screens.reports import describe_settings
from ...sessions.carrying import Carrier
from ...sessions.model import Session
from ...sessions.store import SessionFile
from ..jobs.batch import finish_jobs, prepare_jobs, run_cells
from .boxes import ascii_only
from .exports import Exports, export_options
from .options import Command, examples, request_from, request_options
from .output import console, palette, progress_bar, warn

_MAX_WIDTH, _MAX_HEIGHT = 120, 40


@click.command(
    cls=Command,
    epilog=examples(
        "map --template P5 --points 30",
        "map --quantity lowest-order --template P7 --threshold 0.99 --noise aligo",
        "map --template TaylorT4 --masses 10 1.4 --spin1 -0.9 0.9 --tide2 0 1000",
        "map --quantity bias --template T4 --m1 5 20 --points 5 --session bias.json",
    ),
)
@request_options(MapRequest)
@click.option("--session", metavar="PATH", help="Keep progress in this file, and resume from it.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster.")
@export_options
def command(
    session: str | None,
    scheduler: str | None,
    fmt: str | None,
    output: str | None,
    as_json: bool,
    **words: object,
) -> None:
    """Where a template is good enough, over two of the masses, spins and tides."""
    request = request_from(MapRequest, words).canonical()
    files = input_paths(request)
    if session:
        files += [session, *(os.path.join(SessionFile(session).path.parent, path) for path in files)]
    exports = Exports(fmt, output, as_json, files)
    outcomes: Sequence[Outcome | None]
    if session:
        outcomes, inputs = _resume(request, SessionFile(session), scheduler)
    else:
        inputs = gather(request)
        with progress_bar("map") as progress:
            outcomes = run_cells(map_cells(request), inputs, progress, scheduler)
    exports.deliver(lambda fmt: export_map(request, outcomes, fmt), lambda: _show(request, outcomes, inputs))


def _resume(
    request: MapRequest, file: SessionFile, scheduler: str | None
) -> tuple[list[Outcome | None], Inputs]:
    session = file.load() if os.path.exists(file.path) else Session()
    job = next((job for job in session.jobs if job.request == request), None) or session.add_job(request)
    carrier = Carrier(session, file.path.parent)
    warn(*carrier.changed_files(job))
    inputs = prepare_jobs(carrier, [job])[job]
    if isinstance(inputs, InputError):
        raise inputs
    if None in job.outcomes:
        with progress_bar("map") as progress:
            if failures := finish_jobs({job: inputs}, lambda: file.save(session), progress, scheduler):
                raise failures[job]
    return job.outcomes, inputs


def _show(request: MapRequest, outcomes: Sequence[Outcome | None], inputs: Inputs) -> None:
    figure, screen = map_figure(request, outcomes), console()
    size = min(screen.width, _MAX_WIDTH), min(screen.height - 2, _MAX_HEIGHT)
    screen.print(render(figure, *size, ascii_only=ascii_only(), palette=palette()))
    screen.print(describe_held(request) + describe_settings(request, band_used(request, outcomes, inputs)))
