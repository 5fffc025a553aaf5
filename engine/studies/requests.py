"""Requests for many cells at once: a table of the paper, a map over the mass plane, or a plot."""

from typing import Annotated, Self

from msgspec.structs import force_setattr, replace

from ..errors import InputError
from ..files.quantities import parse_number, parse_whole_number
from ..physics.source import Masses, parse_masses
from ..physics.theories import DEFAULT_THEORY
from ..tasks.declarations import KAPPA0, MASSES, MODEL, THEORY
from ..tasks.requests import ETA, SignalSetup
from ..tasks.settings import Setting, choice, switch
from .definitions import MAP_QUANTITIES, PLOT_QUANTITIES, TABLES

GOOD_OVERLAP = 0.965  # Keeps nine events in ten.
MAX_POINTS = 100


def _points(value: object) -> int:
    points = parse_whole_number(value, "a number of points", "12")
    if not 2 <= points <= MAX_POINTS:
        raise InputError(f"A map cannot have {points} points a side; use 2 to {MAX_POINTS}.")
    return points


def _threshold(value: object) -> float:
    threshold = parse_number(value, "a threshold", f"{GOOD_OVERLAP}")
    if not 0 < threshold < 1:
        raise InputError(f"An overlap of {threshold:g} is no threshold; give one between 0 and 1.")
    return threshold


def _mass_range(value: object) -> Masses:
    low, high = parse_masses(value)
    if low >= high:
        raise InputError(f"The masses {low:g} to {high:g} span no range; give the lighter end first.")
    return low, high


def _modifiers(value: object) -> str:
    modifiers = str(value).strip().lstrip(":")
    return modifiers and f":{modifiers}"


_PAPERS = "the paper's"
_BINARIES = Setting(
    "binaries", parse_masses, "A preset or two masses.", "A-D|M1+M2", otherwise=_PAPERS, each="binary"
)
_ORDERS = Setting(
    "orders",
    lambda value: parse_whole_number(value, "an order", "5"),
    "A power of v.",
    "N",
    otherwise=_PAPERS,
    each="order",
)
_MASS_RANGE = Setting("m1", _mass_range, "The first mass.", "LOW HIGH", unit=MASSES.unit, words=2)
_GRID = choice("grid", ("ridge", "masses"), "For ambiguity: follow the ridge, or a plain grid of masses.")

PlotQuantity = Annotated[str, choice("plot", PLOT_QUANTITIES, "What to plot.")._replace(positional=True)]
MODELS = MODEL._replace(label="models", otherwise="T4 P4 X", each="model")
Difference = Annotated[bool, switch("difference", "The difference from the signal, on a log axis.")]


class TableRequest(SignalSetup, frozen=True, kw_only=True, tag="table"):
    """A table by name. What is left empty is the paper's choice for that table.

    `modifiers`, such as ':spa', go on every template. A `kappa0` other than the default stands for
    `kappa0s` of that one value.
    """

    name: Annotated[str, choice("table", tuple(TABLES), "Which table.")._replace(positional=True)]
    theory: Annotated[str, THEORY._replace(otherwise="the table's own")] = ""
    binaries: Annotated[tuple[Masses, ...], _BINARIES] = ()
    orders: Annotated[tuple[int, ...], _ORDERS] = ()
    kappa0s: Annotated[tuple[float, ...], KAPPA0._replace(otherwise=_PAPERS, each="kappa0")] = ()
    modifiers: Annotated[
        str, Setting("modifiers", _modifiers, "For every template, such as :spa or :end=0.4.", "TEXT")
    ] = ""

    def __post_init__(self) -> None:
        if not self.theory:
            table = TABLES.get(self.name.strip().lower())
            force_setattr(self, "theory", table.theory if table else DEFAULT_THEORY)


class MapRequest(SignalSetup, frozen=True, kw_only=True, tag="map"):
    """A quantity on `points` × `points` masses, evenly spaced in their logarithm.

    `lowest-order` tries the template's family from order 0 to its own, until one reaches `threshold`.
    """

    quantity: Annotated[str, choice("map", tuple(MAP_QUANTITIES), f"{', '.join(MAP_QUANTITIES)}.")] = (
        "faithfulness"
    )
    template: Annotated[
        str, MODEL._replace(label="template", help="For lowest-order, the highest to try.")
    ] = "P5"
    m1: Annotated[tuple[float, float], _MASS_RANGE] = (1.0, 20.0)
    m2: Annotated[tuple[float, float], _MASS_RANGE._replace(label="m2", help="The second mass.")] = (
        1.0,
        20.0,
    )
    points: Annotated[int, Setting("points", _points, "Points on each side.", "N")] = 12
    threshold: Annotated[
        float, Setting("threshold", _threshold, "What counts as good enough.", "OVERLAP")
    ] = GOOD_OVERLAP

    def _completed(self) -> Self:
        self.model_named(self.template)
        return replace(super()._completed(), signal=self.signal_name)


class PlotRequest(SignalSetup, frozen=True, kw_only=True, tag="plot"):
    """A quantity for some models. `etas` overrides the binary's η; `difference` is from the signal."""

    quantity: PlotQuantity = "flux"
    masses: Annotated[Masses, MASSES] = (1.4, 10.0)
    models: Annotated[tuple[str, ...], MODELS] = ()
    etas: Annotated[tuple[float, ...], ETA._replace(help="In place of the binary's.", each="eta")] = ()
    difference: Difference = False
    grid: Annotated[str, _GRID] = "ridge"
