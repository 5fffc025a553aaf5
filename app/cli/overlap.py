"""The `overlap` command: the match, or faithfulness, of a template with a signal."""

import click

from ...engine.reports.results import overlap_report
from ...engine.tasks.overlaps import compute_overlap
from ...engine.tasks.requests import OverlapRequest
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
    cls=Command,
    epilog=examples(
        "overlap 1.4 10 --template P5",
        "overlap 1.4 1.4 --template T4 --signal T7 --theory modern",
        "overlap 10 10 --template T4 --template-masses 9 11 --json",
        "overlap 30 10 --in-plane-spins 0.6 0 0 0 --inclination 1 --signal imr --template lal:IMRPhenomXHM",
        "overlap --binaries bank.csv --template TaylorF2 --noise a-plus --output overlaps.csv",
    ),
)
@request_options(OverlapRequest)
@population_options
@json_option
def command(as_json: bool, **words: object) -> None:
    """Faithfulness: a template's overlap with a signal.

    It is for the signal's worst phase, and has the key minimax in JSON; best is for the best phase.
    For an inclined or precessing source it is the average over orientations, under the key orientations.
    """
    if words["binaries"]:
        from .population import run_population  # A single overlap starts faster without it.

        return run_population("overlap", words, as_json)
    refuse_population_flags(words)
    with progress_bar("overlap") as progress:
        results = [compute_overlap(each, progress=progress) for each in requests_from(OverlapRequest, words)]
    print_reports(results, as_json, overlap_report)
