"""The sets of post-Newtonian coefficients on offer. Each gives its series for a source."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

from msgspec.structs import replace

from ..errors import InputError
from ..files.quantities import parse_number
from ..numerics.log_series import LogSeries
from ..numerics.series import Series
from .coefficients import (
    EnergySeries,
    energy_from_e,
    fiducial_e,
    fiducial_energy,
    modern_energy,
    modern_flux,
    paper_flux,
)
from .energy import SCHWARZSCHILD_SCALES, Energy, RationalEnergy, Scales, two_pn_scales
from .flux import Flux, PadeFlux, pade_flux
from .parameters import NONE, PARAMETERS, PER_BODY, Pair
from .source import Source
from .spins_and_tides import TOP_SPIN_ORDER, spin_energy, spin_flux
from .test_mass.kerr_orbits import MAX_SPIN, KerrEnergy, kerr_scales, spin_energy_series
from .test_mass.kerr_series import TOP_KERR_ORDER, kerr_pade_flux, spin_flux_series

DEFAULT_KAPPA0 = 47 / 39  # The paper's choice for the free parameter of its fiducial energy (Eq. 4.11).
MIN_KAPPA0 = -100.0
_EXACT_E = ([1.0, -4.0], [1.0, -3.0])  # A test mass's ê, as a numerator and a denominator in x (Eq. 3.11).
_SPIN_STEP = PARAMETERS["spins"].traits.step


class Theory(ABC):
    """A set of post-Newtonian coefficients for the energy and the flux.

    `default_signal` names the model that stands in for the true signal: X, if there is a reference.
    `fullest_signal` is the one with every term that the theory knows, and `terms` says what those are. Lists
    of every order, such as the paper's tables, stop at `listed_order`.
    """

    name: ClassVar[str]
    terms: ClassVar[str]
    top_order: ClassVar[int]
    listed_order: ClassVar[int]
    default_signal: ClassVar[str] = "X"
    fullest_signal: ClassVar[str] = "X"
    has_reference: ClassVar[bool] = True
    has_exact_flux: ClassVar[bool] = False
    has_kappa0: ClassVar[bool] = False
    top_spin_order: ClassVar[int] = TOP_SPIN_ORDER
    max_spin: ClassVar[float] = 1.0
    is_gentle_in_spin: ClassVar[bool] = True  # Whether its phase is nearly linear over a small step in spin.
    spinning_bodies: ClassVar[tuple[int, ...]] = (0, 1)  # The lighter is 0, and the heavier 1.
    one_spin_label: ClassVar[str] = "shared spin"
    moves_the_lso: ClassVar[str] = "Spins and tides move v_lso from where it is without them"

    def with_kappa0(self, kappa0: float) -> "Theory":
        return self

    def checked(self, source: Source) -> Source:
        """Return the source as this theory takes it, or raise InputError if it cannot describe the source."""
        return source

    @property
    def only_the_heavier_spins(self) -> bool:
        return self.spinning_bodies == (1,)

    def with_spin(self, source: Source, spin: float) -> Source:
        """Give the one spin that a fit varies to every body that can spin."""
        return replace(source, spins=(spin, spin))

    def one_spin_of(self, source: Source) -> float:
        """Give what the one spin of a fit estimates: the effective spin χ_eff."""
        return source.effective_spin

    def with_more_spin(self, source: Source, change: float) -> Source:
        """Add to the spin of every body that can spin."""
        return source.shifted("spins", change)

    def spin_step(self, spin: float) -> float:
        """Give the step from this spin for a finite difference that takes two of them.

        A step down brings the end of a Kerr inspiral forward, so it must be a short one.
        """
        return _SPIN_STEP if spin + 2 * _SPIN_STEP < self.max_spin else -_SPIN_STEP / 10

    def symmetrized(self, source: Source) -> Source:
        """Give both bodies their mean spin, tide and so on, so that the series are smooth at η = 1/4."""
        means = {name: (sum(pair) / 2,) * 2 for name in PER_BODY if (pair := getattr(source, name))}
        return replace(source, **means)

    def spins_in_order(self, spins: Pair) -> Pair:
        """Assign the spins of bodies whose masses are still to be given, the lighter first."""
        return spins

    def spins_beside_axes(self, bodies: Sequence[int], held: Pair) -> Pair:
        """Give the spins that a map holds while it runs over those of these bodies, or refuse that map."""
        return held

    def spin_axis_label(self, label: str) -> str:
        return label

    def top_order_with(self, has_spin: bool) -> int:
        return self.top_order

    def last_orbit_in_words(self, source: Source) -> str:
        return "v = 1/√6"

    def last_test_mass_orbit(self, source: Source) -> float:
        """Give the v at which a waveform ends, unless its model has a last stable orbit of its own."""
        return SCHWARZSCHILD_SCALES.v_lso

    def hatted_eta(self, source: Source) -> float:
        """Give the η that stands inside the Newton-normalized functions."""
        return source.eta

    @abstractmethod
    def energy_series(self, source: Source, order: int) -> EnergySeries:
        """Expand the energy of two point masses through v^order."""

    @abstractmethod
    def flux_series(self, source: Source, order: int) -> LogSeries:
        """Expand the flux of two point masses through v^order."""

    def spin_energy(self, source: Source, order: int) -> Series:
        """Expand what the spins add to Ê, through v^order."""
        return spin_energy(source, order)

    def spin_flux(self, source: Source, order: int) -> LogSeries:
        """Expand what the spins add to F̂, through v^order."""
        return LogSeries([spin_flux(source, order)])

    def kerr_energy(self, source: Source) -> KerrEnergy | None:
        """Return the exact energy with spin, if there is one.

        Padé models then resum the spin with the rest.
        """
        return None

    def reference_energy(self, source: Source) -> RationalEnergy:
        raise NotImplementedError

    def exact_flux(self, source: Source, horizon: bool) -> Flux:
        raise NotImplementedError

    def pade_flux(self, source: Source, scales: Scales, shape: tuple[int, int]) -> PadeFlux:
        return pade_flux(self.flux_series(source, sum(shape)), scales, shape)

    def flux_scales(self, source: Source, energy: Energy) -> Scales:
        """Give the pole that a Padé flux factors out and its logarithm's scale: its energy's, or P4's."""
        if energy.v_pole and energy.v_lso:
            return Scales(energy.v_pole, energy.v_lso)
        return self.plain_scales(source)

    def plain_scales(self, source: Source) -> Scales:
        """Give the pole and the last stable orbit for a model that has none of its own: those of P4."""
        return two_pn_scales(self.hatted_eta(source))


