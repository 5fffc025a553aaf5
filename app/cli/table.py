"""The `table` command, which recomputes the paper's tables."""

from typing import Any

import click

from ...engine.commands.outputs import Computed
from ...engine.reports.tables import layout
from ...engine.studies.definitions import TABLES
from ...engine.studies.requests import TableRequest
from ...screens.charts.tables import rich_table
from .boxes import ascii_only
from .exports import export_options
from .options import Command, examples, request_from, request_options, settings_among
from .output import console, palette, print_json
from .studies import run_study


@click.command(
    cls=Command,
    epilog=examples(
        "table",
        "table faithfulness-test-mass",
        "table faithfulness --binary B --binary 5+30 --order 5 --kappa0 2",
        "table cauchy --theory modern --noise aligo --output cauchy.tex",
    ),
)
@request_options(TableRequest, name_is_optional=True)
@export_options
def command(**words: Any) -> None:
    """Recompute one of the paper's tables; no name lists them.

    Binaries, orders and kappa0 default to the paper's.
    """
    if not words["name"]:
        _list_tables(words["as_json"])
        return
    run_study(request_from(TableRequest, settings_among(TableRequest, words)), words, _show)


def _show(study: Computed[TableRequest]) -> None:
    screen, table = console(), layout(study.request, study.outcomes)
    screen.print(rich_table(table, screen.width, ascii_only(), palette()), crop=False)


def _list_tables(as_json: bool) -> None:
    if as_json:
        lists: dict[str, list[object]] = {"tables": [], "further_tables": []}  # The paper's, and ours.
        for name, table in TABLES.items():
            lists["tables" if table.is_the_papers else "further_tables"].append(
                {"name": name, "title": table.title}
            )
        print_json(lists)
        return
    for name, table in TABLES.items():
        print(name.ljust(max(map(len, TABLES)) + 1), table.title)
