"""`chirplab plot`."""

from typing import Any

import click
import msgspec

from ...engine.physics.source import parse_eta
from ...engine.studies.figures.catalogue import QUANTITIES, figure, plot_cells, settle_plot
from ...engine.studies.figures.export import check_suffix, save_figure
from ...engine.studies.figures.figure import LineFigure
from ...engine.studies.figures.request import PlotRequest
from ...engine.tasks.inputs import band_of
from .options import Command, examples, given, json_option, masses_argument, setup_options
from .output import ascii_only, console, describe_masses, describe_settings, print_json, progress_bar


@click.command(
    cls=Command,
    help=f"Plot a quantity for one binary, by default 1.4 + 10.\n\nQUANTITY: {', '.join(QUANTITIES)}.",
    epilog=examples(
        "plot flux 1.4 10 --model T4 --model P4 --model X",
        "plot flux --theory test-mass --model T8 --model P8 --difference",
        "plot energy-slope --model P4 --eta 0 --eta 0.25",
        "plot ambiguity 10 10 --model P5 --output ambiguity.png",
    ),
)
@click.argument("quantity")
@masses_argument(required=False)
@click.option(
    "--model", "models", multiple=True, metavar="MODEL", help="Repeat for more.  [default: T4 P4 X]"
)
@click.option(
    "--eta", "etas", multiple=True, metavar="ETA", help="In place of the binary's; repeat for more."
)
@click.option("--difference", is_flag=True, help="The difference from the signal, on a log axis.")
@click.option("--signal", metavar="MODEL", help="What models are compared with.  [default: X; P7 if modern]")
@setup_options
@click.option("--output", metavar="PATH", help="Also write a .csv, .png or .pdf file.")
@click.option("--ascii", "plain", is_flag=True, help="Draw with ASCII only.")
@json_option
def command(output: str | None, plain: bool, as_json: bool, etas: tuple[str, ...], **fields: Any) -> None:
    from ...screens.charts.glyphs import to_ascii
    from ...screens.charts.render import render
    from ..jobs.batch import run_cells

    request = settle_plot(PlotRequest(etas=tuple(map(parse_eta, etas)), **given(**fields)))
    band = band_of(request)
    if output is not None:
        check_suffix(output)
    with progress_bar(request.quantity) as progress:
        drawn = figure(request, run_cells(plot_cells(request), progress=progress))
    settings = msgspec.structs.replace(request, f_low=band.f_low, f_high=request.f_high or band.f_high)
    if as_json:
        data = msgspec.to_builtins(drawn) | {"marks": [mark._asdict() for mark in drawn.marks]}
        if isinstance(drawn, LineFigure):
            data["curves"] = [curve._asdict() for curve in drawn.curves]
        print_json(msgspec.to_builtins(settings) | data)
    else:
        screen = console()
        screen.print(
            render(drawn, screen.width, min(max(screen.height - 4, 14), 44), None, plain or ascii_only())
        )
        caption = f"{describe_masses(request.masses)}, {describe_settings(settings)}"
        screen.print(to_ascii(caption) if plain else caption)
    if output is not None:
        save_figure(drawn, output)
