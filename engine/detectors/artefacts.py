"""The ends of a measured PSD that show how the data were filtered, not what the detector hears.

Real noise is a sum of rough power laws, with lines on top: it falls from a wall into a bucket and rises
gently. A filter makes an end fall away instead, and 1/S would then give that end most of the weight.
All factors below are in power.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..numerics.panels import Array
from .noise import Limit

# The curve is judged on a grid with this step in ln f, so that the spacing of its rows does not matter.
_STEP = 0.002
# A running median over this width in ln f calms the scatter of an estimated PSD.
_SCATTER_WIDTH = 0.04
# A narrower feature, in ln f, is a line or a dip. The skirts of published suspension lines fit inside it.
_LINE_WIDTH = 0.25

# Seismic walls and their high-pass filters lie below this frequency in Hz, low-pass filters above it.
_HIGHEST_WALL = 100.0
# A wall stands this far above the bucket, which the humps of signal recycling do not.
_WALL_HEIGHT = 30.0
# Below a wall, a curve that stays under its top and gets this much quieter is filtered.
_QUIET_BELOW_WALL = 4.0
# If it climbs past the top again, the quiet stretch may be a second bucket, unless it is this deep.
_QUIET_BETWEEN_WALLS = 100.0
# Shot noise rises as f², so a rise that outruns this power of f may be a filter's edge, with no wall.
_STEEPEST_RISE = 4.0
# The rise is such an edge if it outruns that power law by this factor.
_EDGE_HEIGHT = 30.0
# After a higher stretch, the rise may be the far side of a bucket, so the factor must be larger.
_EDGE_HEIGHT_AFTER_WALL = 1000.0
# An inspiral's weight in ln f is f^(-4/3)/S. A filter that levels the wall gives it a second maximum below.
_INSPIRAL_SLOPE = 4 / 3
# That maximum counts if it stands out by this factor.
_SHELF_DEPTH = 10.0
# It is harmless if it has less than this share of the bucket's weight.
_SHELF_SHARE = 1e-3
# In a curve known to be filtered, a hump this far above the bucket is what remains of the wall.
_REMNANT = 3.0
# The top of a wall this high above the bucket has no weight.
_WEIGHTLESS_WALL = 1e4
# Above the top of a lower wall, the filter may still act for up to this ratio in frequency.
_FILTER_REACH = 2.0

# Once past its wall, real noise falls no faster than f⁻², except into a notch.
_STEEPEST_FALL = 2.0
# A roll-off is measured against the quietest point within this ratio below it, so that the far side of
# a resonance is not taken for one.
_BEFORE_KNEE = 1.5
# Decimation filters set in above 3/4 of the Nyquist frequency.
_DECIMATION_KNEE = 0.75
# The mildest of them halve the power, so a fall by this factor counts.
_DECIMATION_DEPTH = 1.5
# A roll-off that starts earlier must be deeper than the bumps of a design curve.
_ROLL_OFF_DEPTH = 10.0

# Welch's method halves the last bin; this is midway to a whole one.
_NYQUIST_SHARE = 0.75
# The median of this many bins before the last gives the level of a whole one.
_NYQUIST_NEIGHBOURS = 8
# Rows further apart than this ratio are not the bins of an estimate.
_WIDEST_BIN = 1.05

# The least value whose square is still a number.
_TINY = 1e-150


class _Shape(NamedTuple):
    """ln S on an even grid of ln f: without scatter, and also without lines and dips."""

    log_f: Array
    smooth: Array
    broad: Array


def trusted_range(frequencies: Array, psd: Array) -> tuple[Limit | None, Limit | None]:
    """Find the limits below and above which the PSD is a filter's work, where there are such."""
    log_f, log_psd = np.log(frequencies), np.log(psd)
    floor = ceiling = None
    stop = len(psd)
    if _ends_in_nyquist_bin(frequencies, psd):
        stop -= 1
        ceiling = Limit(float(frequencies[-2]), "the last row is a Nyquist bin")
    knee = _roll_off(_shape(log_f[:stop], log_psd[:stop]), log_psd[stop - 1])
    if knee is not None and 0 < (row := _nearest(log_f, knee)) < stop - 1:
        stop = row + 1
        ceiling = Limit(float(frequencies[row]), "the curve rolls off as behind an anti-alias filter")
    wall = _high_pass(_shape(log_f[:stop], log_psd[:stop]))
    if wall is not None and 0 < (row := _nearest(log_f, wall)) < stop - 1:
        floor = Limit(float(frequencies[row]), "the curve is falsely quiet, as behind a high-pass filter")
    return floor, ceiling


