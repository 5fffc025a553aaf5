"""The source of a wave: a binary's masses, spins and tides, and the conversions they set. G = c = 1."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError
from ..files.quantities import SOLAR_MASSES, parse_number
from ..numerics.elementwise import Real

Pair = tuple[float, float]
Masses = Pair

SOLAR_MASS_SECONDS = 4.925490947641267e-6
MIN_MASS, MAX_MASS = 1e-3, 1e11
MAX_TIDE = 1e7  # Λ. The lightest neutron stars reach 1e5.
MAX_REDSHIFT = 1000.0
NONE: Pair = (0.0, 0.0)
PRESETS = {"A": (1.4, 1.4), "B": (1.4, 10.0), "C": (10.0, 10.0), "D": (1.4, 20.0)}  # The paper's.


class Bodies(NamedTuple):
    """Two bodies, in the order in which they were given."""

    masses: Masses
    spins: Pair = NONE
    tides: Pair = NONE


# Round values like those of two observed binaries, and a typical neutron star with a black hole.
EVENTS = {
    "GW150914": Bodies((36.0, 29.0), spins=(0.3, -0.4)),
    "GW170817": Bodies((1.46, 1.27), tides=(250.0, 600.0)),
    "NSBH": Bodies((7.0, 1.4), spins=(0.5, 0.0), tides=(0.0, 400.0)),
}
PRESET_NAMES = ", ".join([*PRESETS, *EVENTS])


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
        parts = _items(values)
    if len(parts) != 2:
        raise InputError(
            f"{values!r:.40} is not a binary; give two masses, as in 1.4+10, or one of {', '.join(PRESETS)}."
        )
    return parse_mass(parts[0]), parse_mass(parts[1])


def event_named(text: object) -> Bodies | None:
    return EVENTS.get(text.strip().upper().removesuffix("-LIKE")) if isinstance(text, str) else None


def parse_spins(values: object) -> Pair:
    """The components of both dimensionless spins along the orbital angular momentum."""
    first, second = spins = _pair(values, "a spin", "0.7 0.4")
    if (largest := max(spins, key=abs)) and abs(largest) > 1:
        raise InputError(f"A spin of {largest:g} is beyond a black hole's limit; give one from -1 to 1.")
    return first, second


def parse_tides(values: object) -> Pair:
    """Both tidal deformabilities Λ."""
    first, second = tides = _pair(values, "a tidal deformability", "300 700")
    for tide in tides:
        if not 0 <= tide <= MAX_TIDE:
            raise InputError(
                f"A tidal deformability of {tide:g} is out of range; "
                f"give one from 0 (a black hole) to {MAX_TIDE:g}."
            )
    return first, second


def _pair(values: object, name: str, example: str) -> Pair:
    parts = re.split(r"\s*,\s+|\s+", values.strip()) if isinstance(values, str) else _items(values)
    if len(parts) != 2:
        raise InputError(f"{values!r:.40} does not give each body {name}; give two numbers, as in {example}.")
    return parse_number(parts[0], name, example) + 0.0, parse_number(parts[1], name, example) + 0.0


def _items(values: object) -> list[object]:
    return list(values) if isinstance(values, Iterable) else []


def parse_redshift(value: object) -> float:
    redshift = parse_number(value, "a redshift", "0.1")
    if not 0 <= redshift <= MAX_REDSHIFT:
        raise InputError(f"A redshift of {redshift:g} is out of range; give one from 0 to {MAX_REDSHIFT:g}.")
    return redshift


def parse_eta(value: object) -> float:
    """A symmetric mass ratio; 0 is the test-mass limit."""
    eta = parse_number(value, "eta", "0.25")
    if not 0 <= eta <= 0.25:
        raise InputError(f"eta = {eta:g} is out of range; give a value from 0 (test mass) to 0.25 (equal).")
    return eta


class Source(NamedTuple):
    """The total mass as the detector sees it, in solar masses, and the symmetric mass ratio.

    `spins` and `tides` are the lighter body's, then the heavier's.
    """

    total: float
    eta: float
    spins: Pair = NONE
    tides: Pair = NONE

    @classmethod
    def from_masses(
        cls, masses: Masses, spins: Pair = NONE, tides: Pair = NONE, redshift: float = 0.0
    ) -> "Source":
        """From two bodies in either order."""
        first, second = masses
        if (first, spins[0], tides[0]) > (second, spins[1], tides[1]):
            spins, tides = spins[::-1], tides[::-1]
        total = first + second
        return cls(total * (1 + redshift), min(first * second / total**2, 0.25), spins, tides)

    @classmethod
    def from_chirp_mass(cls, chirp_mass: float, eta: float) -> "Source":
        return cls(chirp_mass * eta**-0.6, eta)

    def with_masses(self, chirp_mass: float, eta: float) -> "Source":
        """The same spins and tides, on the lighter and the heavier body."""
        return Source(chirp_mass * eta**-0.6, eta, self.spins, self.tides)

    @property
    def is_plain(self) -> bool:
        """Whether it has neither spin nor tide."""
        return self.spins == NONE == self.tides

    @property
    def shares(self) -> Pair:
        """Of the total mass: the lighter body's, then the heavier's."""
        heavy = (1 + math.sqrt(1 - 4 * self.eta)) / 2
        return self.eta / heavy, heavy

    @property
    def masses(self) -> Masses:
        """The lighter, then the heavier."""
        light, heavy = self.shares
        return self.total * light, self.total * heavy

    @property
    def chirp_mass(self) -> float:
        return self.total * math.pow(self.eta, 0.6)

    @property
    def combined_tide(self) -> float:
        """Λ̃, the combination of both tides that leads in the phase."""
        pairs = zip(self.shares, self.tides, strict=True)
        return 16 / 13 * sum((12 - 11 * share) * share**4 * tide for share, tide in pairs)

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
