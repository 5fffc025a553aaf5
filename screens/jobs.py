"""The list of jobs and their results."""

import csv
import io
import math
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import asdict
from textual.app import ComposeResult

from ..engine.files.writing import write_file
from ..engine.studies.jobs import describe
from ..engine.tasks.results import FitResult, OverlapResult
from ..sessions.commands import command_line
from ..sessions.model import Job, Session
from .actions import bindings
from .job_list import JobList
from .messages import Export, JobCommand, Verb
from .outcomes import headline
from .page import Page
from .text import Words, spell


def minimax(job: Job) -> float:
    """The overlap of a job of one cell; other jobs sort last."""
    only = job.outcomes[0] if len(job.outcomes) == 1 else None
    return only.minimax if isinstance(only, OverlapResult | FitResult) else math.inf


SORTS: dict[str, Callable[[Job], float | str] | None] = {
    "newest": None,
    "overlap": minimax,
    "job": lambda job: describe(job.request),
    "status": lambda job: job.status,
}


class JobsScreen(Page):
    """`progress(job)` words how far a running job is."""

    SCOPE = "jobs"
    BINDINGS = [*bindings(SCOPE), ("pagedown", "move(15)"), ("pageup", "move(-15)")]

    def __init__(self, progress: Callable[[Job], str]) -> None:
        super().__init__()
        self.progress = progress
        self.jobs: list[Job] = []
        self.rows: list[Job] = []
        self.sort = "newest"
        self.listing = JobList(self._line)

    def body(self) -> ComposeResult:
        yield Words(id="columns")
        yield self.listing
        yield Words(id="command")

    @property
    def job(self) -> Job | None:
        return self.rows[self.listing.row] if self.rows else None

    def show(self, session: Session) -> None:
        held = self.job if len(session.jobs) == len(self.jobs) and self.listing.row else None
        row = 0 if len(session.jobs) > len(self.jobs) else self.listing.row
        self.jobs = list(session.jobs)
        self._arrange()
        self._select(next((place for place, job in enumerate(self.rows) if job is held), row))

    def _arrange(self) -> None:
        key = SORTS[self.sort]
        self.rows = sorted(self.jobs, key=key) if key else self.jobs[::-1]
        self.query_one("#columns", Words).say(self._columns(f"job (by {self.sort})", "status", "result"))

    def _select(self, row: int) -> None:
        self.listing.show(len(self.rows), row)
        empty = "No jobs yet. On Explore, o queues overlaps and f fits; T queues a table and M a map."
        self.query_one("#command", Words).say(command_line(self.job.request) if self.job else empty)

    def on_resize(self) -> None:
        self._arrange()

    def _columns(self, job: str, status: str, result: str) -> str:
        width = max(20, min(60, self.size.width * 2 // 5))
        return f"{job:<{width}.{width}} {status:<10}{result}"

    def _line(self, row: int) -> str:
        job = self.rows[row]
        only = job.outcomes[0] if len(job.outcomes) == 1 else None
        result = job.error or (headline(only) if only else self.progress(job))
        return spell(self, self._columns(describe(job.request), job.status, " ".join(result.split()))).plain

    def on_job_list_clicked(self, event: JobList.Clicked) -> None:
        if event.row == self.listing.row:
            self.action_job("open")
        self._select(event.row)

    def action_move(self, rows: int) -> None:
        self._select(self.listing.row + rows)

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
        self.post_message(Export("results.csv", lambda path: write_results(self.rows, path)))


def write_results(jobs: list[Job], path: Path) -> None:
    """A row for each overlap and fit, with the command that reproduces it."""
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
    )
    with io.StringIO() as file:
        writer = csv.writer(file)
        writer.writerow(("m1", "m2", *fields, "command"))
        for job in jobs:
            command = command_line(job.request)
            for found in job.outcomes:
                if isinstance(found, OverlapResult | FitResult):
                    writer.writerow((*found.masses, *map(asdict(found).get, fields), command))
        write_file(path, file.getvalue())
