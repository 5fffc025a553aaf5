"""`chirplab lso`. It must start quickly, so it loads neither NumPy nor Textual."""

import click

from ...engine.physics.families import PADE, REFERENCE, TAYLOR
from ...engine.physics.models import pn_label
from ...engine.tasks.orbits import compute_lso
from ...engine.tasks.requests import LsoRequest
from ...engine.tasks.results import LsoResult, LsoRow
from .options import Command, examples, json_option, request_from, request_options
from .output import console, describe_masses, describe_settings, print_results


@click.command(cls=Command, epilog=examples("lso 1.4 1.4", "lso --eta 0.25 --theory modern --json"))
@request_options(LsoRequest)
@json_option
def command(as_json: bool, **words: object) -> None:
    """Last stable orbit and pole at each order, Taylor beside Padé."""
    print_results([compute_lso(request_from(LsoRequest, words))], as_json, _print_table)


def _print_table(result: LsoResult) -> None:
    from rich import box
    from rich.table import Column, Table

    f_or_v = "f" if result.masses else "v"
    lso_keys, pole_keys = ("x_lso", f"{f_or_v}_lso"), ("x_pole", f"{f_or_v}_pole")
    titles = [f"Taylor\n{key}" for key in lso_keys] + [f"Padé\n{key}" for key in lso_keys + pole_keys]
    table = Table("order", *(Column(title, justify="right") for title in titles), box=box.ROUNDED)
    rows = {row.model: row for row in result.rows}
    for order in sorted({row.order for row in result.rows if row.order is not None}):
        taylor, pade = (
            _cells(rows[f"{TAYLOR.name}{order}"], lso_keys),
            _cells(rows[f"{PADE.name}{order}"], lso_keys + pole_keys),
        )
        table.add_row(f"{order:>2} ({pn_label(order)})", *taylor, *pade)
    if reference := rows.get(REFERENCE.name):
        table.add_section()
        table.add_row(reference.model, "", "", *_cells(reference, lso_keys + pole_keys))
    binary = f"{describe_masses(result.masses)}, " if result.masses else ""
    units = "; f is the wave's frequency in Hz" if result.masses else ""
    console().print(
        f"Last stable orbit and pole for {binary}η = {result.eta:.6g}",
        table,
        f"{describe_settings(result)}; x = v²{units}",
        sep="\n",
    )


def _cells(row: LsoRow, keys: tuple[str, ...]) -> list[str]:
    return ["none" if (value := getattr(row, key)) is None else f"{value:#.5g}".rstrip(".") for key in keys]
