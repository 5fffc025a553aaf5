"""One job in full: a table, a map, a plot or a single result, filling in as its cells finish."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import msgspec
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from ..engine.errors import InputError
from ..engine.files.writing import write_file
from ..engine.studies.export import export_map, export_table, format_of
from ..engine.studies.figures.catalogue import figure
from ..engine.studies.figures.figure import Figure
from ..engine.studies.jobs import describe
from ..engine.studies.maps import map_figure
from ..engine.studies.requests import MapRequest, PlotRequest, TableRequest
from ..engine.studies.tables import layout
from ..engine.tasks.inputs import Inputs
from ..sessions.commands import command_line
from ..sessions.model import Job, Session
from .actions import bindings
from .chart import ChartPage
from .charts.tables import rich_table
from .latest import Latest
from .messages import Export
from .outcomes import details
from .text import Words, is_ascii, spell

# A chart is a few kB on the wire; redrawing it for every cell would flood a slow link.
CHART_SECONDS = 2.0


def job_figure(job: Job, inputs: Inputs) -> Figure | str:
    """The figure of a map or plot job so far, or why there is none."""
    try:
        if isinstance(job.request, MapRequest):
            return map_figure(job.request, list(job.outcomes))
        return figure(job.request, list(job.outcomes), inputs) if isinstance(job.request, PlotRequest) else ""
    except InputError as error:
        return str(error)


class JobView(ChartPage):
    """A page with room for either a chart or a scrolling text."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = Static()
        self.scroller = VerticalScroll(self.sheet, id="body", can_focus=False)
        self.latest: Latest[Figure | str] = Latest(self, self.chart.plot)

    def use_chart(self, charted: bool) -> None:
        self.chart.display, self.scroller.display = charted, not charted

    def draw(self, job: Job, inputs: Inputs) -> None:
        self.use_chart(isinstance(job.request, MapRequest | PlotRequest))
        if self.chart.display:
            self.latest.request(partial(job_figure, job, inputs))
        elif isinstance(job.request, TableRequest):
            try:
                table = layout(job.request, job.outcomes)
                self.sheet.update(rich_table(table, max(self.size.width - 1, 20), is_ascii(self)))
            except InputError as error:
                self.sheet.update(spell(self, str(error)))
        else:
            only = next(iter(job.outcomes), None)
            self.sheet.update(details(self, only) if only else "")

    def action_scroll(self, lines: int) -> None:
        self.scroller.scroll_relative(y=lines, animate=False)

    def action_back(self) -> None:
        if self.is_active:
            self.app.pop_screen()


class ResultScreen(JobView):
    SCOPE = "result"
    BINDINGS = bindings(SCOPE)

    def __init__(self, job: Job, inputs: Inputs, progress: Callable[[Job], str]) -> None:
        super().__init__()
        self.job, self.inputs, self.progress = job, inputs, progress
        self.drawn, self.resting = -1, False

    def body(self) -> ComposeResult:
        yield Words(id="progress", classes="heading")
        yield self.chart
        yield self.scroller
        yield Words(self.command(), id="command")

    def show(self, session: Session) -> None:
        state = self.job.error or self.progress(self.job)
        self.query_one("#progress", Words).say(f"{describe(self.job.request)}  {self.job.status}  {state}")
        if not self.resting or None not in self.job.outcomes:
            self._redraw()

    def _redraw(self) -> None:
        pending = self.job.outcomes.count(None)
        self.resting = pending != self.drawn and pending > 0
        if pending != self.drawn:
            self.drawn = pending
            self.draw(self.job, self.inputs)
        if self.resting:
            self.set_timer(CHART_SECONDS, self._redraw)

    def on_resize(self) -> None:
        self.draw(self.job, self.inputs)

    def command(self) -> str:
        return command_line(self.job.request)

    def action_cursor(self, right: int, up: int) -> None:
        if self.chart.display:
            super().action_cursor(right, up)
        else:
            self.action_scroll(-up)

    def action_export(self) -> None:
        request, outcomes = self.job.request, self.job.outcomes

        def write(path: Path) -> None:
            if isinstance(request, TableRequest):
                text = export_table(layout(request, outcomes), format_of(path))
            elif isinstance(request, MapRequest):
                text = export_map(request, outcomes, format_of(path))
            elif outcomes[0] and path.suffix.lower() == ".json":
                text = json.dumps(msgspec.to_builtins(outcomes[0]), indent=2) + "\n"
            else:
                raise InputError("A single result exports as JSON once it is done; end the name in .json.")
            write_file(path, text)

        if isinstance(request, PlotRequest):
            super().action_export()
        else:
            kind = request.__struct_config__.tag
            self.post_message(Export(f"{kind}.{'csv' if kind in ('table', 'map') else 'json'}", write))
