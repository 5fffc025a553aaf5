"""One job's result: a table, a map, a plot or a single result, filling in as its cells finish."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from msgspec.structs import asdict
from rich.text import Text
from textual.containers import Vertical

from ...engine.commands.entries import Study
from ...engine.commands.registry import command_of, describe, report_of
from ...engine.errors import InputError
from ...engine.matching.matcher import Progress
from ...engine.reports.compare.notes import caveats, comparison_notes, floor_line
from ...engine.reports.figures.figure import Figure, View
from ...engine.reports.readings import WarningLine, reading_lines
from ...engine.reports.results import FAITHFULNESS, FITTING_FACTOR
from ...engine.reports.tables import Table
from ...engine.reports.text import comparison_title, describe_detector, settings_line, short_name
from ...engine.studies.bands import band_used
from ...engine.studies.compare.results import CompareResult
from ...engine.studies.requests import GOOD_OVERLAP
from ...engine.tasks.inputs import Inputs
from ...engine.tasks.requests import Request, Setup
from ...engine.tasks.results import Outcome, Refusal
from ...sessions.model import Job, Settings
from ..charts.comparisons import ComparisonTable
from ..charts.tables import Section, table_sections, table_title
from ..charts.verdicts import answer, at_a_glance
from ..palettes import Pen
from ..state.bench import Bench
from ..state.live import live_figures
from ..widgets.chart import Chart
from ..widgets.latest import Latest
from ..widgets.pager import Pager
from ..widgets.scoreboard import Notes
from ..widgets.sheet import wrap


def _figures_or_refusal(
    stages: Callable[[Progress], Iterator[Figure]], progress: Progress
) -> Iterator[Figure | str]:
    """Yield a job's figure so far, or why there is none."""
    try:
        yield from stages(progress)
    except InputError as error:
        yield str(error)


class JobView(Vertical):
    """A chart or a pager, over how the files were read."""

    def __init__(self, bench: Bench) -> None:
        self.bench, self.chart, self.pager, self.notes = bench, Chart(), Pager(), Notes()
        super().__init__(self.chart, self.pager.add_class("panel"), self.notes)
        self.charted = False
        self._figures: Latest[Figure | str] = Latest(self, self._plot)
        self._subject: Job | Settings | None = None
        self._state: object = None
        self._is_new = True
        self._changed_files: list[str] = []

    def show(self, job: Job | None) -> None:
        state = job and (job, job.outcomes.count(None), job.error)
        if state == self._state and job is self._subject and job:
            return
        self._state = state
        study = entry if job and isinstance(entry := command_of(job.request), Study) else None
        self._turn_to(job, charted=bool(study and not study.sheet))
        if job is None:
            self.pager.entitle("Result")
            self.pager.show(lambda width, pen: [])
            return self.notes.say("")
        request, outcomes, inputs = job.request, list(job.outcomes), self.bench.inputs_to_show(job)
        found = _found(request, outcomes, inputs)
        failure = [WarningLine.of(job.error)] if job.error else []
        self._note([*failure, *reading_lines(found), *(study.notes(request, outcomes) if study else ())])
        if study and study.figures and self.charted:
            self.chart.keys = describe_detector(found)
            stages = partial(study.figures, request, outcomes, inputs)
            self._figures.request(partial(_figures_or_refusal, stages))
        elif not (study and study.sheet):
            self.pager.entitle(describe(request))
            self.pager.show(partial(self._single, outcomes[0]))
        elif isinstance(sheet := study.sheet(request, outcomes), Table):
            self.pager.entitle(table_title(sheet))
            self.pager.show(partial(self._table, sheet))
        else:
            self.pager.entitle(f"Against {short_name(sheet.signal_name)}", describe_detector(found))
            self.pager.show(partial(self._comparison, sheet))

    def show_view(self, settings: Settings) -> None:
        """Show a kept view in place of a job."""
        self._turn_to(settings, charted=True)
        found = _found(settings.plot_request(), [], self.bench.inputs_to_show(settings))
        self._note(reading_lines(found))
        self.chart.keys = describe_detector(found)
        self.chart.look(settings.view)
        self._figures.request(partial(live_figures, settings, self.bench.carrier))

    def rest(self) -> None:
        self._state = None
        self._figures.stop()

    def _turn_to(self, subject: Job | Settings | None, charted: bool) -> None:
        self.charted = self.chart.display = charted
        self.pager.display = not charted
        if subject is not self._subject:
            self._subject, self._is_new, self.pager.top = subject, True, 0
            self._changed_files = self.bench.carrier.changed_files(subject) if subject else []
            self._figures.stop()
            self.chart.view = View()
            self.chart.plot("")

    def _note(self, lines: list[str]) -> None:
        self.notes.say(*map(WarningLine.of, self._changed_files), *lines)

    def _plot(self, figure: Figure | str, first: bool) -> None:
        (self.chart.plot if self._is_new else self.chart.refine)(figure)
        self._is_new = False

    def _table(self, table: Table, width: int, pen: Pen) -> list[Section]:
        footer = [line for line in table.footer() if line not in self.notes.said]
        return [
            *table_sections(table, width, pen),
            Section([], wrap(self, pen.lines(footer, pen.palette.muted), width)),
        ]

    def _comparison(self, result: CompareResult, width: int, pen: Pen) -> list[Section]:
        table = ComparisonTable(result, pen, width)
        qualified = wrap(self, pen.text(" ".join(caveats(result)), pen.palette.warning), width)
        rest = [note for note in comparison_notes(result) if note not in floor_line(result)]
        notes = wrap(self, pen.lines(rest, pen.palette.muted), width)
        glance = [line for each in at_a_glance(result, pen, width) for line in wrap(self, each, width)]
        return [
            Section([], [*wrap(self, answer(result, pen), width), *qualified, Text()]),
            Section([], [*glance, Text()]),
            Section(table.header(), list(map(table.line, result.rows))),
            Section([], [*wrap(self, pen.text(comparison_title(result), pen.palette.muted), width), *notes]),
        ]

    def _single(self, outcome: Outcome | None, width: int, pen: Pen) -> list[Section]:
        palette = pen.palette
        if outcome is None or isinstance(outcome, Refusal):
            words = outcome.reason if outcome else "No result yet."
            return [Section([], wrap(self, pen.text(words, palette.warning), width))]
        report = report_of(outcome)
        lines = [pen.text(line) for line in report.lines]
        left = max(map(len, report.fields), default=0) + 2
        merit = palette.bad if (report.overlap or 0) < GOOD_OVERLAP else palette.good
        for name, value in report.fields.items():
            text = pen.text(value, f"bold {merit}" if name in (FAITHFULNESS, FITTING_FACTOR) else "")
            for row, line in enumerate(wrap(self, text, width - left)):
                lines.append(
                    Text.assemble((pen.spell("" if row else name).ljust(left), palette.accent), line)
                )
        for note in (*report.notes, settings_line(outcome)):
            lines += wrap(self, pen.text(note, palette.muted), width)
        return [Section(wrap(self, pen.text(report.title, "bold"), width) if report.title else [], lines)]


def _found(request: Request, outcomes: list[Outcome | None], inputs: Inputs) -> dict[str, object]:
    """Collect the request's settings, with its band and readings as far as they can be told."""
    if len(outcomes) == 1 and outcomes[0] and not isinstance(outcomes[0], Refusal):
        return asdict(outcomes[0])
    if isinstance(request, Setup):
        with suppress(InputError):  # Its files may be gone.
            return asdict(request) | band_used(request, outcomes, inputs)
    return asdict(request)
