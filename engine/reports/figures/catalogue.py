"""Every quantity that can be plotted, and the way from a request to its figure."""

from collections.abc import Callable, Iterator, Sequence

from msgspec.structs import replace

from ...errors import InputError
from ...matching.matcher import Progress
from ...studies.requests import PlotRequest
from ...tasks.inputs import NO_INPUTS, Inputs
from ...tasks.requests import Cell
from ...tasks.results import Outcome, Outcomes
from . import overlaps, signals
from .ambiguity import Surface, surface_of
from .budget import budget_cells, budget_figure
from .convergence import convergence_cells, convergence_figure
from .figure import Figure
from .functions import FUNCTIONS, function_figure, orbit_figure
from .limits import USUAL_MODEL, limit_cells, limits_figure

MAX_CURVES = 24  # More could not be told apart, nor fit a legend.

_OF_MODELS = dict.fromkeys(FUNCTIONS, function_figure) | dict.fromkeys(("lso", "pole"), orbit_figure)
_OF_WAVEFORMS = {
    "waveform": signals.waveform_figure,
    "frequency": signals.frequency_figure,
    "dephasing": signals.dephasing_figure,
    "spectrum": signals.spectrum_figure,
}
_OF_CELLS: dict[
    str, tuple[Callable[[PlotRequest], list[Cell]], Callable[[PlotRequest, Outcomes], Figure]]
] = {
    "overlap": (overlaps.order_cells, overlaps.order_figure),
    "events": (overlaps.event_cells, overlaps.event_figure),
    "ambiguity": (overlaps.ambiguity_cells, overlaps.ambiguity_figure),
    "convergence": (convergence_cells, convergence_figure),
    "budget": (budget_cells, budget_figure),
    "limits": (limit_cells, limits_figure),
}


def needs_energy_and_flux(quantity: str) -> bool:
    """Tell whether a plot can show only post-Newtonian models."""
    return quantity in _OF_MODELS


def settle_plot(request: PlotRequest) -> PlotRequest:
    """Check the request, spell it one way, and fill in its default models and signal."""
    request = request.canonical()
    quantity, signal = request.quantity, request.signal_name
    source, itself = request.source_of(request.masses), request.waveform(signal)
    is_drawn = itself.model is not None or (quantity in _OF_WAVEFORMS and not itself.is_fixed)
    usual = ("T4", "P4", signal) if is_drawn else ("T4", "P4")
    models = request.models or ((USUAL_MODEL,) if quantity == "limits" else usual)
    for name in (signal, *models):
        if request.waveform(name).model is None and needs_energy_and_flux(quantity):
            raise InputError(
                f"{name:.60} has no energy or flux function to plot; "
                f"name one of our models, or plot {', '.join(_OF_WAVEFORMS)} or overlap."
            )
    if len(models) * (len(request.etas) or 1) > MAX_CURVES:
        raise InputError(f"That is more than {MAX_CURVES} curves; use fewer models or values of eta.")
    if request.etas and quantity not in FUNCTIONS:
        raise InputError(f"The {quantity} plot takes no values of eta; leave them out.")
    if request.difference and quantity not in (*FUNCTIONS, "overlap", "budget"):
        raise InputError(f"The {quantity} plot has no difference form; switch the difference off.")
    models = tuple(dict.fromkeys(request.name_for(name, source) for name in models))
    return replace(request, models=models, signal=request.name_for(signal, source))


def plot_cells(request: PlotRequest) -> list[Cell]:
    """List the overlaps and fits that the figure needs. Most figures need none."""
    request = settle_plot(request)
    return _OF_CELLS[request.quantity][0](request) if request.quantity in _OF_CELLS else []


def live_surface(request: PlotRequest, outcomes: Sequence[Outcome | None], inputs: Inputs) -> Surface | None:
    """Return the overlaps that a figure computes itself.

    The PSD decides where they lie, so they are no cells.
    """
    if request.quantity == "ambiguity" and request.grid == "ridge":
        return surface_of(overlaps.ambiguity_fit(settle_plot(request)), inputs, next(iter(outcomes), None))
    return None


def figure(
    request: PlotRequest, outcomes: Sequence[Outcome | None] = (), inputs: Inputs = NO_INPUTS
) -> Figure:
    """Make the figure from outcomes aligned with `plot_cells`. Those still None are left blank."""
    request = settle_plot(request)
    if surface := live_surface(request, outcomes, inputs):
        list(surface.fill())
        return surface.figure(next(iter(outcomes), None))
    if request.quantity in _OF_CELLS:
        return _OF_CELLS[request.quantity][1](request, outcomes)
    if request.quantity in _OF_WAVEFORMS:
        return _OF_WAVEFORMS[request.quantity](request, inputs)
    return _OF_MODELS[request.quantity](request)


def figure_stages(
    request: PlotRequest, outcomes: Sequence[Outcome | None], inputs: Inputs, progress: Progress
) -> Iterator[Figure]:
    """Yield the figure of these outcomes, from coarse to fine if it computes overlaps of its own."""
    if surface := live_surface(request, outcomes, inputs):
        for _ in surface.fill(progress):
            yield surface.figure(outcomes[0])
    yield figure(request, outcomes, inputs)
