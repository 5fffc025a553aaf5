"""The first screen, a workbench: the settings, their plot, each model's results, and the jobs."""

from functools import partial

from msgspec.structs import replace
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.events import Click

from ...engine.commands.registry import describe
from ...engine.errors import InputError
from ...engine.reports.figures.figure import View
from ...engine.settings import declared
from ...engine.studies.definitions import PLOT_QUANTITIES
from ...engine.tasks.requests import FitRequest, OverlapRequest, Request
from ...engine.waveforms.names import names_the_reference
from ...sessions.model import Job, Settings
from ..charts.tables import Section
from ..overlays.dialogs import Reader
from ..overlays.picker import Picker
from ..state import model_steps, steps
from ..state.actions import Action, bindings
from ..state.bench import Bench
from ..state.messages import Change, JobCommand, KeepView, Queue
from ..state.options import options_for
from ..widgets.chart import Chart
from ..widgets.fields import sidebar_fields
from ..widgets.scoreboard import note_lines
from ..widgets.sheet import Sheet, wrap
from ..widgets.welcome import Welcome
from .chart_page import ChartPage, ViewEdit
from .following import Follower
from .job_rows import distinctions, state


def comparisons(kind: str, settings: Settings) -> list[Request]:
    """Make an overlap or a fit for each model on view, and for X only against another signal."""
    make: type[FitRequest | OverlapRequest] = FitRequest if kind == "fit" else OverlapRequest
    templates = [name for name in settings.models if settings.signal or not names_the_reference(name)]
    if not templates:
        raise InputError("Only X is on view, so there is no template; press t or p to show one.")
    return [settings.request_for(make, name) for name in templates]


class RecentJobs(Sheet):
    """Each job over its result: those that run, then the newest. A click opens one."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(classes="panel")
        self.bench = bench
        self._job_on_line: list[Job] = []

    def lines(self, width: int, height: int) -> list[Text]:
        pen, jobs = self.pen, self.bench.session.jobs
        self._job_on_line = []
        if not jobs:
            words = "None yet. o queues overlaps, f fits, M a map and J any command."
            return wrap(self, pen.text(words, pen.palette.muted), width)
        apart, lines = distinctions(jobs), []
        for job in sorted(reversed(jobs), key=lambda job: not job.unfinished)[: height // 2]:
            name = pen.text(f"{describe(job.request)} ") + pen.text(apart[job], pen.palette.muted)
            result = wrap(self, state(job, self.bench, pen), width - 2)
            own = [*wrap(self, name, width), *(Text("  ") + line for line in result)]
            lines += own
            self._job_on_line += [job] * len(own)
        return lines

    def on_click(self, event: Click) -> None:
        if (place := event.get_content_offset(self)) and place.y < len(self._job_on_line):
            self.post_message(JobCommand("open", self._job_on_line[place.y]))


class ExploreScreen(ChartPage):
    SCOPE = "explore"
    BINDINGS = bindings(SCOPE)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, Chart("g next  i list  m notes"))
        self.follower = Follower(self, self.chart, sidebar_fields)
        self.sidebar, self.jobs = self.follower.form, RecentJobs(bench)
        self.welcome = Welcome()
        self.welcome.display = bench.is_fresh

    def body(self) -> ComposeResult:
        yield from (self.follower.header, self.welcome)
        yield Horizontal(
            Vertical(self.sidebar, self.jobs, id="side"),
            Vertical(self.chart, self.follower.scoreboard),
        )

    def on_mount(self) -> None:
        self.sidebar.entitle("Settings", "e edit")
        self.jobs.entitle("Jobs", "3 all")

    def on_resize(self) -> None:
        if not self.is_wide:
            self.set_focus(None)

    def show(self) -> None:
        self.welcome.display &= self.bench.is_fresh
        self.chart.look(self.bench.settings.view)
        self.follower.follow()
        self.jobs.redraw()

    def rest(self) -> None:
        self.welcome.display = False
        self.follower.rest()

    def offers(self, action: Action) -> bool:
        if action.call.startswith("kappa0"):
            return self.bench.settings.coefficients.has_kappa0
        return super().offers(action) and not (self.focused and action.call == "sidebar")

    def change_view(self, edit: ViewEdit) -> None:
        self.post_message(Change(lambda settings: replace(settings, view=edit(settings.view)), group="view"))

    def shown(self) -> Settings:
        return self.bench.resolved_settings()

    def on_form_left(self) -> None:
        self.set_focus(None)

    def on_chart_pointed(self, message: Chart.Pointed) -> None:
        self.set_focus(None)

    def action_turn(self, pages: int) -> None:
        self.follower.scoreboard.turn(pages)

    async def action_sidebar(self) -> None:
        if self.is_wide:
            self.set_focus(self.sidebar)
        else:
            await self.app.run_action("page('setup')")

    def action_order(self, step: int) -> None:
        self.post_message(Change(partial(model_steps.step_order, step=step)))

    def action_binary(self, step: int) -> None:
        self.post_message(Change(partial(steps.step_binary, step=step)))

    def action_mass(self, which: int, step: int) -> None:
        self.post_message(Change(partial(steps.step_mass, which=which, step=step)))

    def action_kappa0(self, step: int) -> None:
        self.post_message(Change(partial(steps.step_kappa0, step=step)))

    def action_family(self, family: str) -> None:
        self.post_message(Change(partial(model_steps.toggle_family, name=family)))

    def action_difference(self) -> None:
        self.post_message(Change(lambda old: replace(old, difference=not old.difference, view=View())))

    def action_quantity(self, step: int) -> None:
        names = PLOT_QUANTITIES
        self.post_message(
            Change(lambda old: steps.with_quantity(old, steps.neighbour(names, old.quantity, step)))
        )

    def action_choose_quantity(self) -> None:
        def choose(name: str) -> None:
            self.follower.apply(partial(steps.with_setting, name="quantity", text=name))

        options = options_for(declared(Settings)["quantity"].setting)
        self.app.push_screen(Picker("plot", options, choose, [self.bench.settings.quantity]))

    def action_notes(self) -> None:
        board, figure = self.follower.scoreboard, self.chart.newest
        notes = [*([] if isinstance(figure, str) else figure.notes), *board.notes()] or ["There are none."]
        self.app.push_screen(Reader("Notes", lambda width, _: [Section([], note_lines(board, notes, width))]))

    def action_keep_view(self) -> None:
        self.post_message(KeepView())

    def action_queue(self, kind: str) -> None:
        self.post_message(Queue(partial(comparisons, kind)))

    def action_queue_plot(self) -> None:
        self.post_message(Queue(lambda settings: [settings.plot_request()]))
