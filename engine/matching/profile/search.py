"""The search for the highest top, and for the highest with each parameter held at its true value."""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter

from ...physics.source import Source
from .descent import descend, is_known
from .landscape import Landscape, Point
from .space import Space
from .starts import Ridge, spread

# Tolerances are on the loss, 1 − match².
_FINEST = 1e-9  # At an SNR of 1000, this is 0.03σ.
_FINE_SHARE = 1e-4  # The top is found to this share of its loss.
_HOPELESS = 0.25  # A loss above this is a match under 0.87, whose third decimal decides nothing.
_HOPELESS_SHARE = 1e-3
_PROFILE_SHARE = 0.01  # A held fit is found to this share of σ², which is half a percent of σ.
_RIVAL_SHARE = 0.3  # A climb is given up when it has only this share of its lag behind the best left to gain.
_ON_THE_RIDGE = 0.01  # A template with a smaller loss needs no help from its phase to start a climb.
_FAR_BEHIND = 0.1  # A start whose loss is this much above the best is not worth a climb.
_CLIMBS = 3  # From the best of the starts that are spread along the ridge.
_HELD_CLIMBS = 2

_loss = attrgetter("loss")


class Search:
    """The tops that one fit has found. It stops early at a point that `is_enough`."""

    def __init__(self, landscape: Landscape, is_enough: Callable[[Point], bool]) -> None:
        self._landscape, self._space, self._is_enough = landscape, landscape.space, is_enough
        self._ridge = Ridge(landscape)
        self._own = self._ridge.as_it_is(self._space.place_of(self._space.like))
        if self._own and landscape.is_sampled:
            self._ridge.aim_by(self._own)
        self.tops: list[Point] = []

    @property
    def best(self) -> Point:
        return min(self.tops, key=_loss)

    def explore(self, starts: Sequence[Source]) -> None:
        """Climb from the true parameters, from `starts`, and from the best of a spread along the ridge."""
        space, ridge = self._space, self._ridge
        given = [ridge.as_it_is(space.place_of(each).clip(space.low, space.high)) for each in starts]
        found = [each for each in (self._own, *given) if each]
        if min(map(_loss, found), default=1.0) > _ON_THE_RIDGE:
            found += filter(None, [ridge.reach(space, space.place_of(space.like))])
        first = min(found, key=_loss, default=None)
        # A poor template's top is far along the ridge, which is quicker to sample than to climb.
        if first and (first.loss < _ON_THE_RIDGE or self._is_enough(first)):
            self._climb(first)
            if self.best.loss < _FINEST or self._is_enough(self.best):
                return
            found = [each for each in found if each is not first]
        for point in self._distinct(found + self._along_the_ridge())[:_CLIMBS]:
            if self.tops and (point.loss > self.best.loss + _FAR_BEHIND or self._is_enough(self.best)):
                break
            self._climb(point)

    def profile(self, parameter: str) -> float:
        """Find the least loss with a parameter held at its true value. That may reveal a higher top."""
        held, best, tops = self._space.holding(parameter), self.best, list[Point]()

        def tolerance(loss: float) -> float:
            least = max(_fine(best.loss), _PROFILE_SHARE * (loss - best.loss))
            return max(least, _RIVAL_SHARE * (loss - min(map(_loss, tops), default=loss)))

        found = [self._own]
        if not self._own or self._own.loss > best.loss + _ON_THE_RIDGE:
            found.append(self._ridge.reach(held, self._space.place_of(self._space.like)))
        for top in self._distinct(self.tops)[:_HELD_CLIMBS]:
            if top.loss < min((each.loss for each in found if each), default=math.inf):
                found.append(self._ridge.reach(held, top.place, top.wave.phase))
        for point in self._distinct(filter(None, found))[:_HELD_CLIMBS]:
            if tops and point.loss > min(map(_loss, tops)) + _FAR_BEHIND:
                break
            tops.append(descend(self._landscape, held, point, tolerance, tops))
        if not tops:  # The template is undefined at the true value, which no analysis could then find.
            return 1.0
        self._climb(top := min(tops, key=_loss))
        return top.loss

    def _along_the_ridge(self) -> list[Point]:
        space, found, last = self._space, list[Point](), 1.0
        for places in spread(space, few=self._landscape.is_sampled):
            for place in places:
                if not (point := self._ridge.reach(space.holding("eta", space.source_at(place)), place)):
                    continue
                found.append(point)
                if point.loss > min(map(_loss, found + self.tops)) + _FAR_BEHIND:
                    if point.loss > last and point.wave.source.eta < space.like.eta:
                        return found  # The ridge is low and falling.
                    break
            last = found[-1].loss if found else last
        return found

    def _climb(self, point: Point) -> None:
        def tolerance(loss: float) -> float:
            return max(_fine(loss), _RIVAL_SHARE * (loss - self.best.loss) if self.tops else 0.0)

        self.tops.append(descend(self._landscape, self._space, point, tolerance, self.tops, self._is_enough))

    def _distinct(self, points: Iterable[Point]) -> list[Point]:
        """Sort points from the best, and drop each that is near a better one."""
        kept: list[Point] = []
        for point in sorted(points, key=_loss):
            if not is_known(self._space, point.place, point.loss, kept):
                kept.append(point)
        return kept


def _fine(loss: float) -> float:
    return _FINEST + loss * (_FINE_SHARE if loss < _HOPELESS else _HOPELESS_SHARE)
