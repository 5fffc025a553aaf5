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
_FINE_ANGLES = np.arange(2048) * (math.pi / 2048)
_EXTREME_TOLERANCE = 1e-5  # In F². The search for the extremes ends once a round moves neither by more.
_MOST_ROUNDS = 8  # It takes two or three, and more where the worst is a cusp between two peaks.
_RIVALS = 3  # A signal's climbs also start from this many of the peaks that others in its plane found.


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
    worst, best = _extremes(landscape, in_its_plane) if has_cross else (heights[0], heights[0])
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


def _extremes(landscape: Landscape, tops: Tops) -> tuple[float, float]:
    """Find the least and the greatest F² in the first plane, given the peaks of some of its signals.

    Each peak bounds F² from below in every direction. The extremes of that bound are climbed from, which adds
    their peaks to it, until it is tight there.
    """
    directions, first = _directions(_FINE_ANGLES), np.zeros(len(tops.heights), int)
    places, limits = tops.places, tops.limits
    bounds = _heights(landscape.forms(first, places), directions)
    for _ in range(_MOST_ROUNDS):
        bound = bounds.max(axis=1)
        ends = np.array((bound.argmin(), bound.argmax()))
        rivals = np.argsort(-bounds[ends], axis=1)[:, :_RIVALS].ravel()
        starts = Starts(np.arange(2).repeat(_RIVALS), places[rivals], limits[rivals])
        found = climb(landscape, Signals(first[:2], directions[ends]), starts)
        places, limits = np.vstack((places, found.places)), np.vstack((limits, found.limits))
        bounds = np.hstack((bounds, _heights(landscape.forms(first[:2], found.places), directions)))
        if (found.heights - bound[ends]).max() < _EXTREME_TOLERANCE:
            break
    return min(found.heights[0], tops.heights.min()), max(bounds.max(), tops.heights.max())


def _heights(forms: Array, directions: Array) -> Array:
    """Evaluate quadratic forms, with shape (directions, forms)."""
    return np.asarray((directions[:, :, None] * directions[:, None]).reshape(-1, 4) @ forms.reshape(-1, 4).T)


def _directions(angles: Array) -> Array:
    return np.column_stack((np.cos(angles), np.sin(angles)))


def _root(square: float) -> float:
    return math.sqrt(min(max(square, 0.0), 1.0))
