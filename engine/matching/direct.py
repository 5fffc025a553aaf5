"""The match on a uniform frequency grid that spans the whole signal, as a check on the fast method."""

import math
from collections.abc import Callable

import numpy as np

from ..detectors.band import Band
from ..errors import InputError
from ..numerics.panels import Array
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.inspiral.sampling import MAX_SAMPLES, check_length, lead_in, sample
from ..waveforms.inspiral.spectrum import spectrum_of
from .lags import Correlation, lag_step, maximize
from .planes import Match, cross_spectra, orthonormalize, quadratures

_BAND_RATE = 3  # Samples in a cycle of f_high, which keeps aliases out of the band.
_END_RATE = 6  # The fewest samples in a cycle of the end frequency, whose abrupt end must be resolved.
_FINE_END_RATE = 128  # Samples in that cycle for a short signal, whose end matters most.
_LEAST_PADDING = 1.1  # The FFT's period in lengths of the waveform, so that the waveform does not wrap.
_AMPLE_PADDING = 32  # That period for a short signal, whose spectrum needs finer bins at the band's edges.
_LAG_PADDING = 8  # The period gains this multiple of two lengths' difference, so that no lag wraps.
_LEAST_BINS = 400  # Even a narrow band needs this many bins for its integral.
_CHEAP_SAMPLES = 2**21  # An FFT of this length is still quick, so a short signal gets finer steps up to it.
_TWIN_PEAK_SAMPLES = 6  # The correlation of a few cycles has twin peaks, which need this many lags to a step.
_CHEAP_LAGS = 2**18  # Those finer lags are taken only up to this count, where they cost little.
# An FFT that is this many times longer than its samples and wanted bins gives way to a chirp-z transform.
_CHIRP_Z_RATIO = 4
# In bandwidths. A narrow band is shifted down to there, which changes its peak by under 1e-5; see tuning.py.
_HIGHEST_CARRIER = 100


def direct_match(template: Chirp, signal: Chirp, band: Band, progress: Callable[[float], None]) -> Match:
    """Sample both waveforms, transform them by FFT, and correlate at every lag."""
    rate, count = sampling((template, signal), band)
    frequency, weights = uniform_grid(rate / count, band)
    planes = []
    for done, chirp in enumerate((template, signal), 1):
        planes.append(fft_plane(chirp, band, frequency, rate, count))
        progress(done / 3)
    return grid_match(planes[0], planes[1], frequency, weights)


def sampling(chirps: tuple[Chirp, ...], band: Band) -> tuple[float, int]:
    """Choose a sample rate and an FFT length for these waveforms, or refuse at once if they are too long."""
    from scipy.fft import next_fast_len  # Imported late: SciPy takes longer to load than a fast overlap.

    length = max(max(-lead_in(chirp)[0], chirp.extent) for chirp in chirps)
    f_end = max(chirp.f_end for chirp in chirps)
    least_rate = max(_BAND_RATE * band.f_high, _END_RATE * f_end)
    check_length(_LEAST_PADDING * length * least_rate, "use the fast method or raise f_low")
    # Short signals are the ones whose end matters, and they can afford finer steps in time and frequency.
    rate = max(least_rate, min(_FINE_END_RATE * f_end, _CHEAP_SAMPLES / (_LAG_PADDING * length)))
    extents = [chirp.extent for chirp in chirps]
    span = _LEAST_PADDING * length + _LAG_PADDING * (max(extents) - min(extents))
    wanted = min(max(span * rate, min(_AMPLE_PADDING * length * rate, _CHEAP_SAMPLES)), MAX_SAMPLES)
    # A narrow band may ask for far more, but `_transforms_at` then makes only its own bins.
    return rate, next_fast_len(math.ceil(max(wanted, _LEAST_BINS * rate / (band.f_high - band.f_low))))


def uniform_grid(spacing: float, band: Band) -> tuple[Array, Array]:
    """Cover the band with multiples of `spacing`, each weighted by its bin's share of it over the PSD."""
    frequency = np.arange(max(round(band.f_low / spacing), 1), round(band.f_high / spacing) + 1) * spacing
    if len(frequency) < 2:
        raise InputError("The band is too narrow for this signal's frequency steps; widen it.")
    low, high = _bin_edges(frequency, spacing, band)
    return frequency, (high - low) / band.noise.psd((low + high) / 2)