def trusted_rows(frequencies: Array, floor: Limit | None, ceiling: Limit | None) -> slice:
    start = frequencies.searchsorted(floor.frequency) if floor else None
    return slice(start, frequencies.searchsorted(ceiling.frequency, "right") if ceiling else None)


def bucket_level(frequencies: Array, values: Array) -> float:
    """Find the lowest ASD or PSD that is not the work of a filter, which can remove many decades."""
    # Squaring is right for an ASD, and only makes the filter of a PSD plainer.
    rows = trusted_rows(frequencies, *trusted_range(frequencies, np.maximum(values, _TINY) ** 2))
    return math.exp(_shape(np.log(frequencies[rows]), np.log(values[rows])).broad.min())


def _nearest(log_f: Array, wanted: float) -> int:
    return int(np.abs(log_f - wanted).argmin())


def _ends_in_nyquist_bin(frequencies: Array, psd: Array) -> bool:
    """Tell whether the last row steps down from its neighbours, rather than continuing their fall."""
    if len(psd) <= _NYQUIST_NEIGHBOURS or frequencies[-1] > _WIDEST_BIN * frequencies[-2]:
        return False
    level = np.median(psd[-1 - _NYQUIST_NEIGHBOURS : -1])
    return bool(psd[-1] < _NYQUIST_SHARE * level and psd[-1] / psd[-2] < min(1, psd[-2] / level))


def _shape(log_f: Array, log_psd: Array) -> _Shape:
    grid = np.linspace(log_f[0], log_f[-1], math.ceil((log_f[-1] - log_f[0]) / _STEP) + 2)
    # In a coarse table a line of one row is wider than any window.
    unspiked = log_psd.copy()
    unspiked[1:-1] = np.minimum(log_psd[1:-1], np.maximum(log_psd[:-2], log_psd[2:]))
    smooth, calm = (_running_median(np.interp(grid, log_f, levels)) for levels in (log_psd, unspiked))
    return _Shape(grid, smooth, -_without_peaks(-_without_peaks(calm)))


def _running_median(levels: Array) -> Array:
    half = _points(_SCATTER_WIDTH / 2)
    return np.asarray(np.median(sliding_window_view(np.pad(levels, half, mode="edge"), 2 * half + 1), axis=1))


def _points(width: float) -> int:
    return round(width / _STEP)


def _without_peaks(levels: Array) -> Array:
    """Cut each peak down to the width of a line, leaving slopes and valleys as they are."""
    width = _points(_LINE_WIDTH)
    lowest = sliding_window_view(np.pad(levels, width, mode="edge"), width + 1).min(axis=1)
    return np.asarray(sliding_window_view(lowest, width + 1).max(axis=1))


def _lowest_after(levels: Array) -> Array:
    return np.minimum.accumulate(levels[::-1])[::-1]


def _rise(levels: Array) -> Array:
    return np.asarray(levels - np.minimum.accumulate(levels))


