"""The `errors` command: statistical errors from the Fisher matrix."""

import click

from ...engine.reports.results import errors_report
from ...engine.tasks.measures.errors import compute_errors
from ...engine.tasks.requests import ErrorsRequest
from .options import Command, examples, json_option, request_options, requests_from
from .output import print_reports


@click.command(
    cls=Command,
    epilog=examples(
        "errors 1.4 1.4 --model TaylorF2 --noise aligo --snr 10",
        "errors GW170817 --model TaylorF2 --noise ce --distance 40 --vary-spin --vary-tide",
        "errors GW170817 --model TaylorF2 --noise ce --distance 40 --vary-term -1PN",
    ),
)
@request_options(ErrorsRequest)
@json_option
def command(as_json: bool, **words: object) -> None:
    """Fisher errors in time, chirp mass and eta."""
    print_reports(
        [compute_errors(each) for each in requests_from(ErrorsRequest, words)], as_json, errors_report
    )
