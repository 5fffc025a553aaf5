"""The `plot` command: a figure in the terminal, or in a file."""

import click
import msgspec

from ...engine.commands.origins import origin_of
from ...engine.files.lettering import to_ascii
from ...engine.files.writing import check_output
from ...engine.reports.figures.catalogue import figure, plot_cells, settle_plot
from ...engine.reports.figures.export import check_suffix, save_figure
from ...engine.reports.figures.figure import Figure, LineFigure
from ...engine.reports.text import describe_binary, describe_settings
from ...engine.studies.bands import band_used
from ...engine.studies.definitions import PLOT_QUANTITIES
from ...engine.studies.requests import PlotRequest
from ...engine.tasks.inputs import gather, input_paths
from ...screens.charts.render import render
from ..jobs.batch import run_cells
from .boxes import ascii_only
from .options import Command, caption_option, examples, json_option, request_from, request_options
from .output import console, palette, print_json, progress_bar


@click.command(
    cls=Command,
    help=f"Plot a quantity for one binary, by default 1.4 + 10.\n\nQUANTITY: {', '.join(PLOT_QUANTITIES)}.",
    epilog=examples(
        "plot flux 1.4 10 --model T4 --model P4 --model X",
        "plot flux --theory test-mass --model T8 --model P8 --difference",
        "plot energy-slope --model P4 --eta 0 --eta 0.25",
        "plot ambiguity 10 10 --model P5 --output ambiguity.png",
    ),
)
@request_options(PlotRequest)
@click.option("--output", metavar="PATH", help="Also write a .csv, .png, .pdf or .svg file.")
@caption_option
@click.option("--ascii", "plain", is_flag=True, help="Draw with ASCII only.")
@json_option
def command(output: str | None, no_caption: bool, plain: bool, as_json: bool, **words: object) -> None:
    request = settle_plot(request_from(PlotRequest, words))
    inputs = gather(request)
    if output is not None:
        check_output(output, input_paths(request))
        check_suffix(output)
    with progress_bar(request.quantity) as progress:
        outcomes = run_cells(plot_cells(request), inputs, progress)
        drawn = figure(request, outcomes, inputs)
    found = band_used(request, outcomes, inputs)
    try:
        if output is not None:
            save_figure(drawn, output, origin_of(request, found), caption=not no_caption)
    finally:
        if as_json:
            print_json(msgspec.to_builtins(request) | found | _as_data(drawn))
        else:
            screen = console()
            height = min(max(screen.height - 4, 14), 44)
            screen.print(render(drawn, screen.width, height, None, plain or ascii_only(), palette()))
            caption = f"{describe_binary(request.masses, request)}, {describe_settings(request, found)}"
            screen.print(to_ascii(caption) if plain else caption)


def _as_data(drawn: Figure) -> dict[str, object]:
    data: dict[str, object] = msgspec.to_builtins(drawn) | {"marks": [mark._asdict() for mark in drawn.marks]}
    if isinstance(drawn, LineFigure):
        data["curves"] = [curve._asdict() for curve in drawn.curves]
    return data
