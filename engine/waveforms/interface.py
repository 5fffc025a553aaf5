"""The one kind of waveform that overlaps, fits, SNRs, errors and plots take. It loads no NumPy."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias

from msgspec import Struct

from ..errors import Caution, UnusedParameter, WarningCode
from ..files.content import FileContent
from ..physics.approximants.models import Model
from ..physics.parameters import PARAMETERS
from ..physics.source import Masses, Source

if TYPE_CHECKING:
    from ..detectors.band import Band
    from ..numerics.panels import Array
    from .inspiral.chirp import Chirp
    from .polarizations import Polarizations
    from .sampled.strain import SampledStrain

    # A chirp's spectrum is known at any frequency, so its cost ignores its length; samples' cost does not.
    Strain: TypeAlias = Chirp | SampledStrain

# The parameters of a binary whose spins are along its orbit. They are spelt out, so that a new entry in the
# table of parameters is refused until a waveform says that it uses it.
ALIGNED_BINARY = frozenset(
    {"spins", "tides", "quadrupoles", "inclination", "phase", "eccentricity", "f_ref", "terms"}
)
PRECESSING_BINARY = ALIGNED_BINARY | {"in_plane_spins"}

QUICK_COST = 10  # A waveform that costs more, in overlaps of our models, is slow.
AS_PLUS_ALONE = ", as h+ alone"  # Ends the reading of an inclined wave that is used in one polarization.


class SignalFile(NamedTuple):
    """What a request says of its signal's file. `content` stands in for the file, if it has been read."""

    content: FileContent | None = None
    columns: str | None = None
    time_unit: str | None = None


class Sweep(NamedTuple):
    """The time in seconds and the wave's phase 2Φ at any frequency up to `f_end`, where both are 0."""

    f_end: float
    end_reason: str
    time: Callable[[Array], Array]
    phase: Callable[[Array], Array]


class Samples(NamedTuple):
    """h₊ + i h× in units of 4ηm/D, faded in below the band. Time is 0 at the end, or at the merger."""

    rate: float
    times: Array
    z: Array


class Nature(Struct, frozen=True, forbid_unknown_fields=True):
    """What only running a model in Python tells. A study keeps it, so that its cells are known without it."""

    name: str
    merges: bool = True
    is_slow: bool = True
    has_higher_modes: bool | None = None
    precesses: bool | None = None


