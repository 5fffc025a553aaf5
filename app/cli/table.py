"""`chirplab table`."""

from typing import Any

import click

from ...engine.errors import InputError
from ...engine.physics.source import PRESETS, parse_masses
from ...engine.physics.theories import THEORIES, parse_kappa0
from ...engine.studies.export import export_table
from ...engine.studies.requests import TableRequest
from ...engine.studies.tables import TABLES, layout, table_cells
from ...engine.tasks.requests import Masses
from .exports import Exports, export_options
from .options import Command, examples, given, noise_options, signal_option
from .output import ascii_only, console, print_json, progress_bar


@click.command(
    cls=Command,
    epilog=examples(
        "table",
        "table faithfulness-test-mass",
        "table faithfulness --binary B --binary 5+30 --order 5 --kappa0 2",
        "table cauchy --theory modern --noise aligo --output cauchy.tex",
    ),
)
@click.argument("name", required=False)
@click.option("--binary", "binaries", multiple=True, metavar="A-D|M1+M2", help="Repeat for more.")
@click.option("--order", "orders", multiple=True, type=int, metavar="N", help="Repeat for more.")
@click.option("--kappa0", "kappa0s", multiple=True, metavar="K", help="Repeat for more.")
@click.option("--theory", metavar="NAME", help=f"{', '.join(THEORIES)}.  [default: the table's own]")
@signal_option
@click.option("--modifiers", metavar="TEXT", help="For every template, such as :spa or :end=0.4.")
@noise_options
@export_options
def command(name: str | None, fmt: str | None, output: str | None, as_json: bool, **fields: Any) -> None:
    """Recompute one of the paper's tables; no name lists them.

    Binaries, orders and kappa0 default to the paper's.
    """
    if name is None:
        _list_tables(as_json)
        return
    exports = Exports(fmt, output, as_json)
    fields["binaries"] = tuple(map(_binary, fields["binaries"]))
    fields["kappa0s"] = tuple(map(parse_kappa0, fields["kappa0s"]))
    request = TableRequest(name=name, **given(**fields))
    cells = table_cells(request)

    from ...engine.tasks.inputs import band_of
    from ...engine.tasks.validation import canonical
    from ...screens.charts.tables import rich_table
    from ..jobs.batch import run_cells

    band_of(canonical(request))  # A bad curve or band is one error, not a footnote on every cell.
    with progress_bar(name) as progress:
        table = layout(request, run_cells(cells, progress=progress))
    screen = console()
    exports.deliver(
        lambda fmt: export_table(table, fmt),
        lambda: screen.print(rich_table(table, screen.width, ascii_only())),
    )


def _binary(text: str) -> Masses:
    if preset := PRESETS.get(text.strip().upper()):
        return preset
    masses = text.lower().replace("e+", "e").replace(",", "+").split("+")
    if len(masses) != 2:
        raise InputError(f"{text!r:.40} is not a binary; give A, B, C, D or two masses, as in 1.4+10.")
    return parse_masses(masses)


def _list_tables(as_json: bool) -> None:
    if as_json:
        print_json({"tables": [{"name": name, "title": table.title} for name, table in TABLES.items()]})
        return
    for name, table in TABLES.items():
        print(name.ljust(max(map(len, TABLES)) + 1), table.title)
