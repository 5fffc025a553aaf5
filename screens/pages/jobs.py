"""The list of jobs, beside the result of the selected one."""

import csv
import io
import math
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import asdict
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal

from ...engine.commands.lines import command_line
from ...engine.commands.registry import describe
from ...engine.files.writing import write_file
from ...engine.reports.documents import csv_cell
from ...engine.tasks.results import FitResult, OverlapResult
from ...sessions.model import Job
from ..state.actions import Action, bindings
from ..state.bench import Bench
from ..state.messages import Export, JobCommand, Verb
from ..widgets.header import Header
from ..widgets.menu import Menu
from ..widgets.sheet import Words, fitted, wrap
from .job_rows import distinctions, state
from .job_view import JobView
from .page import Page

_RESULT_WIDTH = 26  # Columns kept for a job's result, however long its name is.


def minimax(job: Job) -> float:
    """Give the overlap of a job of one cell, to sort by. Other jobs sort last."""
    only = job.outcomes[0] if len(job.outcomes) == 1 else None
    return only.minimax if isinstance(only, OverlapResult | FitResult) else math.inf


SORTS: dict[str, Callable[[Job], float | str] | None] = {
    "newest": None,
    "result": minimax,
    "job": lambda job: describe(job.request),
    "status": lambda job: job.status,
}


class JobsScreen(Page):
    SCOPE = "jobs"
    BINDINGS = bindings(SCOPE)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.jobs: list[Job] = []
        self.rows: list[Job] = []
        self.apart: dict[Job, str] = {}
        self.sort = "newest"
        self.listing, self.preview, self.command = Menu(), JobView(bench), Words(id="command")
        self.listing.line, self.listing.header = self._line, self._header
        self.header = Header(bench)
        self._longest = 0

    def body(self) -> ComposeResult:
        yield self.header
        yield Horizontal(self.listing.add_class("panel"), self.preview, id="listing")
        yield self.command

    @property
    def job(self) -> Job | None:
        return self.rows[self.listing.row or 0] if self.rows else None

    def offers(self, action: Action) -> bool:
        if action.call == "job('cancel')":
            return bool(self.job and self.job.unfinished)
        return action.scope != self.SCOPE or bool(self.rows)

    def show(self) -> None:
        if not self.header.show().settled:
            self.header.resolve()
        jobs, row = self.bench.session.jobs, self.listing.row or 0
        held = self.job if len(jobs) == len(self.jobs) and row else None
        if jobs != self.jobs:
            row = row if len(jobs) <= len(self.jobs) else 0  # A new job is selected.
            self.jobs, self.apart = list(jobs), distinctions(jobs)
            self._longest = max((len(describe(job.request) + self.apart[job]) + 1 for job in jobs), default=0)
        self._arrange()
        self._select(self.rows.index(held) if held in self.rows else row)

    def rest(self) -> None:
        self.preview.rest()

    def _arrange(self) -> None:
        key = SORTS[self.sort]
        self.rows = sorted(self.jobs, key=key) if key else self.jobs[::-1]

    def _select(self, row: int) -> None:
        self.listing.show(len(self.rows), row)
        self.listing.entitle(
            f"Jobs by {self.sort}",
            f"{(self.listing.row or 0) + 1} of {len(self.rows)}" if self.rows else "",
        )
        self.command.say(command_line(self.job.request) if self.job else "")
        self.preview.show(self.job)
        self.key_bar.redraw()

    def _split(self, width: int) -> int:
        """Find the column at which the results start."""
        return min(self._longest + 2, max(width - _RESULT_WIDTH, width // 2))

    def _header(self, width: int) -> list[Text]:
        muted = self.listing.pen.palette.muted
        if self.rows:
            return [Text("job".ljust(self._split(width)) + "result", muted)]
        empty = "No jobs yet. J queues any command, M a map and T a table; on Explore, f queues fits."
        return wrap(self, Text(empty, muted), width)

    def _line(self, row: int, width: int) -> Text:
        job, pen, room = self.rows[row], self.listing.pen, self._split(width) - 1
        apart = pen.text(self.apart[job], pen.palette.accent)
        name = pen.text(describe(job.request))
        if len(name) + len(apart) + 1 > room:  # What sets it apart is the last to go.
            name = fitted(name, min(len(name), max(room - len(apart) - 1, room // 2)))
        return Text.assemble(fitted(Text.assemble(name, " ", apart), room), " ", state(job, self.bench, pen))

    def on_menu_clicked(self, event: Menu.Clicked) -> None:
        if event.row == self.listing.row:
            self.action_job("open")
        self._select(event.row)

    def on_menu_moved(self) -> None:
        self._select(self.listing.row or 0)

    def action_move(self, rows: int) -> None:
        self._select((self.listing.row or 0) + rows)

    def action_turn(self, pages: int) -> None:
        self.listing.turn(pages)

    def action_job(self, verb: Verb) -> None:
        if self.job:
            self.post_message(JobCommand(verb, self.job))

    def action_sort(self) -> None:
        names = list(SORTS)
        self.sort = names[(names.index(self.sort) + 1) % len(names)]
        self._arrange()
        self._select(0)

    def action_copy(self) -> None:
        if self.job:
            self.copy(command_line(self.job.request))

    def action_export(self) -> None:
        self.post_message(Export("results", (".csv",), lambda path: write_results(self.rows, path)))


def write_results(jobs: list[Job], path: Path) -> None:
    """Write a CSV row for each overlap and fit, with the command that reproduces it."""
    fields = (
        "minimax",
        "best",
        "mass_bias_percent",
        "template",
        "signal",
        "theory",
        "kappa0",
        "f_low",
        "f_high",
        "noise",
    )
    with io.StringIO() as file:
        writer = csv.writer(file)
        writer.writerow(("m1", "m2", *fields, "command", "spin1", "spin2", "tide1", "tide2", "redshift"))
        for job in jobs:
            command = command_line(job.request)
            for found in job.outcomes:
                if isinstance(found, OverlapResult | FitResult):
                    values = map(csv_cell, map(asdict(found).get, fields))
                    writer.writerow(
                        (*found.masses, *values, command, *found.spins, *found.tides, found.redshift)
                    )
        write_file(path, file.getvalue())
