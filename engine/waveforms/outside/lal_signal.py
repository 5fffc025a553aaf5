"""Signals from LALSimulation: no spins, a circular orbit seen face-on, each approximant's default orders."""

import difflib
import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...errors import InputError
from ...physics.source import Source
from .signals import MAX_SAMPLES, OutsideSignal, Transform, check_length, from_samples

# Frequencies times the total mass: a ringdown without spins stays below the first (its higher modes,
# below the second), and above the last even the spectrum of an abrupt end has died away.
_RINGDOWN, _HIGHER_RINGDOWN, _QUIET = 0.1, 0.3, 0.6
_CHEAP = 2**17  # frequency bins; a signal short enough for these covers the whole band anyway
_LATEST_START = 0.27  # in v; effective-one-body models refuse to start much closer to merger
_LEAD_IN = 6.0  # in units of 1/sqrt(df/dt) at f_low
# Given a circular orbit with no spins or tides, these crash the process, hang or return nothing.
_UNUSABLE = re.compile(r"PhenSpinTaylor|SpinTaylorT\dFourier|EccentricTD|TEOBResum_ROM")
_NEEDS_DATA = re.compile(r"ROM|Sur|surrogate")


def lal_signal(name: str, binary: Source, f_low: float, f_high: float) -> OutsideSignal:
    """The approximant `name`, in any letter case, made in the domain it is written for."""
    name = _canonical(name)
    f_start = _start_frequency(binary, f_low)
    duration = 1.2 * _newtonian_time(binary, f_start) + 500 * binary.seconds
    f_max = min(f_high, max(_QUIET / binary.seconds, _CHEAP / duration))
    if _library().SimInspiralImplementedFDApproximants(_approximants()[name]):
        check_length(duration * max(f_max, _HIGHER_RINGDOWN / binary.seconds), 2 * MAX_SAMPLES)
        f_end = _end_frequency(name, binary, f_start)
        if f_end <= f_low:
            raise InputError(
                f"lal:{name} ends at {f_end:.4g} Hz, below f_low = {f_low:g} Hz; lower f_low or the masses."
            )
        return _SpectralSignal(name, binary, f_start, duration, f_end, f_max)
    ringdown = (_HIGHER_RINGDOWN if "HM" in name else _RINGDOWN) / binary.seconds
    step = 2.0 ** -math.ceil(math.log2(2 * max(f_max, ringdown)))
    check_length(duration / step)
    return from_samples(step, _generate("TD", name, binary, step, f_start), f_low)


@dataclass(frozen=True)
class _SpectralSignal:
    """A frequency-domain approximant, evaluated on whatever grid is asked for."""

    name: str
    binary: Source
    f_start: float
    duration: float
    f_end: float
    f_max: float

    def transform(self, span: float) -> Transform:
        df = 1 / max(span, self.duration)
        check_length(max(self.f_max, self.f_end) / df, 4 * MAX_SAMPLES)
        spectra = np.zeros((2, math.ceil(self.f_max / df) + 1), complex)
        made = _spectra(self.name, self.binary, df, self.f_start)[:, : spectra.shape[1]]
        spectra[:, : made.shape[1]] = made / np.abs(made).max()
        return df, spectra[0], spectra[1]


def _newtonian_time(binary: Source, frequency: float) -> float:
    return 5 * binary.seconds / (256 * binary.eta * binary.velocity(frequency) ** 8)


def _start_frequency(binary: Source, f_low: float) -> float:
    """Far enough below f_low to fade in; to leading order df/dt = 3f / (8 × the time left)."""
    left = _newtonian_time(binary, f_low)
    lead_in = _LEAD_IN * math.sqrt(8 * left / (3 * f_low))
    return min(f_low * (1 + lead_in / left) ** (-3 / 8), binary.frequency(_LATEST_START))


def _end_frequency(name: str, binary: Source, f_start: float) -> float:
    df = min(1e-6 / binary.seconds, f_start / 4)
    return df * float(np.flatnonzero(_spectra(name, binary, df, f_start)[0])[-1])


def _spectra(name: str, binary: Source, df: float, f_start: float) -> np.ndarray:
    # An upper frequency of 0 lets the approximant stop where it is meant to.
    return _generate("FD", name, binary, df, f_start, 0.0)


def _generate(domain: str, name: str, binary: Source, step: float, *band: float) -> np.ndarray:
    """Rows h₊ and h× from SimInspiralChooseTDWaveform or its FD twin."""
    import lal

    choose = getattr(_library(), f"SimInspiralChoose{domain}Waveform")
    light, heavy = (mass * lal.MSUN_SI for mass in binary.masses)
    spins, distance, orbit, f_ref = [0.0] * 6, 1e6 * lal.PC_SI, [0.0] * 5, band[0]
    verbosity = lal.GetDebugLevel()
    lal.ClobberDebugLevel(0)
    try:
        pair = choose(heavy, light, *spins, distance, *orbit, step, *band, f_ref, None, _approximants()[name])
        strains = np.array([series.data.data for series in pair])
        if not (np.isfinite(strains).all() and strains[0].any()):
            raise RuntimeError("no finite output")
    except RuntimeError as error:
        mend = "check that its data is on LAL_DATA_PATH" if _NEEDS_DATA.search(name) else "try other masses"
        raise InputError(
            f"LALSuite cannot make {name} for {binary.masses[0]:g} + {binary.masses[1]:g} solar masses "
            f"({str(error).rpartition(': ')[2]}); {mend}, or use another approximant."
        ) from None
    finally:
        lal.ClobberDebugLevel(verbosity)
    return strains


def _canonical(name: str) -> str:
    names = {known.lower(): known for known in _approximants()}
    wanted = name.strip().lower()
    if wanted not in names:
        close = [names[key] for key in difflib.get_close_matches(wanted, names)]
        examples = ", ".join(close or ["SEOBNRv4", "IMRPhenomT", "TaylorT4", "TaylorF2"])
        raise InputError(f"LALSuite has no approximant {name!r:.40}; try {examples}.")
    if _UNUSABLE.match(names[wanted]):
        raise InputError(f"LALSuite's {names[wanted]} fails for a plain circular binary; try TaylorT4.")
    return names[wanted]


@cache
def _approximants() -> dict[str, int]:
    library = _library()
    return {
        library.GetStringFromApproximant(number): number
        for number in range(library.NumApproximants)
        if library.SimInspiralImplementedTDApproximants(number)
        or library.SimInspiralImplementedFDApproximants(number)
    }


def _library() -> Any:
    try:
        import lalsimulation
    except ImportError:
        raise InputError(
            "A lal: signal needs LALSuite, chirplab's optional extra 'lal'; add it with pip install lalsuite."
        ) from None
    return lalsimulation
