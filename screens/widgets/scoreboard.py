"""The table of results: a row for each model, then how the files were read."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from rich.text import Text

from ...engine.physics.approximants.spelling import standard_name
from ...engine.reports.readings import WarningLine
from ...engine.reports.results import (
    FAITHFULNESS,
    FITTING_FACTOR,
    bias,
    duration,
    loudness,
    mass_bias,
    number,
)
from ...engine.reports.text import model_label, short_name
from ...engine.tasks.results import FitResult, Outcome, OverlapResult, PhasingResult, Refusal
from ...engine.waveforms.names import waveform_named
from ..charts.overlaps import marked
from ..palettes import Pen
from ..state.live import Measurements, Row
from .sheet import Sheet, Words, wrap

Found = TypeVar("Found")
Entry = Callable[[Row, Pen], Text | str]
_SHORT = 30  # On a screen of fewer lines, long notes scroll, so that the plot keeps its room.
_NOTES_UNDER_A_TABLE = 2  # Lines, which hold one whole warning.
_NOTES_UNDER_A_JOB = 5  # Lines. A job's plot has no table beside it to make room for.
_GAP = 2  # The fewest blanks between two columns.
_LONGEST_LABEL = 24  # A colon further into a note is part of its sentence, and ends no label like "Signal:".


class Column(NamedTuple):
    """A column of the table, whose `width` keeps it still as it fills in.

    Room goes first to the column that one of its `plots` is about, then to those of the lowest `rank`.
    """

    title: str
    rank: int
    width: int
    entry: Entry
    plots: tuple[str, ...] = ()


def _entry_from(part: str, kind: type[Found], show: Callable[[Found, Pen], Text | str]) -> Entry:
    """Make a column's entry from one of a row's outcomes."""

    def entry(row: Row, pen: Pen) -> Text | str:
        found: Outcome | None = getattr(row, part)
        if isinstance(found, kind):
            return show(found, pen)
        expected = (
            found is None and not row.is_signal and not isinstance(row.overlap, Refusal) and part != "phasing"
        )
        return pen.text("… " if expected else "- ", pen.palette.muted)

    return entry


_SNR = Column("SNR", 2, 4, lambda row, _: loudness(row.snr), ("spectrum",))
COLUMNS = (
    Column(
        "v LSO", 2, 6, lambda row, _: number(row.v_lso), ("energy", "energy-slope", "basic-energy", "lso")
    ),
    Column("v pole", 6, 6, lambda row, _: number(row.v_pole), ("pole", "factored-flux")),
    _SNR,
    Column(
        "end Hz",
        3,
        6,
        _entry_from("phasing", PhasingResult, lambda found, _: number(found.f_end, 5)),
        ("waveform",),
    ),
    Column(
        "duration",
        4,
        8,
        _entry_from("phasing", PhasingResult, lambda found, _: duration(found.duration)),
        ("frequency",),
    ),
    Column(
        "cycles",
        3,
        6,
        _entry_from("phasing", PhasingResult, lambda found, _: f"{found.cycles:.1f}"),
        ("dephasing", "budget"),
    ),
    Column(
        FAITHFULNESS,
        0,
        7,
        _entry_from("overlap", OverlapResult, lambda found, pen: marked(found.minimax, pen)),
    ),
    Column(
        FITTING_FACTOR, 0, 7, _entry_from("fit", FitResult, lambda found, pen: marked(found.minimax, pen))
    ),
    Column(
        "mass bias", 1, 12, _entry_from("fit", FitResult, lambda found, _: mass_bias(found.mass_bias_percent))
    ),
    Column(
        "chirp mass bias",
        5,
        13,
        _entry_from("fit", FitResult, lambda found, _: bias(found.chirp_mass_bias_percent, 3)),
    ),
    Column(
        "events",
        5,
        6,
        _entry_from("fit", FitResult, lambda found, _: f"{found.event_fraction:.1%}"),
        ("events",),
    ),
)


def _label(name: str) -> str:
    """Name a model. Both names of one of the paper's are set tight, to leave room for another column."""
    model = waveform_named(name).model
    if model and ":" not in name and not (model.family.usual_order or model.family.is_reference):
        return f"{name}={standard_name(model)}"
    return model_label(name)


def note_lines(sheet: Sheet, notes: Iterable[str], width: int) -> list[Text]:
    """Wrap the notes into lines, with the warnings before the readings."""
    pen, lines = sheet.pen, []
    for note in sorted(notes, key=lambda each: not isinstance(each, WarningLine)):
        text = pen.text(note, pen.palette.warning if isinstance(note, WarningLine) else "")
        text.stylize("bold", 0, text.plain.find(": ", 0, _LONGEST_LABEL) + 1)
        lines += wrap(sheet, text, width)
    return lines


class Notes(Words):
    """Readings and warnings, one to a line."""

    def wrapped(self, width: int) -> list[Text]:
        return note_lines(self, self.said, width)

    def wanted_height(self, width: int) -> int:
        wanted = super().wanted_height(width)
        return min(wanted, _NOTES_UNDER_A_JOB) if self.app.size.height < _SHORT else wanted


class Scoreboard(Words):
    def __init__(self) -> None:
        super().__init__(classes="panel")
        self.measured = Measurements()

    def show(self, measured: Measurements) -> None:
        self.measured = measured
        self.entitle(f"Against {short_name(measured.signal)}" if measured.signal else "", measured.detector)
        self.redraw()

    def wrapped(self, width: int) -> list[Text]:
        return self._table(width) + note_lines(self, self.notes(), width)

    def wanted_height(self, width: int) -> int:
        wanted = super().wanted_height(width)
        most = 1 + len(self.measured.rows) + _NOTES_UNDER_A_TABLE
        return min(wanted, most) if self.app.size.height < _SHORT and self.measured.rows else wanted

    def notes(self) -> list[str]:
        rows = self.measured.rows
        outcomes = (each for row in rows for each in (row.phasing, row.overlap, row.fit))
        reasons = dict.fromkeys(WarningLine.of(each.reason) for each in outcomes if isinstance(each, Refusal))
        on_limit: dict[str, list[str]] = {}
        for row in rows:
            if isinstance(row.fit, FitResult) and row.fit.boundary and round(row.fit.mass_bias_percent, 1):
                on_limit.setdefault(row.fit.boundary, []).append(row.model)
        limits = [
            f"{', '.join(models)}: the best fit lies on a limit of the search, {boundary}."
            for boundary, models in on_limit.items()
        ]
        return [*self.measured.notes, *reasons, *limits]

    def _table(self, width: int) -> list[Text]:
        pen, rows = self.pen, self.measured.rows
        if not rows:
            return []
        names = [
            Text("model", pen.palette.muted),
            *(pen.model(row.model, _label(row.model)) for row in rows),
        ]
        entries = {
            column: [
                Text(column.title, pen.palette.muted),
                *(Text.assemble(column.entry(row, pen)) for row in rows),
            ]
            for column in COLUMNS
            if column is not _SNR or any(row.snr for row in rows)
        }
        widths = {column: max(column.width, *map(len, entries[column])) + _GAP for column in entries}
        left = max(map(len, names))
        free = width - left
        for column in sorted(widths, key=lambda each: (self.measured.plot not in each.plots, each.rank)):
            if widths[column] <= free:
                free -= widths[column]
            else:
                del widths[column]
        spare = min(free // max(len(widths), 1), 3)
        lines = [Text.assemble(name, " " * (left - len(name))) for name in names]
        for column, room in widths.items():
            for line, entry in zip(lines, entries[column], strict=True):
                line.append(" " * (room + spare - len(entry))).append_text(entry)
        return lines
