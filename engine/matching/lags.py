"""The overlaps of two planes, maximized over a continuous time lag (Eq. 5.3).

`cross` is always the four rows of `planes.cross_spectra`.
"""

import math
from typing import NamedTuple

import numpy as np

from .. import kernel
from ..numerics import tuning
from ..numerics.panels import Array, power_rows
from .planes import Match

_TAYLOR = np.array([1j**k / math.factorial(k) for k in range(tuning.LAG_TERMS)])
_ZOOM = np.linspace(-1, 1, 201)  # Twice over, this finds a peak to 1e-4 of a step.
_ZOOM_POWERS = power_rows(_ZOOM, tuning.LAG_TERMS)
# The shares of a node that go to four bins, as cubics in its place between the middle two: a B-spline.
_SPLINE = np.array(((1, -3, 3, -1), (4, 0, -6, 3), (1, 3, 3, -3), (0, 0, 0, 1))) / 6


class Correlation(NamedTuple):
    """Re α, Im α, Re β and Im β at the lags first_lag + k · step. A peak is climbed over `reach`."""

    parts: Array
    first_lag: float
    step: float
    reach: float


def peak_within(cross: Array, frequency: Array, low: float, high: float) -> tuple[Match, bool]:
    """The match at lags from `low` to `high`, and whether its peak lay on their border."""
    if compiled := kernel.active:
        minimax, best, on_border = compiled.peak_within(cross, frequency, low, high)
        return Match(minimax, best), on_border
    return maximize(cross, frequency, _correlate(cross, frequency, low, high))


def lag_step(cross: Array, frequency: Array) -> float:
    """A spacing of lags that misses no peak."""
    re_alpha, im_alpha, *_ = cross
    power = np.abs(re_alpha) + np.abs(im_alpha)
    f_rms = math.sqrt(power @ frequency**2 / (power.sum() + 1e-300))
    return 1 / max(tuning.NYQUIST_RATE * float(frequency[-1]), tuning.RMS_RATE * f_rms)


def maximize(cross: Array, frequency: Array, sampled: Correlation) -> tuple[Match, bool]:
    """Climb the peaks of both singular values. Also says whether the highest lay on the border."""
    expansions: dict[int, Array] = {}
    heights, on_border = [], False
    for which, curve in enumerate(singular_values(sampled.parts)):
        peaks = _peaks(curve)
        on_border |= peaks[0] in (0, len(curve) - 1)
        for peak in set(peaks) - set(expansions):
            expansions[peak] = _expand(
                cross, frequency, sampled.first_lag + peak * sampled.step, sampled.reach
            )
        heights.append(min(max(_climb(expansions[peak], which) for peak in peaks), 1.0))
    minimax, best = heights
    return Match(minimax, max(minimax, best)), on_border


def singular_values(parts: Array) -> tuple[Array, Array]:
    """The smaller and the larger, Eqs. B12 and B11."""
    squares = parts * parts
    alpha, beta = np.sqrt(squares[0::2] + squares[1::2])
    return np.abs(alpha - beta), alpha + beta


def _correlate(cross: Array, frequency: Array, low: float, high: float) -> Correlation:
    """By a non-uniform FFT: each node is spread over four bins, and the spline's transform divided out."""
    reach = min(lag_step(cross, frequency), (high - low) * tuning.WIDEST_CLIMB)
    step = min(reach, (high - low) / tuning.LEAST_LAGS)
    half, centre = math.ceil((high - low) / (2 * step)), (low + high) / 2
    count = min(
        factor << math.ceil(math.log2(2 * tuning.OVERSAMPLING * half / factor)) for factor in (2, 3, 5)
    )
    # The faint top of the band holds most nodes, and cannot move a peak; `maximize` puts it back.
    gathered = np.abs(cross[0]).cumsum()
    kept = gathered.searchsorted(gathered[-1] - tuning.FAINT_TOP) + 1
    cross, frequency = cross[:, :kept], frequency[:kept]
    position = frequency * (count * step)
    bins = position.astype(int)
    starts = np.flatnonzero(np.concatenate(([True], bins[1:] != bins[:-1])))
    # Single precision is enough to find the peaks.
    centred = (cross * np.exp(2j * math.pi * centre * frequency)).astype(np.complex64)
    shares = (_SPLINE @ power_rows(position - bins, len(_SPLINE))).astype(np.float32)
    spread = np.zeros((len(_SPLINE), len(cross), count // 2 + len(_SPLINE)), np.complex64)
    taps = np.arange(len(_SPLINE))[:, None]
    spread[taps, :, bins[starts] + taps] = np.add.reduceat(
        shares[:, None] * centred, starts, axis=2
    ).swapaxes(1, 2)
    summed = spread.sum(axis=0)
    grid = summed[:, 1:]
    # The inverse real FFT doubles every bin but 0, and takes the bin below that as its mirror image.
    grid[:, 0] *= 2
    grid[:, 1] += summed[:, 0].conj()
    parts = np.fft.irfft(grid, count, norm="forward")[:, np.arange(-half, half + 1)] / _spline_transform(
        half, count
    )
    return Correlation(parts, centre - half * step, step, reach)


def _spline_transform(half: int, count: int) -> Array:
    """Twice sinc⁴, at the lags from −half to half."""
    angle = np.arange(-half, half + 1) * (math.pi / count)
    angle[half] = 1e-20
    transform: Array = 2 * np.square(np.square(np.sin(angle) / angle))
    return transform


def _peaks(curve: Array) -> list[int]:
    """Indices of the local maxima that could be the highest, highest first."""
    padded = np.concatenate((curve[:1], curve, curve[-1:]))
    to_beat = np.maximum(np.maximum(padded[:-2], padded[2:]), tuning.PEAK_SHARE * curve.max())
    heights = {}
    for index in np.flatnonzero(curve >= to_beat):
        left, middle, right = padded[index : index + 3].tolist()
        heights[int(index)] = middle + (right - left) ** 2 / (8 * (2 * middle - left - right) + 1e-30)
    highest = sorted(heights, key=heights.__getitem__, reverse=True)[: tuning.MAX_PEAKS]
    return [index for index in highest if heights[index] >= tuning.CLIMBED_SHARE * heights[highest[0]]]


def _expand(cross: Array, frequency: Array, lag: float, step: float) -> Array:
    """Taylor coefficients of the four parts about `lag`, in units of `step`."""
    shifted = cross * np.exp(2j * math.pi * lag * frequency)
    powers = power_rows(2 * math.pi * step * frequency, tuning.LAG_TERMS).T
    real, imaginary = np.array((shifted.real, shifted.imag)) @ powers
    series: Array = real * _TAYLOR.real - imaginary * _TAYLOR.imag
    return series


def _climb(expansion: Array, which: int) -> float:
    """The top of one singular value within a step of the expansion point; it may be a cusp."""
    near = _ZOOM[singular_values(expansion @ _ZOOM_POWERS)[which].argmax()]
    finer = power_rows(near + _ZOOM * (_ZOOM[1] - _ZOOM[0]), tuning.LAG_TERMS)
    return float(singular_values(expansion @ finer)[which].max())
