"""From a template to the nearest top of the match: Levenberg-Marquardt steps that follow a curved ridge."""

from collections.abc import Callable

import numpy as np

from ...numerics.panels import Array
from .landscape import Landscape, Point, Slopes
from .space import Space
from .steps import bounded_step
from .waves import Wave

_MOST_STEPS = 60
_MOST_RETRIES = 8  # Each damps the step more, so the last is thousands of times shorter than the first.
_FIRST_DAMPING = 0.1  # Times the loss: at first, a step across the whole space must gain this share of it.
_MOST_BENDS = 5
_BENT_ENOUGH = 0.1  # A step is on the ridge once bending it again would gain under this share of its gain.


def descend(
    landscape: Landscape,
    space: Space,
    point: Point,
    tolerance: Callable[[float], float],
    stop: Callable[[Point], bool] = lambda _: False,
) -> Point:
    """Lower the loss until under `tolerance(loss)` is left to gain, or until `stop` accepts a point."""
    axes, damping, idle = space.free, _FIRST_DAMPING * point.loss, 0
    for _ in range(_MOST_STEPS):
        least = tolerance(point.loss)
        if point.loss < least or stop(point):
            break
        stepper = _Stepper(landscape, space, point, landscape.slopes(point, axes))
        if stepper.gain(stepper.step(min(damping, least))) < least:
            break
        better, damping = stepper.improve(max(damping, least), least)
        if better is None:
            break
        idle = idle + 1 if point.loss - better.loss < least else 0
        point = better
        if idle == 2:
            break
    return point


class _Stepper:
    """The steps from one point."""

    def __init__(self, landscape: Landscape, space: Space, point: Point, slopes: Slopes) -> None:
        self._landscape, self._space, self._point, self._slopes = landscape, space, point, slopes
        self._axes = axes = space.free
        self._low, self._high = (space.low - point.place)[axes], (space.high - point.place)[axes]
        tie = space.tie(point.place)
        self._tie = None if tie is None else tie[axes]
        self._identity = np.eye(len(axes))

    def step(self, damping: float, pull: Array | float = 0.0) -> Array:
        curvature = self._slopes.curvature + damping * self._identity
        return bounded_step(curvature, self._slopes.gradient + pull, self._low, self._high, self._tie)

    def gain(self, step: Array) -> float:
        return -float(step @ (2 * self._slopes.gradient + self._slopes.curvature @ step))

    def improve(self, damping: float, least: float) -> tuple[Point | None, float]:
        """Find a better point, and the damping for the next step."""
        for _ in range(_MOST_RETRIES):
            step = self.step(damping)
            expected = self.gain(step)
            found = self._bent(step, damping, expected)
            if found and found.loss < self._point.loss:
                ratio = (self._point.loss - found.loss) / max(expected, 1e-300)
                return found, damping * (0.15 if ratio > 0.7 else 1.0 if ratio > 0.3 else 3.0)
            if expected < least / 2:
                break
            # The damping at which this step would have gained nothing about halves it.
            damping = max(4 * damping, expected / float(step @ step))
        return None, damping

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
            bent = self.step(damping, slopes.response @ departure)
            miss = (bent - step) @ slopes.curvature @ (bent - step)
            if miss > last_miss:
                break
            reached, step, last_miss = (inside, wave), bent, miss
            if miss < _BENT_ENOUGH * expected:
                break
        if reached is None:
            return None
        lag = point.alignment.lag - slopes.detrender.slope(reached[1].phase - point.wave.phase)
        return self._landscape.point(*reached, lag)
