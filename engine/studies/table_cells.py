"""Which computation fills each place of a table."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from ..errors import InputError
from ..physics.approximants.families import PADE, REFERENCE, TAYLOR
from ..physics.approximants.spelling import parse_model
from ..physics.parameters import NONE
from ..physics.source import Masses
from ..physics.theories import DEFAULT_KAPPA0
from ..tasks.requests import Cell, FitRequest, LsoRequest, OverlapRequest, derive
from .banks.trial import BankTrial
from .definitions import TABLES, Definition
from .requests import TableRequest

MAX_CHOICES = 12
SHORT_ENERGY = 6
SHORT_TAYLOR = f"{TAYLOR.name}:E{SHORT_ENERGY}"

_Choice = TypeVar("_Choice")


class Place(NamedTuple):
    """One entry of a table. An order of None is the row of X; a `spin` is the heavier body's."""

    kappa0: float
    order: int | None
    masses: Masses
    family: str
    spin: float | None = None


def settle(request: TableRequest) -> TableRequest:
    """Check the request, and fill in the paper's choices."""
    request = request.canonical()
    name, table = request.name, TABLES[request.name]
    if table.measure in ("lso", "stationary-phase", "cauchy") and request.signal is not None:
        raise InputError(f"The {name} table chooses its own signal; leave the signal out.")
    if table.measure == "lso" and request.modifiers:
        raise InputError(f"The {name} table has no waveform to modify; leave the modifiers out.")
    kappa0 = request.kappa0_used
    kappa0s = request.kappa0s or (table.kappa0s if kappa0 == DEFAULT_KAPPA0 else (kappa0,))
    hole_spins = request.hole_spins or (table.hole_spins if request.spins == NONE else ())
    return replace(
        request,
        hole_spins=_distinct(hole_spins, "spins"),
        binaries=_distinct(request.binaries or table.binaries, "binaries"),
        orders=_orders(request, table),
        kappa0s=_distinct(kappa0s, "values of kappa0") if request.coefficients.has_kappa0 else (kappa0,),
    )


def skipped_model(request: TableRequest) -> str | None:
    table = TABLES[request.name]
    return table.skipped if request.theory == table.theory else None


@lru_cache(maxsize=16)
def plan(request: TableRequest) -> dict[Place, Cell]:
    """Map every place, in reading order, to its computation. Places may share one."""
    request = settle(request)
    table = TABLES[request.name]
    orders: tuple[int | None, ...] = request.orders
    families = [TAYLOR.name, *([SHORT_TAYLOR] if table.both_truncations else []), PADE.name]
    if table.measure == "stationary-phase":
        families = [TAYLOR.name]
        orders += (None,) if request.coefficients.has_reference else ()
    places = (
        Place(kappa0, order, masses, family, spin)
        for kappa0 in request.kappa0s
        for order in orders
        for masses in request.binaries
        for spin in request.hole_spins or (None,)
        for family in families
    )
    return {place: _cell(request, table, place).canonical() for place in places}


def _distinct(values: Iterable[_Choice], what: str) -> tuple[_Choice, ...]:
    distinct = tuple(dict.fromkeys(values))
    if len(distinct) > MAX_CHOICES:
        raise InputError(f"A table cannot hold {len(distinct)} {what}; give at most {MAX_CHOICES}.")
    return distinct


def _orders(request: TableRequest, table: Definition) -> tuple[int, ...]:
    lowest = 2 if table.measure == "lso" else 0
    theory, has_spin = request.coefficients, any((*request.spins, *request.hole_spins, *table.hole_spins))
    top = theory.top_order_with(has_spin)
    highest = theory.listed_order if table.measure == "lso" else top - (table.measure == "cauchy")
    for order in request.orders:
        if not lowest <= order <= highest:
            raise InputError(
                f"This table has no order {order} in the {request.theory} theory; "
                f"use orders from {lowest} to {highest}."
            )
    return tuple(sorted(set(request.orders))) or tuple(n for n in table.orders if n <= highest)


def _cell(request: TableRequest, table: Definition, place: Place) -> Cell:
    fields = {"kappa0": place.kappa0, "masses": place.masses}
    if place.spin is not None:
        fields["spins"] = (place.spin, 0.0) if place.masses[0] > place.masses[1] else (0.0, place.spin)
    if table.measure == "lso":
        return derive(LsoRequest, request, **fields)
    template, signal = _model(place.family, place.order, request.modifiers), request.signal
    if table.measure == "banks":
        fields["mass_range"] = fields.pop("masses")
        return derive(BankTrial, request, **fields, template=template, signal=signal)
    if table.measure == "effectualness":
        return derive(FitRequest, request, **fields, template=template, signal=signal)
    if table.measure == "stationary-phase":
        model = parse_model(template)
        template, signal = str(model._replace(spa=True)), str(model._replace(spa=False))
    elif table.measure == "cauchy" and place.order is not None:
        skip = f"{place.family}{place.order + 1}" == skipped_model(request)
        signal = _model(place.family, place.order + 1 + skip, request.modifiers)
    return derive(OverlapRequest, request, **fields, template=template, signal=signal)


def _model(family: str, order: int | None, modifiers: str) -> str:
    if order is None:
        return f"{REFERENCE.name}{modifiers}"
    # An odd order adds no energy term, so T7 is the same both ways.
    shorten = family == SHORT_TAYLOR and order > SHORT_ENERGY + 1
    model = parse_model(f"{family[0]}{order}{modifiers}")
    return str(model._replace(energy_order=SHORT_ENERGY) if shorten else model)


def table_cells(request: TableRequest) -> list[Cell]:
    """List the table's distinct computations, in reading order."""
    return list(dict.fromkeys(plan(request).values()))
