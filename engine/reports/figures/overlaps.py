"""Figures made of overlaps and fits: the cells each needs, and the figure from their outcomes."""

import math

import numpy as np

from ...errors import InputError
from ...physics.approximants.families import PADE, TAYLOR
from ...physics.source import Source
from ...studies.requests import GOOD_OVERLAP, PlotRequest
from ...tasks.requests import Cell, FitRequest, OverlapRequest, derive
from ...tasks.results import FitResult, Outcomes, OverlapResult, Refusal
from ...waveforms.python.spelling import is_written_in_python
from .figure import BarFigure, Curve, HeatFigure, LineFigure, Mark

_FAMILIES = (TAYLOR.name, PADE.name)
# The grid of an ambiguity plot. Saved jobs store its cells by place, so its size must not change.
_COLUMNS = 61  # Chirp masses, along which the overlap changes quickly.
_ROWS = 17  # Values of η, along which it changes slowly.


def order_cells(request: PlotRequest) -> list[Cell]:
    return [overlap_cell(request, f"{family}{order}") for family in _FAMILIES for order in _orders(request)]


def order_figure(request: PlotRequest, outcomes: Outcomes) -> LineFigure:
    orders, values = _orders(request), minimax_of(outcomes)
    rows = np.reshape(1 - np.array(values) if request.difference else values, (2, -1)).tolist()
    level = 1 - GOOD_OVERLAP if request.difference else GOOD_OVERLAP
    curves = [Curve(family, orders, row) for family, row in zip(_FAMILIES, rows, strict=True)]
    return LineFigure(
        title=f"Faithfulness to {request.signal} against order",
        x_label="order n (v^n)",
        y_label="1 − minimax" if request.difference else "minimax",
        curves=(*curves, Curve(f"{GOOD_OVERLAP}", orders, [level] * len(orders))),
        threshold=f"{GOOD_OVERLAP}",
        notes=refusals_in(outcomes),
        log_y=request.difference,
    )


def event_cells(request: PlotRequest) -> list[Cell]:
    return [_fit(request, name) for name in _templates(request)]


def event_figure(request: PlotRequest, outcomes: Outcomes) -> BarFigure:
    return BarFigure(
        title=f"Fraction of {request.signal} events kept: the fitting factor cubed",
        x_label="template",
        y_label="fraction of events",
        bars=tuple(
            (name, value**3) for name, value in zip(_templates(request), minimax_of(outcomes), strict=True)
        ),
        notes=refusals_in(outcomes),
    )


def ambiguity_fit(request: PlotRequest) -> FitRequest:
    return _fit(request, _templates(request)[0])


def ambiguity_cells(request: PlotRequest) -> list[Cell]:
    """List the first template's fit and, on a grid of masses, its overlap at each point."""
    if request.grid == "ridge":
        return [ambiguity_fit(request)]
    template = _templates(request)[0]
    chirp_masses, etas = _ambiguity_axes(request)
    # Spins and tides go by the order of the masses.
    order = -1 if request.masses[0] > request.masses[1] and request.parameters_in_use() else 1
    grid = (
        Source.from_chirp_mass(chirp_mass, eta).masses[::order] for eta in etas for chirp_mass in chirp_masses
    )
    return [ambiguity_fit(request), *(overlap_cell(request, template, masses) for masses in grid)]


def ambiguity_figure(request: PlotRequest, outcomes: Outcomes) -> HeatFigure:
    chirp_masses, etas = _ambiguity_axes(request)
    values = np.reshape(minimax_of(outcomes[1:]), (_ROWS, _COLUMNS))
    binaries = {"true": Source.from_masses(request.masses)}
    if isinstance(outcomes[0], FitResult):
        binaries["best fit"] = Source.from_masses(outcomes[0].template_masses)
    return HeatFigure(
        title=f"Ambiguity of {_templates(request)[0]} with {request.signal}",
        x_label="template chirp mass",
        y_label="template η",
        x=chirp_masses,
        y=etas,
        values=values.tolist(),
        good=(values >= GOOD_OVERLAP).tolist(),
        pending=np.reshape([each is None for each in outcomes[1:]], values.shape).tolist()
        if None in outcomes
        else (),
        value_label="minimax",
        threshold=GOOD_OVERLAP,
        good_label=f"≥ {GOOD_OVERLAP}",
        marks=tuple(
            Mark(f"{name} {b.chirp_mass:.5g}, {b.eta:.3g}", b.chirp_mass, b.eta)
            for name, b in binaries.items()
        ),
        notes=refusals_in(outcomes)[:1],
    )


def _ambiguity_axes(request: PlotRequest) -> tuple[list[float], list[float]]:
    """Choose a window about the true masses, which narrows with the number of cycles.

    It depends on the request alone, never on a noise file, so that a saved job keeps its cells.
    """
    binary = Source.from_masses(request.masses)
    f_low = request.f_low or (1e-3 if binary.total > 1e4 else 40.0)
    cycles = 1 / (32 * math.pi * binary.eta * binary.velocity(max(f_low, 1e-9)) ** 5)
    reach = min(5 / cycles, 0.4)
    chirp_masses = binary.chirp_mass * np.linspace(1 - reach, 1 + reach, _COLUMNS)
    return chirp_masses.tolist(), np.linspace(0.6 * binary.eta, min(1.4 * binary.eta, 0.25), _ROWS).tolist()


def _orders(request: PlotRequest) -> list[int]:
    return list(range(3, request.coefficients.listed_order + 1))


def _templates(request: PlotRequest) -> list[str]:
    # Only a user's code can tell whether it has higher modes, and a plot's cells must not depend on that.
    may_differ = is_written_in_python(request.signal) and request.source_of(request.masses).is_inclined
    itself = request.signal if not may_differ and request.has_like_bodies(request.masses) else None
    if not (templates := [name for name in request.models if name != itself]):
        raise InputError(f"{request.signal} is the signal, so there is no template; add a T or P model.")
    return templates


def overlap_cell(
    request: PlotRequest, template: str, template_masses: tuple[float, ...] | None = None
) -> Cell:
    return derive(
        OverlapRequest, request, masses=request.masses, template=template, template_masses=template_masses
    )


def _fit(request: PlotRequest, template: str) -> FitRequest:
    freed = {"vary_spin": request.vary_spin, "vary_tide": request.vary_tide}
    return derive(FitRequest, request, masses=request.masses, template=template, **freed)


def minimax_of(outcomes: Outcomes) -> list[float]:
    return [each.minimax if isinstance(each, OverlapResult | FitResult) else math.nan for each in outcomes]


def refusals_in(outcomes: Outcomes) -> tuple[str, ...]:
    """List why cells are missing. If all of them are, raise InputError, as there is no figure."""
    reasons = [each.reason for each in outcomes if isinstance(each, Refusal)]
    if len(reasons) == len(outcomes):
        raise InputError(reasons[0])
    return tuple(dict.fromkeys(reasons))