class Waveform(ABC):
    """What a name stands for: one of our models, an approximant of LALSuite, or a recorded signal.

    `model` is its post-Newtonian model, if it is one and so has an order, an energy and a flux. One that
    `is_fixed` holds a single binary, so it is no template, and has neither derivatives nor an absolute scale.
    One that `merges` goes on through the ringdown, and one that `has_higher_modes` changes its shape with the
    inclination. `cost` is the time that an overlap with it takes, in overlaps of two of our models. `extras`
    maps the optional modules that it needs to the extras that install them. `parameters` names those that
    it uses beside the masses, and a source that has any other is refused.
    """

    parameters: frozenset[str] = frozenset()
    model: Model | None = None
    is_fixed: ClassVar[bool] = False
    merges: bool = False
    has_higher_modes: bool = False
    cost: int = 1
    treats_bodies_alike = True  # Exchanging two bodies of equal mass then changes no match.
    extras: dict[str, str] = {}

    def __init__(self, name: str) -> None:
        self.name = name

    @property
    def title(self) -> str:
        """Its name, with what it is where the name alone could mislead."""
        return self.name

    @property
    def identity(self) -> object:
        """A value that is equal for waveforms that differ in name alone."""
        return self.name.lower()

    @property
    def lacks_tides(self) -> bool:
        """Whether it is an approximant of black holes alone, which no tide changes."""
        return False

    @property
    def precesses(self) -> bool:
        return "in_plane_spins" in self.parameters

    @property
    def is_slow_to_start(self) -> bool:
        """Whether this process has still to `start` a package that takes many seconds."""
        return False

    def start(self) -> None:  # noqa: B027 (Only a model that is written in Python has anything to import.)
        """Import what it needs, or raise Unavailable."""

    def nature(self) -> Nature:
        return Nature(self.name, self.merges, self.cost > QUICK_COST, self.has_higher_modes, self.precesses)

    def as_recorded(self, nature: Nature) -> Waveform:
        """Return it with the nature that a study found, which then holds whether or not its code can run."""
        return self

    def uses(self, parameter: str) -> bool:
        return parameter in self.parameters

    def as_a_template(self, inherited: dict[str, Any], masses: Masses) -> dict[str, Any]:
        """Give what it takes of a template's parameters from the signal, in the order of `masses`."""
        return inherited

    def gives_every_orientation(self, source: Source) -> bool:
        """Tell whether it gives this source's h×, and its other orbital phases where those differ."""
        return True

    def check_scale(self, source: Source) -> None:  # noqa: B027 (Only a user's function can have any scale.)
        """Refuse an SNR if its amplitude is not that of a source at the distance that it claims."""

    def shows_higher_modes(self, source: Source) -> bool:
        """Tell whether this source's wave has more than one harmonic, of its orbit or of its precession."""
        return source.precesses or (self.has_higher_modes and bool(source.inclination))

    def check(self) -> None:  # noqa: B027 (Most waveforms need nothing of the machine.)
        """Raise Unavailable if this machine cannot make it, whatever the source and the band."""

    def check_source(self, source: Source) -> None:
        """Refuse, at little cost, a source that is outside its range or has a parameter that it ignores."""
        self.check_parameters(source)

    def check_parameters(self, source: Source) -> None:
        if source.precesses and not self.precesses:
            raise UnusedParameter(
                f"{self.name:.60} does not precess, so it takes no in-plane spins; use imr or a precessing "
                "model such as lal:IMRPhenomXPHM in its place, or leave them out."
            )
        source.check_spin_lengths()
        for name in _unused(self.parameters):
            if getattr(source, name) != (parameter := PARAMETERS[name]).default:
                raise UnusedParameter(
                    f"{self.name:.60} does not use the {parameter.setting.label}; "
                    "leave that out, or choose a model that does."
                )

    def warnings(self, source: Source) -> tuple[Caution, ...]:
        """Give any reason to doubt it for this source."""
        return ()

    def for_source(self, source: Source) -> Waveform:
        """Return the waveform that it stands for here, if its name leaves that to the source."""
        return self

    @abstractmethod
    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        """Sample the wave in time; with no rate, at one that suits the band."""

    @abstractmethod
    def sweep(self, source: Source, band: Band) -> Sweep:
        """Follow the wave's time and phase against its frequency, face-on and without precession."""

    def strain_to_check(self, source: Source, band: Band, with_cross: bool = False) -> Strain:
        """Make the wave for the direct method, which should share as little as it can with the fast one.

        Samples of an inclined wave are of h₊ alone, unless they are asked for `with_cross`.
        """
        return self.strain(source, band)

    @abstractmethod
    def polarizations(self, source: Source, band: Band, phases: Sequence[float] = (0.0,)) -> Polarizations:
        """Give the power in h₊ and h× and in their product, with each of `phases` added to the orbit's.

        A frequency-domain model gives any number of phases at one cost, whatever its length. A time-domain
        one is run for each, and a file has only its own.
        """

    @abstractmethod
    def strain(self, source: Source, band: Band) -> Strain:
        """Make the wave of a source over a band, or raise InputError."""

    def trial_chirp(self, source: Source, band: Band) -> Chirp | None:
        """Make the wave for a search, if it is a chirp. A refusal need not spend time on advice."""
        return None


def sweep_warnings(source: Source) -> list[Caution]:
    """Say what a sweep leaves out of this source."""
    text = (
        "A precessing wave has no one frequency at a time, so the time and the cycles against frequency are "
        "those of this source without its in-plane spins; precession changes the cycles that a detector sees."
    )
    return [Caution(WarningCode.WITHOUT_PRECESSION, text)] if source.precesses else []


@cache
def _unused(parameters: frozenset[str]) -> tuple[str, ...]:
    return tuple(name for name in PARAMETERS if name not in parameters)
