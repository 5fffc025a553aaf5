"""Where a free fit starts: templates along the ridge, each put there by least squares on the phase."""

from collections.abc import Iterator

import numpy as np

from ...numerics.panels import Array
from .landscape import Landscape, Point
from .residual import Detrender
from .space import SPINS, Axis, Space, ratio_coordinate
from .steps import bounded_step
from .waves import Wave

_MOST_LINEARIZATIONS = 5
_MOVES_FOR_EACH = 3  # The same derivatives serve this many moves, each of which costs one waveform.
_ON_THE_RIDGE = 1e-3  # In rad²: a move that gains less is not worth another waveform.
_DAMPING = 0.02  # In rad²: what a move across the whole space must gain, so that distinct starts stay so.
_OUT_OF_PHASE = 1.0  # In rad². A frequency that is further out of phase than this loses its say.
_MOST_RETREATS = 3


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


def spread(space: Space, few: bool) -> Iterator[Array]:
    """Spread places over the mass ratios, with the spins alike and opposed."""
    own = space.place_of(space.like)
    eta = space.like.eta
    etas = (0.249, eta / 1.5) if few else (0.25, (0.25 * eta) ** 0.5 * 0.93, eta / 1.4, eta / 2.5, eta / 6)
    for each in etas:
        for opposed in (0.8, -0.8):
            place = own.copy()
            place[Axis.MASS_RATIO] = ratio_coordinate(each)
            light = opposed * space.high[Axis.LIGHT_SPIN]
            shares = space.source_at(place).shares
            place[SPINS] = (
                light,
                own[Axis.HEAVY_SPIN] + (own[Axis.LIGHT_SPIN] - light) * shares[0] / shares[1],
            )
            yield place.clip(space.low, space.high)
