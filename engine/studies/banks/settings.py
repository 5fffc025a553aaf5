"""The settings that making a bank and checking one share."""

from collections.abc import Callable, Iterable
from typing import Annotated

from ...detectors.band import Band
from ...errors import InputError
from ...files.quantities import parse_number, parse_whole_number, time_text
from ...physics.parameters import Pair, parse_spins
from ...physics.source import Source, parse_masses
from ...settings import Setting, declared
from ...tasks.declarations import MASSES
from ...tasks.requests import Setup

USUAL_MINIMAL_MATCH = 0.97  # It keeps nine events in ten, even where a bank is thinnest.
_LOWEST_MINIMAL_MATCH = 0.8  # Below it, the distance between two waves no longer tells their match.
_HIGHEST_MINIMAL_MATCH = 0.999  # Above it, the mismatch would be only ten times the error of a match.


def _minimal_match(value: object) -> float:
    match = parse_number(value, "a minimal match", f"{USUAL_MINIMAL_MATCH}")
    if not _LOWEST_MINIMAL_MATCH <= match <= _HIGHEST_MINIMAL_MATCH:
        raise InputError(
            f"A minimal match of {match:g} is out of range; "
            f"give one from {_LOWEST_MINIMAL_MATCH:g} to {_HIGHEST_MINIMAL_MATCH:g}."
        )
    return match


def _seed(value: object) -> int:
    if not 0 <= (seed := parse_whole_number(value, "a seed", "1")) < 2**63:
        raise InputError(f"{value!s:.40} is no seed; give a whole number from 0 to 2^63 - 1.")
    return seed


def _range(name: str, parse: Callable[[object], Pair], about: str, unit: str = "") -> Setting:
    def ascending(value: object) -> Pair:
        low, high = parse(value)
        if low > high:
            raise InputError(f"{name} from {low:g} to {high:g} is no range; give the lower end first.")
        return low, high

    return Setting(name, ascending, about, "LOW HIGH", unit=unit, words=2)


M1 = _range("m1", parse_masses, "The range of the first mass, in the detector frame.", MASSES.unit)
M2 = _range("m2", parse_masses, "The range of the second mass.", MASSES.unit)
Spin1 = Annotated[Pair, _range("spin1", parse_spins, "The range of the first body's aligned spin.")]
Spin2 = Annotated[Pair, _range("spin2", parse_spins, "The range of the second body's aligned spin.")]
MinimalMatch = Annotated[
    float, Setting("minimal match", _minimal_match, "The match that the bank should reach.", "MATCH")
]
Seed = Annotated[int, Setting("seed", _seed, "The same seed draws the same binaries again.", "N")]


def refuse_given(request: Setup, names: Iterable[str], reason: str) -> None:
    """Refuse any of these settings that is not at its default."""
    for each in map(declared(type(request)).__getitem__, names):
        if getattr(request, each.name) != each.default:
            raise InputError(f"{reason}; leave out {each.flag}.")


def check_shared_band(request: Setup) -> None:
    if request.f_high == "lso":
        raise InputError("A bank's binaries share one band, which cannot end at lso; give --f-high in Hz.")


def check_observation(band: Band, least_chirp_mass: float) -> None:
    """Refuse a length of observation that would give some binary a band of its own."""
    duration = Source.from_chirp_mass(least_chirp_mass, 0.25).newtonian_duration(band.f_low)
    if band.observe and duration > band.observe:
        f_low = band.f_low * (duration / band.observe) ** (3 / 8)
        raise InputError(
            f"A bank's binaries share one band, and the lightest outlasts the {time_text(band.observe)} of "
            f"observation; raise --f-low above {f_low:.3g} Hz."
        )
