"""Every quantity that can be plotted, and the way from a request to its figure."""

from collections.abc import Callable, Sequence

from msgspec.structs import replace

from ...detectors.table import NoiseTable
from ...errors import InputError
from ...physics.models import check_model, parse_model
from ...physics.source import parse_eta, parse_masses
from ...physics.theories import default_signal
from ...tasks.requests import Cell
from ...tasks.results import Outcome
from ...tasks.validation import canonical
from . import overlaps, signals
from .figure import Figure
from .functions import FUNCTIONS, function_figure, orbit_figure
from .request import PlotRequest

MAX_CURVES = 24

_OF_MODELS = dict.fromkeys(FUNCTIONS, function_figure) | dict.fromkeys(("lso", "pole"), orbit_figure)
_OF_WAVEFORMS = {
    "waveform": signals.waveform_figure,
    "frequency": signals.frequency_figure,
    "dephasing": signals.dephasing_figure,
    "spectrum": signals.spectrum_figure,
}
_OF_CELLS: dict[str, tuple[Callable[..., list[Cell]], Callable[..., Figure]]] = {
    "overlap": (overlaps.order_cells, overlaps.order_figure),
    "events": (overlaps.event_cells, overlaps.event_figure),
    "ambiguity": (overlaps.ambiguity_cells, overlaps.ambiguity_figure),
}
QUANTITIES = (*_OF_MODELS, *_OF_WAVEFORMS, *_OF_CELLS)


def parse_quantity(text: str) -> str:
    if (name := text.strip().lower()) not in QUANTITIES:
        raise InputError(f"There is no plot of {text!r:.40}; use {', '.join(QUANTITIES)}.")
    return name


def settle_plot(request: PlotRequest) -> PlotRequest:
    """The request checked, spelt one way, and with its default models and signal."""
    request, quantity = canonical(request), parse_quantity(request.quantity)
    signal = parse_model(request.signal or default_signal(request.theory))
    models = [parse_model(name) for name in request.models or ("T4", "P4", str(signal))]
    for model in (signal, *models):
        check_model(model, request.theory)
    if len(models) * (len(request.etas) or 1) > MAX_CURVES:
        raise InputError(f"That is more than {MAX_CURVES} curves; use fewer models or values of eta.")
    if request.etas and quantity not in FUNCTIONS:
        raise InputError(f"The {quantity} plot takes no values of eta; leave them out.")
    if request.difference and quantity not in (*FUNCTIONS, "overlap"):
        raise InputError(f"The {quantity} plot has no difference form; switch the difference off.")
    return replace(
        request,
        quantity=quantity,
        masses=parse_masses(request.masses),
        models=tuple(dict.fromkeys(map(str, models))),
        etas=tuple(map(parse_eta, request.etas)),
        signal=str(signal),
    )


def plot_cells(request: PlotRequest) -> list[Cell]:
    """The overlaps and fits that the figure needs; most need none."""
    request = settle_plot(request)
    return _OF_CELLS[request.quantity][0](request) if request.quantity in _OF_CELLS else []


def figure(
    request: PlotRequest, outcomes: Sequence[Outcome | None] = (), curve: NoiseTable | None = None
) -> Figure:
    """The figure, from outcomes aligned with `plot_cells`; those still None are left blank."""
    request = settle_plot(request)
    if request.quantity in _OF_CELLS:
        return _OF_CELLS[request.quantity][1](request, outcomes)
    if request.quantity in _OF_WAVEFORMS:
        return _OF_WAVEFORMS[request.quantity](request, curve)
    return _OF_MODELS[request.quantity](request)
