"""`chirplab overlap`."""

from typing import Any, cast

import click

from ...engine.tasks.compute import compute
from ...engine.tasks.requests import OverlapRequest
from ...engine.tasks.results import OverlapResult
from .options import Command, comparison_options, examples, given, json_option, masses_argument, setup_options
from .output import print_comparison, print_json, progress_bar


@click.command(
    cls=Command,
    epilog=examples(
        "overlap 1.4 10 --template P5",
        "overlap 1.4 1.4 --template T4 --signal T7 --theory modern",
        "overlap 10 10 --template T4 --template-masses 9 11 --json",
    ),
)
@masses_argument()
@comparison_options
@click.option("--template-masses", nargs=2, metavar="M1 M2", help="[default: the signal's]")
@setup_options
@json_option
def command(as_json: bool, **fields: Any) -> None:
    """Faithfulness: a template's overlap with a signal.

    minimax is the overlap for the signal's worst phase, best for its best one.
    """
    with progress_bar("overlap") as progress:
        result = cast(OverlapResult, compute(OverlapRequest(**given(**fields)), progress=progress))
    if as_json:
        print_json(result)
    else:
        print_comparison("Overlap", result, {"1 - minimax": f"{1 - result.minimax:.2e}"})
