"""The `lso` command: last stable orbits. It must start quickly, so it loads neither NumPy nor Textual."""

from collections.abc import Sequence

import click

from ...engine.physics.approximants.families import PADE, REFERENCE, TAYLOR
from ...engine.physics.approximants.models import Family, pn_label
from ...engine.physics.parameters import values_in
from ...engine.reports.text import describe_binary, describe_parameters, describe_settings
from ...engine.tasks.orbits import compute_lso
from ...engine.tasks.requests import LsoRequest
from ...engine.tasks.results import LsoResult, LsoRow
from .boxes import Rows, box_width, print_box, print_wrapped, screen_width
from .options import Command, examples, json_option, request_from, request_options
from .output import print_results


@click.command(
    cls=Command,
    epilog=examples(
        "lso 1.4 1.4", "lso 10 1.4 --theory test-mass --spins 0.9 0", "lso --eta 0.25 --theory modern --json"
    ),
)
@request_options(LsoRequest)
@json_option
def command(as_json: bool, **words: object) -> None:
    """Last stable orbit and pole at each order, Taylor beside Padé."""
    print_results([compute_lso(request_from(LsoRequest, words))], as_json, _print_table)


def _print_table(result: LsoResult) -> None:
    binary = f"{describe_binary(result.masses, result)}, " if result.masses else ""
    bodies = "" if result.masses else describe_parameters(values_in(result))
    units = "; f is the wave's frequency in Hz" if result.masses else ""
    f_or_v = "f" if result.masses else "v"
    lso_keys, pole_keys = ("x_lso", f"{f_or_v}_lso"), ("x_pole", f"{f_or_v}_pole")
    taylor, pade, pole = (TAYLOR, lso_keys), (PADE, lso_keys), (PADE, pole_keys)
    print_wrapped(f"Last stable orbit and pole for {binary}η = {result.eta:.6g}{bodies}")
    # A narrow terminal gets several tables, so that no digit is cut.
    for split in ([[taylor, pade, pole]], [[taylor, pade], [pole]], [[taylor], [pade], [pole]]):
        tables = [_sections(result, parts) for parts in split]
        if box_width([row for section in tables[0] for row in section]) <= screen_width():
            break
    for sections in tables:
        print_box(*sections, figures_from=1)
    if result.parameters_in_use():
        print_wrapped(f"{result.coefficients.moves_the_lso}:")
        print_box([("model", "without", "with", "change")], _shifts(result), figures_from=1)
    if result.coefficients.has_kappa0:
        print_wrapped(
            "Orders above 2PN, and X, are the paper's fiducial model of 1998. "
            "For the terms known today, use --theory modern."
        )
    print_wrapped(f"{describe_settings(result)}; x = v²{units}")


def _sections(result: LsoResult, parts: Sequence[tuple[Family, tuple[str, ...]]]) -> list[Rows]:
    header = [
        ["", *(family.title for family, keys in parts for _ in keys)],
        ["order", *(key for _, keys in parts for key in keys)],
    ]
    rows, body = {row.model: row for row in result.rows}, []
    for order in sorted({row.order for row in result.rows if row.order is not None}):
        cells = (cell for family, keys in parts for cell in _cells(rows[f"{family.name}{order}"], keys))
        body.append([f"{order:>2} ({pn_label(order)})", *cells])
    if (reference := rows.get(REFERENCE.name)) and parts[-1][0].resummed:
        cells = (
            cell if family.resummed else "" for family, keys in parts for cell in _cells(reference, keys)
        )
        return [header, body, [[reference.model, *cells]]]
    return [header, body]


def _shifts(result: LsoResult) -> Rows:
    plain, rows = LsoRequest(theory=result.theory, kappa0=result.kappa0, eta=result.eta), []
    for before, after in zip(compute_lso(plain).rows, result.rows, strict=True):
        change = f"{after.v_lso / before.v_lso - 1:+z.2%}" if before.v_lso and after.v_lso else ""
        rows.append([after.model, *_cells(before, ("v_lso",)), *_cells(after, ("v_lso",)), change])
    return rows


def _cells(row: LsoRow, keys: tuple[str, ...]) -> list[str]:
    return ["none" if (value := getattr(row, key)) is None else f"{value:#.5g}".rstrip(".") for key in keys]
