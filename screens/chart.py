"""A figure on screen, and the keys that zoom, pan and read it."""

from collections.abc import Callable
from dataclasses import dataclass

from msgspec.structs import replace
from rich.text import Text
from textual.events import Click
from textual.message import Message
from textual.widget import Widget

from ..engine.figures.export import save_figure
from ..engine.figures.figure import Figure, HeatFigure, View
from .charts.render import render
from .messages import Export
from .page import Page
from .text import is_ascii, spell

ViewEdit = Callable[[View], View]
CURSOR_STEP, PAN_STEP = 0.02, 0.25
_TICK_LABELS, _ROWS_BELOW = 5, 3  # About how much of the widget lies left of the canvas, and under it.


class Chart(Widget):
    """Shows a figure, or a sentence in its place."""

    @dataclass
    class Pointed(Message):
        """The mouse asks for another view."""

        edit: ViewEdit

    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | str = ""
        self.view = View()

    def plot(self, figure: Figure | str) -> None:
        self.figure = figure
        self.refresh()

    def look(self, view: View) -> None:
        if view != self.view:
            self.view = view
            self.refresh()

    def render(self) -> Text:
        if isinstance(self.figure, str):
            return spell(self, self.figure)
        return render(self.figure, self.size.width, self.size.height, self.view, is_ascii(self))

    def on_click(self, event: Click) -> None:
        x = (event.x - _TICK_LABELS) / max(self.size.width - _TICK_LABELS, 1)
        y = 1 - (event.y - 0.5) / max(self.size.height - _ROWS_BELOW - 1, 1)
        self.post_message(self.Pointed(lambda view: replace(view, cursor=(0.0, 0.0)).pointed(x, y)))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Pointed(lambda view: view.zoomed(1.25)))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Pointed(lambda view: view.zoomed(0.8)))


class ChartPage(Page):
    """A page with a chart."""

    def __init__(self) -> None:
        super().__init__()
        self.chart = Chart()

    def change_view(self, edit: ViewEdit) -> None:
        self.chart.look(edit(self.chart.view))

    def command(self) -> str:
        """The command line that reproduces what is shown."""
        return ""

    def on_chart_pointed(self, event: Chart.Pointed) -> None:
        self.change_view(event.edit)

    def action_cursor(self, right: int, up: int) -> None:
        figure = self.chart.figure
        if isinstance(figure, HeatFigure):
            self.change_view(lambda view: view.pointed(right / len(figure.x), up / len(figure.y)))
        elif up:
            self.action_pan(0, up)
        else:
            self.change_view(lambda view: view.pointed(right * CURSOR_STEP, 0))

    def action_zoom(self, width: float) -> None:
        self.change_view(lambda view: view.zoomed(1 / width))

    def action_pan(self, right: int, up: int) -> None:
        self.change_view(lambda view: view.panned(right * PAN_STEP, up * PAN_STEP))

    def action_log(self, axis: str) -> None:
        name = f"log_{axis}"
        own = getattr(self.chart.figure, name, False)
        self.change_view(
            lambda view: replace(view, **{name: not own if getattr(view, name) is None else None})
        )

    def action_reset_view(self) -> None:
        self.change_view(lambda _: View())

    def action_copy(self) -> None:
        self.copy(self.command())

    def action_export(self) -> None:
        if isinstance(figure := self.chart.figure, str):
            self.tell("There is no plot to export; choose another quantity, or run it as a job.")
        else:
            self.post_message(Export("plot.csv", lambda path: save_figure(figure, path)))
