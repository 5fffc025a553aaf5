"""Ranges of masses and aligned spins, and binaries drawn from them. A point is a row m1, m2, χ1, χ2."""

from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array
from ..physics.parameters import NONE, Pair
from ..physics.source import Source

SIDES = 4  # Those of the unit cube: the chirp time τ₀, the place along a line of one τ₀, and both spins.
_TABLE_POINTS = 1024  # The second mass is drawn from a table of its distribution, this fine.


def chirp_mass_of(first: Array | float, second: Array | float) -> Array:
    return np.asarray((first * second) ** 0.6 / (first + second) ** 0.2)


def companion(chirp_mass: Array | float, mass: Array | float) -> Array:
    """Give the other mass of a binary: the positive root of x³ = a (x + mass), with a = Mc⁵ / mass³."""
    a = np.asarray(chirp_mass**5 / mass**3)
    scale = 2 * np.sqrt(a / 3)
    x = 3 * mass / scale
    return np.asarray(
        scale * np.where(x > 1, np.cosh(np.arccosh(x.clip(min=1)) / 3), np.cos(np.arccos(x.clip(max=1)) / 3))
    )


def source_at(point: list[float]) -> Source:
    first, second, *spins = point
    if first < second or (first == second and spins[0] < spins[1]):
        first, second, spins = second, first, spins[::-1]
    total = first + second
    return Source(total, min(first * second / total**2, 0.25), spins=(spins[1], spins[0]))


class Space(NamedTuple):
    """The ranges of both bodies, and the part of them between two chirp masses if `chirp_masses` says so."""

    m1: Pair
    m2: Pair
    spin1: Pair = NONE
    spin2: Pair = NONE
    chirp_masses: Pair | None = None

    @property
    def chirp_range(self) -> Pair:
        low, high = self.chirp_masses or chirp_mass_of(np.array(self.m1), np.array(self.m2)).tolist()
        return low, high

    @property
    def varies(self) -> list[bool]:
        """Whether the binary changes along each side of the unit cube."""
        first, second, *spins = (low < high for low, high in (self.m1, self.m2, self.spin1, self.spin2))
        return [first or second, first and second, *spins]

    def chirp_mass_at(self, share: Array) -> Array:
        """Give the chirp masses at these shares of the way, in the chirp time τ₀, from the lightest."""
        first, last = (each ** (-5 / 3) for each in self.chirp_range)
        return np.asarray((first + share * (last - first)) ** -0.6)

    def even_in_chirp_time(self, cube: Array) -> Array:
        """Map points of the unit cube to binaries that are even in τ₀, as a bank's templates nearly are."""
        chirp_mass = self.chirp_mass_at(cube[:, 0])
        low, high = self._second_masses(chirp_mass, chirp_mass)
        second = low + cube[:, 1] * (high - low)
        return self._points(companion(chirp_mass, second), second, cube)

    def in_the_cube(self, points: Array) -> Array:
        """Undo `even_in_chirp_time`."""
        chirp_mass = chirp_mass_of(points[:, 0], points[:, 1])
        ranges = (
            [each ** (-5 / 3) for each in self.chirp_range],
            self._second_masses(chirp_mass, chirp_mass),
            self.spin1,
            self.spin2,
        )
        values = chirp_mass ** (-5 / 3), *points[:, 1:].T
        shares = [
            (value - first) / np.where(first == last, 1.0, last - first)
            for value, (first, last) in zip(values, ranges, strict=True)
        ]
        return np.asarray(np.column_stack(shares).clip(0, 1))

    def drawn(self, each: int, random: "np.random.Generator") -> Array:
        """Draw `each` binaries that are even in τ₀, and then as many that are even in both masses."""
        first, second = random.random((2, each, SIDES))
        return np.vstack((self.even_in_chirp_time(first), self.even_in_mass(second)))

    def rounded(self, points: Array) -> Array:
        """Round to single precision, which is all that a LIGO_LW file holds, but stay within the ranges."""
        low, high = np.array((self.m1, self.m2, self.spin1, self.spin2)).T
        return np.asarray(points.astype(np.float32).astype(float).clip(low, high))

    def even_in_mass(self, cube: Array) -> Array:
        """Map points of the unit cube to binaries that are even in both masses."""
        seconds, lengths = self._widths()
        below = np.append(0, (lengths[1:] + lengths[:-1] + 1e-300).cumsum())
        second = np.interp(cube[:, 1], below / below[-1], seconds)
        low, high = self._first_masses(second)
        return self._points(low + cube[:, 0] * (high - low), second, cube)

    def chirp_time_span(self) -> float:
        """Give its range of τ₀, in an arbitrary unit."""
        lightest, heaviest = self.chirp_range
        return float(lightest ** (-5 / 3) - heaviest ** (-5 / 3))

    def share_in_mass(self) -> float:
        """Give the share of the whole ranges, even in both masses, that lies between its chirp masses."""
        seconds, lengths = self._widths()
        sides = (
            (np.trapezoid(lengths, dx=1 / (len(lengths) - 1)), self.m1),
            (seconds[-1] - seconds[0], self.m2),
        )
        return float(np.prod([part / (high - low) for part, (low, high) in sides if high > low]))

    def _widths(self) -> tuple[Array, Array]:
        """Tabulate the second mass, and the range that the first has at each."""
        seconds = np.linspace(*self._second_masses(*self.chirp_range), _TABLE_POINTS)
        low, high = self._first_masses(seconds)
        return seconds, high - low

    def _first_masses(self, second: Array) -> list[Array]:
        return [companion(each, second).clip(*self.m1) for each in self.chirp_range]

    def _second_masses(self, lightest: Array | float, heaviest: Array | float) -> tuple[Array, Array]:
        return companion(lightest, self.m1[1]).clip(*self.m2), companion(heaviest, self.m1[0]).clip(*self.m2)

    def _points(self, first: Array, second: Array, cube: Array) -> Array:
        low, high = np.array((self.spin1, self.spin2)).T
        return np.column_stack((first.clip(*self.m1), second, low + cube[:, 2:] * (high - low)))