def _roll_off(shape: _Shape, last_row: float) -> float | None:
    """Find ln f of the knee after which the curve falls away for good."""
    log_f, smooth, broad = shape
    before = _points(math.log(_BEFORE_KNEE))
    tilted = broad + _STEEPEST_FALL * log_f
    earliest = min(math.log(_HIGHEST_WALL), log_f[-1] + math.log(_DECIMATION_KNEE))
    candidates = np.flatnonzero(log_f[before:] >= earliest) + before
    candidates = candidates[tilted[candidates] >= tilted[candidates - before]]
    if not candidates.size:
        return None
    knee = int(candidates[(tilted - _lowest_after(tilted))[candidates].argmax()])
    start = max(knee - _points(_LINE_WIDTH), 0)
    knee = start + int((smooth + _STEEPEST_FALL * log_f)[start : knee + 1].argmax())
    level = broad[max(knee - before, 0) : knee + 1].min()
    # One row can be low by chance, so only a deep fall is judged by it.
    end = np.median(smooth[-_points(_SCATTER_WIDTH / 2) :])
    is_decimation = log_f[knee] - log_f[-1] >= math.log(_DECIMATION_KNEE)
    falls = level - min(end, last_row) >= math.log(_ROLL_OFF_DEPTH) or (
        is_decimation and level - end >= math.log(_DECIMATION_DEPTH)
    )
    # A notch climbs most of the way back.
    recovers = min(end, last_row) > (level + smooth[knee:].min()) / 2
    return float(log_f[knee]) if falls and not recovers else None


def _high_pass(shape: _Shape) -> float | None:
    """Find ln f of the highest wall or filter edge that has a falsely quiet stretch below it."""
    log_f, smooth, broad = shape
    start = 0
    while top := _first_top(log_f[start:], broad[start:]):
        start += top
    if not start:
        return None
    height = broad - _lowest_after(broad)
    # What a strong filter leaves of the wall is lower than a wall, and may lie above the filter's edge.
    remnant = (log_f >= log_f[start]) & (log_f <= math.log(_HIGHEST_WALL)) & (height >= math.log(_REMNANT))
    if not remnant.any():
        return float(log_f[start])
    top = int(np.where(remnant, broad, -np.inf).argmax())
    # Cutting peaks has flattened the top, whose highest point lies within a line's width.
    width = _points(_LINE_WIDTH)
    flat = np.flatnonzero((np.abs(log_f - log_f[top]) <= _LINE_WIDTH) & (broad >= broad[top]))
    peak = flat[smooth[flat].argmax()]
    # A true wall is steepest at its top, so the filter still acts while the fall grows steeper.
    beyond = broad[flat[-1] : flat[-1] + _points(math.log(_FILTER_REACH)) + width]
    if smooth[peak] - broad[top:].min() < math.log(_WEIGHTLESS_WALL) and len(beyond) > width:
        steepest = (beyond[:-width] - beyond[width:]).argmax()
        if steepest > _points(_SCATTER_WIDTH):
            peak = flat[-1] + steepest
    return float(log_f[peak])


def _first_top(log_f: Array, broad: Array) -> int:
    """Find the index at which the greatest false rise ends, or 0 if there is none."""
    possible = (log_f <= math.log(_HIGHEST_WALL)) & (log_f < log_f[-1] - _LINE_WIDTH)
    overtopped = np.maximum.accumulate(broad) > broad
    rise = _rise(broad)
    is_high = possible & (broad - _lowest_after(broad) >= math.log(_WALL_HEIGHT))
    is_wall = is_high & (rise >= np.log(np.where(overtopped, _QUIET_BETWEEN_WALLS, _QUIET_BELOW_WALL)))
    excess = _rise(broad - _STEEPEST_RISE * log_f)
    is_edge = possible & (excess >= np.log(np.where(overtopped, _EDGE_HEIGHT_AFTER_WALL, _EDGE_HEIGHT)))
    shelf = _shelf_depth(log_f, broad)
    is_shelf = is_high & (shelf >= math.log(_SHELF_DEPTH))
    for found, height in ((is_wall, rise), (is_edge, excess), (is_shelf, shelf)):
        top = int(np.where(found, height, 0).argmax())
        # A rise that goes on beyond the last possible point is the detector's own.
        if top and possible[top + 1]:
            return top
    return 0


def _shelf_depth(log_f: Array, broad: Array) -> Array:
    """Measure in ln how far an inspiral's weight dips below that on both sides, if the lower side matters."""
    insensitivity = broad + _INSPIRAL_SLOPE * log_f
    # A constant placeholder at the start is left out by the default band as it is.
    below = np.minimum.accumulate(np.where(np.cumsum(broad != broad[0]), insensitivity, np.inf))
    above = _lowest_after(insensitivity)
    return np.where(below - above <= -math.log(_SHELF_SHARE), insensitivity - np.maximum(below, above), 0)
