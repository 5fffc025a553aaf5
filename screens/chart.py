"""A figure on screen, and the keys and clicks that zoom, pan and read it."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from rich.text import Text
from textual.events import Click, MouseScrollDown, MouseScrollUp
from textual.widget import Widget

from ..engine.studies.figures.export import save_figure
from ..engine.studies.figures.figure import Figure, HeatFigure, View
from .charts.render import render
from .messages import Export
from .page import Page
from .text import is_ascii, spell

ViewEdit = Callable[[View], View]
CURSOR_STEP, PAN_STEP = 0.02, 0.25
# About the cells that tick labels, title and legend take around the canvas.
LEFT, TOP, BOTTOM = 5, 1, 3


class Chart(Widget):
    """Shows a figure, or a sentence in its place."""

    ALLOW_SELECT = False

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
            return spell(self, f"\n{self.figure}")
        return render(self.figure, *self.size, self.view, is_ascii(self))


class ChartPage(Page):
    """A page with a chart. Subclasses say where its view is kept, and what command reproduces it."""

    def __init__(self) -> None:
        super().__init__()
        self.chart = Chart()

    def change_view(self, edit: ViewEdit) -> None:
        self.chart.look(edit(self.chart.view))

    def command(self) -> str:
        raise NotImplementedError

    def on_click(self, event: Click) -> None:
        left, top, width, height = self.chart.region
        x = (event.screen_x - left - LEFT) / max(width - LEFT - 1, 1)
        y = 1 - (event.screen_y - top - TOP) / max(height - TOP - BOTTOM - 1, 1)
        if self.chart.display and 0 <= x <= 1 and 0 <= y <= 1:
            self.change_view(lambda view: replace(view, cursor=(x, y)))

    def on_mouse_scroll_up(self, event: MouseScrollUp) -> None:
        self.action_zoom(1.25)

    def on_mouse_scroll_down(self, event: MouseScrollDown) -> None:
        self.action_zoom(0.8)

    def action_cursor(self, right: int, up: int) -> None:
        figure = self.chart.figure
        if isinstance(figure, HeatFigure):
            across, along = right / len(figure.x), up / len(figure.y)
            self.change_view(lambda view: view.pointed(across * view.zoom, along * view.zoom))
        elif up:
            self.action_pan(0, up)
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

    def action_export(self) -> None:
        if isinstance(self.chart.figure, str):
            self.tell("There is no plot to export; bring one up first.")
        else:
            self.post_message(Export("plot.csv", partial(save_figure, self.chart.figure)))
