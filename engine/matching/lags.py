"""The match of two planes, maximized over a continuous time lag (Eq. 5.3).

`cross` is always the four rows of `planes.cross_spectra`.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .. import kernel
from ..numerics import tuning
from ..numerics.panels import Array, blocks, power_rows
from .planes import Match

_TAYLOR = np.array([1j**k / math.factorial(k) for k in range(tuning.LAG_TERMS)])
_ZOOM = np.linspace(-1, 1, 201)  # Two rounds of these samples find a peak to 1e-4 of a step.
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
    """Maximize the match over lags from `low` to `high`, and tell whether its peak lay on their border."""
    if compiled := kernel.active:
        minimax, best, on_border = compiled.peak_within(cross, frequency, low, high)
        return Match(minimax, best), on_border
    return maximize(cross, frequency, _correlate(cross, frequency, low, high))


def with_lower_carrier(frequency: Array, seconds: float) -> Array:
    """Shift a narrow band down, so that fewer lags give the same peak over a range of `seconds`."""
    carrier = max(tuning.CARRIER_CYCLES / seconds, tuning.LEAST_CARRIER * (frequency[-1] - frequency[0]))
    return frequency - (frequency[0] - carrier) if frequency[0] > carrier else frequency


def lag_step(cross: Array, frequency: Array) -> float:
    """Choose a spacing of lags that misses no peak."""
    re_alpha, im_alpha, *_ = cross
    power = np.abs(re_alpha) + np.abs(im_alpha)
    f_rms = math.sqrt(power @ frequency**2 / (power.sum() + 1e-300))
    return 1 / max(tuning.NYQUIST_RATE * float(frequency[-1]), tuning.RMS_RATE * f_rms)


def maximize(cross: Array, frequency: Array, pieces: Iterable[Correlation]) -> tuple[Match, bool]:
    """Climb the peaks of both singular values, and tell whether the highest lay on the border.

    The pieces of the correlation follow each other in lag.
    """
    candidates: tuple[dict[float, float], ...] = ({}, {})  # Heights, by lag.
    borders: list[float] = []
    for parts, first_lag, step, reach in pieces:  # noqa: B007
        for found, curve in zip(candidates, singular_values(parts), strict=True):
            found.update((first_lag + index * step, height) for index, height in _peaks(curve))
        borders += first_lag, first_lag + (parts.shape[1] - 1) * step
    lags: set[float] = set()
    on_border = False
    for found in candidates:
        highest = sorted(found, key=found.__getitem__, reverse=True)[: tuning.MAX_PEAKS]
        lags.update(lag for lag in highest if found[lag] >= tuning.CLIMBED_SHARE * found[highest[0]])
        on_border |= highest[0] in (borders[0], borders[-1])
    # Both values are climbed at every peak: where one peaks, the other may have a twin between samples.
    tops = [_climb(_expand(cross, frequency, lag, reach)) for lag in lags]
    minimax, best = (min(max(heights), 1.0) for heights in zip(*tops, strict=True))
    return Match(minimax, max(minimax, best)), on_border


def singular_values(parts: Array) -> tuple[Array, Array]:
    """Return the smaller and the larger singular value: the minimax and best match (Eqs. B12 and B11)."""
    squares = parts * parts
    alpha, beta = np.sqrt(squares[0::2] + squares[1::2])
    return np.abs(alpha - beta), alpha + beta


def _correlate(cross: Array, frequency: Array, low: float, high: float) -> Iterator[Correlation]:
    """Yield the correlation from `low` to `high`, in pieces that bound the memory."""
    reach = min(lag_step(cross, frequency), (high - low) * tuning.WIDEST_CLIMB)
    step = min(reach, (high - low) / tuning.LEAST_LAGS)
    pieces = math.ceil((high - low) / (step * tuning.LAGS_AT_ONCE))
    half = math.ceil((high - low) / (2 * step * pieces))
    # The faint top of the band holds most nodes, and cannot move a peak; `maximize` puts it back.
    gathered = np.abs(cross[0]).cumsum()
    kept = gathered.searchsorted(gathered[-1] - tuning.FAINT_TOP) + 1
    for piece in range(pieces):
        centre = (low + high) / 2 + (piece - (pieces - 1) / 2) * (2 * half + 1) * step
        parts = _parts_around(cross[:, :kept], frequency[:kept], centre, step, half)
        yield Correlation(parts, centre - half * step, step, reach)


def _parts_around(cross: Array, frequency: Array, centre: float, step: float, half: int) -> Array:
    """Correlate at lags around `centre` by a non-uniform FFT.

    Each node is spread over four bins, and the spline's transform is then divided out.
    """
    count = min(
        factor << math.ceil(math.log2(2 * tuning.OVERSAMPLING * half / factor)) for factor in (2, 3, 5)
    )
    summed = np.zeros((len(cross), count // 2 + len(_SPLINE)), np.complex64)  # Enough to find the peaks.
    for block in blocks(len(frequency), tuning.NODES_AT_ONCE):
        position = frequency[block] * (count * step)
        bins = position.astype(int)
        starts = np.flatnonzero(np.concatenate(([True], bins[1:] != bins[:-1])))
        centred = (cross[:, block] * np.exp(2j * math.pi * centre * frequency[block])).astype(np.complex64)
        shares = (_SPLINE @ power_rows(position - bins, len(_SPLINE))).astype(np.float32)
        for tap, sums in enumerate(np.add.reduceat(shares[:, None] * centred, starts, axis=2)):
            summed[:, bins[starts] + tap] += sums
    grid = summed[:, 1:]
    # The inverse real FFT doubles every bin but 0, and takes the bin below that as its mirror image.
    grid[:, 0] *= 2
    grid[:, 1] += summed[:, 0].conj()
    parts = np.fft.irfft(grid, count, norm="forward")[:, np.arange(-half, half + 1)]
    return np.asarray(parts / _spline_transform(half, count))


def _spline_transform(half: int, count: int) -> Array:
    """Return twice the spline's transform, sinc⁴, at the lags from −half to half."""
    angle = np.arange(-half, half + 1) * (math.pi / count)
    angle[half] = 1e-20
    transform: Array = 2 * np.square(np.square(np.sin(angle) / angle))
    return transform


