"""The `fit` command: a template's fitting factor and biases."""

import click

from ...engine.reports.results import fit_report
from ...engine.tasks.fits import compute_fit
from ...engine.tasks.requests import FitRequest
from .options import (
    Command,
    examples,
    json_option,
    population_options,
    refuse_population_flags,
    request_options,
    requests_from,
)
from .output import print_reports, progress_bar


@click.command(
    cls=Command, epilog=examples("fit 1.4 10 --template T4", "fit 10 10 --template P5 --kappa0 -1 --json")
)
@request_options(FitRequest)
@population_options
@json_option
def command(as_json: bool, **words: object) -> None:
    """Fitting factor: the overlap at the best template masses.

    The paper calls it effectualness. The search is global. In JSON, a bias is 100 (1 - template / signal).
    """
    if words["binaries"]:
        from .population import run_population  # A single fit starts faster without it.

        return run_population("fit", words, as_json)
    refuse_population_flags(words)
    with progress_bar("fit") as progress:
        results = [compute_fit(request, progress=progress) for request in requests_from(FitRequest, words)]
    print_reports(results, as_json, fit_report)
