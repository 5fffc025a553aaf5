"""Noise curves, as one-sided power spectral densities, and the band of a computation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np
from msgspec import Struct

from ..errors import InputError
from ..numerics.panels import Array, equal_panels, steps
from ..tasks.requests import NoiseKind, Setup

DEFAULT_F_HIGH = 4096.0
MAX_FREQUENCY = 1e6


class NoiseTable(Struct, frozen=True, forbid_unknown_fields=True, cache_hash=True):
    """A curve read from a file. `kind` is what the file held; `psd` is always a PSD."""

    name: str
    kind: NoiseKind
    frequencies: tuple[float, ...]
    psd: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Noise:
    """A PSD valid from f_min to f_max, with its usual f_low, and the knots between which it is smooth."""

    psd: Callable[[Array], Array]
    f_low: float
    f_min: float = 1e-2
    f_max: float = MAX_FREQUENCY
    knots: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Band:
    """The range of the scalar product, and the noise that weights it."""

    noise: Noise
    f_low: float
    f_high: float

    def cut_at(self, frequency: float) -> "Band":
        return Band(self.noise, self.f_low, min(self.f_high, frequency))


def _fit(f0: float, f_low: float, scale: float, shape: Callable[[Array], Array]) -> Noise:
    return Noise(lambda f: scale * shape(f / f0), f_low)


def _recycling(y: Array) -> Array:
    return (1 - y**2 + y**4 / 2) / (1 + y**2 / 2)


def _lisa(f: Array) -> Array:
    """Robson, Cornish & Liu (2019), without confusion noise."""
    arm = 2.5e9
    y = f * 2 * math.pi * arm / 299792458
    optical = 1.5e-11**2 * (1 + (2e-3 / f) ** 4)
    acceleration = 3e-15**2 * (1 + (4e-4 / f) ** 2) * (1 + (f / 8e-3) ** 4)
    displacement = optical + 2 * (1 + np.cos(y) ** 2) * acceleration / (2 * math.pi * f) ** 4
    return 10 / (3 * arm**2) * displacement * (1 + 0.6 * y**2)


# The paper leaves the scale of its curve open; it cancels in every overlap.
NOISE_FITS = {
    "ligo-1998": _fit(200, 40.0, 3e-46, lambda y: 2 + 2 * y**2 + y**-4),
    "ligo": _fit(150, 40.0, 9e-46, lambda y: (4.49 * y) ** -56 + 0.16 * y**-4.52 + 0.52 + 0.32 * y**2),
    "geo600": _fit(150, 40.0, 1e-46, lambda y: 1e-16 * y**-30 + 34 / y + 20 * _recycling(y)),
    "tama": _fit(400, 75.0, 75e-46, lambda y: y**-5 + 13 / y + 9 * (1 + y**2)),
    "virgo": _fit(500, 20.0, 10.2e-46, lambda y: (7.87 * y) ** -4.8 + 6 / (17 * y) + 1 + y**2),
    "aligo-fit": _fit(215, 20.0, 1e-49, lambda y: y**-4.14 - 5 / y**2 + 111 * _recycling(y)),
    "aligo": _fit(
        245.4,
        20.0,
        1e-48,
        lambda y: 0.0152 * y**-4 + 0.2935 * y**2.25 + 2.7951 * y**1.5 - 6.5080 * y**0.75 + 17.7622,
    ),
    "et-b": _fit(
        100,
        5.0,
        1e-50,
        lambda y: (2.39e-27 * y**-15.64 + 0.349 * y**-2.145 + 1.76 * y**-0.12 + 0.409 * y**1.10) ** 2,
    ),
    "lisa": Noise(_lisa, f_low=1e-4, f_min=1e-6, f_max=1.0),
}


def table_for(setup: Setup) -> NoiseTable | None:
    """The curve in the setup's noise file; None if it names a fit."""
    if setup.noise.strip().lower() in NOISE_FITS:
        return None
    try:
        path = Path(setup.noise).expanduser()
        status = path.stat()
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"There is no noise curve or file {setup.noise!r:.200}; "
            f"give a path, or one of {', '.join(NOISE_FITS)}."
        ) from None
    version = (status.st_ino, status.st_mtime_ns, status.st_size)
    return _read_table(str(path), setup.noise_kind, setup.noise_column, version)


def load_noise(setup: Setup, curve: NoiseTable | None = None) -> Noise:
    """The setup's noise; `curve` stands in for its file."""
    table = curve or table_for(setup)
    return _interpolate(table) if table else NOISE_FITS[setup.noise.strip().lower()]


def band_of(setup: Setup, curve: NoiseTable | None = None) -> Band:
    """The setup's band with defaults filled in. An f_high of 'lso' is left for the caller to cut."""
    noise = load_noise(setup, curve)
    f_low = noise.f_low if setup.f_low is None else setup.f_low
    f_high = setup.f_high
    if f_high is None or f_high == "lso":
        f_high = noise.f_max if f_high else min(noise.f_max, DEFAULT_F_HIGH)
    for name, edge in (("f_low", f_low), ("f_high", f_high)):
        if not noise.f_min <= edge <= noise.f_max:
            raise InputError(
                f"{name} = {edge:g} Hz is outside the noise curve {setup.noise}; "
                f"use a frequency from {noise.f_min:.7g} to {noise.f_max:.7g} Hz."
            )
    if f_high <= f_low * (1 + 1e-6):
        raise InputError(f"The band from {f_low:g} to {f_high:g} Hz is empty; put f_low below f_high.")
    return Band(noise, f_low, f_high)


@lru_cache(maxsize=4)
def _read_table(path: str, kind: NoiseKind | None, column: int | str | None, _version: object) -> NoiseTable:
    from .noise_file import read_noise  # It imports this module.

    return read_noise(path, kind, column)


@lru_cache(maxsize=4)
def _interpolate(table: NoiseTable) -> Noise:
    frequencies, psd = np.array(table.frequencies), np.array(table.psd)
    usable = len(frequencies) == len(psd) > 1 and frequencies[0] > 0 and steps(frequencies).min() > 0
    if not (usable and psd.min() > 0 and np.isfinite(psd).all()):
        raise InputError(
            f"The stored noise curve {table.name} is damaged; "
            "give it ascending frequencies and one positive value for each."
        )
    log_f, log_psd = np.log(frequencies), np.log(psd)
    # Extra knots on the flanks of lines keep a low-order rule accurate there.
    flanks = np.exp(equal_panels(log_f, np.abs(steps(log_psd)) + 1e-9))
    f_min, f_max = table.frequencies[0], table.frequencies[-1]
    return Noise(
        lambda f: np.exp(np.interp(np.log(f), log_f, log_psd)),
        f_low=_usual_f_low(frequencies, psd),
        f_min=f_min,
        f_max=f_max,
        knots=np.union1d(frequencies, flanks),
    )


def _usual_f_low(frequencies: Array, psd: Array) -> float:
    """The curve's first frequency, unless it starts with a stretch that an inspiral gains nothing from."""
    filler = max(int((psd != psd[0]).argmax()) - 1, 0)  # Some files start with a constant placeholder.
    frequencies, psd = frequencies[filler:], psd[filler:]
    density = frequencies ** (-7 / 3) / psd
    gained = (np.minimum(density[1:], density[:-1]) * steps(frequencies)).cumsum()
    return float(frequencies[gained.searchsorted(1e-7 * gained[-1])])
