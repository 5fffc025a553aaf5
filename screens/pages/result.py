"""One job on a whole screen."""

import json
from functools import partial
from pathlib import Path

import msgspec
from rich.text import Text
from textual.app import ComposeResult

from ...engine.commands.entries import Study
from ...engine.commands.outputs import Computed
from ...engine.commands.registry import command_of, describe
from ...engine.errors import InputError
from ...engine.files.writing import write_file
from ...engine.reports.documents import FORMATS, format_of
from ...engine.reports.figures.export import PICTURES
from ...engine.tasks.requests import Setup
from ...engine.tasks.results import Refusal
from ...sessions.model import Job
from ..state.actions import Action, bindings
from ..state.bench import Bench
from ..state.messages import Export
from ..widgets.sheet import Sheet, Words
from .chart_page import ChartPage
from .job_rows import progress
from .job_view import JobView


class JobPage(ChartPage):
    """A page about one job's chart or text."""

    def __init__(self, bench: Bench) -> None:
        self.job_view = JobView(bench)
        super().__init__(bench, self.job_view.chart)

    def rest(self) -> None:
        self.job_view.rest()

    def offers(self, action: Action) -> bool:
        if action.call.startswith(("scroll", "turn")):
            return not self.job_view.charted
        return super().offers(action) if self.job_view.charted else not action.needs_axes

    def action_scroll(self, lines: int) -> None:
        self.job_view.pager.move(lines)

    def action_turn(self, pages: int) -> None:
        (self.job_view.notes if self.job_view.charted else self.job_view.pager).turn(pages)

    def action_back(self) -> None:
        if self.is_active:
            self.app.call_later(self.app.run_action, "back")


class Heading(Sheet):
    def __init__(self, job: Job, bench: Bench) -> None:
        super().__init__()
        self.job, self.bench = job, bench

    def lines(self, width: int, height: int) -> list[Text]:
        name = self.pen.text(f" {describe(self.job.request)}", "bold")
        return [Text.assemble(name, f"  {self.job.status}  ", progress(self.job, self.bench, self.pen))]


class ResultScreen(JobPage):
    SCOPE = "result"
    BINDINGS = bindings(SCOPE)

    def __init__(self, bench: Bench, job: Job) -> None:
        super().__init__(bench)
        self.job, self.heading = job, Heading(job, bench)

    def body(self) -> ComposeResult:
        yield from (self.heading, self.job_view, Words(self.command(), id="command"))

    def show(self) -> None:
        self.heading.redraw()
        self.job_view.show(self.job)

    def shown(self) -> Job:
        return self.job

    def action_cursor(self, right: int, up: int) -> None:
        if self.job_view.charted:
            super().action_cursor(right, up)
        else:
            self.action_scroll(-up)

    def action_export(self, caption: bool = True) -> None:
        entry = command_of(self.job.request)
        pictures = PICTURES if isinstance(entry, Study) and entry.figures else ()
        if pictures and not entry.export:
            return super().action_export(caption)
        foreign = tuple(entry.writers) if isinstance(entry, Study) else ()
        suffixes = (*foreign, *FORMATS, *pictures) if entry.export else (".json",)
        self.post_message(Export(self.job.request.kind, suffixes, partial(self._write, caption)))

    def _write(self, caption: bool, path: Path) -> None:
        request, outcomes, entry = self.job.request, self.job.outcomes, command_of(self.job.request)
        if isinstance(entry, Study):
            assert isinstance(request, Setup)
            Computed(request, outcomes, self.bench.inputs_to_show(self.job)).save(path, caption)
        elif outcomes[0] is None:
            raise InputError("This job has no result yet; export it once it is done.")
        elif entry.export and not isinstance(outcomes[0], Refusal):
            write_file(path, entry.export(outcomes[0], format_of(path)))
        else:
            write_file(path, json.dumps(msgspec.to_builtins(outcomes[0]), indent=2) + "\n")
