"""`chirplab lso`. It must start quickly, so it loads neither NumPy nor Textual."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from ...engine.physics.families import PADE, REFERENCE, TAYLOR
from ...engine.physics.models import Family, pn_label
from ...engine.physics.source import NONE
from ...engine.tasks.orbits import compute_lso
from ...engine.tasks.requests import LsoRequest, derive
from ...engine.tasks.results import LsoResult, LsoRow
from ...screens.reports import describe_binary, describe_bodies, describe_settings
from .options import Command, examples, json_option, request_from, request_options
from .output import console, natural_width, print_results, print_whole

if TYPE_CHECKING:
    from rich.table import Table


@click.command(cls=Command, epilog=examples("lso 1.4 1.4", "lso --eta 0.25 --theory modern --json"))
@request_options(LsoRequest)
@json_option
def command(as_json: bool, **words: object) -> None:
    """Last stable orbit and pole at each order, Taylor beside Padé."""
    print_results([compute_lso(request_from(LsoRequest, words))], as_json, _print_table)


def _print_table(result: LsoResult) -> None:
    binary = f"{describe_binary(result.masses, result)}, " if result.masses else ""
    bodies = "" if result.masses else describe_bodies(result.spins, result.tides)
    units = "; f is the wave's frequency in Hz" if result.masses else ""
    f_or_v = "f" if result.masses else "v"
    lso_keys, pole_keys = ("x_lso", f"{f_or_v}_lso"), ("x_pole", f"{f_or_v}_pole")
    taylor, pade, pole = (TAYLOR, lso_keys), (PADE, lso_keys), (PADE, pole_keys)
    screen = console()
    screen.print(f"Last stable orbit and pole for {binary}η = {result.eta:.6g}{bodies}")
    # A narrow terminal gets several tables, so that no digit is cut.
    for split in ([[taylor, pade, pole]], [[taylor, pade], [pole]], [[taylor], [pade], [pole]]):
        tables = [_table(result, parts) for parts in split]
        if natural_width(tables[0]) <= screen.width:
            break
    for table in tables:
        print_whole(table)
    if result.has_spins_or_tides():
        screen.print("Spins and tides move v_lso from where it is without them:")
        print_whole(_shifts(result))
    screen.print(f"{describe_settings(result)}; x = v²{units}")


def _shifts(result: LsoResult) -> "Table":
    from rich import box
    from rich.table import Table

    plain = derive(LsoRequest, result, spins=NONE, tides=NONE, eta=result.eta)
    table = Table("model", "without", "with", "change", box=box.ROUNDED)
    for before, after in zip(compute_lso(plain).rows, result.rows, strict=True):
        change = f"{after.v_lso / before.v_lso - 1:+z.2%}" if before.v_lso and after.v_lso else ""
        table.add_row(after.model, *_cells(before, ("v_lso",)), *_cells(after, ("v_lso",)), change)
    return table


def _table(result: LsoResult, parts: Sequence[tuple[Family, tuple[str, ...]]]) -> "Table":
    from rich import box
    from rich.table import Column, Table

    titles = (f"{family.title}\n{key}" for family, keys in parts for key in keys)
    table = Table("order", *(Column(title, justify="right") for title in titles), box=box.ROUNDED)
    rows = {row.model: row for row in result.rows}
    for order in sorted({row.order for row in result.rows if row.order is not None}):
        cells = (cell for family, keys in parts for cell in _cells(rows[f"{family.name}{order}"], keys))
        table.add_row(f"{order:>2} ({pn_label(order)})", *cells)
    if (reference := rows.get(REFERENCE.name)) and parts[-1][0].resummed:
        table.add_section()
        cells = (cell * family.resummed for family, keys in parts for cell in _cells(reference, keys))
        table.add_row(reference.model, *cells)
    return table


def _cells(row: LsoRow, keys: tuple[str, ...]) -> list[str]:
    return ["none" if (value := getattr(row, key)) is None else f"{value:#.5g}".rstrip(".") for key in keys]
