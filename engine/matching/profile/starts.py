"""Where a free fit starts: templates along the ridge, each put there by least squares on the phase."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...numerics.panels import Array
from .landscape import Landscape, Point
from .residual import Detrender
from .space import SPINS, Axis, Space, ratio_coordinate
from .steps import bounded_step
from .waves import Wave

Stretch = tuple[float, float]  # Of the band, as the shares of the signal's power below its two ends.

WHOLE_BAND: Stretch = (0.0, 1.0)
# A poor template may do best to follow one stretch of the band and give up the rest.
PARTS_OF_THE_BAND: tuple[Stretch, ...] = ((0.0, 0.85), (0.0, 0.55), (0.15, 0.7), (0.35, 1.0))

_MOST_LINEARIZATIONS = 5  # A start needs to be only near the ridge, and most take one or two.
_MOVES_FOR_EACH = 3  # The same derivatives serve this many moves, each of which costs one waveform.
_CLOSE_ENOUGH = 1e-3  # In rad²: a move that gains less is not worth another waveform.
_SMALL_SHARE = 0.02  # Nor is one that gains under this share of the mean square error.
_DAMPING = 0.02  # In rad²: what a move across the whole space must gain, so that distinct starts stay so.
_MOST_RETREATS = 3  # After this many shorter tries, the derivatives are taken afresh.
_RETREAT = 1 / 3  # A move that overshoots is shortened to this share.
_LEAST_CELLS = 4  # A template that ends at the very bottom of the band is still compared on this many cells.
_NEARLY_EQUAL = 0.249  # The highest η of a start: at 1/4 itself, exchanging the spins would change nothing.
_UNEQUAL = 0.23  # The next η is half way to the signal's, or this if that is lower.
_LOWER_ETAS = (1.4, 2.5, 6.0)  # The rest are the signal's η over these.
_OPPOSED = 0.9  # The lighter body's spin at a start, as a share of its limit.


class _Placed(NamedTuple):
    place: Array
    wave: Wave


class Ridge:
    """Brings templates onto the ridge, where their phase follows the signal's."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._aim = landscape, landscape.target.phase

    def aim_by(self, point: Point) -> None:
        """Correct the aim for a sampled template, whose phase is a stand-in, by how it misses the signal."""
        missed = point.alignment.signal * point.fitted.conj()
        self._aim = point.wave.phase + np.unwrap(np.angle(missed))

    def as_it_is(self, place: Array) -> Point | None:
        """Line a template up with the signal, without moving it."""
        wave = self._landscape.wave(place)
        return self._lined_up(_Placed(place, wave), self._detrender(wave, WHOLE_BAND)) if wave else None

    def reach(
        self, space: Space, start: Array, like: Point | None = None, stretch: Stretch = WHOLE_BAND
    ) -> Point | None:
        """Move within a space until, over a stretch, the phase is closest to the signal's, or to `like`'s."""
        if (placed := self._placed(space, start)) is None:
            return None
        for _ in range(_MOST_LINEARIZATIONS):
            detrender = self._detrender(placed.wave, stretch)
            placed, is_done = self._moved(space, placed, detrender, like.wave.phase if like else self._aim)
            if is_done:
                break
        return self._lined_up(placed, detrender)

    def _moved(self, space: Space, placed: _Placed, detrender: Detrender, aim: Array) -> tuple[_Placed, bool]:
        """Make a few Gauss-Newton moves with the same derivatives, and tell whether more would be in vain."""
        axes, tie = space.free, space.tie(placed.place)
        others = self._landscape.neighbours(*placed, axes)
        columns = detrender(np.array([(other.phase - placed.wave.phase) / nudge for nudge, other in others]))
        weighted, error = columns * detrender.weights, detrender(placed.wave.phase - aim)
        curvature = weighted @ columns.T + _DAMPING * np.eye(len(axes))
        for moves in range(_MOVES_FOR_EACH):
            low, high = (space.low - placed.place)[axes], (space.high - placed.place)[axes]
            step = bounded_step(curvature, weighted @ error, low, high, tie)
            before = detrender.weights @ error**2
            if step @ curvature @ step < max(_CLOSE_ENOUGH, _SMALL_SHARE * before):
                return placed, True
            for retreats in range(_MOST_RETREATS):
                moved = placed.place.copy()
                moved[axes] += step * _RETREAT**retreats
                if other := self._placed(space, moved):
                    after = detrender(other.wave.phase - aim)
                    if detrender.weights @ after**2 < before:
                        placed, error = other, after
                        break
            else:
                return placed, not moves
        return placed, False

    def _placed(self, space: Space, place: Array) -> _Placed | None:
        if (inside := space.nearest(place)) is None or (wave := self._landscape.wave(inside)) is None:
            return None
        return _Placed(inside, wave)

    def _lined_up(self, placed: _Placed, detrender: Detrender) -> Point | None:
        return self._landscape.point(*placed, -detrender.slope(placed.wave.phase - self._aim), scan=True)

    def _detrender(self, wave: Wave, stretch: Stretch) -> Detrender:
        """Weight by the signal's power, over a stretch of the frequencies that the template reaches."""
        aligner, frequency = self._landscape.aligner, wave.cells.frequency
        power = aligner.power.copy()
        power[max(frequency.searchsorted(wave.f_end), _LEAST_CELLS) :] = 0.0
        if stretch != WHOLE_BAND:
            first, last = power.cumsum().searchsorted(np.multiply(stretch, power.sum()))
            power[:first] = power[max(last, first + _LEAST_CELLS) :] = 0.0
        return Detrender(aligner.omega, power)


def spread(space: Space, count: int) -> Iterator[list[Array]]:
    """Spread places along the ridge, at up to `count` mass ratios in turn, from equal masses down.

    Each has opposed spins, since the tops of a match lie mostly at either extreme of their difference.
    """
    like = space.like
    middle = min(math.sqrt(_NEARLY_EQUAL * like.eta), _UNEQUAL)
    for eta in ([_NEARLY_EQUAL] * (count > 1) + [middle, *(like.eta / each for each in _LOWER_ETAS)])[:count]:
        place = space.place_of(like)
        place[Axis.MASS_RATIO] = ratio_coordinate(eta)
        sides = (1, -1) if Axis.LIGHT_SPIN in space.free else (0,)
        yield [_with_light_spin(space, place, side, like.effective_spin) for side in sides]


def opposed(space: Space, point: Point) -> Array:
    """Give the place with a point's masses and χ_eff, and the lighter body's spin turned the other way."""
    side = -1 if point.place[Axis.LIGHT_SPIN] > 0 else 1
    return _with_light_spin(space, point.place, side, point.wave.source.effective_spin)


def _with_light_spin(space: Space, place: Array, side: int, chi_eff: float) -> Array:
    light_share, heavy_share = space.source_at(place).shares
    light, moved = side * _OPPOSED * space.high[Axis.LIGHT_SPIN], place.copy()
    moved[SPINS] = light, (chi_eff - light_share * light) / heavy_share
    return moved.clip(space.low, space.high)
