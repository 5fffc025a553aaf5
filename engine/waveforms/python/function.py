"""The call of a user's function for one source, and what is said when it raises."""

import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from typing import Any

import numpy as np
from msgspec.structs import replace

from ...errors import InputError, Unavailable
from ...physics.cosmology import MEGAPARSEC_SECONDS
from ...physics.source import Source
from .code import Code, is_installed
from .declaration import Declaration, declaration_of, values_of
from .starting import announced_if_slow

SOLAR_MASS_KG = 1.988409870698051e30
# A function's nature is learnt from the first of these that it makes: black holes, stars, and a mixed pair.
ORDINARY_BINARIES = (
    Source.from_masses((20.0, 30.0)),
    replace(Source.from_masses((1.3, 1.5)), tides=(500.0, 300.0)),
    replace(Source.from_masses((1.4, 8.0)), tides=(400.0, 0.0)),
)
TRIAL_INCLINATION = 1.0  # In radians. Higher modes are strong from there.
PAST_THE_INSPIRAL = 0.03  # In Mf. A wave that is loud here has gone past the last stable orbit, at 0.022.
RUNG_DOWN = 0.5  # A wave that ends below this share of its peak has rung down, and was not just cut off.
ONE_HARMONIC = (
    1e-8  # If inclining a wave changes the shape of a smaller share of its power, it has no others.
)
PLAUSIBLE = 3.0  # An inspiral's amplitude and its rate of chirping are within this factor of the Newtonian.
_OUR_PACKAGE = __name__.partition(".")[0]


class Function:
    """A model that has been imported. `quickest` is the least time that a call has taken, in seconds."""

    has_own_units = (
        False  # Whether its masses carry their unit, so that they cannot be mistaken for kilograms.
    )

    def __init__(self, name: str, function: Callable[..., Any], declaration: Declaration) -> None:
        self.name, self.declaration, self._function = name, declaration, function
        self.quickest = float("inf")
        self._turn = threading.RLock()  # The app and Dask have threads, which few models are written for.

    @classmethod
    def of(cls, code: Code) -> "Function":
        with announced_if_slow(code.name), _as_the_users(code.name, "as it was imported"):
            function = code.run()
        return cls(code.name, function, declaration_of(code.name, function))

    def takes(self, argument: str) -> bool:
        return argument in self.declaration.arguments

    def __call__(
        self, source: Source, axis: object, f_lower: float, f_ref: float, mass_unit: float = 1.0
    ) -> Any:
        """Return whatever it does for the frequencies or the time step in `axis`."""
        light, heavy = source.masses
        values: dict[str, Any] = values_of(source) | {
            self.declaration.axis: axis,
            "mass1": heavy * mass_unit,
            "mass2": light * mass_unit,
            "f_lower": float(f_lower),
            "f_ref": float(f_ref),
            "distance": 1.0,
        }
        keywords = {key: values[key] for key in self.declaration.arguments}
        positional = [keywords.pop(key) for key in self.declaration.positional]
        with self._turn, self._explained(source):
            began = time.perf_counter()
            made = self._function(*positional, **keywords)
            self.quickest = min(self.quickest, time.perf_counter() - began)
        return made

    @contextmanager
    def _explained(self, source: Source) -> Iterator[None]:
        with _as_the_users(self.name, f"for {in_words(source)}"):
            yield

    def mistake(self, fault: str) -> InputError:
        """Make the refusal of a mistake in the code, which leaves a cell to do once that is mended."""
        return Unavailable(f"{self.name:.200} {fault}.")

    def in_kilograms(self) -> InputError:
        return self.mistake(
            "takes its masses in kilograms, but is given solar masses; multiply both by lal.MSUN_SI"
        )

    def starts_in_the_band(self, f_start: float, f_low: float) -> InputError:
        return InputError(
            f"{self.name:.200} starts at {f_start:.3g} Hz, inside the band, which begins at {f_low:.4g} Hz; "
            "make it start at its parameter f_lower, or raise --f-low above its start."
        )


def in_our_unit(source: Source) -> float:
    """Give the factor from a strain at 1 Mpc to one in units of 4ηm/D."""
    return MEGAPARSEC_SECONDS / (4 * source.eta * source.seconds)


def in_words(source: Source) -> str:
    spins = " with spins {:.3g} and {:.3g}".format(*source.spins[::-1]) if any(source.spins) else ""
    return "{:.4g} + {:.4g} solar masses".format(*source.masses[::-1]) + spins


def is_plausible(ratio: float) -> bool:
    return 1 / PLAUSIBLE < ratio < PLAUSIBLE


@contextmanager
def quietly() -> Iterator[None]:
    """Keep what a model prints out of a command's JSON. We report a NaN, so NumPy need not warn of it."""
    # Python has one stdout for all threads, and the app and the workers show none of it.
    is_main = threading.current_thread() is threading.main_thread()
    with np.errstate(all="ignore"), redirect_stdout(sys.stderr) if is_main else nullcontext():
        yield


@contextmanager
def _as_the_users(name: str, when: str) -> Iterator[None]:
    """Show an exception with its file and line. InputError is how a model says that it is out of range."""
    try:
        with quietly():
            yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and isinstance(error.code, int) and error.code > 128:
            raise  # It is our own way out after a signal, which arrived while the model was running.
        file, line = _place_of(error)
        words = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split()).rstrip(".")
        raise Unavailable(
            f"{name:.200} raised {type(error).__name__} in {file}, line {line}, {when}"
            + (f" ({words:.300})" if words else "")
            + "; mend it there, and run it again."
        ) from error


def _place_of(error: BaseException) -> tuple[str, int]:
    """Find the deepest line of the user's own code; if the model is installed, the line in its function."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return error.filename, error.lineno
    frames = list(traceback.walk_tb(error.__traceback__))
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in frames
        if str(frame.f_globals.get("__name__")).partition(".")[0]
        not in (_OUR_PACKAGE, "importlib", "contextlib")
    ]
    own = [place for place in places if not is_installed(place[0]) and not place[0].endswith(".pyx")]
    return (own[::-1] or places or [(frames[-1][0].f_code.co_filename, frames[-1][1])])[0]
