"""`chirplab phasing`."""

import click

from ...engine.tasks.compute import compute_phasing
from ...engine.tasks.requests import PhasingRequest
from ...engine.tasks.results import PhasingResult
from .options import Command, examples, json_option, request_options, requests_from
from .output import describe_masses, model_label, print_fields, print_results


@click.command(
    cls=Command,
    epilog=examples("phasing 1.4 1.4 --model P5", "phasing 10 10 --model T7 --theory modern --f-low 20"),
)
@request_options(PhasingRequest)
@json_option
def command(as_json: bool, **words: object) -> None:
    """Duration, wave cycles and end point of one model."""
    print_results([compute_phasing(each) for each in requests_from(PhasingRequest, words)], as_json, _show)


def _show(result: PhasingResult) -> None:
    fields = {
        "duration": f"{result.duration:.7g} s",
        "cycles": f"{result.cycles:.7g}",
        "v_end": f"{result.v_end:.6g}",
        "f_end": f"{result.f_end:.6g} Hz",
        "ends at": result.end_reason,
    }
    print_fields(f"{model_label(result.model)} for {describe_masses(result.masses)}", fields, result)