@dataclass(frozen=True)
class Paper(Theory):
    """The paper's coefficients to v⁵, and above that the expansions of its fiducial model (Sec. VII)."""

    name = "paper"
    terms = (
        "Damour, Iyer & Sathyaprakash 1998: energy to v^4 and flux to v^5; above that, the expansions of "
        "their fiducial model, with κ₀ and the test mass's flux"
    )
    top_order = listed_order = 11
    has_kappa0 = True

    kappa0: float = DEFAULT_KAPPA0

    def with_kappa0(self, kappa0: float) -> Theory:
        return self if kappa0 == self.kappa0 else Paper(kappa0)

    def energy_series(self, source: Source, order: int) -> EnergySeries:
        return fiducial_energy(source.eta, self.kappa0, order // 2 + 1)

    def flux_series(self, source: Source, order: int) -> LogSeries:
        return paper_flux(source.eta).through(order)

    def reference_energy(self, source: Source) -> RationalEnergy:
        return RationalEnergy(*fiducial_e(source.eta, self.kappa0), source.eta)


class BlackHoleLimit(Theory):
    """η → 0 inside the hatted functions, but not in their prefactors (Eqs. 6.2 and 6.3).

    The heavier body is a Schwarzschild black hole, or with a spin a Kerr one.
    """

    name = "test-mass"
    terms = (
        "the exact Schwarzschild energy, and the flux to v^44 of Fujita, arXiv:1211.5535; with a spin on the "
        "heavier body, the exact Kerr energy, and the flux to v^22 of Fujita, arXiv:1412.5689"
    )
    top_order = 44
    listed_order = 11
    has_exact_flux = True
    spinning_bodies = (1,)
    one_spin_label = "hole's spin"
    moves_the_lso = "The black hole's spin moves v_lso from where it is without one"
    top_spin_order = TOP_KERR_ORDER
    max_spin = MAX_SPIN
    is_gentle_in_spin = False  # The last orbits of a Kerr hole are steep in its spin.

    def checked(self, source: Source) -> Source:
        light, heavy = source.spins
        if light and not heavy and source.eta == 0.25:  # Of two equal masses, either may be the hole.
            source = source.with_bodies_swapped()
        _hole_spin(source)
        return source

    def with_spin(self, source: Source, spin: float) -> Source:
        return replace(source, spins=(0.0, spin))

    def one_spin_of(self, source: Source) -> float:
        return source.spins[1]

    def with_more_spin(self, source: Source, change: float) -> Source:
        return self.with_spin(source, source.spins[1] + change)

    def symmetrized(self, source: Source) -> Source:
        return source  # The hole's spin terms do not depend on η.

    def spins_in_order(self, spins: Pair) -> Pair:
        return spins if spins[1] else (0.0, spins[0])

    def spins_beside_axes(self, bodies: Sequence[int], held: Pair) -> Pair:
        if len(bodies) > 1 or any(held[1 - body] for body in bodies):
            raise InputError(
                "A test mass has no spin, so this map has only the heavier body's; "
                "keep one spin axis, set it against a mass, and leave --spins out."
            )
        return NONE if bodies else held

    def spin_axis_label(self, label: str) -> str:
        return "spin of the heavier body"

    def top_order_with(self, has_spin: bool) -> int:
        return TOP_KERR_ORDER if has_spin else self.top_order

    def last_orbit_in_words(self, source: Source) -> str:
        return "the Kerr LSO" if _hole_spin(source) else super().last_orbit_in_words(source)

    def last_test_mass_orbit(self, source: Source) -> float:
        return (kerr_scales(spin) if (spin := _hole_spin(source)) else SCHWARZSCHILD_SCALES).v_lso

    def hatted_eta(self, source: Source) -> float:
        return 0.0

    def energy_series(self, source: Source, order: int) -> EnergySeries:
        return _schwarzschild_energy(order // 2 + 1)

    def flux_series(self, source: Source, order: int) -> LogSeries:
        if order <= self.listed_order:
            return paper_flux(0.0).through(order)
        # These modules are imported late, since a look-up starts faster without NumPy.
        from .test_mass.high_order import flux_series

        return flux_series().through(order)

    def spin_energy(self, source: Source, order: int) -> Series:
        return spin_energy_series(_hole_spin(source), order)

    def spin_flux(self, source: Source, order: int) -> LogSeries:
        return spin_flux_series(_hole_spin(source), order)

    def kerr_energy(self, source: Source) -> KerrEnergy | None:
        return KerrEnergy(spin) if (spin := _hole_spin(source)) else None

    def plain_scales(self, source: Source) -> Scales:
        return kerr_scales(spin) if (spin := _hole_spin(source)) else super().plain_scales(source)

    def pade_flux(self, source: Source, scales: Scales, shape: tuple[int, int]) -> PadeFlux:
        if spin := _hole_spin(source):
            return kerr_pade_flux(spin, scales, shape)
        if sum(shape) <= self.listed_order:
            return super().pade_flux(source, scales, shape)
        from .test_mass.high_order import extended_pade_flux

        return extended_pade_flux(scales, shape)

    def reference_energy(self, source: Source) -> RationalEnergy:
        return RationalEnergy(*_EXACT_E, 0.0)

    def exact_flux(self, source: Source, horizon: bool) -> Flux:
        from .test_mass.exact_flux import ExactFlux

        return ExactFlux(_hole_spin(source), horizon)


@cache
def _schwarzschild_energy(terms: int) -> EnergySeries:
    return energy_from_e(*_EXACT_E, 0.0, terms)


def _hole_spin(source: Source) -> float:
    light, heavy = source.spins
    if light:
        raise InputError(
            "A test mass has no spin, whose effect vanishes with the mass ratio; "
            f"set the lighter body's {light:g} to 0, or use --theory modern."
        )
    if abs(heavy) > MAX_SPIN:
        raise InputError(
            f"The test-mass theory has no exact flux for a spin of {heavy:g}; "
            f"give one from {-MAX_SPIN:g} to {MAX_SPIN:g}."
        )
    return heavy


class Modern(Theory):
    """Today's coefficients: the energy to 4PN and the flux to 4.5PN."""

    name = "modern"
    terms = (
        "energy to 4PN and flux to 4.5PN (Blanchet et al., arXiv:2304.11185); aligned spins to 4PN and tides "
        "to 7.5PN (PNpedia)"
    )
    top_order = listed_order = 9
    default_signal = "P7"
    fullest_signal = "TaylorT1:4.5PN"
    has_reference = False

    def energy_series(self, source: Source, order: int) -> EnergySeries:
        return modern_energy(source.eta, order // 2 + 1)

    def flux_series(self, source: Source, order: int) -> LogSeries:
        return modern_flux(source.eta).through(order)

    def flux_scales(self, source: Source, energy: Energy) -> Scales:
        """Keep P4's scales, as LALSuite's PadeT1 does, since higher Padé energies have complex poles."""
        return two_pn_scales(source.eta)


TEST_MASS = BlackHoleLimit()
PAPER = Paper()
MODERN = Modern()
THEORIES: dict[str, Theory] = {theory.name: theory for theory in (TEST_MASS, PAPER, MODERN)}
DEFAULT_THEORY = PAPER.name


def parse_theory(text: object) -> str:
    """Read a theory's name, in any letter case."""
    name = str(text).strip().lower()
    if name not in THEORIES:
        raise InputError(f"There is no theory {text!r:.40}; use {', '.join(THEORIES)}.")
    return name


def parse_kappa0(value: object) -> float:
    """Read κ₀ from a number, or text such as '47/39'. At 4 the fiducial pole leaves the real axis of v."""
    kappa0 = parse_number(value, "kappa0", "47/39 or -1")
    if not MIN_KAPPA0 <= kappa0 < 4:
        raise InputError(f"kappa0 = {kappa0:g} is out of range; use a value from {MIN_KAPPA0:g} to below 4.")
    return kappa0


def kappa0_text(kappa0: float) -> str:
    return "47/39" if kappa0 == DEFAULT_KAPPA0 else repr(float(kappa0)).removesuffix(".0")