def fft_plane(chirp: Chirp, band: Band, frequency: Array, rate: float, count: int) -> Array:
    """Transform a chirp's two quadratures by FFT, at multiples of rate / count."""
    if chirp.spa:
        low, high = _bin_edges(frequency, rate / count, band)
        covered = ((chirp.f_end - low) / np.maximum(high - low, 1e-300)).clip(0, 1)
        positive, negative = spectrum_of(chirp, band.f_high).transform(
            np.minimum(frequency, chirp.f_end * (1 - 1e-12))
        )
        # The second channel restores the power of the bin that the cut falls in.
        channels: Array = np.array((covered, np.sqrt(covered - covered**2)))[:, None] * quadratures(
            positive, negative
        )
        return channels
    z = sample(chirp, rate)[1]
    transforms = _transforms_at(z, np.rint(frequency * count / rate).astype(int), count)
    # The trapezoid rule aliases the abrupt end; for a steady wave that error is known, and removed.
    positive, negative = (
        transform + z[-1] * _end_aliasing(math.pi * (chirp.f_end - sign * frequency) / rate)
        for sign, transform in zip((1, -1), transforms, strict=True)
    )
    return quadratures(positive, negative)[None]


def _transforms_at(z: Array, bins: Array, count: int) -> list[Array]:
    """Transform samples that end at t = 0 by the trapezoid rule, in consecutive bins and their negatives."""
    from scipy.fft import fft, ifft, next_fast_len

    if count <= min(max(_CHEAP_SAMPLES, _CHIRP_Z_RATIO * (len(z) + len(bins))), MAX_SAMPLES):
        padded = np.zeros(count, complex)
        padded[0], padded[count - len(z) + 1 :] = z[-1] / 2, z[:-1]
        transform = fft(padded, overwrite_x=True)
        return [transform[bins], transform[-bins]]
    # Bluestein's identity, 2nk = n² + k² − (k − n)², turns the sums into a convolution of their own length.
    back, size = np.arange(len(z)), next_fast_len(len(z) + len(bins))

    def turned(half_turns: Array) -> Array:
        return np.exp((1j * math.pi / count) * (half_turns % (2 * count)))

    spread = fft(turned(-(np.arange(1 - len(z), len(bins)) ** 2)), size)
    sums = [
        ifft(fft(samples[::-1] * turned(back * (back + 2 * bins[0])), size) * spread)[len(z) - 1 :][
            : len(bins)
        ]
        * turned(np.arange(len(bins)) ** 2)
        - samples[-1] / 2
        for samples in (z, z.conj())
    ]
    return [sums[0], sums[1].conj()]


def grid_match(template: Array, signal: Array, frequency: Array, weights: Array) -> Match:
    """Compute the match of two planes on a uniform grid."""
    signal = orthonormalize(signal, weights)
    cross = cross_spectra(orthonormalize(template, weights), signal, weights)
    return one_phase(peak_on_grid(cross, frequency), signal)


def one_phase(match: Match, signal: Array) -> Match:
    """Give the best match as both values if the signal has one polarization, and so no phase to vary."""
    return match if signal[0, 1].any() else Match(match.best, match.best)


def peak_on_grid(cross: Array, frequency: Array) -> Match:
    """Maximize the match over all the lags of a uniform grid."""
    if frequency[0] / _spacing(frequency) > _HIGHEST_CARRIER * len(frequency):
        frequency = (np.arange(len(frequency)) + _HIGHEST_CARRIER * len(frequency)) * _spacing(frequency)
    reach = lag_step(cross, frequency)
    least = math.ceil(1 / (reach * _spacing(frequency)))
    sampled = correlate_on_grid(cross, frequency, max(least, min(_TWIN_PEAK_SAMPLES * least, _CHEAP_LAGS)))
    return maximize(cross, frequency, [sampled._replace(reach=reach)])[0]


def correlate_on_grid(cross: Array, frequency: Array, least_lags: int) -> Correlation:
    """Correlate two planes over the grid's whole period, at `least_lags` lags or more."""
    from scipy.fft import irfft, next_fast_len

    count, spacing = next_fast_len(least_lags, real=True), _spacing(frequency)
    # Single precision is enough to find the peaks, and halves the memory.
    padded = np.zeros((len(cross), count // 2 + 1), np.complex64)
    first = round(frequency[0] / spacing)
    padded[:, first : first + len(frequency)] = cross
    step = 1 / (count * spacing)
    parts = np.roll(irfft(padded, count, norm="forward") / 2, count // 2, axis=1)
    return Correlation(parts, -(count // 2) * step, step, step)


def _spacing(frequency: Array) -> float:
    return float(frequency[-1] - frequency[0]) / (len(frequency) - 1)


def _bin_edges(frequency: Array, spacing: float, band: Band) -> list[Array]:
    return [(frequency + side * spacing / 2).clip(band.f_low, band.f_high) for side in (-1, 1)]


def _end_aliasing(half_turn: Array) -> Array:
    half_turn = np.where(np.abs(half_turn) < 1e-6, 1e-6, half_turn)
    return np.asarray((1 / half_turn - 1 / np.tan(half_turn)) / 2j)
