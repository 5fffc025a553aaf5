"""A generator of LALSuite's gwsignal interface, such as pyseobnr's or phenomxpy's, as a function of time."""

import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import EntryPoint
from typing import Any

import numpy as np
from msgspec.structs import replace

from ...errors import InputError, Unavailable
from ...physics.source import Source
from ..gwsignal_catalogue import generator_named, package_of
from ..sampled.strain import check_length
from ..sampled.synthesis import longest_duration
from .declaration import ARGUMENTS, DELTA_T, MASSES, OPTIONAL, Declaration
from .function import Function, in_words, quietly
from .in_time import InTime
from .starting import announce_start

_RENAMED = {DELTA_T: "deltaT", "f_lower": "f22_start", "f_ref": "f22_ref", "coa_phase": "phi_ref"}
_UNITS = {
    **dict.fromkeys(MASSES, "solMass"),
    **dict.fromkeys(("f22_start", "f22_ref", "f_max", "deltaF"), "Hz"),
    **dict.fromkeys(("phi_ref", "inclination"), "rad"),
    "deltaT": "s",
    "distance": "Mpc",
}
# No generator lists the parameters that it heeds, so each is tried with this value.
_TRIAL_VALUES = {"spins": 0.1, "in_plane_spins": 0.1, "tides": 200.0, "eccentricity": 0.05}
_TRY_ANOTHER = "try other masses or spins, or another model"
_TAPER_START = 0.8  # A frequency-domain generator is faded in from this share of f_lower.
_RINGDOWN = 200.0  # In units of M: the time kept after the peak of a frequency-domain generator's wave.


class Generator(Function):
    """It is no user's to mend, so a binary that it refuses is undefined, as in LALSuite."""

    has_own_units = True

    def __init__(self, name: str) -> None:
        super().__init__(name, self._generate, Declaration(DELTA_T, frozenset((DELTA_T, *MASSES, *OPTIONAL))))
        entry = generator_named(name.partition(":")[2])
        announce_start(name)
        self._generator = _started(name, entry)
        self._in_frequency = str(self._generator.metadata.get("implemented_domain")).startswith("freq")
        # pyseobnr would refuse a time step that resolves the band, but not the ringdown of every mode.
        self._options = {"lmax_nyquist": 1} if package_of(entry) == "pyseobnr" else {}
        self._heeded: dict[str, bool] = {}
        self.form = InTime(self)
        if self.form.ordinary is None:
            try:
                self.form.scale(Source.from_masses((20.0, 30.0)))
            except InputError as error:  # That is a fault of the installation, and no fact about a binary.
                raise Unavailable(str(error)) from error

    def takes(self, argument: str) -> bool:
        parameter = next((key for key, names in ARGUMENTS.items() if argument in names), "")
        if parameter in _TRIAL_VALUES and argument not in self._heeded:
            self._heeded[argument] = self._changes_the_wave(parameter, ARGUMENTS[parameter].index(argument))
        return self._heeded.get(argument, True)

    def _changes_the_wave(self, parameter: str, place: int) -> bool:
        assert (ordinary := self.form.ordinary)
        values = np.atleast_1d(getattr(ordinary.source, parameter)).tolist()
        values[place] += _TRIAL_VALUES[parameter]
        changed: dict[str, Any] = {parameter: tuple(values) if len(values) > 1 else values[0]}
        try:
            return not np.array_equal(
                self.form.briefly(replace(ordinary.source, **changed)), ordinary.strains
            )
        except Unavailable:
            raise
        except InputError:
            return False

    def mistake(self, fault: str) -> InputError:
        return InputError(f"{self.name:.60} {fault.partition(';')[0]}; {_TRY_ANOTHER}.")

    @contextmanager
    def _explained(self, source: Source) -> Iterator[None]:
        try:
            with _silently():
                yield
        except InputError:
            raise
        except (MemoryError, OSError, ImportError) as error:
            raise Unavailable(
                f"{self.name:.60} failed on this machine ({error!r:.200}); mend that, and try again."
            ) from error
        except Exception as error:
            words = " ".join(str(error).split()).rstrip(".") or type(error).__name__
            raise InputError(
                f"{self.name:.60} cannot make {in_words(source)} ({words:.200}); {_TRY_ANOTHER}."
            ) from error

    def _generate(self, **values: float) -> Any:
        named = {
            _RENAMED.get(key, key): value for key, value in values.items() if value or "lambda" not in key
        }
        if self._in_frequency:
            return self._transformed(named)
        plus, cross = self._generator.generate_td_waveform(**self._with_units(named))
        return values[DELTA_T] * np.arange(len(plus)), np.asarray(plus), np.asarray(cross)

    def _transformed(self, named: dict[str, float]) -> Any:
        """Take a frequency-domain generator to the time domain, since it knows only uniform grids."""
        source, step, f_lower = (
            Source.from_masses((named["mass1"], named["mass2"])),
            named["deltaT"],
            named["f22_start"],
        )
        f_start = _TAPER_START * f_lower
        check_length(count := math.ceil(longest_duration(source, f_start) / step))
        size = 2 ** math.ceil(math.log2(2 * count))
        df = 1 / (size * step)
        grid = named | {"deltaF": df, "f22_start": f_start, "f_max": 0.5 / step}
        rise = ((df * np.arange(size // 2 + 1) - f_start) / (f_lower - f_start)).clip(0, 1)
        plus, cross = (
            np.fft.irfft(np.asarray(each)[: len(rise)] * np.sin(rise[: len(each)] * (math.pi / 2)) ** 2, size)
            / step
            for each in self._generator.generate_fd_waveform(**self._with_units(grid))
        )
        kept = (
            np.arange(-count, math.ceil(_RINGDOWN * source.seconds / step)) + np.hypot(plus, cross).argmax()
        )
        return step * kept, plus.take(kept, mode="wrap"), cross.take(kept, mode="wrap")

    def _with_units(self, named: dict[str, float]) -> dict[str, Any]:
        from astropy import units  # Every generator depends on it.

        quantities = {key: value * units.Unit(_UNITS.get(key, "")) for key, value in named.items()}
        return quantities | {"condition": 0} | self._options


def _started(name: str, entry: EntryPoint) -> Any:
    try:
        with _silently():
            return entry.load()()
    except Exception as error:
        raise Unavailable(
            f"{name:.60} cannot start ({error!r:.200}); install {package_of(entry)} with all that it needs."
        ) from error


@contextmanager
def _silently() -> Iterator[None]:
    """Hide the warnings that generators repeat at every call, as that they are unreviewed."""
    before = logging.root.manager.disable
    logging.disable(max(before, logging.WARNING))
    try:
        with quietly(), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)
