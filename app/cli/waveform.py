"""`chirplab waveform`."""

from typing import Any

import click

from ...engine.tasks.requests import Masses, PhasingRequest
from .options import Command, examples, given, json_option, masses_argument, setup_options
from .output import console, describe_masses, describe_model, print_json


@click.command(
    cls=Command,
    epilog=examples(
        "waveform 10 10 --model P5 --output p5.txt",
        "waveform 1.4 1.4 --model T7 --theory modern --rate 16384 --output t7.npy",
    ),
)
@masses_argument()
@click.option("--model", metavar="MODEL", required=True, help="Such as T4, P5 or X.")
@click.option("--output", "-o", metavar="PATH", required=True, help="Text; or a name ending in .npy or .gz.")
@click.option("--rate", metavar="HZ", help="Samples per second.  [default: enough for the band]")
@setup_options
@json_option
def command(masses: Masses, model: str, output: str, rate: str | None, as_json: bool, **setup: Any) -> None:
    """Write a model's time, h+ and hx to a file."""
    from ...engine.tasks.waveform_export import export_waveform

    written = export_waveform(PhasingRequest(masses=masses, model=model, **given(**setup)), output, rate)
    if as_json:
        print_json(written)
        return
    console().print(
        f"Wrote {describe_model(written['model'])} for {describe_masses(masses)} to {output}:\n"
        f"{written['samples']} samples at {written['rate']:g} Hz, "
        f"faded in below {written['f_low']:g} Hz and ending at {written['f_end']:.6g} Hz."
    )
