"""Where a free fit starts: templates along the ridge, each put there by least squares on the phase."""

import math
from collections.abc import Iterator

import numpy as np

from ...numerics.panels import Array
from .landscape import Landscape, Point
from .residual import Detrender
from .space import SPINS, Axis, Space, effective_spin, ratio_coordinate
from .steps import bounded_step
from .waves import Wave

_MOST_LINEARIZATIONS = 5
_MOVES_FOR_EACH = 3  # The same derivatives serve this many moves, each of which costs one waveform.
_ON_THE_RIDGE = 1e-3  # In rad²: a move that gains less is not worth another waveform.
_DAMPING = 0.02  # In rad²: what a move across the whole space must gain, so that distinct starts stay so.
_MOST_RETREATS = 3
_NEARLY_EQUAL = 0.249  # The highest η of a start: at 1/4 itself, exchanging the spins would change nothing.
_UNEQUAL = 0.23  # The next η is half way to the signal's, or this if that is lower.
_LOWER_ETAS = (1.4, 2.5, 6.0)  # The rest are the signal's over these.
_OPPOSED = 0.9  # The lighter body's spin at a start, as a share of its limit.


class Ridge:
    """Brings templates onto the ridge, where their phase follows `aim`."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self.aim = landscape, landscape.target.phase

    def aim_by(self, point: Point) -> None:
        """Correct the aim for a sampled template, whose phase is a stand-in, by how it misses the signal."""
        fitted = point.alignment.mixture @ point.wave.rows
        missed = point.alignment.signal * fitted.conj()
        loudest = int(np.abs(missed).argmax())
        angle = np.unwrap(np.angle(missed))
        self.aim = point.wave.phase + angle - angle[loudest]

    def as_it_is(self, place: Array) -> Point | None:
        """Line a template up with the signal, without moving it."""
        if not (wave := self._landscape.wave(place)):
            return None
        detrender = Detrender(self._landscape.aligner.omega, self._weights(wave))
        return self._landscape.point(place, wave, -detrender.slope(wave.phase - self.aim), scan=True)

    def reach(self, space: Space, start: Array, aim: Array | None = None) -> Point | None:
        """Move from a place, within a space, until the phase is as close to the aim as it comes."""
        landscape, axes = self._landscape, space.free
        aim = self.aim if aim is None else aim
        if (place := space.nearest(start)) is None or not (wave := landscape.wave(place)):
            return None
        omega, is_there = landscape.aligner.omega, False
        for _ in range(_MOST_LINEARIZATIONS):
            weights = self._weights(wave)
            others = landscape.neighbours(place, wave, axes)
            raw = np.array([(other.phase - wave.phase) / nudge for nudge, other in others])
            detrender = Detrender(omega, weights)
            columns, error = detrender(raw), detrender(wave.phase - aim)
            weighted = columns * detrender.weights
            curvature = weighted @ columns.T + _DAMPING * np.eye(len(axes))
            tie, moves = space.tie(place), 0
            while moves < _MOVES_FOR_EACH:
                low, high = (space.low - place)[axes], (space.high - place)[axes]
                step = bounded_step(
                    curvature, weighted @ error, low, high, None if tie is None else tie[axes]
                )
                if is_there := step @ curvature @ step < _ON_THE_RIDGE:
                    break
                before = detrender.weights @ error**2
                for _ in range(_MOST_RETREATS):
                    moved = place.copy()
                    moved[axes] += step
                    if (inside := space.nearest(moved)) is not None and (other := landscape.wave(inside)):
                        after = detrender(other.phase - aim)
                        if detrender.weights @ after**2 < before:
                            place, wave, error = inside, other, after
                            break
                    step = step / 3
                else:
                    break
                moves += 1
            if is_there or not moves:
                break
        return landscape.point(place, wave, -detrender.slope(wave.phase - self.aim), scan=True)

    def _weights(self, wave: Wave) -> Array:
        """Give the signal's power at the frequencies that the template reaches."""
        f = self._landscape.target.cells.frequency
        reached = f <= max(wave.f_end, f[min(3, len(f) - 1)])
        return np.asarray(self._landscape.aligner.power * reached)


def spread(space: Space, few: bool) -> Iterator[list[Array]]:
    """Spread places along the ridge, a mass ratio at a time, from equal masses down.

    Each has the start's χ_eff and opposed spins, since the tops of a match lie mostly at either extreme of
    their difference.
    """
    own, eta = space.place_of(space.like), space.like.eta
    etas = [_NEARLY_EQUAL, min(math.sqrt(_NEARLY_EQUAL * eta), _UNEQUAL), *(eta / x for x in _LOWER_ETAS)]
    for each in etas[1:2] if few else etas:
        places = []
        for opposed in (_OPPOSED, -_OPPOSED) if Axis.LIGHT_SPIN in space.free else (0.0,):
            place = own.copy()
            place[Axis.MASS_RATIO] = ratio_coordinate(each)
            light_share, heavy_share = space.source_at(place).shares
            light = opposed * space.high[Axis.LIGHT_SPIN]
            place[SPINS] = light, (effective_spin(space.like) - light_share * light) / heavy_share
            places.append(place.clip(space.low, space.high))
        yield places
