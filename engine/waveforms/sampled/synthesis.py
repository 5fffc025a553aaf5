"""From a spectrum to samples in time, and from those to the wave's sweep in frequency."""

import math
from collections.abc import Callable

import numpy as np
from msgspec.structs import replace

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.added.phase import added_phase
from ...physics.source import Source
from ..interface import Samples, Sweep
from .strain import MAX_SAMPLES, check_length

# The wave starts this long before f_low, in units of 1/√(df/dt), so that its taper stays out of the band.
_TAPER_LENGTH = 6.0
LATEST_START = 0.27  # In v. Effective-one-body models refuse to start much closer to merger.
_SLOWER_THAN_NEWTON = 1.2  # An inspiral lasts at most this factor longer than the Newtonian one.
_AFTER_INSPIRAL = 500.0  # In units of M: ample time for the merger and the ringdown.
_RINGDOWN = 200.0  # In units of M: the time kept after the peak, by which the ringdown has died away.
_PADDING = 2.0  # The FFT spans this multiple of the wave's duration, so that the wave does not wrap around.


def start_frequency(source: Source, f_low: float) -> float:
    """Choose a start far enough below f_low to fade in; to leading order df/dt = 3f / (8 × the time left)."""
    left = source.newtonian_duration(f_low)
    lead_in = _TAPER_LENGTH * math.sqrt(8 * left / (3 * f_low))
    return float(min(f_low * (1 + lead_in / left) ** (-3 / 8), source.frequency(LATEST_START)))


def longest_duration(source: Source, f_start: float) -> float:
    duration = _SLOWER_THAN_NEWTON * source.newtonian_duration(f_start) + _AFTER_INSPIRAL * source.seconds
    if source.terms and (
        added := added_phase(replace(source, eccentricity=0.0), f_start)
    ):  # An eccentricity only shortens the wave.
        _, time = added.through_the_merger(np.geomspace(source.velocity(f_start), 1))
        duration += float(time[-1] - time.min()) * source.seconds
    return duration


def synthesized(
    spectra: Callable[[float, float, int], Array],
    source: Source,
    band: Band,
    f_end: float,
    rate: float | None,
    highest_harmonic: int = 2,
) -> Samples:
    """Transform `spectra(df, f_start, count)`, which gives h₊ and h× at multiples of df, to the time domain.

    The spectrum is faded in below the band, and whatever lies above half the rate is left out.
    """
    f_start = start_frequency(source, band.f_low)
    rate = rate or 2.0 ** math.ceil(math.log2(2 * min(f_end, band.f_high)))
    duration = longest_duration(source, f_start)
    check_length(duration * rate)
    # A higher harmonic passes through the first frequency earlier, and must not wrap round into the wave.
    earliest = longest_duration(source, f_start * 2 / highest_harmonic)
    span = max(_PADDING * duration, earliest + _RINGDOWN * source.seconds)
    check_length(span * rate, 2 * MAX_SAMPLES)
    size = 2 ** math.ceil(math.log2(span * rate))
    df, count = rate / size, size // 2 + 1
    rise = ((df * np.arange(count) - f_start) / (band.f_low - f_start)).clip(0, 1)
    plus, cross = np.fft.irfft(spectra(df, f_start, count) * np.sin(rise * (math.pi / 2)) ** 2, size) * rate
    z = plus + 1j * cross
    steps = np.arange(-math.ceil(duration * rate), math.ceil(_RINGDOWN * source.seconds * rate) + 1)
    return Samples(rate, steps / rate, z.take(steps + int(np.abs(z).argmax()), mode="wrap"))


def sweep_of(samples: Samples) -> Sweep:
    """Read the phase off a wave that is seen face-on, up to its peak."""
    size = np.abs(samples.z)
    peak = int(size.argmax())
    first = int((size > size[peak] * 1e-3).argmax())
    phase = np.unwrap(np.angle(samples.z[first : peak + 1]))
    phase = (phase - phase[-1]) * np.sign(phase[-1] - phase[0])
    time = np.arange(first - peak, 1) / samples.rate
    # Higher harmonics make the frequency wobble, so it is taken over whole cycles, and at the peak itself.
    cycles = np.arange(-math.floor(-phase[0] / (2 * math.pi)), 1) * (2 * math.pi)
    crossings = np.interp(cycles, phase, time)
    f_peak = float(phase[-1] - phase[-2]) * samples.rate / (2 * math.pi)
    frequency = np.maximum.accumulate(np.append(1 / np.diff(crossings), f_peak))
    times = np.append((crossings[1:] + crossings[:-1]) / 2, 0.0)

    def time_at(f: Array) -> Array:
        return np.asarray(np.interp(-(f ** (-8 / 3)), -(frequency ** (-8 / 3)), times))

    return Sweep(float(frequency[-1]), "its peak", time_at, lambda f: np.interp(time_at(f), time, phase))
