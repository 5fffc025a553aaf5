"""The plot and each model's results, recomputed whenever the settings change. It needs no terminal."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ...engine.commands.registry import cost, outcome
from ...engine.errors import InputError, Unavailable, cautions_in, warning_fields
from ...engine.matching.matcher import Progress
from ...engine.physics.parameters import ALIGNED
from ...engine.reports.figures.catalogue import figure_stages, plot_cells
from ...engine.reports.figures.figure import Figure
from ...engine.reports.readings import WarningLine, reading_lines
from ...engine.reports.text import describe_detector
from ...engine.studies.bands import beside_a_plot
from ...engine.studies.compare.cells import compare_cells
from ...engine.studies.compare.results import CompareResult
from ...engine.studies.compare.rows import comparison
from ...engine.studies.requests import CompareRequest
from ...engine.tasks.inputs import Inputs, band_fields, detector_band
from ...engine.tasks.requests import Cell, FitRequest, OverlapRequest, PhasingRequest, derive
from ...engine.tasks.results import Outcome, Outcomes, OverlapResult, Refusal, SnrResult
from ...sessions.carrying import Carrier
from ...sessions.model import Settings
from .resolution import usual_loudness

_REMEMBERED = 512  # Outcomes: enough for several whole comparisons, so that an undo is instant.
_outcomes: dict[tuple[Cell, Inputs], Outcome] = {}
_guard = threading.Lock()


class Row(NamedTuple):
    """One model's measurements. An outcome of None is still to come."""

    model: str
    is_signal: bool = False
    v_lso: float | None = None
    v_pole: float | None = None
    phasing: Outcome | None = None
    snr: float | None = None
    overlap: Outcome | None = None
    fit: Outcome | None = None


class Measurements(NamedTuple):
    """Every model's measurements. `notes` say how files were read, and give any warning."""

    signal: str = ""
    detector: str = ""
    rows: tuple[Row, ...] = ()
    notes: tuple[str, ...] = ()
    plot: str = ""


def remembered(cell: Cell, inputs: Inputs, progress: Progress) -> Outcome:
    """Return a cell's outcome, at once if it was seen lately, as after an undo."""
    if (found := _outcomes.get((cell, inputs))) is None:
        progress(0.0)
        found = outcome(cell, inputs, progress)
        with _guard:
            _outcomes[cell, inputs] = found
            if len(_outcomes) > _REMEMBERED:
                del _outcomes[next(iter(_outcomes))]
    return found


def _filling_in(cells: list[Cell], inputs: Inputs, progress: Progress) -> Iterator[Outcomes]:
    """Yield the outcomes so far before each cell that is too slow to wait for, and then all of them."""
    outcomes = [_outcomes.get((cell, inputs)) for cell in cells]
    for index, cell in enumerate(cells):
        if outcomes[index] is None:
            if cost(cell) > 1:
                yield outcomes
            outcomes[index] = remembered(cell, inputs, progress)
    yield outcomes


def live_figures(settings: Settings, carrier: Carrier, progress: Progress) -> Iterator[Figure | str]:
    """Yield the settings' plot as it fills in, or why there is none."""
    try:
        request, inputs = settings.plot_request(), carrier.inputs_of(settings)
        for outcomes in _filling_in(plot_cells(request), inputs, progress):
            yield from figure_stages(request, outcomes, inputs, progress)
    except InputError as error:
        yield str(error)


def measurements(
    settings: Settings, distance: float | None, carrier: Carrier, progress: Progress
) -> Iterator[Measurements]:
    """Yield every model's faithfulness and its SNR at the signal's distance, then the fits one by one."""
    changed = list(map(WarningLine.of, carrier.changed_files(settings)))
    rows = [Row(name) for name in settings.models]
    try:
        inputs = carrier.inputs_of(settings)
        found = band_fields(settings, detector_band(settings, inputs), inputs) | {"noise": settings.noise}

        def so_far() -> Measurements:
            detector = describe_detector(found)
            return Measurements(
                settings.signal_name,
                detector,
                tuple(rows),
                (*changed, *reading_lines(found)),
                settings.quantity,
            )

        def compared(kind: type[OverlapRequest | FitRequest], row: Row) -> Outcome:
            return remembered(settings.request_for(kind, row.model), inputs, progress)

        rows = [_measured_alone(name, settings, distance, inputs, progress) for name in settings.models]
        for index, row in enumerate(rows):
            if max(settings.waveform(name).cost for name in (settings.signal_name, row.model)) > 1:
                yield so_far()
            rows[index] = row = row._replace(overlap=compared(OverlapRequest, row))
            if isinstance(row.overlap, OverlapResult):
                found |= {name: getattr(row.overlap, name) for name in ("f_low", "signal_reading")}
                found |= warning_fields(beside_a_plot(settings, cautions_in(row.overlap)))
        yield so_far()
        for index, row in enumerate(rows):
            if isinstance(row.overlap, OverlapResult) and not row.is_signal:
                rows[index] = row._replace(fit=compared(FitRequest, row))
                yield so_far()
    except InputError as error:
        yield Measurements(settings.signal_name, notes=(WarningLine.of(error), *changed))


def _measured_alone(
    name: str, settings: Settings, distance: float | None, inputs: Inputs, progress: Progress
) -> Row:
    """Measure what needs no signal: a model's SNR, orbit and duration."""
    row = Row(name, name == settings.signal_name and settings.has_like_bodies(settings.masses))
    if any(settings.in_plane_spins) and not settings.waveform(name).precesses:
        settings = replace(settings, in_plane_spins=ALIGNED)  # As a template, it has none.
    if distance:
        found = remembered(usual_loudness(settings, settings.masses, name), inputs, progress)
        if isinstance(found, SnrResult) and found.distance:
            row = row._replace(snr=found.snr * found.distance / distance)
    try:
        model = settings.waveform(name).model
        orbit = model.energy(settings.source_of(settings.masses)) if model else None
    except Unavailable:
        raise
    except InputError as error:
        return Row(name, phasing=Refusal.of(error))
    phasing = remembered(
        derive(PhasingRequest, settings, masses=settings.masses, model=name), inputs, progress
    )
    row = row._replace(phasing=phasing)
    return row._replace(v_lso=orbit.v_lso, v_pole=orbit.v_pole) if orbit else row


def live_comparisons(
    request: CompareRequest, settings: Settings, carrier: Carrier, progress: Progress
) -> Iterator[tuple[CompareResult | str, Outcomes]]:
    """Yield a settled comparison with its outcomes as it fills in, or why there is none."""
    try:
        inputs = carrier.inputs_of(settings)
        for outcomes in _filling_in(compare_cells(request), inputs, progress):
            yield comparison(request, outcomes, inputs), list(outcomes)
    except InputError as error:
        yield str(error), []
