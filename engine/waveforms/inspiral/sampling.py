"""The sampled waveform z = v² exp(2iΦ); Eq. 2.12 is its real part."""

import math

import numpy as np

from ...detectors.band import Band
from ...errors import TooLong
from ...numerics.panels import Array
from .chirp import Chirp
from .spectrum import Spectrum

MAX_SAMPLES = 2**24  # An overlap with this many takes about 2 GB.
# The fade-in is placed by the phase, in radians, between the chirp and a steady wave at f_low.
_FADE_START = 400.0  # It starts this far before f_low, to be slow enough not to leak into the band.
_FADE_END = 10.0  # It ends this far before f_low, clear of the cycles that make the spectrum there.
# This share of the signal's power may be aliased. The match with the source then loses half as much.
_ALIASED_SHARE = 1e-4
_BLOCK = 2**15  # Samples made at once, to bound the memory.


def lead_in(chirp: Chirp) -> tuple[float, float]:
    """Give the times in seconds between which the wave fades in, early enough to leave the band untouched."""
    time, phase, *_ = chirp.at(chirp.u_low - (chirp.u_low - chirp.u_start) * np.linspace(0, 1, 200) ** 2)
    lead = phase - phase[0] - 2 * math.exp(3 * chirp.u_low) * (time - time[0])
    start, end = np.interp((_FADE_START, _FADE_END), lead, time) * chirp.source.seconds
    return start, end


def check_length(samples: float, mend: str) -> None:
    """Refuse an array too long for memory, before making it."""
    if samples > MAX_SAMPLES:
        raise TooLong(
            f"This signal is too long for memory ({samples:.3g} samples, limit {MAX_SAMPLES:.3g}); {mend}."
        )


def usual_rate(chirp: Chirp, band: Band) -> float:
    """Choose a sample rate, a power of two, at which aliasing of the abrupt end hardly shows in the band.

    The abrupt end gives the spectrum a tail v²/(2πf). Aliasing multiplies it by x cot x, with x = πf/rate.
    """
    f = np.geomspace(band.f_low, band.f_high, 1000)
    weight = f / band.noise.psd(f)
    power = weight @ (np.abs(Spectrum(chirp, band.f_high).transform(f)) ** 2).sum(axis=0) / 4
    ringing = weight * (chirp.v_end**2 / (2 * np.pi * f)) ** 2
    # Start high enough that the file also serves most other noise curves.
    rate = 2.0 ** math.ceil(math.log2(max(4 * chirp.f_end, min(2 * band.f_high, 32 * chirp.f_end))))
    while True:
        x = np.pi * np.minimum(f / rate, 0.5)
        if ringing @ (1 - x / np.tan(x)) ** 2 <= _ALIASED_SHARE * power:
            return rate
        rate *= 2


def sample(chirp: Chirp, rate: float) -> tuple[Array, Array]:
    """Return times in seconds that end at 0, and z at each."""
    start, faded_in = lead_in(chirp)
    check_length(-start * rate, "raise f_low or lower the sample rate")
    times = np.arange(math.ceil(start * rate), 1) / rate
    # Graded toward the end, where v(t) has a square-root singularity at a last stable orbit.
    table_u = chirp.u_end - (chirp.u_end - chirp.u_start) * np.linspace(1, 0, 4000) ** 2
    table_root = -np.sqrt(np.abs(chirp.at(table_u).time))
    z = np.empty(len(times), complex)
    for first in range(0, len(times), _BLOCK):
        t = times[first : first + _BLOCK] / chirp.source.seconds
        u = np.interp(-np.sqrt(-t), table_root, table_u)
        time, phase, *_ = chirp.at(u)
        # The interpolated u is nearly right, so a step at constant frequency corrects the phase to time t.
        z[first : first + _BLOCK] = np.exp(2 * u + 1j * (phase + 2 * np.exp(3 * u) * (t - time)))
    # A smooth step, with three vanishing derivatives at each end.
    rising = (times[: times.searchsorted(faded_in)] - start) / (faded_in - start)
    z[: len(rising)] *= rising**4 * (35 - 84 * rising + 70 * rising**2 - 20 * rising**3)
    return times, z
