"""The last step of a fit: from the best template found so far to the top of its peak.

A bias is compared with statistical errors, and at an SNR of 1000 one σ costs only 5e-7 of the overlap. The
peak is a thin, bent ridge that may end on a limit or in a cusp. So the search is a nest of one-dimensional
ones: for each value of the first parameter the second is maximized, and so on.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from .climbing import Limits, bracket, highest, refine
from .trials import Trial, Trials

_STEP_PHASE = 0.02  # A first step dephases by this many radians, rms, which costs 2e-4 of the overlap.
_FINEST_STEP = 1e-3  # A search ends at this share of its first step, which costs 2e-10 of the overlap.
_NUDGE = 1e-3  # A finite difference is this share of the longest step.
_MOST_PARABOLAS = 25  # A smooth peak takes two or three, and a cusp many more.
# If both spectra are cut off, as TaylorF2's is, the match has a cusp where the two cuts coincide.
_CUSP_PROBE = 4e-3  # A cusp is looked for this many steps to each side, where a smooth top falls by 3e-9.
_CUSP_FALL = 5e-8  # A larger fall of the match there reveals a cusp.
_CUSP_FINER = 0.01  # The tolerance then shrinks by this factor, as the match falls linearly from a cusp.


class Axis(NamedTuple):
    """A free parameter: its value at the start, its limits, and the longest first step that makes sense."""

    start: float
    limits: Limits
    longest_step: float


class _Top(NamedTuple):
    height: float
    place: Array


def summit(trials: Trials, source_at: Callable[[Sequence[float]], Source], axes: Sequence[Axis]) -> Trial:
    """Find the top of the peak. The last axis is the innermost, so it should be the cheapest to change."""
    origin = np.array([axis.start for axis in axes])
    nudges = np.array([_nudge(axis) for axis in axes])
    neighbours = [source_at(place) for place in (origin + np.diag(nudges)).tolist()]
    metric = trials.predictor.metric(source_at(origin.tolist()), neighbours) / np.outer(nudges, nudges)
    strides = _strides(metric + np.diag([(_STEP_PHASE / axis.longest_step) ** 2 for axis in axes]))
    is_cut_off = isinstance(signal := trials.matcher.signal, Chirp) and signal.spa
    least, most = np.array([axis.limits for axis in axes]).T

    def top_from(place: Array, level: int) -> _Top:
        """Maximize over the axes from `level` on."""
        place = place.clip(least, most)
        if level == len(axes):
            return _Top(trials.height(source_at(place.tolist())), place)
        stride, found = strides[level], dict[float, _Top]()

        def along(steps: float) -> float:
            # The inner parameters start on the line through their two nearest tops, or as the metric says.
            near = sorted((x for x in found if found[x].height), key=lambda x: abs(x - steps))[:2]
            start, origin = (found[near[0]].place, near[0]) if near else (place, 0.0)
            slope = (found[near[1]].place - start) / (near[1] - origin) if len(near) > 1 else stride
            guess = start + slope * (steps - origin)
            guess[level] = place[level] + steps * stride[level]
            found[steps] = top_from(guess, level + 1)
            return found[steps].height

        low, high = (float((limit - place[level]) / stride[level]) for limit in axes[level].limits)
        return found[_highest_place(along, (low, high), may_be_a_cusp=is_cut_off and level == len(axes) - 1)]

    top = top_from(origin, 0)
    return Trial(top.height, source_at(top.place.tolist()))


def _highest_place(along: Callable[[float], float], limits: Limits, may_be_a_cusp: bool) -> float:
    """Maximize a match along one axis, whose unit is the first step."""
    known = bracket(along, limits)
    top = highest(known)
    # A cusp along an inner axis can make this peak much narrower than the phase alone does.
    steepest = max((known[top] - known[x]) / abs(x - top) if known[x] and x != top else 0.0 for x in known)
    tolerance = _FINEST_STEP / max(steepest / _STEP_PHASE**2, 1.0)
    top = refine(along, known, _MOST_PARABOLAS, tolerance)
    if may_be_a_cusp and known[top]:
        sides = {x: along(x) for x in (top - _CUSP_PROBE, top + _CUSP_PROBE)}
        known |= sides
        if 2 * known[top] - sum(sides.values()) > 2 * _CUSP_FALL:
            return refine(along, known, _MOST_PARABOLAS, _CUSP_FINER * tolerance)
    return highest(known)


def _nudge(axis: Axis) -> float:
    """Choose a finite difference along an axis, which stays within its limits."""
    size = _NUDGE * axis.longest_step
    return size if axis.start + size < axis.limits[1] else -size


def _strides(metric: Array) -> Array:
    """Make a step along each axis, as rows, with the later axes following so as to keep the phase."""
    strides = np.zeros_like(metric)
    for k in range(len(metric)):
        inner = metric[k:, k:]
        scales = 1 / np.sqrt(inner.diagonal())
        column = scales * np.linalg.pinv(inner * scales * scales[:, None], 1e-14)[0] * scales[0]
        strides[k, k:] = column * (_STEP_PHASE / math.sqrt(column[0]))
    return strides
