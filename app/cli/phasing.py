"""The `phasing` command: a waveform's duration, cycles and end."""

import click

from ...engine.reports.results import phasing_report
from ...engine.tasks.measures.phasing import compute_phasing
from ...engine.tasks.requests import PhasingRequest
from .options import Command, examples, json_option, request_options, requests_from
from .output import print_reports


@click.command(
    cls=Command,
    epilog=examples("phasing 1.4 1.4 --model P5", "phasing 10 10 --model T7 --theory modern --f-low 20"),
)
@request_options(PhasingRequest)
@json_option
def command(as_json: bool, **words: object) -> None:
    """Duration, wave cycles and end point of one model."""
    print_reports(
        [compute_phasing(each) for each in requests_from(PhasingRequest, words)], as_json, phasing_report
    )
