"""The source of a wave: a binary's masses with its other parameters, and the scales they set. G = c = 1."""

import cmath
import math
import re
from typing import Any

from msgspec.structs import replace

from ..errors import InputError
from ..files.quantities import SOLAR_MASSES, parse_number
from ..numerics.elementwise import Real
from .parameters import (
    ALIGNED,
    NONE,
    PARAMETERS,
    PER_BODY,
    Pair,
    Parameters,
    check_spin_length,
    items_of,
    resolved,
)
from .quadrupoles import BLACK_HOLES
from .term_orders import NO_TERMS

Masses = Pair

SOLAR_MASS_SECONDS = 4.925490947641267e-6
MIN_MASS = 1e-3  # In solar masses, with room for primordial black holes.
MAX_MASS = 1e11  # In solar masses, above the heaviest known black holes.
MAX_REDSHIFT = 1000.0  # About that of recombination, long before any star.
# The binaries of the paper.
PRESETS = {"A": (1.4, 1.4), "B": (1.4, 10.0), "C": (10.0, 10.0), "D": (1.4, 20.0)}


class Binary(Parameters, frozen=True, kw_only=True):
    """A binary as a user gives it, with its bodies in any order. A redshift makes the masses source-frame."""

    masses: Masses
    redshift: float = 0.0


# Round values like those of two observed binaries, and a typical neutron star with a black hole.
EVENTS = {
    "GW150914": Binary(masses=(36.0, 29.0), spins=(0.3, -0.4)),
    "GW170817": Binary(masses=(1.46, 1.27), tides=(250.0, 600.0)),
    "NSBH": Binary(masses=(7.0, 1.4), spins=(0.5, 0.0), tides=(0.0, 400.0)),
}
PRESET_NAMES = ", ".join([*PRESETS, *EVENTS])


def parse_mass(value: object) -> float:
    """Read one mass in solar masses, from a number or text."""
    mass = parse_number(value, "a mass", "1.4 (solar masses)", SOLAR_MASSES)
    if not MIN_MASS <= mass <= MAX_MASS:
        raise InputError(
            f"A mass of {mass:g} is out of range; "
            f"give a positive mass from {MIN_MASS:g} to {MAX_MASS:g} solar masses."
        )
    return mass


def parse_masses(values: object) -> Masses:
    """Read two masses in the order given, from a pair, text such as '1.4+10', or a preset's name."""
    if isinstance(values, str):
        if preset := PRESETS.get(values.strip().upper()):
            return preset
        parts: list[object] = [*re.split(r"(?<![eE])\+", values)]
        if len(parts) == 1:
            parts = [*values.split(",")]
    else:
        parts = items_of(values)
    if len(parts) != 2:
        raise InputError(
            f"{values!r:.40} is not a binary; give two masses, as in 1.4+10, or one of {', '.join(PRESETS)}."
        )
    return parse_mass(parts[0]), parse_mass(parts[1])


def parse_redshift(value: object) -> float:
    redshift = parse_number(value, "a redshift", "0.1")
    if not 0 <= redshift <= MAX_REDSHIFT:
        raise InputError(f"A redshift of {redshift:g} is out of range; give one from 0 to {MAX_REDSHIFT:g}.")
    return redshift


def parse_eta(value: object) -> float:
    """Read a symmetric mass ratio, of which 0 is the test-mass limit."""
    eta = parse_number(value, "eta", "0.25")
    if not 0 <= eta <= 0.25:
        raise InputError(f"eta = {eta:g} is out of range; give a value from 0 (test mass) to 0.25 (equal).")
    return eta


