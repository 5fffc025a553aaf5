"""What an overlap needs of a signal that none of our models made, and its time-domain form."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import fft

from ...errors import InputError

MAX_SAMPLES = 2**23
Transform = tuple[float, np.ndarray, np.ndarray | None]

# A taper is as good as its length times the frequency it sweeps: the square of its length in units of
# 1/sqrt(df/dt). Below the least, the start would ring into the band; beyond the ample, nothing is gained.
_LEAST_SWEEP, _AMPLE_SWEEP = 2.0, 16.0
_SILENCE = 1e-3  # of the peak; before this the signal has not begun


class OutsideSignal(Protocol):
    """A signal's two polarizations in the frequency domain."""

    @property
    def duration(self) -> float:
        """Seconds from the start, which is below the band, to the end."""

    @property
    def f_end(self) -> float:
        """The wave frequency at the peak amplitude, or where a frequency-domain model stops, in Hz."""

    @property
    def f_max(self) -> float:
        """The highest frequency that `transform` covers, in Hz."""

    def transform(self, span: float) -> Transform:
        """(df, plus, cross or None): ∫ h e^(−2πift) dt at k·df from k = 0, with df ≤ 1/span.

        The signal ends near t = 0, and its scale is arbitrary.
        """


def check_length(samples: float, limit: int = MAX_SAMPLES) -> None:
    """Refuse a signal that would not fit in memory."""
    if samples > limit:
        raise InputError(
            f"The outside signal needs {samples:.2g} samples, above the limit of {limit:.2g}; "
            "raise f_low or the masses."
        )


@dataclass(frozen=True)
class SampledSignal:
    """Evenly sampled polarizations, one a row, with the start tapered and the last sample at t = 0."""

    step: float
    strains: np.ndarray
    f_end: float

    @property
    def duration(self) -> float:
        return self.step * self.strains.shape[1]

    @property
    def f_max(self) -> float:
        return 0.5 / self.step

    def transform(self, span: float) -> Transform:
        needed = max(span / self.step, self.strains.shape[1])
        check_length(needed, 4 * MAX_SAMPLES)
        size = 2 * fft.next_fast_len(math.ceil(needed / 2), real=True)
        plus, *cross = (self._spectrum(strain, size) for strain in self.strains)
        return 1 / (size * self.step), plus, cross[0] if cross else None

    def _spectrum(self, strain: np.ndarray, size: int) -> np.ndarray:
        wrapped = np.zeros(size)
        wrapped[size - len(strain) + 1 :] = strain[:-1]
        wrapped[0] = strain[-1] / 2  # the trapezoid rule, for a signal that stops abruptly
        return fft.rfft(wrapped) * self.step


def from_samples(step: float, strains: np.ndarray, f_low: float) -> SampledSignal:
    """The signal in rows h₊ and optionally h×, which must chirp up through f_low."""
    size = np.abs(strains).max(axis=0)
    if not strains[0].any():
        raise InputError("The h+ values are all 0; save them with their exponents.")
    start, stop = np.argmax(size > _SILENCE * size.max()), np.flatnonzero(size)[-1] + 1
    strains = _independent(strains[:, start:stop] / size.max())
    peak = int(np.argmax((strains**2).sum(axis=0)))
    times, frequencies = _frequency_track(strains[0], peak, step)
    f_end = frequencies[-1] if len(strains) == 1 else _turning_rate(strains, peak) / step
    if max(f_end, frequencies.max()) <= f_low:
        raise InputError(
            f"The signal ends at {f_end:.4g} Hz, below f_low = {f_low:g} Hz; "
            "lower f_low, or use a lighter binary with times in seconds."
        )
    rise = math.ceil(_taper_time(times, frequencies, f_low) / step)
    strains[:, :rise] *= np.sin(np.linspace(0, np.pi / 2, rise)) ** 2
    return SampledSignal(step, strains, float(f_end))


def _independent(strains: np.ndarray) -> np.ndarray:
    """Both polarizations, or h₊ alone if h× is only a multiple of it, as for a binary seen edge-on."""
    weakest, strongest = np.linalg.eigvalsh(strains @ strains.T)[[0, -1]]
    return strains if weakest > 1e-10 * strongest else strains[:1]


def _frequency_track(strain: np.ndarray, peak: int, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The time and frequency of each half cycle up to the peak, from the zero crossings."""
    before = np.flatnonzero((strain[:-1] < 0) != (strain[1:] < 0))
    before = before[: np.searchsorted(before, peak) + 1]
    crossings = np.unique(step * (before + strain[before] / (strain[before] - strain[before + 1])))
    if len(crossings) < 5:
        raise InputError("The signal has under two cycles before its peak; give a chirp as time, h+ and hx.")
    return (crossings[1:] + crossings[:-1]) / 2, 0.5 / np.diff(crossings)


def _turning_rate(strains: np.ndarray, peak: int) -> float:
    """Cycles per sample at the peak, with the polarization ellipse of an inclined binary made a circle."""
    whiten = np.linalg.inv(np.linalg.cholesky(strains @ strains.T))
    plus, cross = whiten @ strains[:, peak - 1 : peak + 1]
    earlier, later = plus + 1j * cross
    return abs(np.angle(later * earlier.conjugate())) / (2 * np.pi)


def _taper_time(times: np.ndarray, frequencies: np.ndarray, f_low: float) -> float:
    """How long the start can fade in for without touching the band."""
    reached = np.maximum.accumulate(frequencies)
    sweep = times * (reached - reached[0])
    least = min(int(np.searchsorted(sweep, _LEAST_SWEEP)), len(times) - 1)
    if reached[least] > f_low:
        where = "above" if reached[0] > 1.005 * f_low else "too late to fade in below"
        raise InputError(
            f"The signal starts at {reached[0]:.3g} Hz, {where} f_low = {f_low:g} Hz; "
            f"use --f-low {1.005 * reached[least]:.3g} or more, or a signal that starts earlier."
        )
    # Where there is room, stop well short of the band.
    wanted = np.clip(np.interp(f_low, reached, sweep) / 3, _LEAST_SWEEP, _AMPLE_SWEEP)
    return float(np.interp(wanted, sweep, times))
