"""The `map` command: a match, fitting factor, bias or SNR over two parameters."""

from ...engine.commands.outputs import Computed
from ...engine.reports.figures.maps import describe_held, map_figure
from ...engine.reports.text import describe_settings
from ...engine.studies.bands import band_used
from ...engine.studies.requests import MapRequest
from ...screens.charts.render import render
from .boxes import ascii_only
from .options import examples
from .output import console, palette
from .studies import study_command

_MAX_WIDTH = 120  # In columns. A wider map only has wider cells.
_MAX_HEIGHT = 40  # In lines. A character is twice as tall as wide, so this suits that width.


@study_command(
    MapRequest,
    examples(
        "map --template P5 --points 30 --output map.pdf",
        "map --quantity lowest-order --template P7 --threshold 0.99 --noise aligo",
        "map --template TaylorT4 --masses 10 1.4 --spin1 -0.9 0.9 --tide2 0 1000",
        "map --quantity snr-limit --template TaylorF2 --noise a-plus",
        "map --quantity bias --template T4 --m1 5 20 --points 5 --session bias.json",
    ),
    resumable=True,
)
def command(study: Computed[MapRequest]) -> None:
    """Where in masses, spins or tides a template is good enough."""
    request, outcomes, inputs = study
    figure, screen = map_figure(request, outcomes), console()
    size = min(screen.width, _MAX_WIDTH), min(screen.height - 2, _MAX_HEIGHT)
    screen.print(render(figure, *size, ascii_only=ascii_only(), palette=palette()))
    screen.print(describe_held(request) + describe_settings(request, band_used(request, outcomes, inputs)))
