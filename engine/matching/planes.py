"""Overlaps between the two-phase planes of Appendix B, maximized over a continuous lag.

A plane is an array (channels, 2, frequencies) of transforms. Scalar products add over the channels,
which are parts of a waveform too far apart in time to interfere.
"""

import math
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.panels import Array, power_rows

_TAYLOR_TERMS = 11
_TAYLOR = np.array([1j**k / math.factorial(k) for k in range(_TAYLOR_TERMS)])
_ZOOM = np.linspace(-1, 1, 201)
_ZOOM_POWERS = power_rows(_ZOOM, _TAYLOR_TERMS)
_MAX_PEAKS = 4


class Match(NamedTuple):
    """The two singular values, each at its own best lag."""

    minimax: float
    best: float


def quadratures(positive: Array, negative: Array) -> Array:
    """Transforms of Re z and Im z from Z(f) and Z(−f), each doubled."""
    mirrored = negative.conj()
    return np.array((positive + mirrored, -1j * (positive - mirrored)))


def orthonormalize(plane: Array, weights: Array) -> Array:
    """Eq. B4, with the weights folded in. A second vector that adds no direction becomes zero."""
    plane = np.multiply(plane.swapaxes(0, 1), np.sqrt(weights / weights.max()), order="C")
    first, second = plane.view(float).reshape(2, -1)
    size = math.sqrt(first @ first)
    if not 0 < size < math.inf:
        raise InputError("A waveform has no power in the band; widen the band or change the masses.")
    first *= 1 / size
    second -= (first @ second) * first
    rest = math.sqrt(second @ second)
    second *= 1 / rest if rest > 1e-6 * size else 0
    return plane.swapaxes(0, 1)


def cross_spectra(template: Array, signal: Array) -> Array:
    """Rows c such that Re Σ c exp(2πifτ) are the parts, in (Re α, Im α, Re β, Im β), of the overlap matrix.

    The singular values of that matrix are |α| ± |β|.
    """
    cross = np.zeros((4, template.shape[-1]), complex)
    for (first, second), (along, across) in zip(0.5 * template, signal.conj(), strict=False):
        a, b, c, d = first * along, first * across, second * along, second * across
        for row, part in zip(cross, (a + d, b - c, a - d, b + c), strict=True):
            row += part
    return cross


def lag_step(cross: Array, frequency: Array) -> float:
    """A spacing of lags that misses no peak."""
    power = np.abs(cross[0]) + np.abs(cross[1])
    return 1 / max(
        2.05 * frequency[-1], 12 * math.sqrt(power @ frequency**2 / (power.sum() + 1e-300)), 1e-300
    )


def maximize(
    cross: Array, frequency: Array, sampled: Array, first_lag: float, step: float
) -> tuple[Match, bool]:
    """Refine the peaks of the correlation `sampled` at lags first_lag + k · step.

    Also says whether the highest peak lay on the border of those lags.
    """
    expansions: dict[int, Array] = {}
    values, on_border = [], False
    for which, curve in enumerate(_singular_values(sampled)):
        peaks = _peaks(curve)
        on_border |= peaks[0] in (0, len(curve) - 1)
        for peak in set(peaks) - set(expansions):
            expansions[peak] = _expand(cross, frequency, first_lag + peak * step, step)
        values.append(min(max(_climb(expansions[peak], which) for peak in peaks), 1.0))
    return Match(values[0], max(values)), on_border


def _singular_values(parts: Array) -> tuple[Array, Array]:
    squares = parts * parts
    alpha, beta = np.sqrt(squares[0::2] + squares[1::2])
    return np.abs(alpha - beta), alpha + beta


def _peaks(curve: Array) -> list[int]:
    """Indices of the local maxima that could be the highest, highest first."""
    padded = np.concatenate((curve[:1], curve, curve[-1:]))
    heights = {}
    for index in np.flatnonzero(curve >= np.maximum(np.maximum(padded[:-2], padded[2:]), 0.95 * curve.max())):
        left, middle, right = padded[index : index + 3].tolist()
        heights[int(index)] = middle + (right - left) ** 2 / (8 * (2 * middle - left - right) + 1e-30)
    highest = sorted(heights, key=heights.__getitem__, reverse=True)[:_MAX_PEAKS]
    return [index for index in highest if heights[index] >= 0.99 * heights[highest[0]]]


def _expand(cross: Array, frequency: Array, lag: float, step: float) -> Array:
    """Taylor coefficients of the four parts about `lag`, in units of `step`."""
    shifted = cross * np.exp(2j * math.pi * lag * frequency)
    powers = power_rows(2 * math.pi * step * frequency, _TAYLOR_TERMS).T
    return (shifted.real.copy() @ powers) * _TAYLOR.real - (shifted.imag.copy() @ powers) * _TAYLOR.imag


def _climb(expansion: Array, which: int) -> float:
    """The top of one singular value within a step of the expansion point; it may be a cusp."""
    near = _ZOOM[_singular_values(expansion @ _ZOOM_POWERS)[which].argmax()]
    finer = power_rows(near + _ZOOM * (_ZOOM[1] - _ZOOM[0]), _TAYLOR_TERMS)
    return float(_singular_values(expansion @ finer)[which].max())
