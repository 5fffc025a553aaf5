"""The source of a wave: a binary's masses, and the conversions they set. G = c = 1."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError
from ..files.quantities import SOLAR_MASSES, parse_number
from ..numerics.elementwise import Real

Masses = tuple[float, float]

SOLAR_MASS_SECONDS = 4.925490947641267e-6
MIN_MASS, MAX_MASS = 1e-3, 1e11
PRESETS = {"A": (1.4, 1.4), "B": (1.4, 10.0), "C": (10.0, 10.0), "D": (1.4, 20.0)}


def parse_mass(value: object) -> float:
    """One mass in solar masses, from a number or text."""
    mass = parse_number(value, "a mass", "1.4 (solar masses)", SOLAR_MASSES)
    if not MIN_MASS <= mass <= MAX_MASS:
        raise InputError(
            f"A mass of {mass:g} is out of range; "
            f"give a positive mass from {MIN_MASS:g} to {MAX_MASS:g} solar masses."
        )
    return mass


def parse_masses(values: object) -> Masses:
    """Two masses in the order given, from a pair, from text such as '1.4+10', or from a preset's name."""
    if isinstance(values, str):
        if preset := PRESETS.get(values.strip().upper()):
            return preset
        parts: list[object] = [*re.split(r"(?<![eE])\+", values)]
        if len(parts) == 1:
            parts = [*values.split(",")]
    else:
        parts = list(values) if isinstance(values, Iterable) else []
    if len(parts) != 2:
        raise InputError(
            f"{values!r:.40} is not a binary; give two masses, as in 1.4+10, or one of {', '.join(PRESETS)}."
        )
    return parse_mass(parts[0]), parse_mass(parts[1])


def parse_eta(value: object) -> float:
    """A symmetric mass ratio; 0 is the test-mass limit."""
    eta = parse_number(value, "eta", "0.25")
    if not 0 <= eta <= 0.25:
        raise InputError(f"eta = {eta:g} is out of range; give a value from 0 (test mass) to 0.25 (equal).")
    return eta


class Source(NamedTuple):
    """Total mass in solar masses, and symmetric mass ratio."""

    total: float
    eta: float
    spins: tuple[float, float] = (0.0, 0.0)
    tides: tuple[float, float] = (0.0, 0.0)

    def with_masses(self, chirp_mass: float, eta: float) -> "Source":
        return Source(chirp_mass * eta**-0.6, eta, self.spins, self.tides)

    @classmethod
    def from_masses(cls, masses: Masses) -> "Source":
        first, second = masses
        total = first + second
        return cls(total, min(first * second / total**2, 0.25))

    @classmethod
    def from_chirp_mass(cls, chirp_mass: float, eta: float) -> "Source":
        return cls(chirp_mass * eta**-0.6, eta)

    @classmethod
    def from_eta(cls, eta: float) -> "Source":
        """For the Newton-normalized functions, which no total mass enters."""
        return cls(1.0, eta)

    @property
    def masses(self) -> Masses:
        """The lighter, then the heavier."""
        heavy_share = (1 + math.sqrt(1 - 4 * self.eta)) / 2
        return self.total * self.eta / heavy_share, self.total * heavy_share

    @property
    def chirp_mass(self) -> float:
        return self.total * math.pow(self.eta, 0.6)

    @property
    def seconds(self) -> float:
        """The total mass as a time."""
        return self.total * SOLAR_MASS_SECONDS

    def frequency(self, v: Real) -> Real:
        """Wave frequency in Hz at velocity v (a number or an array), Eq. 1.1."""
        return v**3 / (math.pi * self.seconds)

    def velocity(self, frequency: Real) -> Real:
        """The inverse of `frequency`."""
        v: Real = (math.pi * self.seconds * frequency) ** (1 / 3)
        return v
