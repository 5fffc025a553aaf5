"""A quantity over two of a source's masses and parameters: its cells, and the value at each point."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from msgspec.structs import replace

from ..errors import InputError
from ..physics.parameters import PARAMETERS, PER_BODY
from ..physics.term_orders import Terms, with_term
from ..physics.theories import Theory
from ..tasks.requests import Cell
from ..tasks.results import Outcome
from .definitions import Axis
from .map_quantities import Point, quantity_of
from .refinement import refinements
from .requests import MapRequest

MAX_CELLS = 20_000
USUAL_MASSES = (1.4, 10.0)
_IN_PLANE = "in_plane_spins"
_OF_BODIES = ("masses", *PER_BODY, *(PARAMETERS[name].twin_name for name in PER_BODY), _IN_PLANE)


class _Layout(NamedTuple):
    """The values along each axis, the distinct binaries as a cell's settings, and which each point has."""

    x: list[float]
    y: list[float]
    binaries: list[dict[str, object]]
    rows: list[list[int]]


def map_cells(request: MapRequest) -> list[Cell]:
    """List the map's distinct computations.

    Swapping the bodies changes nothing, so mirror images share one.
    """
    request = request.canonical()
    of_a_point, binaries = _of_a_point(request), _layout(request).binaries
    return [
        replace(cell, **{name: pair for name, pair in binary.items() if name in cell.__struct_fields__})
        for binary in binaries
        for cell in of_a_point
    ]


def map_cell_kinds(request: MapRequest) -> list[str]:
    request = request.canonical()
    return [str(cell.__struct_config__.tag) for cell in _of_a_point(request)] * len(_layout(request).binaries)


def coarse_to_fine(request: MapRequest) -> list[int]:
    """List the places in `map_cells`, in the order that shows the whole map soonest."""
    request = request.canonical()
    rows, each = _layout(request).rows, len(_of_a_point(request))
    places = chain.from_iterable(refinements(request.points, request.points))
    order = dict.fromkeys(rows[row][column] for row, column in places)
    return [binary * each + cell for binary in order for cell in range(each)]


def map_points(request: MapRequest, outcomes: Sequence[Outcome | None]) -> list[list[Point]]:
    """Make a row of points for each value on the second axis, from outcomes aligned with `map_cells`."""
    request = request.canonical()
    layout, each = _layout(request), len(_of_a_point(request))
    read = quantity_of(request).read
    return [
        [
            read(Point(x, y), request, outcomes[k * each : (k + 1) * each])
            for x, k in zip(layout.x, row, strict=True)
        ]
        for y, row in zip(layout.y, layout.rows, strict=True)
    ]


def _layout(request: MapRequest) -> _Layout:
    axes = tuple(map(request.axis, request.axis_names))
    held: dict[str, Any] = {
        axis.field: (PARAMETERS[axis.field].traits.rest,) * 2 for axis in axes if axis.field in PER_BODY
    } | {"masses": USUAL_MASSES}
    # An `auto` is no pair, and stays in the cells.
    held |= {name: pair for name in _OF_BODIES if isinstance(pair := getattr(request, name, None), tuple)}
    if not any(request.in_plane_spins) and all(axis.field != _IN_PLANE for axis in axes):
        del held[_IN_PLANE]
    in_order = tuple((name, held[name]) for name in _OF_BODIES if name in held)
    return _grid(
        axes,
        request.points,
        in_order,
        Terms(request.terms),
        request.coefficients,
        request.holds_angles_at_f_ref,
    )


@lru_cache(maxsize=4)
def _grid(
    axes: tuple[Axis, ...],
    points: int,
    held: tuple[tuple[str, tuple[float, ...]], ...],
    terms: Terms,
    theory: Theory,
    has_an_x_axis: bool,
) -> _Layout:
    """Lay out a map's binaries. The theory says which body has a spin that either is given."""
    names = [name for name, _ in held]
    # A body has a tuple for each name: one number, or the x and y of its in-plane spin.
    bodies = [[both[: len(both) // 2] for _, both in held], [both[len(both) // 2 :] for _, both in held]]
    x, y = (_along(axis, points) for axis in axes)
    distinct: dict[tuple[tuple[str, object], ...], int] = {}

    def binary(*values: float) -> int:
        of_the_whole: list[tuple[str, object]] = []
        for axis, value in zip(axes, values, strict=True):
            if axis.order:
                of_the_whole.append((axis.field, with_term(terms, axis.order, value)))
            elif axis.body is None:
                of_the_whole.append((axis.field, value))
            else:
                body, place = bodies[axis.body], names.index(axis.field)
                body[place] = (value, *body[place][1:])
        # With in-plane spins or a phase, the first of equal masses counts as the heavier, so it stays first.
        is_in_order = has_an_x_axis and bodies[0][0] == bodies[1][0]
        first, second = bodies if is_in_order else sorted(bodies)
        pairs: dict[str, Any] = {name: a + b for name, a, b in zip(names, first, second, strict=True)}
        pairs |= {
            name: theory.spins_in_order(pairs[name]) for name in ("spins", "template_spins") if name in pairs
        }
        return distinct.setdefault((*pairs.items(), *of_the_whole), len(distinct))

    rows = [[binary(each, row) for each in x] for row in y]
    return _Layout(x, y, list(map(dict, distinct)), rows)


def _along(axis: Axis, points: int) -> list[float]:
    """Space the values along an axis, to six figures so that they are the same on every machine."""
    (low, high), shares = axis.usual, [step / (points - 1) for step in range(points)]
    if axis.log:
        return [float(f"{low * (high / low) ** share:.6g}") for share in shares]
    return [float(f"{round(low + (high - low) * share, 12):.6g}") + 0.0 for share in shares]


def _of_a_point(request: MapRequest) -> list[Cell]:
    cells = quantity_of(request).cells(request, USUAL_MASSES)
    if (count := len(cells) * len(_layout(request).binaries)) > MAX_CELLS:
        raise InputError(f"This map needs {count} overlaps, over the limit of {MAX_CELLS}; use fewer points.")
    return cells
