"""The `snr` command: the signal-to-noise ratio, the horizon and the range."""

import click

from ...engine.reports.results import snr_report
from ...engine.tasks.measures.snr import compute_snr
from ...engine.tasks.requests import SnrRequest
from .options import Command, examples, json_option, request_options, requests_from
from .output import print_reports


@click.command(
    cls=Command,
    epilog=examples(
        "snr 1.4 1.4 --model TaylorF2 --noise a-plus --distance 100",
        "snr GW150914 --model imr --noise ce --redshift 1",
        "snr GW150914 --model imr --noise a-plus@H1,a-plus@L1 --distance 410 --sky 2 -1.3 --gps 1e9",
        "snr 64 48 --model TaylorF2 --noise lisa-4yr --redshift 0.1",
    ),
)
@request_options(SnrRequest)
@json_option
def command(as_json: bool, **words: object) -> None:
    """The optimal and the typical SNR, the horizon and the range.

    The optimum is face-on and overhead; for LISA, averaged over the sky. With --sky and --gps, detectors that
    have sites give the SNR of that place. The horizon is the greatest redshift at which these source-frame
    masses have an optimal SNR of 8. Give --distance or --redshift, and a --noise with an absolute scale.
    """
    print_reports([compute_snr(each) for each in requests_from(SnrRequest, words)], as_json, snr_report)
