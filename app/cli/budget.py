"""The `budget` command: the wave cycles and the mismatch of each post-Newtonian term."""

import click

from ...engine.reports.budget_export import export_budget
from ...engine.reports.text import describe_binary, describe_settings
from ...engine.reports.wording import budget_grid, budget_notes
from ...engine.tasks.inputs import input_paths
from ...engine.tasks.measures.budget import compute_budget
from ...engine.tasks.requests import BudgetRequest
from ...engine.tasks.results import BudgetResult
from .boxes import print_box, print_wrapped
from .exports import Exports, export_options
from .options import Command, examples, request_from, request_options


@click.command(
    cls=Command, epilog=examples("budget 1.4 1.4 --f-low 10", "budget NSBH --noise a-plus --output terms.tex")
)
@request_options(BudgetRequest)
@export_options
def command(fmt: str | None, output: str | None, as_json: bool, **words: object) -> None:
    """The wave cycles that each mass, spin, tidal and added term gives.

    Each comes with the mismatch from leaving it out. chirplab plot budget draws them.
    """
    request = request_from(BudgetRequest, words)
    exports, result = Exports(fmt, output, as_json, input_paths(request)), compute_budget(request)
    exports.deliver(lambda fmt: export_budget(result, fmt), lambda: _show(result))


def _show(result: BudgetResult) -> None:
    header, *rows, total = budget_grid(result)
    by_term = ([row for row in rows if row[0] == term] for term in dict.fromkeys(row[0] for row in rows))
    print_wrapped(f"Cycles of each term for {describe_binary(result.masses, result)}")
    print_box([header], *by_term, [total], figures_from=2)
    print_wrapped(*budget_notes(result), *describe_settings(result).splitlines())
