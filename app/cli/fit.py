"""`chirplab fit`."""

from typing import Any, cast

import click

from ...engine.tasks.compute import compute
from ...engine.tasks.requests import FitRequest
from ...engine.tasks.results import FitResult
from .options import Command, comparison_options, examples, given, json_option, masses_argument, setup_options
from .output import print_comparison, print_json, progress_bar


@click.command(
    cls=Command, epilog=examples("fit 1.4 10 --template T4", "fit 10 10 --template P5 --kappa0 -1 --json")
)
@masses_argument()
@comparison_options
@setup_options
@json_option
def command(as_json: bool, **fields: Any) -> None:
    """Effectualness: the overlap at the best template masses.

    The minimax overlap is maximized globally. A bias is 100 (1 - template / signal).
    """
    with progress_bar("fit") as progress:
        result = cast(FitResult, compute(FitRequest(**given(**fields)), progress=progress))
    if as_json:
        print_json(result)
        return
    found = {
        "total mass bias": f"{result.mass_bias_percent:+.3f} %",
        "eta bias": f"{result.eta_bias_percent:+.3f} %",
        "chirp mass bias": f"{result.chirp_mass_bias_percent:+.3f} %",
        "events kept": f"{100 * result.event_fraction:.1f} %",
    }
    print_comparison("Best fit", result, found | given(**{"on a search boundary": result.boundary}))
