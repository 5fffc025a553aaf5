"""The `replay` command: a session's stored results against recomputed ones."""

import sys
from collections.abc import Callable
from functools import partial

import click
import msgspec
from rich import box
from rich.table import Column, Table

from ...engine.commands.registry import cells, describe
from ...engine.errors import Untrusted
from ...engine.files.lettering import harmless
from ...engine.tasks.inputs import Inputs
from ...engine.tasks.requests import Request
from ...engine.waveforms.python.gate import trusting
from ...sessions.carrying import Carrier, changed_code
from ...sessions.model import Job
from ...sessions.replay import Difference, changed_code_note, corrections_in, differences
from ...sessions.store import SessionFile, locate
from ..jobs.batch import run_cells
from .boxes import print_wrapped
from .options import Command, examples, json_option, trust_option
from .output import complain, console, print_json, progress_bar, warn
from .run import CANNOT_COMPUTE_HERE


class _Report(msgspec.Struct):
    """How one job replayed. `cells` were stored and recomputed; `pending` have no result to compare.

    `changed_code` names the py: models that were edited since, and `error` says why the job was not run.
    """

    request: Request
    cells: int
    pending: int
    ok: bool
    differences: list[Difference]
    changed_code: list[str] = []
    error: str | None = None


@click.command(cls=Command, epilog=examples("replay mine.json", "replay faithfulness --check"))
@click.argument("name", metavar="SESSION")
@click.option("--check", is_flag=True, help="Exit with status 1 if a result differs beyond its tolerance.")
@trust_option
@json_option
def command(name: str, check: bool, trust: bool, as_json: bool) -> None:
    """Recompute a session's results, and show each difference from what was stored.

    SESSION is a path, or the name of a table from `chirplab table`. The file is never changed.
    """
    file = SessionFile(locate(name))
    session = file.load()
    carrier = Carrier(session, file.path.parent)
    with trusting(session.code_names if trust else (), carrier.folder):
        inputs = [_inputs_if_trusted(carrier, job) for job in session.jobs]
        warn(*carrier.changed_files())
        with progress_bar(name) as progress:

            def report(done: int, fraction: float) -> None:
                progress((done + fraction) / len(inputs))

            reports = [_replay(job, inputs[k], partial(report, k)) for k, job in enumerate(session.jobs)]
    ok = all(each.ok for each in reports)
    warn(*dict.fromkeys(changed_code_note(name) for each in reports for name in each.changed_code))
    untrusted = dict.fromkeys(each.error for each in reports if each.error)
    if as_json:
        print_json({"session": name, "ok": ok, "jobs": reports})
    else:
        _print_table(reports)
        if any(each.significant for job in reports for each in job.differences):
            print("Results marked * differ beyond their tolerance.")
        elif ok:
            print("Every stored result is reproduced.")
        for correction in corrections_in(each for job in reports for each in job.differences):
            print_wrapped(correction)
        if pending := sum(each.pending for each in reports):
            print(f"Cells with no result yet: {pending}; chirplab run computes them.")
    for sentence in untrusted:
        complain(sentence)
    sys.exit(CANNOT_COMPUTE_HERE if untrusted else int(check and not ok))


def _inputs_if_trusted(carrier: Carrier, job: Job) -> Inputs | Untrusted:
    try:
        return carrier.inputs_of(job)
    except Untrusted as error:
        return error


def _replay(job: Job, inputs: Inputs | Untrusted, progress: Callable[[float], None]) -> _Report:
    if isinstance(inputs, Untrusted):
        return _Report(job.request, 0, job.outcomes.count(None), False, [], error=str(inputs))
    stored = [cell for cell, old in zip(cells(job.request), job.outcomes, strict=True) if old is not None]
    fresh = iter(run_cells(stored, inputs, progress))
    found = differences(job, [None if old is None else next(fresh) for old in job.outcomes], inputs)
    agrees = not any(each.significant for each in found)
    return _Report(
        job.request, len(stored), len(job.outcomes) - len(stored), agrees, found, changed_code(job)
    )


def _print_table(reports: list[_Report]) -> None:
    titles = ("job", "value", "stored", "recomputed", "")
    table = Table(*(Column(title, overflow="fold") for title in titles), box=box.ROUNDED)
    for report in reports:
        verdict = "differ" if not report.ok else "agree" if report.differences else "identical"
        verdict = verdict if report.cells else "not trusted" if report.error else "not computed"
        table.add_row(harmless(describe(report.request)), f"cells: {report.cells}", "", verdict)
        for each in report.differences:
            values = (f"{x:.9g}" if isinstance(x, float) else str(x) for x in (each.stored, each.recomputed))
            table.add_row(
                *map(harmless, (f"  {each.cell}", each.field, *values)), "*" if each.significant else ""
            )
    console().print(table)
