"""A quantity over two of the masses, spins and tides: its cells, and the value at each point."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from msgspec.structs import replace

from ..errors import InputError
from ..physics.source import Pair
from ..physics.spelling import parse_model
from ..tasks.requests import Cell, FitRequest, OverlapRequest, derive
from ..tasks.results import FitResult, Outcome, OverlapResult, Refusal
from ..tasks.signal_names import is_outside
from .definitions import MAP_AXES, MAP_QUANTITIES, Axis
from .figures.figure import HeatFigure
from .refinement import refinements
from .requests import MapRequest

MAX_CELLS = 20_000
_USUAL_MASSES = (1.4, 10.0)
_OF_BODIES = ("masses", "spins", "tides", "template_spins", "template_tides")


class Point(NamedTuple):
    """One value on each axis. With neither a value nor a note, it is still being computed."""

    x: float
    y: float
    value: float | None = None
    low: bool = False
    note: str | None = None


class _Layout(NamedTuple):
    """The values along each axis, the distinct binaries as a cell's settings, and which each point has."""

    x: list[float]
    y: list[float]
    binaries: list[dict[str, Pair]]
    rows: list[list[int]]


def map_cells(request: MapRequest) -> list[Cell]:
    """The map's distinct computations: swapping the bodies changes nothing, so mirror images share one."""
    request = request.canonical()
    fitted = request.quantity in ("effectualness", "bias")
    if request.vary_spin and not fitted:
        raise InputError(f"A map of {request.quantity} fits nothing; leave out --vary-spin.")
    kind: type[FitRequest | OverlapRequest] = FitRequest if fitted else OverlapRequest
    templates, binaries = _templates(request), _layout(request).binaries
    if (count := len(templates) * len(binaries)) > MAX_CELLS:
        raise InputError(f"This map needs {count} overlaps, over the limit of {MAX_CELLS}; use fewer points.")
    first = derive(
        kind,
        request,
        **binaries[0],
        template=templates[0],
        **({"vary_spin": True} if request.vary_spin else {}),
    )
    return [replace(first, **binary, template=template) for binary in binaries for template in templates]


def coarse_to_fine(request: MapRequest) -> list[int]:
    """The places in `map_cells`, in the order that shows the whole map soonest."""
    request = request.canonical()
    rows, each = _layout(request).rows, len(_templates(request))
    places = chain.from_iterable(refinements(request.points, request.points))
    order = dict.fromkeys(rows[row][column] for row, column in places)
    return [binary * each + template for binary in order for template in range(each)]


def map_points(request: MapRequest, outcomes: Sequence[Outcome | None]) -> list[list[Point]]:
    """A row of points for each value on the second axis, from outcomes aligned with `map_cells`."""
    request = request.canonical()
    layout, each = _layout(request), len(_templates(request))
    read = _lowest_order if request.quantity == "lowest-order" else _single
    return [
        [
            read(Point(x, y), request, outcomes[k * each : (k + 1) * each])
            for x, k in zip(layout.x, row, strict=True)
        ]
        for y, row in zip(layout.y, layout.rows, strict=True)
    ]


def map_figure(request: MapRequest, outcomes: Sequence[Outcome | None]) -> HeatFigure:
    """The map so far. Points that are undefined or still to come are blank."""
    request, rows = request.canonical(), map_points(request, outcomes)
    blank = [point for row in rows for point in row if point.value is None and point.note]
    edge = sum(point.value is not None and point.note is not None for row in rows for point in row)
    notes = [f"{len(blank)} blank, such as {one.x:g}, {one.y:g}: {one.note}" for one in blank[:1]]
    notes += [f"{edge} of the fits lie on a boundary of the search."] * bool(edge)
    across, up = (MAP_AXES[name] for name in request.axis_names)
    return HeatFigure(
        title=f"{request.quantity.capitalize()} of {request.template} against {request.signal}",
        x_label=across.label,
        y_label=up.label,
        log_x=across.field == "masses",
        log_y=up.field == "masses",
        x=_layout(request).x,
        y=_layout(request).y,
        values=[[math.nan if point.value is None else point.value for point in row] for row in rows],
        good=[[point.value is not None and not point.low for point in row] for row in rows],
        value_label="mass bias %" if request.quantity == "bias" else MAP_QUANTITIES[request.quantity],
        good_label=f"overlap ≥ {request.threshold:g}",
        threshold=request.threshold if MAP_QUANTITIES[request.quantity] == "minimax" else None,
        pending=[[point.value is None and point.note is None for point in row] for row in rows],
        notes=tuple(notes),
    )


def describe_held(request: MapRequest) -> str:
    """The masses, spins, tides and redshift that are on no axis, each followed by a comma."""
    pairs = {"masses": request.masses or _USUAL_MASSES, "spins": request.spins, "tides": request.tides}
    held = {
        name: pairs[axis.field][axis.body]
        for name, axis in MAP_AXES.items()
        if name not in request.axis_names
    }
    return "".join(
        f"{name} {value:g}, " for name, value in (held | {"redshift": request.redshift}).items() if value
    )


@lru_cache(maxsize=4)
def _layout(request: MapRequest) -> _Layout:
    axes = [MAP_AXES[name] for name in request.axis_names]
    x, y = (_along(request.range_of(name), MAP_AXES[name], request.points) for name in request.axis_names)
    held = {name: pair for name in _OF_BODIES if (pair := getattr(request, name)) is not None}
    held = {"masses": _USUAL_MASSES} | held
    distinct: dict[tuple[Pair, ...], int] = {}

    def binary(*values: float) -> int:
        pairs = {name: list(pair) for name, pair in held.items()}
        for axis, value in zip(axes, values, strict=True):
            pairs[axis.field][axis.body] = value
        lighter, heavier = sorted(zip(*pairs.values(), strict=True))
        return distinct.setdefault(tuple(zip(lighter, heavier, strict=True)), len(distinct))

    rows = [[binary(across, up) for across in x] for up in y]
    return _Layout(x, y, [dict(zip(held, pairs, strict=True)) for pairs in distinct], rows)


def _along(ends: Pair, axis: Axis, points: int) -> list[float]:
    """To six figures, so that they are the same on every machine."""
    (low, high), shares = ends, [step / (points - 1) for step in range(points)]
    if axis.field == "masses":
        return [float(f"{low * (high / low) ** share:.6g}") for share in shares]
    return [float(f"{round(low + (high - low) * share, 12):.6g}") + 0.0 for share in shares]


def _templates(request: MapRequest) -> list[str]:
    if request.quantity != "lowest-order":
        return [request.template]
    if (
        is_outside(request.template)
        or (model := parse_model(request.template)).family.is_reference
        or model.pade
    ):
        raise InputError(f"{request.template} has no lower orders to try; give a plain model, such as P7.")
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
