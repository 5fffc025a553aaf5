"""A map as a figure."""

import math
from collections.abc import Sequence

from ...errors import cautions_in
from ...physics.parameters import AUTO, values_in
from ...studies.bands import SAID_ONCE
from ...studies.definitions import MAP_AXES
from ...studies.map_quantities import quantity_of
from ...studies.maps import USUAL_MASSES, map_points
from ...studies.requests import MapRequest
from ...tasks.requests import Setup
from ...tasks.results import Outcome
from .figure import HeatFigure, OrderMap


def map_figure(request: MapRequest, outcomes: Sequence[Outcome | None]) -> HeatFigure:
    """Make the figure of the map so far. Points that are undefined or still to come are blank."""
    request, rows = request.canonical(), map_points(request, outcomes)
    blank = [point for row in rows for point in row if point.value is None and point.note]
    edge = sum(point.value is not None and point.note is not None for row in rows for point in row)
    notes = [f"{len(blank)} blank, such as {one.x:g}, {one.y:g}: {one.note}" for one in blank[:1]]
    notes += [f"{edge} of the fits lie on a boundary of the search."] if edge else []
    results = (each for each in outcomes if isinstance(each, Setup))
    doubts = [{text for code, text in cautions_in(each) if code not in SAID_ONCE} for each in results]
    # Those of the first cell are shown with the settings, as are those that are said once for all.
    further = [min(more) for each in doubts if (more := each - doubts[0])]
    notes += [f"{len(further)} have a warning, such as: {further[-1]}"] if further else []
    quantity = quantity_of(request)
    across, up = map(request.axis, request.axis_names)
    x_label, y_label = (
        request.coefficients.spin_axis_label(axis.label) if axis.field == "spins" else axis.label
        for axis in (across, up)
    )
    kind = OrderMap if request.quantity == "lowest-order" else HeatFigure
    return kind(
        title=quantity.title(request),
        x_label=x_label,
        y_label=y_label,
        log_x=across.log,
        log_y=up.log,
        x=[point.x for point in rows[0]],
        y=[row[0].y for row in rows],
        values=[[math.nan if point.value is None else point.value for point in row] for row in rows],
        good=[[point.value is not None and not point.low for point in row] for row in rows],
        value_label=quantity.label,
        log_values=quantity.log,
        good_label=quantity.good(request),
        threshold=quantity.level(request),
        pending=[[point.value is None and point.note is None for point in row] for row in rows],
        notes=tuple(notes),
    )


def describe_held(request: MapRequest) -> str:
    """Name the masses and other parameters that are on no axis, each followed by a comma."""
    held = {"masses": request.masses or USUAL_MASSES} | values_in(request)
    terms, automatic = held.pop("terms", {}), [name for name, value in held.items() if value == AUTO]
    values = {
        name: held[axis.field] if axis.body is None else held[axis.field][axis.body * axis.width]
        for name, axis in MAP_AXES.items()
        if name not in request.axis_names and axis.field in held and axis.field not in automatic
    }
    on_axes = [request.axis(name).order for name in request.axis_names]
    values |= {f"{order} term": value for order, value in terms.items() if order not in on_axes}
    for name in ("spin1", "spin2"):
        if values.get(name) and (label := request.coefficients.spin_axis_label(name)) != name:
            values[label] = values.pop(name)
    values |= {
        "spin1y": request.in_plane_spins[1],
        "spin2y": request.in_plane_spins[3],
        "phase": request.phase,
    }
    values |= {"f_ref": request.f_ref, "redshift": request.redshift}
    numbers = (f"{name} {value:g}, " for name, value in values.items() if value)
    return "".join((*numbers, *(f"{name} {AUTO}, " for name in automatic)))
