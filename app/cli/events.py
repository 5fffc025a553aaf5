"""The `events` command: the observed events that have a name."""

import click

from ...engine.physics.events import OBSERVED, Event
from ...engine.physics.source import PRESET_NAMES
from .boxes import print_box, print_wrapped
from .options import Command, examples, json_option
from .output import print_json


@click.command(cls=Command, epilog=examples("events", "events --json"))
@json_option
def command(as_json: bool) -> None:
    """List the observed events that can stand for two masses."""
    if as_json:
        print_json({"events": [_record(name, event) for name, event in OBSERVED.items()]})
        return
    print_box(
        [("event", "doi:10.7935/", "masses", "χ_eff", "z", "Mpc", "SNR")],
        [
            (
                name,
                event.doi.partition("/")[2],
                "{:g} + {:g}".format(*event.masses),
                *(f"{number:g}" for number in (event.chi_eff, event.redshift, event.distance, event.snr)),
            )
            for name, event in OBSERVED.items()
        ],
        figures_from=2,
    )
    print_wrapped(
        "These are the published medians, with the source's masses. The spins are aligned, the orbit is "
        "face-on, and a neutron star has a typical tide. The observed SNR holds in any detector, unless "
        "--snr replaces it, --distance or --redshift moves the source, or --sky places it.",
        f"The presets {PRESET_NAMES} have round values and no redshift.",
    )


def _record(name: str, event: Event) -> dict[str, object]:
    return {"name": name, **event._asdict(), "spins": event.binary.spins, "tides": event.binary.tides}
