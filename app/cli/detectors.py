"""The `detectors` command: the PSDs that have a name."""

import click

from ...engine.detectors.band import band_for
from ...engine.detectors.fits import SOURCES, named_noise
from ...engine.detectors.sites import SITES
from .boxes import print_box, print_wrapped
from .options import Command, examples, json_option
from .output import print_json


@click.command(cls=Command, epilog=examples("detectors", "detectors --json"))
@json_option
def command(as_json: bool) -> None:
    """List the noise curves, with their bands and sources, and the sites."""
    bands = {name: band_for(named_noise(name), name, None, None) for name in SOURCES}
    if as_json:
        rows = [
            {"name": name, "f_low": band.f_low, "f_high": band.f_high, "source": SOURCES[name]}
            for name, band in bands.items()
        ]
        sites = [{"name": name, **site._asdict()} for name, site in SITES.items()]
        print_json({"detectors": rows, "sites": sites})
        return
    print_box(
        [("noise", "band (Hz)", "detector and source")],
        [(name, f"{band.f_low:g} to {band.f_high:g}", SOURCES[name]) for name, band in bands.items()],
    )
    print_wrapped(
        "--noise also takes a file, or lal:NAME for LALSimulation's SimNoisePSDNAME. "
        "Several, as in a-plus,a-plus,advirgo, make a network."
    )
    print_box(
        [("site", "interferometers", "place")],
        [(name, " ".join(site.interferometers), site.title) for name, site in SITES.items()],
    )
    print_wrapped("CURVE@SITE, as in a-plus@H1,a-plus@L1, puts a curve at a site, for the SNR at --sky.")
