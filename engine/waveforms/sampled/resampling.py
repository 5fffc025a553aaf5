"""Polarizations at even steps, from uneven ones or from an amplitude and a phase.

A turn is the phase, in radians, that the wave gains in one step.
"""

import math

import numpy as np

from ...errors import InputError
from ...numerics.panels import Array
from .cycles import loudest
from .strain import check_length
from .time_axis import TimeAxis

_COARSE_TURN = math.pi / 2  # A wave with under four samples a cycle is upsampled.
_UPSAMPLED_TURN = math.pi / 8  # Upsampling gives sixteen samples a cycle, which leaves room for the ringdown.
_FINEST_TURN = math.pi / 64  # One tiny step in a file must not force more than 128 samples a cycle.
_MAX_STRAIN_TURN = 2.0  # Over a longer step, a spline through h₊ errs by several percent.
_MAX_UNWRAPPED_TURN = 0.8 * math.pi  # Nearer to π, unwrapping the phase miscounts cycles.
_SIGNIFICANT_SHARE = 0.02  # Below this share of the peak the phase may be noise, so it does not set the step.
# A wave is circularly polarized if |h₊ + i h×| typically changes by under this share in a radian. Its
# amplitude and phase are then smoother than h₊ and h×, and are interpolated in their place.
_CIRCULAR = 0.01
_MEDIAN_STEPS = 15  # A running median of this many steps ignores a glitch or a gap.
_SPLINE_DEGREE = 5  # A spline of this degree through h₊ errs by 1e-4 at six samples a cycle.


def from_polar(axis: TimeAxis, amplitude: Array, phase: Array) -> tuple[float, Array]:
    """Return an even step, and rows h₊ and h× at that step, from an amplitude and a phase."""
    significant = np.abs(amplitude[1:]) > _SIGNIFICANT_SHARE * np.abs(amplitude).max()
    fastest = float(_smoothed(np.abs(np.diff(phase) / np.diff(axis.times)))[significant].max(initial=0))
    step = axis.step or _even_step(axis.times, fastest)
    if fastest * step > _COARSE_TURN:
        step /= math.ceil(fastest * step / _UPSAMPLED_TURN)
    if step != axis.step:
        # A cubic, because a higher degree swings wide between steps that differ greatly.
        step, (amplitude, phase) = _interpolated(axis.times, np.array((amplitude, phase)), step, 3)
    return step, amplitude * np.array((np.cos(phase), np.sin(phase)))


def from_cartesian(axis: TimeAxis, strains: Array, lines: np.ndarray) -> tuple[float, Array]:
    """Return an even step, and the polarizations at multiples of it."""
    if axis.step:
        return axis.step, strains
    steps, size = np.diff(axis.times), np.abs(strains).max(axis=0)
    significant = np.maximum(size[1:], size[:-1]) > _SIGNIFICANT_SHARE * size.max()
    chirping = significant & (np.arange(len(steps)) < loudest(strains))
    if len(strains) == 2:
        z = strains[0] + 1j * strains[1]
        turns = np.angle(z[1:] * z[:-1].conj())
        change = np.abs(np.diff(np.abs(z))) - _CIRCULAR * np.abs(z[1:] * turns)
        if chirping.any() and np.median(change[chirping]) < 0:
            _check_gaps(_smoothed(np.abs(turns) / steps) * steps * chirping, _MAX_UNWRAPPED_TURN, lines)
            return from_polar(axis, np.abs(z), np.unwrap(np.angle(z)))
    rates = _angular_frequencies(axis.times, strains[0])
    _check_gaps(rates * steps * chirping, _MAX_STRAIN_TURN, lines)
    step = _even_step(axis.times, float(rates[significant].max()))
    return _interpolated(axis.times, strains, step, _SPLINE_DEGREE)


def unwrapped(phase: Array, turn: float, amplitude: Array, lines: np.ndarray) -> Array:
    """Unwrap a phase that was saved modulo `turn`, or refuse steps too long for that."""
    whole = np.unwrap(phase, period=turn)
    turns = _smoothed(np.abs(np.diff(whole))) * (2 * np.pi / turn)
    chirping = (amplitude[1:] > _SIGNIFICANT_SHARE * amplitude.max()) & (
        np.arange(len(turns)) < amplitude.argmax()
    )
    _check_gaps(turns * chirping, _MAX_UNWRAPPED_TURN, lines)
    return whole


def _angular_frequencies(times: Array, strain: Array) -> Array:
    """Estimate the angular frequency over each step, from the zero crossings around it."""
    before = np.flatnonzero((strain[:-1] < 0) != (strain[1:] < 0))
    crossings = np.unique(times[before] + np.diff(times)[before] * strain[before] / -np.diff(strain)[before])
    if len(crossings) < 2:
        return np.zeros(len(times) - 1)
    return np.asarray(np.interp(times[1:], crossings[1:], _smoothed(np.pi / np.diff(crossings))))


def _check_gaps(turns: Array, most: float, lines: np.ndarray) -> None:
    if turns.max() > most:
        raise InputError(
            f"The step before line {lines[turns.argmax() + 1]} is too long to follow the wave; "
            "save at least four rows in every cycle, or an amplitude and a phase that is not wrapped."
        )


def _even_step(times: Array, fastest: float) -> float:
    """Choose the file's own step where it is finest, which sets the highest frequency that it can hold."""
    finest = float(_smoothed(np.diff(times)).min())
    return max(finest, _FINEST_TURN / fastest) if fastest else float(times[-1]) / len(times)


def _smoothed(values: Array) -> Array:
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(values, _MEDIAN_STEPS, mode="mirror"))


def _interpolated(times: Array, rows: Array, step: float, degree: int) -> tuple[float, Array]:
    """Resample the rows at even steps, counted back from the last so that an abrupt end keeps its time."""
    from scipy.interpolate import make_interp_spline

    check_length(times[-1] / step)
    even = times[-1] - step * np.arange(math.floor(times[-1] / step), -1, -1)
    return step, make_interp_spline(times, rows, min(degree, len(times) - 1), axis=1)(even)
