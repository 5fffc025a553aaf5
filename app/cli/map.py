"""`chirplab map`."""

import os
from typing import Any

import click

from ...engine.errors import InputError
from ...engine.studies.export import export_map
from ...engine.studies.maps import MAP_QUANTITIES, map_cells, map_figure, settle_map
from ...engine.studies.requests import MapRequest
from ...engine.tasks.results import Outcome
from .exports import Exports, export_options
from .options import Command, examples, given, setup_options, signal_option
from .output import ascii_only, console, describe_settings, progress_bar

_MAX_WIDTH, _MAX_HEIGHT = 120, 40


@click.command(
    cls=Command,
    epilog=examples(
        "map --template P5 --points 30",
        "map --quantity lowest-order --template P7 --threshold 0.99 --noise aligo",
        "map --quantity bias --template T4 --m1 5 20 --points 5 --session bias.json",
    ),
)
@click.option("--quantity", metavar="NAME", help=f"{', '.join(MAP_QUANTITIES)}.  [default: faithfulness]")
@click.option("--template", metavar="MODEL", help="For lowest-order, the highest to try.  [default: P5]")
@signal_option
@click.option("--m1", nargs=2, metavar="LOW HIGH", help="The first mass.  [default: 1 20]")
@click.option("--m2", nargs=2, metavar="LOW HIGH", help="The second mass.  [default: 1 20]")
@click.option("--points", type=int, metavar="N", help="Points on each side.  [default: 12]")
@click.option("--threshold", metavar="OVERLAP", help="What counts as good enough.  [default: 0.965]")
@setup_options
@click.option("--session", metavar="PATH", help="Keep progress in this file, and resume from it.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster.")
@export_options
def command(
    session: str | None,
    scheduler: str | None,
    fmt: str | None,
    output: str | None,
    as_json: bool,
    **fields: Any,
) -> None:
    """Where in the mass plane a template is good enough."""
    exports = Exports(fmt, output, as_json)
    request = settle_map(MapRequest(**given(**fields)))
    if session and output and os.path.realpath(session) == os.path.realpath(output):
        raise InputError("--output would overwrite the session; give the two files different names.")
    outcomes = _compute(request, session, scheduler)
    exports.deliver(lambda fmt: export_map(request, outcomes, fmt), lambda: _show(request, outcomes))


def _compute(request: MapRequest, path: str | None, scheduler: str | None) -> list[Outcome | None]:
    from ...engine.tasks.inputs import band_of, table_for
    from ...sessions.model import Session
    from ...sessions.store import SessionFile
    from ..jobs.batch import finish_jobs, run_cells

    if path is None:
        band_of(request)  # A bad curve or band is one error, not a blank map.
        with progress_bar("map") as progress:
            return list(run_cells(map_cells(request), table_for(request), progress, scheduler))
    file = SessionFile(path)
    session = file.load() if os.path.exists(file.path) else Session()
    job = next((job for job in session.jobs if job.request == request), None) or session.add_job(request)
    band_of(request, session.curve_of(job))
    if None in job.outcomes:
        job.status, job.error = "pending", None
    only_this = Session(jobs=[job], curves=session.curves)
    with progress_bar("map") as progress:
        finish_jobs(only_this, lambda: file.save(session), progress, scheduler)
    if job.error:
        raise InputError(job.error)
    return job.outcomes


def _show(request: MapRequest, outcomes: list[Outcome | None]) -> None:
    from ...engine.tasks.results import Refusal
    from ...screens.charts.render import render

    results = [outcome for outcome in outcomes if not isinstance(outcome, Refusal)]
    figure, screen = map_figure(request, outcomes), console()
    size = min(screen.width, _MAX_WIDTH), min(screen.height - 2, _MAX_HEIGHT)
    screen.print(render(figure, *size, ascii_only=ascii_only()))
    if results:
        screen.print(describe_settings(results[0]))
