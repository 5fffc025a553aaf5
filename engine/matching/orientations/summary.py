"""The match at a source's own orientation, and its worst, best and average over the others.

A detector sees s = h₊ cos κ + h× sin κ. See docs/precession.md.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.panels import Array
from ..planes import Match
from .climbing import Tops, climb
from .landscape import Landscape, Signals, Starts
from .products import Planes

PHASES = tuple(2 * math.pi * j / 8 for j in range(8))  # The average adds each to the source's orbital phase.
_KAPPAS = np.arange(8) * (math.pi / 8)  # And it takes each of these values of κ.
# The extremes are sought in even steps round the plane, and not in κ, of which a faint h× takes up little.
_FIRST_ANGLES = np.arange(12) * (math.pi / 12)
_EXTREME_TOLERANCE = 1e-5  # In F². The search for the extremes ends once neither could move by more.
_MOST_ROUNDS = 8  # It takes one or two, and more where the worst is a cusp between two peaks.


class OverOrientations(NamedTuple):
    """The match at κ = 0, its extremes over κ, and its average over κ and the orbital phase."""

    own: float
    worst: float
    best: float
    average: float

    @classmethod
    def of_one_harmonic(cls, match: Match) -> "OverOrientations":
        """An orientation only shifts one harmonic's phase, over which F² swings between its extremes."""
        return cls(match.minimax, *match, math.sqrt((match.minimax**2 + match.best**2) / 2))


def own_match(landscape: Landscape) -> tuple[float, Array]:
    """Give the match with h₊ alone, and the place (a, b, lag) that has it."""
    signals = Signals(np.zeros(1, int), np.array(((1.0, 0.0),)))
    tops = climb(landscape, signals, landscape.starts(signals))
    return _root(tops.heights[0]), tops.places[0]


def over_orientations(landscape: Landscape, planes: Planes) -> OverOrientations:
    vectors = (_directions(_KAPPAS) @ planes.from_unit).reshape(-1, 2)
    loudness = np.hypot(*vectors.T)
    has_cross = bool(planes.from_unit[0, 1, 1])
    angles = np.concatenate((np.arctan2(vectors[:, 1], vectors[:, 0]), _FIRST_ANGLES * has_cross))
    phases = np.concatenate((np.arange(len(vectors)) // len(_KAPPAS), np.zeros(len(_FIRST_ANGLES), int)))
    signals = Signals(phases, _directions(angles))
    tops = climb(landscape, signals, landscape.starts(signals))
    tops = _with_shared_peaks(landscape, signals, tops)
    heights = tops.heights.clip(0, 1)
    weights = (loudness / loudness.max()) ** 3
    average = math.cbrt(weights @ heights[: len(weights)] ** 1.5 / weights.sum())
    in_its_plane = Tops(*(each[phases == 0] for each in tops))
    worst, best = (
        _extremes(landscape, angles[phases == 0], in_its_plane) if has_cross else (heights[0], heights[0])
    )
    return OverOrientations(_root(heights[0]), _root(worst), _root(best), min(average, 1.0))


def _with_shared_peaks(landscape: Landscape, signals: Signals, tops: Tops) -> Tops:
    """Climb again wherever a signal matches better at the peak of another in its plane than at its own."""
    there = _heights(landscape.forms(signals.phases, tops.places), signals.directions)
    there *= signals.phases[:, None] == signals.phases
    if not len(beaten := np.flatnonzero(there.max(axis=1) > tops.heights + _EXTREME_TOLERANCE)):
        return tops
    rivals = there[beaten].argmax(axis=1)
    starts = Starts(np.arange(len(beaten)), tops.places[rivals], tops.limits[rivals])
    for old, new in zip(tops, climb(landscape, signals.taken(beaten), starts), strict=True):
        old[beaten] = new
    return tops


def _extremes(landscape: Landscape, angles: Array, tops: Tops) -> tuple[float, float]:
    """Find the least and the greatest F² in the first plane, given the peaks of the signals at these angles.

    A peak also gives the slope of F² against the angle. Where that changes sign between two neighbours, a
    smooth extreme is near the root of the slope, and a cusp between two peaks is where the tangents meet.
    """
    for _ in range(_MOST_ROUNDS):
        angles, order = np.unique(angles % math.pi, return_index=True)
        heights, places, limits = tops = Tops(*(each[order] for each in tops))
        forms = landscape.forms(np.zeros(len(angles), int), places)
        slopes = 2 * np.einsum("ni,nij,nj->n", _directions(angles + math.pi / 2), forms, _directions(angles))
        left = np.flatnonzero(slopes * np.roll(slopes, -1) < 0)
        right = (left + 1) % len(angles)
        width, turn = (angles[right] - angles[left]) % math.pi, slopes[left] - slopes[right]
        meeting = ((heights[right] - heights[left] - slopes[right] * width) / turn).clip(0, width)
        reach = np.stack(
            (heights[left] + slopes[left] * meeting, heights[right] - slopes[right] * (width - meeting))
        )
        beyond = np.maximum(heights.min() - reach.min(axis=0), reach.max(axis=0) - heights.max())
        if not (is_open := beyond > _EXTREME_TOLERANCE).any():
            break
        tried = (angles[left] + np.stack((meeting, width * slopes[left] / turn)))[:, is_open].ravel()
        both = np.tile(np.column_stack((left, right))[is_open].ravel(), 2)
        starts = Starts(np.arange(len(tried)).repeat(2), places[both], limits[both])
        found = climb(landscape, Signals(np.zeros(len(tried), int), _directions(tried)), starts)
        angles, tops = np.append(angles, tried), Tops(*map(np.concatenate, zip(tops, found, strict=True)))
    return float(tops.heights.min()), float(tops.heights.max())


def _heights(forms: Array, directions: Array) -> Array:
    """Evaluate quadratic forms, with shape (directions, forms)."""
    return np.asarray((directions[:, :, None] * directions[:, None]).reshape(-1, 4) @ forms.reshape(-1, 4).T)


def _directions(angles: Array) -> Array:
    return np.column_stack((np.cos(angles), np.sin(angles)))


def _root(square: float) -> float:
    return math.sqrt(min(max(square, 0.0), 1.0))
