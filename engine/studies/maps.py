"""A quantity over the mass plane: its cells, and the value at each point."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from ..errors import InputError
from ..physics.source import Masses
from ..physics.spelling import parse_model
from ..tasks.requests import Cell, FitRequest, OverlapRequest, derive
from ..tasks.results import FitResult, Outcome, OverlapResult, Refusal
from .definitions import MAP_QUANTITIES
from .figures.figure import HeatFigure
from .refinement import refinements
from .requests import MapRequest

MAX_CELLS = 20_000


class Point(NamedTuple):
    """One pair of masses. With neither a value nor a note, it is still being computed."""

    m1: float
    m2: float
    value: float | None = None
    low: bool = False
    note: str | None = None


def axes(request: MapRequest) -> tuple[list[float], list[float]]:
    """The masses along m1 and along m2, to six figures so that they are the same on every machine."""
    shares = [step / (request.points - 1) for step in range(request.points)]
    first, second = (
        [float(f"{low * (high / low) ** share:.6g}") for share in shares]
        for low, high in (request.m1, request.m2)
    )
    return first, second


def map_cells(request: MapRequest) -> list[Cell]:
    """The map's distinct computations: swapping the masses changes nothing, so mirror images share one."""
    request = request.canonical()
    kind: type[FitRequest | OverlapRequest] = (
        FitRequest if request.quantity in ("effectualness", "bias") else OverlapRequest
    )
    templates, binaries = _templates(request), _binaries(request)
    if (count := len(templates) * len(binaries)) > MAX_CELLS:
        raise InputError(f"This map needs {count} overlaps, over the limit of {MAX_CELLS}; use fewer points.")
    return [
        derive(kind, request, masses=masses, template=template)
        for masses in binaries
        for template in templates
    ]


def coarse_to_fine(request: MapRequest) -> list[int]:
    """The places in `map_cells`, in the order that shows the whole map soonest."""
    request = request.canonical()
    (m1s, m2s), binaries, each = axes(request), _binaries(request), len(_templates(request))
    places = chain.from_iterable(refinements(request.points, request.points))
    order = dict.fromkeys(binaries[_lighter_first(m1s[column], m2s[row])] for row, column in places)
    return [binary * each + template for binary in order for template in range(each)]


def map_points(request: MapRequest, outcomes: Sequence[Outcome | None]) -> list[list[Point]]:
    """A row of points for each m2, from outcomes aligned with `map_cells`."""
    request = request.canonical()
    (m1s, m2s), binaries, each = axes(request), _binaries(request), len(_templates(request))

    def point(m1: float, m2: float) -> Point:
        start = binaries[_lighter_first(m1, m2)] * each
        read = _lowest_order if request.quantity == "lowest-order" else _single
        return read(Point(m1, m2), request, outcomes[start : start + each])

    return [[point(m1, m2) for m1 in m1s] for m2 in m2s]


def map_figure(request: MapRequest, outcomes: Sequence[Outcome | None]) -> HeatFigure:
    """The map so far. Points that are undefined or still to come are blank."""
    request, rows = request.canonical(), map_points(request, outcomes)
    blank = [point for row in rows for point in row if point.value is None and point.note]
    edge = sum(point.value is not None and point.note is not None for row in rows for point in row)
    notes = [f"{len(blank)} blank, such as {one.m1:g} + {one.m2:g}: {one.note}" for one in blank[:1]]
    notes += [f"{edge} of the fits lie on a boundary of the search."] * bool(edge)
    m1s, m2s = axes(request)
    return HeatFigure(
        title=f"{request.quantity.capitalize()} of {request.template} against {request.signal}",
        x_label="m1 (solar masses)",
        y_label="m2 (solar masses)",
        log_x=True,
        log_y=True,
        x=m1s,
        y=m2s,
        values=[[math.nan if point.value is None else point.value for point in row] for row in rows],
        good=[[point.value is not None and not point.low for point in row] for row in rows],
        value_label="mass bias %" if request.quantity == "bias" else MAP_QUANTITIES[request.quantity],
        good_label=f"overlap ≥ {request.threshold:g}",
        threshold=request.threshold if MAP_QUANTITIES[request.quantity] == "minimax" else None,
        pending=[[point.value is None and point.note is None for point in row] for row in rows],
        notes=tuple(notes),
    )


def _lighter_first(m1: float, m2: float) -> Masses:
    return min(m1, m2), max(m1, m2)


@lru_cache(maxsize=4)
def _binaries(request: MapRequest) -> dict[Masses, int]:
    m1s, m2s = axes(request)
    distinct = dict.fromkeys(_lighter_first(m1, m2) for m2 in m2s for m1 in m1s)
    return {masses: index for index, masses in enumerate(distinct)}


def _templates(request: MapRequest) -> list[str]:
    if request.quantity != "lowest-order":
        return [request.template]
    model = parse_model(request.template)
    if model.family.is_reference or model.pade:
        raise InputError(f"{model} has no lower orders to try; give a plain T or P model, such as P7.")
    return [
        str(model._replace(order=order, energy_order=min(order, model.energy_order)))
        for order in range(model.order + 1)
    ]


def _single(point: Point, request: MapRequest, outcomes: Sequence[Outcome | None]) -> Point:
    (outcome,) = outcomes
    if not isinstance(outcome, OverlapResult | FitResult):
        return point._replace(note=outcome.reason if isinstance(outcome, Refusal) else None)
    boundary = getattr(outcome, "boundary", None)
    return point._replace(
        value=getattr(outcome, MAP_QUANTITIES[request.quantity]),
        low=outcome.minimax < request.threshold,
        note=boundary and f"The best fit is on a boundary of the search: {boundary}.",
    )


def _lowest_order(point: Point, request: MapRequest, outcomes: Sequence[Outcome | None]) -> Point:
    for order, outcome in enumerate(outcomes):
        if outcome is None:
            return point
        if isinstance(outcome, OverlapResult) and outcome.minimax >= request.threshold:
            return point._replace(value=order)
    reasons = [outcome.reason for outcome in outcomes if isinstance(outcome, Refusal)]
    if len(reasons) == len(outcomes):
        return point._replace(note=reasons[-1])
    return point._replace(low=True, note=f"No order up to {request.template} reaches {request.threshold:g}.")
