"""`chirplab phasing`."""

from typing import Any

import click

from ...engine.api import phasing
from ...engine.tasks.requests import Masses
from .options import Command, examples, given, json_option, masses_argument, setup_options
from .output import describe_masses, describe_model, print_fields, print_json


@click.command(
    cls=Command,
    epilog=examples("phasing 1.4 1.4 --model P5", "phasing 10 10 --model T7 --theory modern --f-low 20"),
)
@masses_argument()
@click.option("--model", metavar="MODEL", required=True, help="Such as T4, P5 or X.")
@setup_options
@json_option
def command(masses: Masses, model: str, as_json: bool, **setup: Any) -> None:
    """Duration, wave cycles and end point of one model."""
    result = phasing(masses, model, **given(**setup))
    if as_json:
        print_json(result)
        return
    fields = {
        "duration": f"{result.duration:.7g} s",
        "cycles": f"{result.cycles:.7g}",
        "v_end": f"{result.v_end:.6g}",
        "f_end": f"{result.f_end:.6g} Hz",
        "ends at": result.end_reason,
    }
    print_fields(f"{describe_model(result.model)} for {describe_masses(masses)}", fields, result)
