"""LALSimulation's approximants on a uniform grid, made so that overlaps do not depend on the grid."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from ...detectors.band import Band
from ...errors import InputError, unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ..interface import Samples
from ..sampled.cycles import Wave, without_silence
from ..sampled.fade_in import faded_in, ramp
from ..sampled.strain import MAX_SAMPLES, SampledSignal, SampledStrain, Transform, check_length
from ..sampled.synthesis import LATEST_START, longest_duration, start_frequency
from .fine_end import peak_frequency, with_fine_end
from .library import polarizations

_RINGDOWN = 0.1  # In Mf. The (2, 2) ringdown of a binary without spins stays below it.
_HIGHER_RINGDOWN = 0.3  # In Mf. A ringdown with spins or higher modes stays below it.
_QUIET = 0.6  # In Mf. Above it, even the spectrum of an abrupt end has died away.
_CHEAP_BINS = 2**17  # A signal that needs no more frequency bins than this is made over the whole band.
_HIGHEST_HARMONIC = 2.0  # The m = 4 modes enter the band when the (2, 2) mode is at f_low over this.
# The longest time step over a wave's end, in units of the total mass. The first pattern that matches counts.
_FINE_STEPS = {
    r"^EOBNRv2": 1 / 64,  # It attaches its ringdown at a sample, which moves the frequency at its peak.
    r"EOB|IMRPhenom|NR": 1 / 8,  # These ring down smoothly, so their peak is found between samples.
    "": 1 / 32,  # An abrupt end comes up to a step early, which costs under 0.005 radians here.
}
# The most samples in the fine run. Only very unequal masses need more, and their end holds little power.
_MOST_FINE = 2**20
_WORTH_TWO_RUNS = 2.0  # A wave this many times longer than its end is cheaper as a coarse run and a fine one.


def describe_view(name: str, source: Source) -> str:
    if source.inclination is None:
        return f"LALSuite's {name} seen face-on"
    return f"LALSuite's {name} inclined by {source.inclination:.4g} rad, as h+ alone"


def spectral_signal(name: str, source: Source, band: Band, f_end: float) -> SampledStrain:
    """Make a frequency-domain approximant that stops at f_end."""
    f_start = start_frequency(source, band.f_low)
    duration = longest_duration(source, f_start)
    f_max = _top_frequency(source, band, duration)
    check_length(duration * max(f_max, _HIGHER_RINGDOWN / source.seconds), 2 * MAX_SAMPLES)
    if f_end <= band.f_low:
        raise InputError(
            f"lal:{name} ends at {f_end:.4g} Hz, below f_low = {band.f_low:g} Hz; lower f_low or the masses."
        )
    return _SpectralSignal(name, source, f_start, band.f_low, duration, f_end, f_max)


def time_signal(name: str, source: Source, band: Band) -> SampledSignal:
    """Make a time-domain approximant."""
    f_low = band.f_low if source.inclination is None else band.f_low / _HIGHEST_HARMONIC
    f_start = start_frequency(source, f_low)
    step = _usual_step(name, source, band, f_start)
    if source.inclination is None:
        return _sampled_signal(name, source, step, f_start, f_low)
    face_on, inclined = _faded_runs(name, source, step, f_start, f_low, band.f_low)
    reading = f"{describe_view(name, source)}, from {f_start:.4g} Hz, sampled at {1 / step:.10g} Hz"
    return SampledSignal(step, inclined[:1], peak_frequency(face_on[0] + 1j * face_on[1]) / step, reading)


def time_samples(name: str, source: Source, band: Band, rate: float | None) -> Samples:
    f_start = start_frequency(source, band.f_low)
    step = 1 / rate if rate else _usual_step(name, source, band, f_start)
    check_length(longest_duration(source, f_start) / step)
    face_on, (plus, cross) = _faded_runs(name, source, step, f_start, band.f_low, band.f_low)
    peak = int((face_on**2).sum(axis=0).argmax())
    return Samples(1 / step, (np.arange(len(plus)) - peak) * step, plus + 1j * cross)


def _top_frequency(source: Source, band: Band, duration: float) -> float:
    return min(band.f_high, max(_QUIET / source.seconds, _CHEAP_BINS / duration))


def _usual_step(name: str, source: Source, band: Band, f_start: float) -> float:
    duration = longest_duration(source, f_start)
    f_max = _top_frequency(source, band, duration)
    ringdown = (_HIGHER_RINGDOWN if "HM" in name or any(source.spins) else _RINGDOWN) / source.seconds
    step = _power_of_two_below(0.5 / max(f_max, ringdown))
    check_length(duration / step)
    return step


def _faded_runs(
    name: str, source: Source, step: float, f_start: float, f_low: float, f_ref: float
) -> tuple[Array, Array]:
    """Make the wave face-on and as it is seen. The face-on wave, a plain chirp, sets the fade-in of both."""
    face_on = polarizations(name, source.face_on, step, f_start, f_ref)
    faded = faded_in(Wave.of(face_on), step, f_low, math.inf)
    if not source.inclination:
        return faded, faded
    seen = polarizations(name, source, step, f_start, f_ref)
    rise = int(np.flatnonzero((faded != face_on).any(axis=0))[-1]) + 2
    seen[:, :rise] *= ramp(rise)
    return faded, seen


@dataclass(frozen=True)
class _SpectralSignal:
    """A frequency-domain approximant, evaluated on whatever grid is asked for."""

    name: str
    source: Source
    f_start: float
    f_low: float
    duration: float
    f_end: float
    f_max: float

    @property
    def reading(self) -> str:
        return f"{describe_view(self.name, self.source)}, made on a uniform grid from {self.f_start:.4g} Hz"

    def transform(self, span: float) -> Transform:
        df = 1 / max(span, self.duration)
        check_length(max(self.f_max, self.f_end) / df, 4 * MAX_SAMPLES)
        plus, cross = padded_spectra(
            self.name, self.source, self.f_low, df, self.f_start, math.ceil(self.f_max / df) + 1
        )
        return df, plus, cross if self.source.inclination is None else None


def padded_spectra(name: str, source: Source, f_ref: float, df: float, f_start: float, count: int) -> Array:
    """Make h₊ and h× at the first `count` multiples of df. The orbital phase is 0 at f_ref."""
    spectra = np.zeros((2, count), complex)
    made = polarizations(name, source, df, f_start, f_ref, count)
    spectra[:, : made.shape[1]] = made
    return spectra


def _sampled_signal(name: str, source: Source, step: float, f_start: float, f_low: float) -> SampledSignal:
    """Make a time-domain approximant at `step`, with its end from a run at much finer steps."""

    def run(run_step: float, f_first: float) -> Array:
        made = polarizations(name, source, run_step, f_first)
        plus, cross = without_silence(made) * np.abs(made).max()
        return np.asarray(plus + 1j * cross)

    f_late = source.frequency(LATEST_START)
    if longest_duration(source, f_start) < _WORTH_TWO_RUNS * longest_duration(source, f_late):
        f_late = f_start
    wanted = source.seconds * next(size for pattern, size in _FINE_STEPS.items() if re.search(pattern, name))
    fine_step = min(step, _power_of_two_below(max(wanted, 2 * longest_duration(source, f_late) / _MOST_FINE)))
    ratio = round(step / fine_step)
    if f_late == f_start:
        fine = run(fine_step, f_late)
        coarse = fine[::ratio]
    else:
        coarse, fine = run(step, f_start), np.empty(0)
        with unless_undefined():  # Large tides can end the wave before the fine run would start.
            fine = run(fine_step, f_late)
    wave = Wave.of(np.array((coarse.real, coarse.imag)))
    joined = with_fine_end(coarse, fine, ratio) if len(fine) else None
    reading = f"{describe_view(name, source)}, from {f_start:.4g} Hz, sampled at {1 / step:.10g} Hz"
    if joined is None:
        fine, fine_step = coarse, step
        reading += "; its end could not be sampled more finely, so overlaps may be off by more than 1e-3"
    else:
        wave = replace(wave, strains=np.array((joined.real, joined.imag)))
        reading += f", and at {1 / fine_step:.10g} Hz over its end" if ratio > 1 else ""
    return SampledSignal(
        step, faded_in(wave, step, f_low, math.inf), peak_frequency(fine) / fine_step, reading
    )


def _power_of_two_below(step: float) -> float:
    return 2.0 ** math.floor(math.log2(step))