class Source(Parameters, frozen=True):
    """A binary as formulas take it: its detector-frame total mass, in solar masses, and its η.

    A parameter that each body has is the lighter body's, then the heavier's. Change a source with
    `msgspec.structs.replace`, which keeps every other parameter.
    """

    total: float
    eta: float

    @classmethod
    def from_masses(
        cls, masses: Masses, *, redshift: float = 0.0, in_order: bool = False, **parameters: Any
    ) -> "Source":
        """Make the source of two bodies that are given in either order.

        In-plane spins and a phase need an x axis, so with them the first of two equal masses counts as the
        heavier. `in_order` asks for the same in their template, as LALSuite's models depend on that order.
        """
        first, second = masses
        total = first + second
        source = cls(total * (1 + redshift), min(first * second / total**2, 0.25), **resolved(parameters))
        if not parameters or first < second:
            return source
        in_order = in_order or source.precesses or source.phase is not None
        is_first_heavier = first > second or in_order or source.body(0) > source.body(1)
        return source.with_bodies_swapped() if is_first_heavier else source

    @classmethod
    def from_chirp_mass(cls, chirp_mass: float, eta: float) -> "Source":
        return cls(chirp_mass * eta**-0.6, eta)

    def with_masses(self, chirp_mass: float, eta: float) -> "Source":
        """Return the source at other masses. The lighter and the heavier body each keep their parameters."""
        return replace(self, total=chirp_mass * eta**-0.6, eta=eta)

    def with_bodies_swapped(self) -> "Source":
        """Give the lighter body the heavier one's spin, tide and so on, and the reverse."""
        pairs = {name: pair[::-1] for name in PER_BODY if (pair := getattr(self, name))}
        return replace(self, in_plane_spins=self.in_plane_spins[2:] + self.in_plane_spins[:2], **pairs)

    def turned(self, phase: float, spins: float = 0.0) -> "Source":
        """Add to the orbital phase, and turn both in-plane spins about the orbital axis, by these radians."""
        if not self.precesses:
            # A phase that was not given is 0 at f_low, so it must not move to f_ref by being given now.
            return (
                replace(self, phase=phase, f_ref=None) if self._has_a_spare_f_ref else self._advanced(phase)
            )
        light, heavy = (each * cmath.exp(1j * spins) for each in self.in_plane_vectors)
        return replace(self._advanced(phase), in_plane_spins=(light.real, light.imag, heavy.real, heavy.imag))

    def _advanced(self, phase: float) -> "Source":
        return replace(self, phase=(self.phase or 0.0) + phase)

    @property
    def _has_a_spare_f_ref(self) -> bool:
        return self.phase is None and not self.eccentricity

    def reference_frequency(self, f_low: float) -> float:
        """Give the frequency at which the orbital phase and the in-plane spins hold."""
        return self.f_ref if self.f_ref and (self.precesses or self.phase is not None) else f_low

    def check_spin_lengths(self) -> None:
        if self.precesses:
            check_spin_length(max(self.spin_lengths))

    def body(self, which: int) -> tuple[float, ...]:
        """Return the parameters of the lighter body (0) or of the heavier (1)."""
        return tuple(pair[which] for name in PER_BODY if (pair := getattr(self, name)))

    def shifted(self, name: str, change: float) -> "Source":
        """Add to one parameter; on both bodies, if each has it."""
        value = getattr(self, name)
        if PARAMETERS[name].traits.per_body:
            return replace(self, **{name: (value[0] + change, value[1] + change)})
        return replace(self, **{name: (value or 0.0) + change})

    def with_combined_tide(self, combined: float) -> "Source":
        """Return the source with another combined tidal deformability Λ̃, of 0 or more.

        Both Λ move by the same amount until one reaches 0. A black hole beside a star keeps its Λ of 0.
        """
        least, most = sorted(self.tides)
        if least or not most:
            added = (combined - self.combined_tide) / replace(self, tides=(1.0, 1.0)).combined_tide
            if least + added > 0:
                return self.shifted("tides", added)
        softer = (1.0, 0.0) if self.tides[0] == most else (0.0, 1.0)
        tide = combined / replace(self, tides=softer).combined_tide
        return replace(self, tides=(softer[0] * tide, softer[1] * tide))

    @property
    def is_plain(self) -> bool:
        """Whether it has neither spin nor tide."""
        return self.spins == NONE == self.tides

    @property
    def precesses(self) -> bool:
        return self.in_plane_spins != ALIGNED

    @property
    def is_inclined(self) -> bool:
        """Whether it is seen from a stated direction, as a precessing source is even with no inclination."""
        return self.inclination is not None or self.precesses

    @property
    def in_plane_vectors(self) -> tuple[complex, complex]:
        """The lighter and the heavier body's in-plane spins, each as x + iy."""
        return complex(*self.in_plane_spins[:2]), complex(*self.in_plane_spins[2:])

    @property
    def spin_lengths(self) -> Pair:
        light, heavy = self.in_plane_vectors
        return math.hypot(abs(light), self.spins[0]), math.hypot(abs(heavy), self.spins[1])

    @property
    def kappas(self) -> Pair:
        """The spin-induced quadrupoles, which are a black hole's unless given."""
        return self.quadrupoles if isinstance(self.quadrupoles, tuple) else BLACK_HOLES

    @property
    def has_added_terms(self) -> bool:
        """Whether an eccentricity or a user's terms add to its phase."""
        return bool(self.terms or self.eccentricity)

    @property
    def without_added_terms(self) -> "Source":
        return replace(self, terms=NO_TERMS, eccentricity=0.0) if self.has_added_terms else self

    @property
    def shares(self) -> Pair:
        """The fractions of the total mass in the lighter body and in the heavier."""
        heavy = (1 + math.sqrt(1 - 4 * self.eta)) / 2
        return self.eta / heavy, heavy

    @property
    def masses(self) -> Masses:
        """The detector-frame masses, with the lighter first."""
        light, heavy = self.shares
        return self.total * light, self.total * heavy

    @property
    def chirp_mass(self) -> float:
        return self.total * math.pow(self.eta, 0.6)

    @property
    def effective_spin(self) -> float:
        """χ_eff, the mass-weighted spin along the orbital angular momentum."""
        light, heavy = self.shares
        return light * self.spins[0] + heavy * self.spins[1]

    @property
    def combined_tide(self) -> float:
        """Λ̃, the combination of both tidal deformabilities that leads in the phase."""
        pairs = zip(self.shares, self.tides, strict=True)
        return 16 / 13 * sum((12 - 11 * share) * share**4 * tide for share, tide in pairs)

    @property
    def face_on(self) -> "Source":
        """The source as a search's template has it: with no inclination, in-plane spins or phase."""
        is_so = not self.is_inclined and self.phase is None
        return self if is_so else replace(self, inclination=None, in_plane_spins=ALIGNED, phase=None)

    @property
    def plus_share(self) -> float:
        """The amplitude of a single harmonic's h₊ at this inclination, over that face-on."""
        return (1 + math.cos(self.inclination or 0.0) ** 2) / 2

    @property
    def seconds(self) -> float:
        """The total mass as a time."""
        return self.total * SOLAR_MASS_SECONDS

    def newtonian_duration(self, frequency: float) -> float:
        """Give the seconds from this wave frequency to coalescence, to leading order (Eq. 2.7)."""
        return float(5 * self.seconds / (256 * self.eta * self.velocity(frequency) ** 8))

    def frequency(self, v: Real) -> Real:
        """Give the wave's frequency in Hz at the velocity v, a number or an array (Eq. 1.1)."""
        return v**3 / (math.pi * self.seconds)

    def velocity(self, frequency: Real) -> Real:
        """Give the velocity v = (πmf)^(1/3) at a wave frequency in Hz."""
        v: Real = (math.pi * self.seconds * frequency) ** (1 / 3)
        return v
