"""The search for the highest top, and for the highest with each parameter held at its true value."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse
from operator import attrgetter

from ...physics.source import Source
from .descent import descend, is_known
from .landscape import Landscape, Point
from .space import Axis, Space
from .starts import PARTS_OF_THE_BAND, Ridge, opposed, spread

# Every tolerance and threshold here is on the loss, 1 − match².
_HOPELESS = 0.25  # A loss above this is a match under 0.87, whose third decimal decides nothing.
_HOPELESS_SHARE = 1e-3  # Such a top is found only to this share of its loss.
_RIVAL_SHARE = 0.3  # A climb is given up once it can gain only this share of its lag behind the best.
_ON_THE_RIDGE = 0.01  # A template with a smaller loss needs no help from its phase to start a climb.
_FAR_BEHIND = 0.1  # A start whose loss is this much above the best is not worth a climb.
_OUT_OF_PHASE = 0.04  # A template that loses this much to its phase may do better on a part of the band.

_loss = attrgetter("loss")


class Search:
    """The tops that one fit has found. It stops early at a point that `is_enough`."""

    def __init__(self, landscape: Landscape, is_enough: Callable[[Point], bool]) -> None:
        self._landscape, self._space, self._is_enough = landscape, landscape.space, is_enough
        self._effort = landscape.effort
        self._ridge, self._start = Ridge(landscape), self._space.place_of(self._space.like)
        self.own = self._ridge.as_it_is(self._start)  # The template at the true parameters.
        if self.own and landscape.is_sampled:
            self._ridge.aim_by(self.own)
        self.tops: list[Point] = []
        self.along_the_ridge: list[Point] = []  # The starts that `explore` spread, climbed or not.

    @property
    def best(self) -> Point:
        return min(self.tops, key=_loss)

    def explore(self, starts: Sequence[Source]) -> None:
        """Climb from the true parameters, from `starts`, and from the best of a spread along the ridge."""
        found = [each for each in (self.own, *map(self._point_of, starts)) if each]
        if self._landscape.knows_the_phase and _least_loss(found) > _ON_THE_RIDGE:
            found += filter(None, [self._ridge.reach(self._space, self._start)])
        first = min(found, key=_loss, default=None)
        # A poor template's top is far along the ridge, which is quicker to sample than to climb.
        if first and (first.loss < _ON_THE_RIDGE or self._is_enough(first)):
            self._climb(first)
            found = [each for each in found if each is not first]
        if not self._is_over():
            self.along_the_ridge = self._spread_out()
            self._climb_the_best(found + self.along_the_ridge, self._effort.climbs)
        may_do_better = self._landscape.knows_the_phase and self.tops and not self._is_over()
        if may_do_better and self.best.dephasing > _OUT_OF_PHASE:
            parts = (
                self._ridge.reach(self._space, self.best.place, stretch=each) for each in PARTS_OF_THE_BAND
            )
            self._climb_the_best(filter(None, parts), self._effort.held_climbs)

    def climb_from(self, source: Source) -> None:
        if point := self._point_of(source):
            self._climb(point)

    def profile(self, parameter: str) -> float:
        """Find the least loss with a parameter held at its true value. That may reveal a higher top."""
        if self.own and self.own.loss - self.best.loss < self._effort.finest:
            return self.own.loss
        if not (tops := self.held_tops(parameter)):
            return 1.0  # The template is undefined at the true value, which no analysis could then find.
        self._climb(top := min(tops, key=_loss))
        return top.loss

    def held_tops(self, parameter: str) -> list[Point]:
        """Climb from several starts, with a parameter held at its true value."""
        held, best, tops = self._space.holding(parameter), self.best, list[Point]()

        def tolerance(loss: float) -> float:
            behind = loss - _least_loss(tops)
            return max(
                self._fine(best.loss), self._effort.profile_share * (loss - best.loss), _RIVAL_SHARE * behind
            )

        def climb(point: Point | None) -> None:
            if point and point.loss < _least_loss(tops) + _FAR_BEHIND:
                tops.append(descend(self._landscape, held, point, tolerance, tops))

        starts = self._held_starts(held)
        climbed = self._distinct(starts)[: self._effort.held_climbs]
        for point in climbed:
            climb(point)
        # Odd harmonics and precession make a kink at equal masses, where a climb can stick far below the top.
        if not self._landscape.knows_the_phase and tops and _has_equal_masses(min(tops, key=_loss)):
            others = (each for each in starts if not any(each is done for done in climbed))
            if other := min(filterfalse(_has_equal_masses, others), key=_loss, default=None):
                tops.append(descend(self._landscape, held, other, tolerance))
        # The range of the lighter body's spin often has a top at each end.
        if tops and Axis.LIGHT_SPIN in held.free and self._effort.reverses_the_spin:
            top = min(tops, key=_loss)
            climb(self._ridge.reach(held, opposed(held, top), like=top))
        return tops

    def _held_starts(self, held: Space) -> list[Point]:
        """Start from the true parameters, and from the tops, each moved so as to keep its phase."""
        found = list(filter(None, [self.own]))
        if self._landscape.knows_the_phase and _least_loss(found) > self.best.loss + _ON_THE_RIDGE:
            found += filter(None, [self._ridge.reach(held, self._start)])
        for top in self._distinct(self.tops)[: self._effort.held_climbs]:
            if top.loss < _least_loss(found):
                found += filter(None, [self._ridge.reach(held, top.place, like=top)])
        return found

    def _spread_out(self) -> list[Point]:
        space, found = self._space, list[Point]()
        for places in spread(space, self._effort.mass_ratios):
            last = found[-1].loss if found else math.inf
            for place in places:
                if not (point := self._ridge.reach(space.holding("eta", space.source_at(place)), place)):
                    continue
                found.append(point)
                if point.loss > _least_loss(found + self.tops) + _FAR_BEHIND:
                    if point.loss > last and point.wave.source.eta < space.like.eta:
                        return found  # The ridge is low and falling.
                    break
        return found

    def _climb_the_best(self, points: Iterable[Point], count: int) -> None:
        for point in self._distinct(points)[:count]:
            if not self._is_over() and point.loss < _least_loss(self.tops) + _FAR_BEHIND:
                self._climb(point)

    def _climb(self, point: Point) -> None:
        def tolerance(loss: float) -> float:
            return max(self._fine(loss), _RIVAL_SHARE * (loss - _least_loss(self.tops)))

        self.tops.append(descend(self._landscape, self._space, point, tolerance, self.tops, self._is_enough))

    def _is_over(self) -> bool:
        return bool(self.tops) and (self.best.loss < self._effort.finest or self._is_enough(self.best))

    def _point_of(self, source: Source) -> Point | None:
        space = self._space
        return self._ridge.as_it_is(space.place_of(source).clip(space.low, space.high))

    def _distinct(self, points: Iterable[Point]) -> list[Point]:
        """Sort points from the best, and drop each that is near a better one."""
        kept: list[Point] = []
        for point in sorted(points, key=_loss):
            if not is_known(self._space, point.place, point.loss, kept):
                kept.append(point)
        return kept

    def _fine(self, loss: float) -> float:
        return self._effort.finest + loss * max(
            self._effort.fine_share, _HOPELESS_SHARE * (loss >= _HOPELESS)
        )


def _has_equal_masses(point: Point) -> bool:
    return not point.place[Axis.MASS_RATIO]


def _least_loss(points: Iterable[Point]) -> float:
    return min(map(_loss, points), default=math.inf)
