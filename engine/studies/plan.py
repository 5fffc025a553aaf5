"""Which computation fills each place of a table."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from ..errors import InputError
from ..physics.models import parse_model
from ..physics.source import parse_masses
from ..physics.theories import DEFAULT_KAPPA0, MAX_ORDER, parse_kappa0
from ..tasks.compute import setup_of
from ..tasks.requests import Cell, FitRequest, LsoRequest, Masses, OverlapRequest
from ..tasks.validation import canonical
from .definitions import TABLES, Definition
from .requests import TableRequest

MAX_CHOICES = 12
SHORT_ENERGY = 6
SHORT_TAYLOR = f"T:E{SHORT_ENERGY}"
# The test-mass P10 has a pole in the band, so the paper's Cauchy table steps over it.
BEFORE_POLE = 9

_Choice = TypeVar("_Choice")


class Place(NamedTuple):
    """One entry of a table. An order of None is the row of X."""

    kappa0: float
    order: int | None
    masses: Masses
    family: str


def settle(request: TableRequest) -> TableRequest:
    """The request checked, with the paper's choices filled in."""
    name = request.name.strip().lower()
    if name not in TABLES:
        raise InputError(f"There is no table {request.name!r:.40}; use one of {', '.join(TABLES)}.")
    table, request = TABLES[name], canonical(request)
    if table.measure in ("lso", "stationary-phase", "cauchy") and request.signal is not None:
        raise InputError(f"The {name} table chooses its own signal; leave the signal out.")
    if table.measure == "lso" and request.modifiers:
        raise InputError(f"The {name} table has no waveform to modify; leave the modifiers out.")
    kappa0s = request.kappa0s or (table.kappa0s if request.kappa0 == DEFAULT_KAPPA0 else (request.kappa0,))
    kappa0s = _distinct(map(parse_kappa0, kappa0s), "values of kappa0")
    modifiers = request.modifiers.strip().lstrip(":")
    return replace(
        request,
        name=name,
        binaries=_distinct(map(parse_masses, request.binaries or table.binaries), "binaries"),
        orders=_orders(request, table),
        kappa0s=kappa0s if request.theory == "paper" else (request.kappa0,),
        modifiers=modifiers and f":{modifiers}",
    )


@lru_cache(maxsize=16)
def plan(request: TableRequest) -> dict[Place, Cell]:
    """Every place in reading order, with its computation; places may share one."""
    request = settle(request)
    table = TABLES[request.name]
    orders: tuple[int | None, ...] = request.orders
    families: tuple[str, ...] = ("T", SHORT_TAYLOR, "P") if table.both_truncations else ("T", "P")
    if table.measure == "stationary-phase":
        families = ("T",)
        orders += (None,) * (request.theory != "modern")
    places = (
        Place(kappa0, order, masses, family)
        for kappa0 in request.kappa0s
        for order in orders
        for masses in request.binaries
        for family in families
    )
    return {place: canonical(_cell(request, table, place)) for place in places}


def _distinct(values: Iterable[_Choice], what: str) -> tuple[_Choice, ...]:
    distinct = tuple(dict.fromkeys(values))
    if len(distinct) > MAX_CHOICES:
        raise InputError(f"A table cannot hold {len(distinct)} {what}; give at most {MAX_CHOICES}.")
    return distinct


def _orders(request: TableRequest, table: Definition) -> tuple[int, ...]:
    lowest = 2 if table.measure == "lso" else 0
    highest = MAX_ORDER[request.theory] - (table.measure == "cauchy")
    for order in request.orders:
        if not lowest <= order <= highest:
            raise InputError(
                f"This table has no order {order} in the {request.theory} theory; "
                f"use orders from {lowest} to {highest}."
            )
    return tuple(sorted(set(request.orders))) or tuple(n for n in table.orders if n <= highest)


def _cell(request: TableRequest, table: Definition, place: Place) -> Cell:
    if table.measure == "lso":
        return LsoRequest(theory=request.theory, kappa0=place.kappa0, masses=place.masses)
    fields = setup_of(request) | {"kappa0": place.kappa0, "masses": place.masses}
    template, signal = _model(place.family, place.order, request.modifiers), request.signal
    if table.measure == "effectualness":
        return FitRequest(**fields, template=template, signal=signal)
    if table.measure == "stationary-phase":
        model = parse_model(template)
        template, signal = str(model._replace(spa=True)), str(model._replace(spa=False))
    elif table.measure == "cauchy" and place.order is not None:
        skip = (request.theory, place.family, place.order) == ("test-mass", "P", BEFORE_POLE)
        signal = _model(place.family, place.order + 1 + skip, request.modifiers)
    return OverlapRequest(**fields, template=template, signal=signal)


def _model(family: str, order: int | None, modifiers: str) -> str:
    if order is None:
        return f"X{modifiers}"
    # An odd order adds no energy term, so T7 is the same both ways.
    shorten = family == SHORT_TAYLOR and order > SHORT_ENERGY + 1
    model = parse_model(f"{family[0]}{order}{modifiers}")
    return str(model._replace(energy_order=SHORT_ENERGY) if shorten else model)
