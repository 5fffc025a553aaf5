"""A file's rows in order of time, without a simulation's restarts, and with rounded times made even again."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...numerics.panels import Array

_MIN_ORDERED_SHARE = 0.75  # Time must run one way in this share of the steps; the rest may be restarts.
_NEGLIGIBLE_DRIFT = 0.01  # Times within this share of a step from an even grid are taken as even.
_ROUNDING_DRIFT = (
    0.25  # Times that were saved with few digits may lie this share of a step from an even grid.
)
_AVERAGED_ROWS = 64  # A larger drift is still rounding if it averages out over this many rows.
# The wave must be smoother by this factor, at even times or at the stated ones, to overrule their drift.
_CLEARLY_SMOOTHER = 2.0
# Rows closer than this share of the neighbouring steps are merged, as a spline would magnify their rounding.
_SAME_TIME = 1e-3
_MAX_RESTART_SHARE = 0.3  # Restarts from checkpoints seldom repeat more than this share of the rows.
_MAX_RESTART_MISFIT = 0.1  # If more rows repeat, they must agree to this share, or the file holds two series.


@dataclass(frozen=True)
class TimeAxis:
    """The rows to use, in order, with times that start at 0. `step` is None if the times are uneven."""

    rows: np.ndarray
    times: Array
    step: float | None


def time_axis(times: Array, values: Array, lines: np.ndarray) -> TimeAxis:
    """Put the rows in order of time, keeping the later where they overlap.

    `values` is one smooth quantity at those times.
    """
    steps = np.diff(times)
    rising, falling = (steps > 0).sum(), (steps < 0).sum()
    if max(rising, falling) <= _MIN_ORDERED_SHARE * (rising + falling):
        raise InputError(
            "The times are not in order; "
            "sort the rows by time, or name the time column with --signal-columns."
        )
    order = np.arange(len(times))[:: 1 if rising > falling else -1]
    times, values = times[order] - times[order[0]], values[order]
    kept = _latest_rows(times)
    if step := _even_step(times, values, kept):
        return TimeAxis(order, step * np.arange(len(times), dtype=float), step)
    _check_restarts(times, values, kept, lines[order])
    times, values = times[kept] - times[kept[0]], values[kept]
    step = _even_step(times, values, np.arange(len(times)))
    return TimeAxis(order[kept], step * np.arange(len(times), dtype=float) if step else times, step)


def _latest_rows(times: Array) -> np.ndarray:
    """Find the rows that no restart has overwritten."""
    earliest_later = np.minimum.accumulate(times[::-1])[::-1]
    kept = np.flatnonzero(np.append(times[:-1] < earliest_later[1:], True))
    steps = np.diff(times[kept])
    around = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1])) if steps.size else steps
    return np.asarray(kept[np.append(steps > _SAME_TIME * around, True)])


def _even_step(times: Array, values: Array, kept: np.ndarray) -> float | None:
    """Return the step if the times are even but for rounding, as the wave is then smoother at even times."""
    counts = np.arange(len(times), dtype=float)
    if times[-1] <= 0 or (np.diff(times) < 0).any():
        return None
    step = float(times[-1] / counts[-1])
    drift = np.abs(times / step - counts).max()
    if drift < _NEGLIGIBLE_DRIFT:
        return step
    as_even, as_stated = _roughness(counts[kept], values[kept]), _roughness(times[kept], values[kept])
    if drift < _ROUNDING_DRIFT:
        return step if as_even <= _CLEARLY_SMOOTHER * as_stated else None
    step = float(np.polyfit(counts, times, 1)[0])
    averaged = np.convolve(times / step - counts, np.full(_AVERAGED_ROWS, 1 / _AVERAGED_ROWS), "valid")
    return (
        step if np.ptp(averaged) < 2 * _ROUNDING_DRIFT and _CLEARLY_SMOOTHER * as_even < as_stated else None
    )


def _roughness(times: Array, values: Array) -> float:
    """Measure how far a typical value lies from the polynomial through its three neighbours on each side."""
    offsets = (-3, -2, -1, 1, 2, 3)
    middle = np.arange(3, len(times) - 3)
    misfit = values[middle]
    for k in offsets:
        weights = [
            (times[middle] - times[middle + j]) / (times[middle + k] - times[middle + j])
            for j in offsets
            if j != k
        ]
        misfit = misfit - values[middle + k] * np.prod(weights, axis=0)
    return float(np.median(np.abs(misfit))) if middle.size else 0.0


def _check_restarts(times: Array, values: Array, kept: np.ndarray, lines: np.ndarray) -> None:
    """Refuse overlapping rows that are a second series, and not a restart."""
    dropped = np.setdiff1d(np.arange(len(times)), kept)
    if len(dropped) <= _MAX_RESTART_SHARE * len(times):
        return
    misfit = np.abs(np.interp(times[dropped], times[kept], values[kept]) - values[dropped])
    if len(kept) < 2 or misfit.mean() > _MAX_RESTART_MISFIT * np.abs(values[dropped]).mean():
        raise InputError(
            f"The times go back or repeat at line {lines[np.argmax(np.diff(times) <= 0) + 1]}, "
            "with other values; keep one series in the file, and save its times with all their digits."
        )
