"""The `waveform` command, which writes a model's polarizations to a file."""

import click
import msgspec

from ...engine.files.lettering import harmless
from ...engine.reports.text import describe_masses, describe_settings, model_label
from ...engine.reports.waveform_export import export_waveform
from ...engine.tasks.requests import PhasingRequest
from .options import Command, examples, json_option, request_from, request_options
from .output import console, print_json


@click.command(
    cls=Command,
    epilog=examples(
        "waveform 10 10 --model P5 --output p5.txt",
        "waveform 1.4 1.4 --model T7 --theory modern --rate 16384 --output t7.npy",
    ),
)
@request_options(PhasingRequest)
@click.option("--output", "-o", metavar="PATH", required=True, help="Text; or .gz, .npy, .npz or .h5.")
@click.option("--rate", metavar="HZ", help="Samples per second.  [default: enough for the band]")
@json_option
def command(output: str, rate: str | None, as_json: bool, **words: object) -> None:
    """Write a model's time, h+ and hx to a file."""
    written = export_waveform(request_from(PhasingRequest, words), output, rate)
    phasing = written.phasing
    if as_json:
        print_json(
            msgspec.structs.asdict(phasing)
            | {"output": output, "rate": written.rate, "samples": len(written.times)}
        )
        return
    subject = f"{model_label(phasing.model)} for {describe_masses(phasing.masses)}"
    console().print(
        f"Wrote {harmless(subject)} to {harmless(output)}:\n"
        f"{len(written.times)} samples at {written.rate:g} Hz, "
        f"faded in below {phasing.f_low:g} Hz and ending at {phasing.f_end:.6g} Hz.\n"
        f"{describe_settings(phasing)}"
    )
