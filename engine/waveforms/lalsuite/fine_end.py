"""A finely sampled end, put on a wave that is sampled only as finely as the band needs.

An overlap depends on just when a wave stops and on its frequency at the peak. Coarse samples miss both,
and alias the ringing of an abrupt end into the band. Waves here are z = h₊ + i h×, seen face-on.
"""

import math

import numpy as np

from ...numerics.panels import Array
from ..sampled.fade_in import ramp

# The two runs are blended over a stretch of the fine one, given in shares of its time to the peak.
_JOIN_START = 0.3  # By then, the transients of its start have settled.
_JOIN_END = 0.7  # This is still before the plunge.
_LEAST_JOIN = 4  # Coarse samples that a blend needs. Large tides can end a wave too soon to give them.
_MOST_MISFIT = 0.02  # Radians over the join. Two runs that differ by more are not the same wave.
_ALIGNING_STEPS = 3  # The peaks give the lag to a sample, and each step of Newton's method squares the error.
_RINGING = 256  # Coarse samples kept after the end. The spectrum is right to 1/256 of the top frequency.


def with_fine_end(coarse: Array, fine: Array, ratio: int) -> Array | None:
    """Replace the end of `coarse` by the part of `fine` that is below the coarse Nyquist frequency.

    `fine` has `ratio` times the rate, and any start, phase and scale. None if the two do not fit.
    """
    from scipy import fft  # It takes longer to load than most overlaps.

    peak = int(np.abs(fine).argmax())
    first, last = (round(share * peak / ratio) for share in (_JOIN_START, _JOIN_END))
    if last - first < _LEAST_JOIN:
        return None
    lag = int(np.abs(coarse).argmax()) - peak / ratio
    fit = _alignment(coarse, fine[first * ratio : last * ratio : ratio], first + lag)
    if fit is None:
        return None
    position, turn = fit
    start = round(position)
    scale = np.interp(position - start, (-1, 0, 1), np.abs(coarse[start - 1 : start + 2])) / abs(
        fine[first * ratio]
    )
    end = fine[first * ratio :] * (scale * np.exp(1j * turn))
    end[-1] /= 2  # This is the trapezoid rule, for a wave that stops abruptly.
    rise = ramp((last - first) * ratio)
    end[: len(rise)] *= rise
    count = fft.next_fast_len(math.ceil(len(end) / ratio) + _RINGING)
    bins = np.rint(fft.fftfreq(count) * count).astype(int)
    shift = np.exp(-2j * np.pi * bins * (position - start) / count)
    joined: Array = np.concatenate(
        (coarse[:start], fft.ifft(fft.fft(end, count * ratio)[bins] * shift) / ratio)
    )
    join = np.arange(start, start + last - first)
    joined[join] += coarse[join] * (1 - np.interp((join - position) * ratio, np.arange(len(rise)), rise))
    return joined


def peak_frequency(z: Array) -> float:
    """Give the cycles per sample where |z| peaks, between the samples or else at the last of them."""
    peak = int(np.abs(z).argmax())
    near = z[peak - 2 : peak + 2]
    turns = np.abs(np.angle(near[1:] * near[:-1].conj())) / (2 * np.pi)
    if len(near) < 4:
        return float(1.5 * turns[1] - 0.5 * turns[0])
    before, top, after = np.abs(near[1:])
    offset = (after - before) / (2 * (2 * top - before - after))
    return float(np.interp(offset, (-0.5, 0.5), turns[1:]))


def _alignment(coarse: Array, piece: Array, position: float) -> tuple[float, float] | None:
    """Find where in `coarse` the piece begins, from a first guess, and the phase between the two."""
    if not 1 <= position <= len(coarse) - len(piece):
        return None
    offset = max(round(position) - len(piece), 0)
    phase = np.unwrap(np.angle(coarse[offset:]))
    samples = offset + np.arange(len(phase))
    wanted = np.unwrap(np.angle(piece))
    effects = np.column_stack((-np.gradient(wanted), np.ones(len(piece))))
    for _ in range(_ALIGNING_STEPS):
        difference = np.interp(position + np.arange(len(piece)), samples, phase) - wanted
        solution = np.linalg.lstsq(effects, difference)[0]
        position += solution[0]
    inside = 1 <= position <= len(coarse) - len(piece) - 1
    fits = np.abs(difference - effects @ solution).max() < _MOST_MISFIT
    return (position, float(solution[1])) if inside and fits else None
