"""A binary's masses, and the conversions they set. G = c = 1."""

import math
from typing import Any, NamedTuple

from ..errors import InputError
from ..files.quantities import parse_number

SOLAR_MASS_SECONDS = 4.925490947641267e-6
MIN_MASS, MAX_MASS = 1e-3, 1e11
PRESETS = {"A": (1.4, 1.4), "B": (1.4, 10.0), "C": (10.0, 10.0), "D": (1.4, 20.0)}


def parse_mass(value: object) -> float:
    """One mass in solar masses, from a number or text."""
    mass = parse_number(value, "a mass", "1.4 (solar masses)")
    if not MIN_MASS <= mass <= MAX_MASS:
        raise InputError(
            f"A mass of {mass:g} is out of range; "
            f"give a positive mass from {MIN_MASS:g} to {MAX_MASS:g} solar masses."
        )
    return mass


def parse_masses(values: Any) -> tuple[float, float]:
    """Two masses, in the order given."""
    try:
        first, second = [values] if isinstance(values, str) else values
    except (TypeError, ValueError):
        raise InputError(f"{values!r:.40} is not a pair of masses; give two, such as (1.4, 10).") from None
    return parse_mass(first), parse_mass(second)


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

    @classmethod
    def from_masses(cls, masses: object) -> "Source":
        first, second = parse_masses(masses)
        total = first + second
        return cls(total, min(first * second / total**2, 0.25))

    @classmethod
    def from_chirp_mass(cls, chirp_mass: float, eta: float) -> "Source":
        return cls(chirp_mass * eta**-0.6, eta)

    @property
    def masses(self) -> tuple[float, float]:
        """The lighter, then the heavier."""
        heavy_share = (1 + math.sqrt(1 - 4 * self.eta)) / 2
        return self.total * self.eta / heavy_share, self.total * heavy_share

    @property
    def chirp_mass(self) -> float:
        return self.total * self.eta**0.6

    @property
    def seconds(self) -> float:
        """The total mass as a time."""
        return self.total * SOLAR_MASS_SECONDS

    def frequency(self, v: Any) -> Any:
        """Wave frequency in Hz at velocity v (a number or an array), Eq. 1.1."""
        return v**3 / (math.pi * self.seconds)

    def velocity(self, frequency: Any) -> Any:
        """The inverse of `frequency`."""
        return (math.pi * self.seconds * frequency) ** (1 / 3)
