"""From a template to the nearest top of the match: Levenberg-Marquardt steps that follow a curved ridge."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.panels import Array
from .landscape import Landscape, Point
from .slopes import Stiffness, slopes_at
from .space import Space
from .steps import bounded_step
from .waves import Wave

_MOST_STEPS = 60  # Most climbs take under ten.
_MOST_RETRIES = 8  # Each damps the step more, so the last is thousands of times shorter than the first.
_FIRST_DAMPING = 0.02  # Times the loss: at first, a step across the whole space must gain this share of it.
_MOST_FIRST_DAMPING = 1e-4  # A larger loss is mostly one that no step can remove, such as a missing merger.
_GOOD_GAIN = 0.6  # After a step that gains this share of what was expected, the damping is eased.
_POOR_GAIN = 0.2  # After one that gains less than this share, it is tightened.
_EASING = 0.1  # The damping's factor after a good step.
_SLIGHT_EASING = 0.5  # Its factor after a middling one, without which a climb would crawl.
_TIGHTENING = 4.0  # Its least factor after a poor one.
_RETREAT = 0.3  # A move that leaves the model's range is limited to this share of it.
_MOST_IDLE_STEPS = 2  # Steps in a row that gain less than the tolerance, as at a kink.
_DISTINCT_CURVATURES = 1.5  # A step tells the two curvatures apart only if they differ by this factor.
_SURE_SHARE = 0.7  # A predicted gain is trusted only so far, to tell a new top from a known one.
_MOST_BENDS = 5  # Each costs a waveform, and a step that needs more is too long.
_BENT_ENOUGH = 0.1  # A step is on the ridge once bending it again would gain under this share of its gain.


def descend(
    landscape: Landscape,
    space: Space,
    point: Point,
    tolerance: Callable[[float], float],
    known: Sequence[Point] = (),
    is_enough: Callable[[Point], bool] = lambda _: False,
) -> Point:
    """Lower the loss until under `tolerance(loss)` is left to gain, or until a point `is_enough`.

    It also ends as soon as it is bound for a top that is already `known`.
    """
    trust = _Trust(min(_FIRST_DAMPING * point.loss, _MOST_FIRST_DAMPING), float(landscape.ends_alike))
    idle = 0
    for _ in range(_MOST_STEPS):
        least = tolerance(point.loss)
        if point.loss < least or is_enough(point) or is_known(space, point.place, point.loss, known):
            break
        stepper = _Stepper(landscape, space, point, trust)
        bound_for, gain = stepper.destination(min(trust.damping, least / 2))
        if gain < least or is_known(space, bound_for, point.loss - _SURE_SHARE * gain, known):
            break
        if (better := stepper.improve(least)) is None:
            break
        idle = idle + 1 if point.loss - better.loss < least else 0
        point = better
        if idle == _MOST_IDLE_STEPS:
            break
    return point


def is_known(space: Space, place: Array, loss: float, tops: Sequence[Point]) -> bool:
    """Tell whether a place is near one of these tops, and no better."""
    return any(top.loss <= loss and space.are_near(top.place, place) for top in tops)


@dataclass
class _Trust:
    """What the steps so far have taught: the damping, and the share of the whole curvature that is real."""

    damping: float
    whole_share: float


class _Stepper:
    """The steps from one point."""

    def __init__(self, landscape: Landscape, space: Space, point: Point, trust: _Trust) -> None:
        self._landscape, self._space, self._point, self._trust = landscape, space, point, trust
        self._axes = axes = space.free
        self._slopes = slopes_at(landscape, point, axes)
        self._low, self._high = (space.low - point.place)[axes], (space.high - point.place)[axes]
        self._tie = space.tie(point.place)
        self._identity = np.eye(len(axes))
        self._mix()

    def step(self, damping: float, pull: Array | float = 0.0) -> Array:
        curvature = self._stiffness.curvature + damping * self._identity
        return bounded_step(curvature, self._slopes.gradient + pull, self._low, self._high, self._tie)

    def gain(self, step: Array) -> float:
        return -float(step @ (2 * self._slopes.gradient + self._stiffness.curvature @ step))

    def destination(self, damping: float) -> tuple[Array, float]:
        """Predict the place of the top, and what is to be gained there."""
        step, place = self.step(damping), self._point.place.copy()
        place[self._axes] += step
        return place.clip(self._space.low, self._space.high), self.gain(step)

    def improve(self, least: float) -> Point | None:
        """Find a better point, unless the steps that are short enough to work gain less than `least`."""
        trust = self._trust
        for _ in range(_MOST_RETRIES):
            step = self.step(trust.damping)
            expected = self.gain(step)
            found = self._bent(step, trust.damping, expected)
            if found is None and self._keep_from_the_undefined(step):
                continue
            gained = self._point.loss - found.loss if found else 0.0
            if found:
                self._learn_curvature(step, expected - gained)
            if gained > _POOR_GAIN * expected:
                trust.damping *= _EASING if gained > _GOOD_GAIN * expected else _SLIGHT_EASING
                return found
            # The damping at which this step would have gained nothing about halves it.
            trust.damping = max(_TIGHTENING * trust.damping, expected / float(step @ step + 1e-300))
            if gained > 0:
                return found
            if expected < least / 2:
                break
        return None

    def _keep_from_the_undefined(self, step: Array) -> bool:
        """Cut the room of each parameter whose own move leaves the model's range, if there is one.

        The others can then go on to their best values along that edge.
        """
        has_found_one = False
        for k, axis in enumerate(self._axes):
            place = self._point.place.copy()
            place[axis] += step[k]
            if step[k] and not self._landscape.wave(place.clip(self._space.low, self._space.high)):
                (self._high if step[k] > 0 else self._low)[k], has_found_one = step[k] * _RETREAT, True
        return has_found_one

    def _learn_curvature(self, step: Array, shortfall: float) -> None:
        """Mix the two curvatures so that they would have foretold the gain of this step."""
        whole, of_phase = (
            float(step @ each.curvature @ step) for each in (self._slopes.whole, self._slopes.of_phase)
        )
        if whole > _DISTINCT_CURVATURES * of_phase:
            share = self._trust.whole_share + shortfall / (whole - of_phase)
            self._trust.whole_share = min(max(share, 0.0), 1.0)
            self._mix()

    def _mix(self) -> None:
        share, pairs = self._trust.whole_share, zip(self._slopes.whole, self._slopes.of_phase, strict=True)
        self._stiffness = Stiffness(*(share * whole + (1 - share) * of_phase for whole, of_phase in pairs))

    def _bent(self, step: Array, damping: float, expected: float) -> Point | None:
        """Take a step, and bend it back onto the ridge, where the phase is as the straight step said."""
        point, slopes = self._point, self._slopes
        reached: tuple[Array, Wave] | None = None
        last_miss = np.inf
        for _ in range(_MOST_BENDS):
            place = point.place.copy()
            place[self._axes] += step
            if (inside := self._space.nearest(place)) is None or not (wave := self._landscape.wave(inside)):
                break
            step = (inside - point.place)[self._axes]
            departure = slopes.detrender(wave.phase - point.wave.phase - step @ slopes.phases)
            if slopes.detrender.weights @ departure**2 < _BENT_ENOUGH**2 * expected:
                reached = inside, wave
                break
            bent = self.step(damping, self._stiffness.response @ departure)
            miss = (bent - step) @ self._stiffness.curvature @ (bent - step)
            if miss > last_miss:
                break
            reached, step, last_miss = (inside, wave), bent, miss
            if miss < _BENT_ENOUGH * expected:
                break
        if reached is None:
            return None
        lag = point.alignment.lag - slopes.detrender.slope(reached[1].phase - point.wave.phase)
        return self._landscape.point(*reached, lag)
