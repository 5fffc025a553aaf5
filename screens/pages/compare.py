"""Which model is good enough: the verdict, a grid of every family and order, and the chosen one's plot."""

import math
from collections.abc import Callable
from functools import partial

from msgspec.structs import asdict, replace
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container

from ...engine.commands.lines import command_line
from ...engine.commands.outputs import save_comparison
from ...engine.reports.compare.notes import caution, comparison_notes, floor_line, general_notes
from ...engine.reports.compare.standing import MEANINGS, standing_of
from ...engine.reports.compare.table import GOOD_FOR, TEMPLATE, WORST_BIAS
from ...engine.reports.documents import FORMATS
from ...engine.reports.figures.export import PICTURES
from ...engine.reports.figures.figure import Figure, View
from ...engine.reports.readings import reading_lines
from ...engine.reports.results import FAITHFULNESS, FITTING_FACTOR
from ...engine.reports.text import describe_detector
from ...engine.studies.compare.cells import plan_of
from ...engine.studies.compare.results import CompareResult, Row
from ...engine.studies.requests import CompareRequest
from ...engine.tasks.results import Outcomes
from ...sessions.model import Settings
from ..charts.comparisons import ComparisonTable
from ..charts.tables import Section
from ..overlays.dialogs import Reader
from ..state.actions import Action, bindings
from ..state.bench import Bench
from ..state.live import live_comparisons, live_figures
from ..state.messages import Export, Queue
from ..state.resolution import ResolvedSettings
from ..widgets.chart import Chart
from ..widgets.header import Header
from ..widgets.latest import Latest
from ..widgets.menu import Menu
from ..widgets.model_panels import Figures, GridPanel, Verdict
from ..widgets.scoreboard import Notes, note_lines
from .chart_page import ChartPage


def _falling(value: float | None) -> float:
    return math.inf if value is None else -value


# By the title of a column; the best come first.
SORTS: dict[str, Callable[[CompareResult, Row], float]] = {
    TEMPLATE: lambda result, row: 0,
    FAITHFULNESS: lambda result, row: _falling(row.minimax),
    FITTING_FACTOR: lambda result, row: _falling(result.fitting_factor_of(row)),
    WORST_BIAS: lambda result, row: (row.worst_bias(result.judged) or (math.inf,))[0],
    GOOD_FOR: lambda result, row: list(MEANINGS).index(standing_of(result, row)),
}


def winner(result: CompareResult) -> str:
    """Name the row of the verdict; or, if there is none, the one that comes nearest."""
    rivals = [row for row in result.rows if not row.is_signal] or result.rows
    nearest = min(rivals, key=partial(SORTS[FITTING_FACTOR], result)).template
    return (
        next((name for name in (result.to_measure, result.to_detect) if name in result.templates), "")
        or nearest
    )


