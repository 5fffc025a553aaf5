"""`chirplab replay`."""

import sys
from typing import Any

import click

from .options import Command, examples, json_option
from .output import console, print_json, progress_bar


@click.command(cls=Command, epilog=examples("replay mine.json", "replay faithfulness --check"))
@click.argument("name", metavar="SESSION")
@click.option("--check", is_flag=True, help="Exit with status 1 if a result differs beyond its tolerance.")
@json_option
def command(name: str, check: bool, as_json: bool) -> None:
    """Recompute a session's results, and show each difference from what was stored.

    SESSION is a path, or the name of a table from `chirplab table`. The file is never changed.
    """
    from ...engine.studies.jobs import cells, describe
    from ...sessions.replay import differences
    from ...sessions.store import SessionFile, locate
    from ..jobs.batch import run_cells

    session = SessionFile(locate(name)).load()
    reports: list[dict[str, Any]] = []
    with progress_bar(name) as progress:
        for job in session.jobs:
            stored = [
                c for c, found in zip(cells(job.request), job.outcomes, strict=True) if found is not None
            ]
            fresh = iter(
                run_cells(
                    stored, session.curve_of(job), lambda x: progress((len(reports) + x) / len(session.jobs))
                )
            )
            found = differences(job, [None if old is None else next(fresh) for old in job.outcomes])
            agrees = not any(difference.significant for difference in found)
            reports.append({"request": job.request, "cells": len(stored), "ok": agrees, "differences": found})
    ok = all(report["ok"] for report in reports)
    if as_json:
        print_json({"session": name, "ok": ok, "jobs": reports})
    else:
        _print_table([(describe(report["request"]), report) for report in reports])
        print(
            "Every stored result is reproduced." if ok else "Results marked * differ beyond their tolerance."
        )
    sys.exit(int(check and not ok))


def _print_table(reports: list[tuple[str, dict[str, Any]]]) -> None:
    from rich import box
    from rich.table import Column, Table

    titles = ("job", "value", "stored", "recomputed", "")
    table = Table(*(Column(title, overflow="fold") for title in titles), box=box.ROUNDED)
    for title, report in reports:
        verdict = "differ" if not report["ok"] else "agree" if report["differences"] else "identical"
        table.add_row(title, f"cells: {report['cells']}", "", verdict if report["cells"] else "not computed")
        for each in report["differences"]:
            values = (f"{x:.9g}" if isinstance(x, float) else str(x) for x in (each.stored, each.recomputed))
            table.add_row(f"  {each.cell}", each.field, *values, "*" * each.significant)
    console().print(table)