def _peaks(curve: Array) -> Iterable[tuple[int, float]]:
    """List the index and the interpolated height of each local maximum that could be the highest."""
    padded = np.concatenate((curve[:1], curve, curve[-1:]))
    to_beat = np.maximum(np.maximum(padded[:-2], padded[2:]), tuning.PEAK_SHARE * curve.max())
    indices = np.flatnonzero(curve >= to_beat)
    left, middle, right = padded[indices], curve[indices], padded[indices + 2]
    heights = middle + (right - left) ** 2 / (8 * (2 * middle - left - right) + 1e-30)
    highest = heights.argsort()[-tuning.MAX_PEAKS :]
    return zip(indices[highest].tolist(), heights[highest].tolist(), strict=True)


def _expand(cross: Array, frequency: Array, lag: float, step: float) -> Array:
    """Expand the four parts in Taylor series about `lag`, in units of `step`."""
    series = np.zeros((len(cross), tuning.LAG_TERMS))
    for block in blocks(len(frequency), tuning.NODES_AT_ONCE):
        shifted = cross[:, block] * np.exp(2j * math.pi * lag * frequency[block])
        powers = power_rows(2 * math.pi * step * frequency[block], tuning.LAG_TERMS).T
        real, imaginary = np.array((shifted.real, shifted.imag)) @ powers
        series += real * _TAYLOR.real - imaginary * _TAYLOR.imag
    return series


def _climb(expansion: Array) -> list[float]:
    """Find the top of each singular value within a step of the expansion point. It may be a cusp."""
    tops = []
    for which, curve in enumerate(singular_values(expansion @ _ZOOM_POWERS)):
        finer = power_rows(_ZOOM[curve.argmax()] + _ZOOM * (_ZOOM[1] - _ZOOM[0]), tuning.LAG_TERMS)
        tops.append(float(singular_values(expansion @ finer)[which].max()))
    return tops
