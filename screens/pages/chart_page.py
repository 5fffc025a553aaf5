"""The keys and clicks that zoom, pan, read and export a page's chart."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from ...engine.commands.lines import command_line
from ...engine.commands.origins import origin_of
from ...engine.reports.figures.export import SUFFIXES, save_figure
from ...engine.reports.figures.figure import BarFigure, Figure, HeatFigure, LineFigure, View
from ...engine.studies.bands import band_used
from ...engine.tasks.requests import Setup
from ...sessions.model import Job, Settings
from ..state.actions import Action
from ..state.bench import Bench
from ..state.messages import Export
from ..widgets.chart import Chart
from .page import Page

ViewEdit = Callable[[View], View]
CURSOR_STEP = 0.02  # The share of the frame that one key moves the cursor: a column or two.
PAN_STEP = 0.25  # The share that one key pans, which keeps most of the view in sight.


class ChartPage(Page):
    """A page with a chart. Subclasses say where the view is kept, and what the chart is of."""

    def __init__(self, bench: Bench, chart: Chart) -> None:
        super().__init__(bench)
        self.chart = chart

    def change_view(self, edit: ViewEdit) -> None:
        self.chart.look(edit(self.chart.view))

    def shown(self) -> Job | Settings:
        """Return the job, or the settings of the plot, that the chart is of."""
        raise NotImplementedError

    def command(self) -> str:
        shown = self.shown()
        return command_line(shown.request if isinstance(shown, Job) else shown.plot_request())

    def offers(self, action: Action) -> bool:
        return not (action.needs_axes and isinstance(self.chart.figure, BarFigure))

    def on_chart_changed_kind(self) -> None:
        self.key_bar.redraw()

    def on_chart_pointed(self, message: Chart.Pointed) -> None:
        self.change_view(lambda view: replace(view, cursor=message.cursor))

    def on_chart_wheeled(self, message: Chart.Wheeled) -> None:
        self.action_zoom(message.zoom)

    def action_cursor(self, right: int, up: int) -> None:
        figure = self.chart.figure
        if isinstance(figure, HeatFigure):
            self.change_view(lambda view: view.stepped(right, up, len(figure.x), len(figure.y)))
        elif up:
            self.action_pan(0, up)
        elif isinstance(figure, LineFigure) and figure.counts_in_x:
            gaps = max((len(curve.x) for curve in figure.curves), default=0) - 1
            self.change_view(lambda view: view.pointed(right * view.zoom / max(gaps, 1), 0))
        else:
            self.change_view(lambda view: view.pointed(right * CURSOR_STEP, 0))

    def action_zoom(self, factor: float) -> None:
        self.change_view(lambda view: view.zoomed(factor))

    def action_pan(self, right: int, up: int) -> None:
        self.change_view(lambda view: view.panned(right * PAN_STEP, up * PAN_STEP))

    def action_log(self, axis: str) -> None:
        name = f"log_{axis}"
        usual = getattr(self.chart.figure, name, False)
        self.change_view(
            lambda view: replace(view, **{name: not usual if getattr(view, name) is None else None})
        )

    def action_reset_view(self) -> None:
        self.change_view(lambda _: View())

    def action_copy(self) -> None:
        self.copy(self.command())

    def action_export(self, caption: bool = True) -> None:
        if isinstance(figure := self.chart.newest, str):
            self.tell("There is no plot to export; bring one up first.")
        else:
            self.post_message(Export("plot", SUFFIXES, partial(self._save, figure, self.shown(), caption)))

    def _save(self, figure: Figure, shown: Job | Settings, caption: bool, path: Path) -> None:
        request, outcomes = (
            (shown.request, shown.outcomes) if isinstance(shown, Job) else (shown.plot_request(), [])
        )
        assert isinstance(request, Setup)
        found = band_used(request, outcomes, self.bench.inputs_to_show(shown))
        save_figure(figure, path, origin_of(request, found), caption)
