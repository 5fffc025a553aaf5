"""The first screen: a plot and its figures, which follow single keys."""

from functools import partial
from typing import NamedTuple

from msgspec.structs import replace
from textual.app import ComposeResult

from ..engine.errors import InputError
from ..engine.physics.spelling import parse_model
from ..engine.studies.definitions import PLOT_QUANTITIES
from ..engine.studies.figures.catalogue import figure, plot_cells
from ..engine.studies.figures.figure import Figure, View
from ..engine.studies.jobs import Request
from ..engine.tasks.compute import outcome
from ..engine.tasks.inputs import Inputs
from ..engine.tasks.requests import FitRequest, OverlapRequest, derive
from ..sessions.commands import command_line
from ..sessions.model import Session, Settings
from . import steps
from .actions import bindings
from .chart import Chart, ChartPage, ViewEdit
from .dialogs import Choice
from .latest import Latest
from .messages import Change, KeepView, Queue
from .readout import InputsOf, Readout, readout, summary
from .text import Words

MAX_LIVE_CELLS = 30


class Frame(NamedTuple):
    """Everything computed for one state of the settings. In place of a figure there may be a reason."""

    summary: str
    figure: Figure | str
    readout: str


def live_figure(settings: Settings, inputs: Inputs) -> Figure | str:
    """The settings' plot if it is quick to make; otherwise why not."""
    try:
        request = settings.plot_request()
        cells = plot_cells(request)
        if len(cells) > MAX_LIVE_CELLS or any(isinstance(cell, FitRequest) for cell in cells):
            return f"The {settings.quantity} plot needs {len(cells)} computations; enter runs it as a job."
        return figure(request, [outcome(cell, inputs) for cell in cells], inputs)
    except InputError as error:
        return str(error)


def frame(settings: Settings, inputs_of: InputsOf) -> Frame:
    try:
        inputs = inputs_of(settings)
    except InputError as error:
        return Frame(summary(settings), str(error), "")
    return Frame(summary(settings), live_figure(settings, inputs), readout(settings, inputs))


def comparisons(kind: str, settings: Settings) -> list[Request]:
    """An overlap or a fit for each model on view; for X only against another signal."""
    make: type[FitRequest | OverlapRequest] = FitRequest if kind == "fit" else OverlapRequest
    templates = [
        name for name in settings.models if settings.signal or not parse_model(name).family.is_reference
    ]
    if not templates:
        raise InputError("Only X is on view, so there is no template; press t or p to show one.")
    return [derive(make, settings, masses=settings.masses, template=name) for name in templates]


class ExploreScreen(ChartPage):
    SCOPE = "explore"
    BINDINGS = bindings(SCOPE)

    def __init__(self, settings: Settings, inputs_of: InputsOf) -> None:
        super().__init__()
        self.settings, self.inputs_of = settings, inputs_of
        self.computed: Settings | None = None
        self.latest: Latest[Frame] = Latest(self, self._draw)

    def body(self) -> ComposeResult:
        yield Words(summary(self.settings), id="summary")
        yield self.chart
        yield Readout()

    def show(self, session: Session) -> None:
        self.settings = session.settings
        self.chart.look(self.settings.view)
        if (content := replace(self.settings, view=View())) != self.computed:
            self.computed = content
            self.latest.request(partial(frame, content, self.inputs_of))

    def _draw(self, frame: Frame) -> None:
        self.query_one("#summary", Words).say(frame.summary)
        self.query_one(Readout).say(frame.readout)
        self.query_one(Chart).plot(frame.figure)

    def change_view(self, edit: ViewEdit) -> None:
        self.post_message(Change(lambda settings: replace(settings, view=edit(settings.view)), group="view"))

    def command(self) -> str:
        return command_line(self.settings.plot_request())

    def action_order(self, step: int) -> None:
        self.post_message(Change(partial(steps.step_order, step=step)))

    def action_binary(self, step: int) -> None:
        self.post_message(Change(partial(steps.step_binary, step=step)))

    def action_mass(self, which: int, step: int) -> None:
        self.post_message(Change(partial(steps.step_mass, which=which, step=step)))

    def action_kappa0(self, step: int) -> None:
        self.post_message(Change(partial(steps.step_kappa0, step=step)))

    def action_family(self, family: str) -> None:
        self.post_message(Change(partial(steps.toggle_family, name=family)))

    def action_difference(self) -> None:
        self.post_message(Change(lambda old: replace(old, difference=not old.difference, view=View())))

    def action_quantity(self, step: int) -> None:
        names = PLOT_QUANTITIES
        self.post_message(
            Change(lambda old: steps.with_quantity(old, steps.neighbour(names, old.quantity, step)))
        )

    def action_choose_quantity(self) -> None:
        def choose(index: int | None) -> None:
            if index is not None:
                self.post_message(Change(partial(steps.with_quantity, quantity=PLOT_QUANTITIES[index])))

        self.app.push_screen(Choice("Plot", PLOT_QUANTITIES), choose)

    def action_keep_view(self) -> None:
        self.post_message(KeepView())

    def action_queue(self, kind: str) -> None:
        self.post_message(Queue(partial(comparisons, kind)))

    def action_queue_plot(self) -> None:
        self.post_message(Queue(lambda settings: [settings.plot_request()]))
