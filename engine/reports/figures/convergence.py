"""How Taylor and Padé models near the signal as their order grows."""

import math

from ...errors import unless_undefined
from ...physics.approximants.families import PADE, TAYLOR
from ...studies.merit import LEAST_MISMATCH
from ...studies.requests import PlotRequest
from ...tasks.requests import Cell
from ...tasks.results import Outcomes
from .figure import Curve, LineFigure
from .overlaps import minimax_of, overlap_cell, refusals_in

_FAMILIES = (TAYLOR.name, PADE.name)
_FIRST_ORDER = 4  # Below 2PN the Padé energy has no last stable orbit.


def convergence_cells(request: PlotRequest) -> list[Cell]:
    return [overlap_cell(request, f"{family}{order}") for family in _FAMILIES for order in _orders(request)]


def convergence_figure(request: PlotRequest, outcomes: Outcomes) -> LineFigure:
    orders, overlaps, notes = _orders(request), minimax_of(outcomes), list(refusals_in(outcomes))
    curves = []
    for k, family in enumerate(_FAMILIES):
        if request.waveform(request.signal_name).model:
            curves.append(
                Curve(f"{family} flux", orders, [_flux_error(request, f"{family}{n}") for n in orders])
            )
        own = overlaps[k * len(orders) : (k + 1) * len(orders)]
        curves.append(Curve(f"{family} mismatch", orders, [_floored(1 - each) for each in own]))
    if len(notes) > 1:
        notes = [f"{len(notes)} models leave a gap, such as this one. {notes[0]}"]
    return LineFigure(
        title=f"Convergence to {request.signal}: flux error at its end, and the mismatch",
        x_label="order n (v^n)",
        y_label=f"relative error, down to {LEAST_MISMATCH:g}",
        curves=tuple(curves),
        notes=tuple(notes),
        log_y=True,
    )


def _orders(request: PlotRequest) -> list[int]:
    has_spin = any((*request.spins, *request.template_parameters["spins"]))
    return list(range(_FIRST_ORDER, request.coefficients.top_order_with(has_spin) + 1))


def _flux_error(request: PlotRequest, name: str) -> float:
    source, signal = request.source_of(request.masses), request.model_named(request.signal_name)
    with unless_undefined():
        v = signal.inspiral(source).v_end
        own = request.model_named(name).flux(request.template_source_of(request.masses))
        return _floored(abs(float(own.F_hat(v) / signal.flux(source).F_hat(v)) - 1))
    return math.nan


def _floored(error: float) -> float:
    return error if math.isnan(error) else max(error, LEAST_MISMATCH)
