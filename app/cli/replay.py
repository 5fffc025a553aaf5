"""The `replay` command: a session's stored results against recomputed ones."""

import sys
from collections.abc import Callable
from functools import partial

import click
import msgspec
from rich import box
from rich.table import Column, Table

from ...engine.commands.registry import cells, describe
from ...engine.files.lettering import harmless
from ...engine.tasks.inputs import Inputs
from ...engine.tasks.requests import Request
from ...sessions.carrying import Carrier
from ...sessions.model import Job
from ...sessions.replay import Difference, corrections_in, differences
from ...sessions.store import SessionFile, locate
from ..jobs.batch import run_cells
from .boxes import print_wrapped
from .options import Command, examples, json_option
from .output import console, print_json, progress_bar, warn


class _Report(msgspec.Struct):
    """How one job replayed. `cells` were stored and recomputed; `pending` have no result to compare."""

    request: Request
    cells: int
    pending: int
    ok: bool
    differences: list[Difference]


@click.command(cls=Command, epilog=examples("replay mine.json", "replay faithfulness --check"))
@click.argument("name", metavar="SESSION")
@click.option("--check", is_flag=True, help="Exit with status 1 if a result differs beyond its tolerance.")
@json_option
def command(name: str, check: bool, as_json: bool) -> None:
    """Recompute a session's results, and show each difference from what was stored.

    SESSION is a path, or the name of a table from `chirplab table`. The file is never changed.
    """
    file = SessionFile(locate(name))
    session = file.load()
    carrier = Carrier(session, file.path.parent)
    inputs = [carrier.inputs_of(job) for job in session.jobs]
    warn(*carrier.changed_files())
    with progress_bar(name) as progress:

        def report(done: int, fraction: float) -> None:
            progress((done + fraction) / len(inputs))

        reports = [_replay(job, inputs[k], partial(report, k)) for k, job in enumerate(session.jobs)]
    ok = all(each.ok for each in reports)
    if as_json:
        print_json({"session": name, "ok": ok, "jobs": reports})
    else:
        _print_table(reports)
        print(
            "Every stored result is reproduced." if ok else "Results marked * differ beyond their tolerance."
        )
        for correction in corrections_in(each for job in reports for each in job.differences):
            print_wrapped(correction)
        if pending := sum(each.pending for each in reports):
            print(f"Cells with no result yet: {pending}; chirplab run computes them.")
    sys.exit(int(check and not ok))


def _replay(job: Job, inputs: Inputs, progress: Callable[[float], None]) -> _Report:
    stored = [cell for cell, old in zip(cells(job.request), job.outcomes, strict=True) if old is not None]
    fresh = iter(run_cells(stored, inputs, progress))
    found = differences(job, [None if old is None else next(fresh) for old in job.outcomes], inputs)
    agrees = not any(each.significant for each in found)
    return _Report(job.request, len(stored), len(job.outcomes) - len(stored), agrees, found)


def _print_table(reports: list[_Report]) -> None:
    titles = ("job", "value", "stored", "recomputed", "")
    table = Table(*(Column(title, overflow="fold") for title in titles), box=box.ROUNDED)
    for report in reports:
        verdict = "differ" if not report.ok else "agree" if report.differences else "identical"
        verdict = verdict if report.cells else "not computed"
        table.add_row(harmless(describe(report.request)), f"cells: {report.cells}", "", verdict)
        for each in report.differences:
            values = (f"{x:.9g}" if isinstance(x, float) else str(x) for x in (each.stored, each.recomputed))
            table.add_row(
                *map(harmless, (f"  {each.cell}", each.field, *values)), "*" if each.significant else ""
            )
    console().print(table)
