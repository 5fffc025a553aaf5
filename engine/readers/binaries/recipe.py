"""How the numbers of a binary follow from the cells of a row."""

import cmath
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...files.quantities import SOLAR_MASSES, parse_number, to_number

Cells = Sequence[str]

_ROUNDED_PI_FACTOR = 1.001  # π may be written as 3.142.
_ALONG_THE_AXIS = 1e-6  # The sine of a tilt is below this if the tilt is π in single precision.
# The labels of a spreadsheet's summary rows, which are not binaries.
SUMMARY_LABELS = frozenset(("total", "totals", "grand total", "sum", "mean", "average"))
# A value that equals its limit to this many decimals is put at the limit, as η = 0.2500001 from float32 is.
ROUNDED_DIGITS = 4


class Column(NamedTuple):
    """A column's index, its role, and the factor that converts its values to our units."""

    place: int
    role: str
    scale: float = 1.0


class Part(NamedTuple):
    """One number: a column's value, times the cosine that `tilt` gives if there is one.

    Where the value is 0, that of the column `if_zero` is taken, if there is one.
    """

    column: Column
    tilt: Column | None = None
    if_zero: Column | None = None


class InPlane(NamedTuple):
    """The columns of a body's in-plane spin: `x` and `y`, or `size` with its tilt and `azimuth`."""

    x: Column | None = None
    y: Column | None = None
    size: Part | None = None
    azimuth: Column | None = None


class Precession(NamedTuple):
    """The columns of the in-plane spins and of the angles that go with them. A missing angle is 0.

    If `is_about_j`, these are bilby's angles: `inclination` is θ_JN, and azimuths count from the first spin.
    """

    bodies: tuple[InPlane, ...]
    inclination: Column | None
    phase: Column | None
    is_about_j: bool = False
    phi_jl: Column | None = None


class Recipe(NamedTuple):
    """The columns that give each number, and how they were chosen.

    `shift` is the column of redshifts or distances that takes the masses to the detector frame, if any.
    `never_shifted` says that the masses are known to be in the detector frame already.
    `parameters` gives for each parameter one part, or one for each body or order; a missing part is None.
    `precession` gives the in-plane spins, the inclination and the phase, if the first are applied.
    `weight` is the column that weighs the rows, if any. A logarithm's scale makes it a natural one.
    `not_applied` names the parameters that the table has, but that are not used.
    `is_lenient` puts a value at its limit if it is past that only by rounding.
    """

    names: tuple[str, ...]
    masses: tuple[Column, Column]
    shift: Column | None
    never_shifted: bool
    parameters: tuple[tuple[str, tuple[Part | None, ...]], ...]
    precession: Precession | None
    weight: Column | None
    not_applied: tuple[str, ...]
    is_lenient: bool
    used: tuple[int, ...]
    reading: str
    warnings: tuple[str, ...]

    def check_row(self, cells: Cells) -> None:
        if any(cells[len(self.names) :]) or len(cells) <= self.used[-1]:
            raise InputError(f"It has {len(cells)} values for {len(self.names)} columns; give one for each.")
        if cells[0].lower() in SUMMARY_LABELS:
            raise InputError("It sums up other rows; remove it, or give it another name.")

    def number(self, cells: Cells, column: Column) -> float:
        cell = cells[column.place]
        try:
            number: float | None = float(cell)
        except ValueError:
            # Beside a decimal point, a comma may mark thousands; the parser refuses it if so.
            number = None if "," in cell and any("." in cells[k] for k in self.used) else to_number(cell)
        if not cell:
            raise InputError(f"Its cell under {self.names[column.place]!r:.40} is empty; fill it in.")
        if number is None or not math.isfinite(number):
            units = SOLAR_MASSES if column in self.masses else None
            number = parse_number(cell, f"{self.names[column.place]:.40}", "a plain number", units)
        return number * column.scale

    def value(self, cells: Cells, part: Part) -> float:
        value = self.number(cells, part.column)
        if value == 0 and part.if_zero:
            return self.number(cells, part.if_zero)
        if part.tilt is None or (value == 0 and self.is_lenient):  # A spin of 0 needs no tilt.
            return value
        tilt = self.number(cells, part.tilt)
        if part.tilt.role == "cos tilt":
            return value * tilt
        if abs(tilt) > _ROUNDED_PI_FACTOR * math.pi:
            raise InputError(
                f"A tilt of {tilt / part.tilt.scale:g} is over half a turn; "
                "give 0 to π, or 0 to 180 in a column marked (deg)."
            )
        return value * math.cos(tilt)

    def angle(self, cells: Cells, column: Column | None) -> float:
        """Return an angle in radians, from a column of angles or of their cosines."""
        if column is None:
            return 0.0
        value = self.number(cells, column)
        if column.role.startswith("cos "):
            if abs(round(value, ROUNDED_DIGITS)) > 1:
                raise InputError(f"A cosine of {value:g} is out of range; give one from -1 to 1.")
            return math.acos(max(-1.0, min(value, 1.0)))
        if abs(value) > _ROUNDED_PI_FACTOR * math.tau:
            raise InputError(
                f"An angle of {value / column.scale:g} under {self.names[column.place]!r:.40} is over a full "
                "turn; give radians, or degrees in a column marked (deg)."
            )
        return math.fmod(value, math.tau)

    def in_plane(self, cells: Cells, body: InPlane) -> complex:
        """Return a body's in-plane spin as x + iy."""
        if body.size is None:
            return complex(*(self.number(cells, column) if column else 0.0 for column in (body.x, body.y)))
        size = self.number(cells, body.size.column)
        across = abs(math.sin(self.angle(cells, body.size.tilt))) if size else 0.0
        return cmath.rect(size * across, self.angle(cells, body.azimuth)) if across > _ALONG_THE_AXIS else 0j

    def log_weight(self, cells: Cells, column: Column) -> float:
        """Return the natural logarithm of a row's weight, since a sampler's weights can underflow."""
        if column.role != "weight":
            return -math.inf if cells[column.place].lower() == "-inf" else self.number(cells, column)
        if (weight := self.number(cells, column)) < 0:
            raise InputError(f"A weight of {weight:g} is negative; give 0 or more.")
        return math.log(weight) if weight else -math.inf

    def two_masses(self, cells: Cells, checked: Callable[[float], float]) -> tuple[float, float]:
        """Return both masses, each `checked`. With q or η, body 1 is taken to be the heavier."""
        first, second = self.masses
        mass, other = checked(self.number(cells, first)), self.number(cells, second)
        if second.role == "mass":
            return mass, checked(other)
        if second.role == "eta":
            if self.is_lenient and round(other, ROUNDED_DIGITS) == 0.25:
                other = min(other, 0.25)
            if not 0 < other <= 0.25:
                raise InputError(f"eta = {other:g} is out of range; give a value above 0, up to 0.25.")
            share = (1 + math.sqrt(1 - 4 * other)) / 2
        elif other > 0:
            share = {"m1/m2": other, "m2/m1": 1.0, "mass ratio": max(other, 1)}[second.role] / (1 + other)
        else:
            raise InputError(f"A mass ratio of {other:g} is out of range; give a positive one.")
        eta = max(share * (1 - share), 1e-300)
        total = mass * {"chirp mass": eta**-0.6, "total mass": 1.0, "mass": 1 / share}[first.role]
        return checked(total * share), checked(total * (1 - share))