class CompareScreen(ChartPage):
    """The Compare tab. The CSS class `table` shows every row for the grid, and `open` enlarges the plot."""

    SCOPE = "compare"
    BINDINGS = bindings(SCOPE)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, Chart("d dephasing  a ambiguity  enter enlarge"))
        self.header, self.verdict = Header(bench, self._compare), Verdict()
        self.grid, self.figures, self.listing, self.notes = GridPanel(), Figures(), Menu(), Notes()
        self.result: CompareResult | None = None
        self.rows: list[Row] = []
        self.sort, self.quantity = TEMPLATE, "dephasing"
        # The user's choice. Until there is one, the cursor goes to the winner.
        self._chosen: str | None = None
        self._results: Latest[tuple[Settings, CompareResult | str, Outcomes]] = Latest(self, self._receive)
        self._plots: Latest[Figure | str] = Latest(self, self._plot)
        self._asked: Settings | None = None
        self._answered: Settings | None = None
        self._outcomes: Outcomes = []
        self._compared: Settings | None = None
        self._settled: CompareRequest | None = None
        self._plotted: Settings | None = None

    def body(self) -> ComposeResult:
        yield from (self.header, self.verdict)
        yield Container(self.grid, self.figures, self.chart, self.notes.add_class("panel"), id="compared")
        yield self.listing.add_class("panel")

    def on_mount(self) -> None:
        self.notes.entitle("Notes", "n in full  t table")

    @property
    def row(self) -> Row | None:
        """The row under the cursor, which rests on the first until there is a verdict."""
        if self.result is None:
            return None
        name = self._chosen or (self.result.verdict and winner(self.result))
        return next((row for row in self.rows if row.template == name), self.result.rows[0])

    @property
    def is_open(self) -> bool:
        return self.has_class("open")

    @property
    def is_table(self) -> bool:
        return self.has_class("table") and not self.is_open

    def offers(self, action: Action) -> bool:
        if action.scope != self.SCOPE:
            return True
        if action.call == "close":
            return self.is_open or self.is_table
        if action.needs_axes and not action.call.startswith("cursor"):
            return self.is_open
        if action.call == "sort":
            return self.is_table
        return bool(self.rows) and not (self.is_open and action.call in ("enlarge", "table", "notes"))

    def show(self) -> None:
        self.header.show()
        settings = replace(self.bench.settings, view=View(), models=(), quantity="flux", difference=False)
        if settings != self._asked:
            self._asked = settings
            self._results.stop()
            if settings != self._answered:  # The last answer must not stand under another's header.
                self._answered = None
                self._fill("")
            self.header.resolve()

    def rest(self) -> None:
        self._asked = self._compared = self._plotted = None
        self._results.stop()
        self._plots.stop()

    def shown(self) -> Settings:
        return self._plotted or self.bench.settings

    def command(self) -> str:
        if self.is_open and self._plotted:
            return super().command()
        return command_line(self._request(self.bench.settings))

    def _request(self, settings: Settings) -> CompareRequest:
        request = self.bench.resolver.resolve(settings, self.bench.carrier).request
        return settings.compare_request() if isinstance(request, str) else request

    def _compare(self, resolved: ResolvedSettings) -> None:
        self._compared = self._asked and resolved.applied_to(self._asked)
        self._settled = None if isinstance(resolved.request, str) else resolved.request
        if isinstance(resolved.request, str):
            self._results.stop()
            self._fill(resolved.request)
        elif (asked := self._asked) and self._compared:
            work = partial(live_comparisons, resolved.request, self._compared, self.bench.carrier)
            self._results.request(lambda progress: ((asked, *found) for found in work(progress)))

    def _receive(self, news: tuple[Settings, CompareResult | str, Outcomes], first: bool) -> None:
        """Show a comparison so far, unless the settings have changed while it was being made."""
        asked, found, outcomes = news
        if asked == self._asked:
            self._answered, self._outcomes = asked, outcomes
            self._fill(found)

    def finished(self) -> tuple[CompareRequest, Outcomes] | None:
        """Give the comparison on view with its outcomes, once its verdict is settled."""
        is_settled = self.result and self.result.verdict
        return (self._settled, self._outcomes) if self._settled and is_settled else None

    def _fill(self, found: CompareResult | str) -> None:
        before, self.result = self.result, None if isinstance(found, str) else found
        if not (before and self.result) or _subject(before) != _subject(self.result):
            self._chosen = None
        self.set_class(self.result is None and bool(found), "refused")
        self.verdict.show(found)
        said = floor_line(self.result) if self.result else []
        self.notes.say(
            *(note for note in general_notes(self.result) if note not in said) if self.result else ()
        )
        self._tabulate()
        self._follow_cursor()

    def _tabulate(self) -> None:
        result = self.result
        self.rows = rows = sorted(result.rows, key=partial(SORTS[self.sort], result)) if result else []
        if result is None:
            return
        tables: dict[object, ComparisonTable] = {}

        def table(width: int) -> ComparisonTable:
            if (key := (width, self.listing.pen)) not in tables:
                tables[key] = ComparisonTable(result, self.listing.pen, width - 1)
            return tables[key]

        self.listing.header = lambda width: table(width).header(self.sort)
        self.listing.line = lambda row, width: table(width).line(rows[row]) if row < len(rows) else Text()
        self.listing.entitle(f"Models by {self.sort}", describe_detector(asdict(result)))

    def _choose(self, template: str) -> None:
        self._chosen = template
        self._follow_cursor()

    def _follow_cursor(self) -> None:
        row = self.row
        self.grid.show(self.result, row.template if row else None)
        self.figures.show(self.result, row)
        self.listing.show(len(self.rows), self.rows.index(row) if row else None)
        self.key_bar.redraw()
        if not (row and self._compared and self._settled):
            self._plotted = None
            self._plots.stop()
            return self.chart.plot("")
        # A second opinion that has no tides is fitted without the signal's.
        fit = plan_of(self._settled).fits.get(row.template)
        tides = fit.template_tides if fit else self._compared.template_tides
        settings = replace(
            self._compared, quantity=self.quantity, models=(row.template,), template_tides=tides
        )
        if settings != self._plotted and not self.is_table:
            self._plotted, self.chart.view = settings, View()
            self._plots.request(partial(live_figures, settings, self.bench.carrier))

    def _plot(self, figure: Figure | str, first: bool) -> None:
        (self.chart.plot if first else self.chart.refine)(figure)

    def on_grid_panel_clicked(self, event: GridPanel.Clicked) -> None:
        self._choose(event.template)

    def on_menu_clicked(self, event: Menu.Clicked) -> None:
        if event.row == self.listing.row:
            self.action_enlarge()
        self._choose(self.rows[event.row].template)

    def on_menu_moved(self) -> None:
        if self.rows:
            self._choose(self.rows[self.listing.row or 0].template)

    def action_cursor(self, right: int, up: int) -> None:
        if self.is_open:
            super().action_cursor(right, up)
        elif self.is_table:
            self.listing.move(-up)
        elif (grid := self.grid.grid()) and (cell := grid.cell_of(self.grid.template)):
            self._choose(grid.moved(cell, right, -up).row.template)

    def action_turn(self, pages: int) -> None:
        (self.listing if self.is_table else self.verdict).turn(pages)

    def action_notes(self) -> None:
        if result := self.result:
            notes = [
                result.verdict,
                *caution(result),
                *reading_lines(asdict(result)),
                *comparison_notes(result),
            ]
            self.app.push_screen(
                Reader("Notes", lambda width, _: [Section([], note_lines(self.notes, notes, width))])
            )

    def action_table(self) -> None:
        self.set_class(not self.is_table, "table")
        self.remove_class("open")
        self._follow_cursor()

    def action_sort(self) -> None:
        if self.is_table and self.rows:
            names = list(SORTS)
            self.sort = names[(names.index(self.sort) + 1) % len(names)]
            self._tabulate()
            self._choose(self.rows[0].template)

    def action_plot(self, quantity: str) -> None:
        """Plot this quantity. On a narrow screen an ambiguity map has no room, so it is enlarged."""
        self.quantity = quantity
        if self.is_table or (quantity == "ambiguity" and not self.is_wide):
            self.action_enlarge()
        self._follow_cursor()

    def action_enlarge(self) -> None:
        if self.rows:
            self.add_class("open")
            self._follow_cursor()

    def action_close(self) -> None:
        if not self.is_wide:
            self.quantity = "dephasing"
        self.remove_class("open" if self.is_open else "table")
        self._follow_cursor()

    def action_queue(self) -> None:
        self.post_message(Queue(lambda _: [self._request(self.bench.settings)]))

    def action_export(self, caption: bool = True) -> None:
        if self.is_open:
            super().action_export(caption)
        elif result := self.result:
            self.post_message(
                Export("compare", (*FORMATS, *PICTURES), lambda path: save_comparison(result, path, caption))
            )


def _subject(result: CompareResult) -> object:
    """Collect what makes a comparison another one, whose winner the cursor goes to."""
    return [getattr(result, name) for name in ("masses", "noise", "signal", "theory", "templates", "snr")]
