"""The search for the highest top, and for the highest with each parameter held at its true value."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ...physics.source import Source
from .descent import descend
from .landscape import Landscape, Point
from .starts import Ridge, spread

_FINEST = 1e-9  # In the loss. At an SNR of 1000, this is 0.03σ.
_CLIMBS = 4
_SAME_TOP = 0.08


def fine(loss: float) -> float:
    return _FINEST + loss * (1e-4 if loss < 0.2 else 1e-3)


def rough(loss: float) -> float:
    return _FINEST + loss * 5e-3


class Search:
    def __init__(self, landscape: Landscape, is_enough: Callable[[Point], bool]) -> None:
        self.landscape, self.space, self.is_enough = landscape, landscape.space, is_enough
        self.ridge = Ridge(landscape)
        self.own = self.ridge.as_it_is(self.space.place_of(self.space.like))
        if self.own and landscape.is_sampled:
            self.ridge.aim_by(self.own)
        self.tops: list[Point] = []
        self.seen: list[Point] = []

    @property
    def best(self) -> Point:
        return min(self.tops, key=_loss)

    def explore(self, starts: Sequence[Source]) -> None:
        space, ridge = self.space, self.ridge
        given = [ridge.as_it_is(space.place_of(each).clip(space.low, space.high)) for each in starts]
        first = [each for each in (self.own, *given) if each]
        if not first or min(map(_loss, first)) > 0.01:
            first += filter(None, [ridge.reach(space, space.place_of(space.like))])
        first.sort(key=_loss)
        if first:
            self._climb(first[0])
            if self.best.loss < _FINEST or self.is_enough(self.best):
                return
        found = first[1:]
        for place in spread(space, self.landscape.is_sampled):
            found += filter(None, [ridge.reach(space.holding("eta", space.source_at(place)), place)])
        self.seen = sorted(found, key=_loss)
        for point in self.seen[:_CLIMBS]:
            self._climb(point)
            if self.is_enough(self.best):
                return
        if self.tops:
            self.tops.append(descend(self.landscape, space, self.best, fine, self.is_enough))

    def profile(self, parameter: str) -> float:
        held, best = self.space.holding(parameter), self.best

        def tolerance(loss: float) -> float:
            return max(fine(best.loss), 2e-3 * (loss - best.loss))

        found = [self.own] if self.own else []
        found += filter(
            None, (self.ridge.reach(held, top.place, top.wave.phase) for top in _distinct(self.tops))
        )
        tops: list[Point] = []
        for point in sorted(found, key=_loss):
            tops.append(descend(self.landscape, held, point, tolerance, lambda p: _is_known(p, tops)))
        if not tops:
            return 1.0
        top = min(tops, key=_loss)
        self._climb(top)
        return top.loss

    def _climb(self, point: Point) -> None:
        def stop(reached: Point) -> bool:
            return self.is_enough(reached) or _is_known(reached, self.tops)

        top = descend(self.landscape, self.space, point, rough, stop)
        if self.tops and top.loss < self.best.loss + 5 * rough(top.loss) and not _is_known(top, self.tops):
            top = descend(self.landscape, self.space, top, fine, stop)
        self.tops.append(top)


def _loss(point: Point) -> float:
    return point.loss


def _is_known(point: Point, tops: Iterable[Point]) -> bool:
    return any(top.loss <= point.loss and np.abs(top.place - point.place).max() < _SAME_TOP for top in tops)


def _distinct(tops: Iterable[Point]) -> list[Point]:
    kept: list[Point] = []
    for top in sorted(tops, key=_loss):
        if not _is_known(top, kept):
            kept.append(top)
    return kept[:3]
