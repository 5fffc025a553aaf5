"""The search with a slow model, which climbs on its emulator and calls the model only where that could pay.

A call goes to the emulator's top, or to a place beside it where the emulator is so unsure that the real top
could lie there. The calls beside the top are what teach it the ratio's slopes.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from ...numerics.panels import Array
from ...physics.source import Source
from ..matcher import Progress, ignore_progress
from .descent import descend, is_known
from .landscape import Landscape, Point
from .search import Search
from .slopes import slopes_at
from .slow_model import SlowModel
from .slow_walk import walked
from .space import Axis, Space
from .starts import Ridge
from .steps import bounded_step

_LAST_CALLS = 2  # Of a model's usual calls, this many are kept for the top itself.
_HELD_CALLS = 4  # The usual limit for a fit with one parameter held.
# After more, the top is on the edge of the model's range, which only a direct search finds.
_MOST_REFUSALS = 4
# Every tolerance here is on the loss, 1 − match².
_FINEST = 2e-7  # A time-domain model's own noise hides anything finer.
_COARSEST = 2e-5  # A tenth of what a fit may fall short by.
_FINE_SHARE = 0.01  # Between those two, the top is found to this share of its loss.
WORTH_OVERTIME = 1e-4  # A top that is still rising by this gets calls beyond the usual ones.
_PROFILE_SHARE = 0.08  # A held fit is found to this share of σ², which is 4% of σ.
_CLIMB_SHARE = 0.05  # A climb on the emulator is cheap, and goes on to this share of the tolerance.
_PROBES = (-0.6, -0.25, -0.08, 0.08, 0.25, 0.6)  # Moves along one axis, from the top to where a call may go.
_RIVALS = 3  # This many of the highest tops are followed.

_loss = attrgetter("loss")


class Unsettled(Exception):
    """The emulator does not lead to the top, so the model must be searched directly."""


class _Hope(NamedTuple):
    """A source at which the model could be called, and the least loss that it could turn out to have."""

    loss: float
    source: Source


class SlowSearch:
    """The tops of a slow model. Gains under `resolution` are of no interest, nor any once it `is_enough`."""

    def __init__(
        self,
        model: SlowModel,
        landscape: Landscape,
        is_enough: Callable[[], bool] = lambda: False,
        resolution: float = 0.0,
    ) -> None:
        self._model, self._landscape, self._space = model, landscape, landscape.space
        self._is_enough, self._resolution = is_enough, resolution
        self._ridge = Ridge(landscape)
        self.tops: list[Point] = []
        self.best_called = self._space.like  # Unlike a top, it has no error of the emulator to flatter it.
        self._afar: list[Array] = []

    @property
    def best(self) -> Point:
        return min(self.tops, key=_loss)

    def explore(self, starts: Sequence[Source], poor: float, progress: Progress) -> None:
        """Find the highest top. One whose match is under `poor` may have rivals anywhere along the ridge."""

        def survey() -> list[Point]:
            search = self._emulated()
            search.explore([*starts, *(top.wave.source for top in self.tops)])
            for source in self._model.further_starts(self._space):
                search.climb_from(source)
            self._afar = [each.place for each in search.along_the_ridge]
            if search.tops and search.best.loss > 1 - poor**2:
                for source in walked(self._landscape, search.best.wave.source):
                    search.climb_from(source)
            return search.tops

        self.tops = self._lined_up([self._space.place_of(self._space.like)])
        if not self._is_enough():
            self.tops = survey()
            self.tops = self._settle(
                self._space, self.tops, self._fine, self._model.usual_calls, survey, progress
            )
        if not self.tops:
            raise Unsettled

    def climb_again(self) -> None:
        """Search an emulator that has changed, without a call."""
        search = self._emulated()
        search.explore([top.wave.source for top in self.tops])
        self.tops = self._climbed(self._space, [*self.tops, *search.tops], self._fine) or self.tops

    def gain_over(self, sources: Iterable[Source]) -> float:
        """Give how much the top gains over the best of some sources."""
        space = self._space
        points = self._lined_up([space.place_of(each) for each in sources if space.contains(each)])
        return min(map(_loss, points), default=1.0) - self.best.loss

    def held_top(self, parameter: str) -> Point | None:
        """Find the top with a parameter held at its true value. That may reveal a higher free one."""
        held, search = self._space.holding(parameter), self._emulated()
        search.tops = self._lined_up([top.place for top in self.tops])
        if not (tops := search.held_tops(parameter)):
            return None

        def tolerance(loss: float) -> float:
            return max(self._fine(self.best.loss), _PROFILE_SHARE * (loss - self.best.loss))

        top = self._settle(held, tops, tolerance, self._model.calls + _HELD_CALLS)[0]
        self.tops.append(top)
        self.tops = self._settle(self._space, self.tops, self._fine, self._model.calls + _LAST_CALLS)
        return top

    def profile(self, parameter: str) -> float:
        return top.loss if (top := self.held_top(parameter)) else 1.0

    def _settle(
        self,
        space: Space,
        tops: list[Point],
        tolerance: Callable[[float], float],
        calls: int,
        survey: Callable[[], list[Point]] = list,
        progress: Progress = ignore_progress,
    ) -> list[Point]:
        """Call the model and climb again, until no call could gain the tolerance. Return the best first."""
        model, is_surveyed, is_free = self._model, True, space is self._space
        called = [space.place_of(each) for each in model.candidates if is_free and space.contains(each)]
        called = called or [space.place_of(space.like)] * space.contains(space.like)
        while not self._is_enough():
            reached = min(self._lined_up(called), key=_loss, default=None)
            if reached and is_free:
                self.best_called = reached.wave.source
            tops = self._climbed(space, [*tops, *filter(None, [reached])], tolerance)
            if not tops or model.refusals > _MOST_REFUSALS or model.calls >= calls + model.overtime:
                raise Unsettled
            top, least = tops[0], tolerance(tops[0].loss)
            gain, spare = (reached.loss if reached else 1.0) - top.loss, calls - model.calls
            hope = self._best_hope(space, tops, spare)
            could_gain = top.loss - hope.loss if hope else 0.0
            if gain > (least if spare > 0 else max(least, WORTH_OVERTIME)) and (
                gain > could_gain or could_gain < least or len(called) < 2
            ):
                if model.call(top.wave.source, is_free):
                    called.append(top.place)
            elif hope and could_gain > least:
                model.call(hope.source, is_candidate=False)
            elif is_surveyed:
                break
            else:
                tops, is_surveyed = [*tops, *survey()], True
                continue
            is_surveyed = False
            progress(min(model.calls / model.usual_calls, 1.0))
        return tops

    def _best_hope(self, space: Space, tops: Sequence[Point], spare_calls: int) -> _Hope | None:
        """Find where a call could gain most. Without calls to spare, that must be worth the overtime."""
        model, is_free = self._model, space is self._space
        if spare_calls > _LAST_CALLS * is_free:
            return min(self._hopes(space, tops), key=_loss, default=None)
        most = tops[0].loss - model.worth_a_late_probe
        if not is_free or most <= 0 or spare_calls < -model.overtime / 2:
            return None
        return min((each for each in self._hopes(space, tops) if each.loss < most), key=_loss, default=None)

    def _hopes(self, space: Space, tops: Sequence[Point]) -> Iterator[_Hope]:
        """List the rival tops, the starts of the last survey, and places along the ridge from the highest."""
        emulator, top = self._model.emulator, tops[0]
        afar = self._lined_up(self._afar) if space is self._space else []
        others = [(each.loss, each.place) for each in (*tops[1:], *afar)]
        for loss, place in (*others, *self._beside(space, top)):
            if not emulator.is_avoided(source := space.source_at(place)):
                yield _Hope(self._model.least_loss_at(source, loss), source)

    def _beside(self, space: Space, top: Point) -> Iterator[tuple[float, Array]]:
        """Move each axis, with the others following as far as their limits allow, and predict the loss."""
        axes, slopes = space.free, slopes_at(self._landscape, top, space.free)
        curvature, tie = slopes.whole.curvature, space.tie(top.place)
        for k, axis in enumerate(axes):
            for move in _PROBES if axis != Axis.CHIRP_MASS else ():
                low, high = (space.low - top.place)[axes], (space.high - top.place)[axes]
                low[k], high[k] = max(low[k], min(move, 0.0)), min(high[k], max(move, 0.0))
                pull = slopes.gradient.copy()
                pull[k] -= move * (curvature[k, k] + 1)  # It is strong enough to take the axis all the way.
                step, place = bounded_step(curvature, pull, low, high, tie), top.place.copy()
                place[axes] += step
                if step[k] and (inside := space.nearest(place)) is not None:
                    yield top.loss + max(float(step @ (2 * slopes.gradient + curvature @ step)), 0.0), inside

    def _climbed(
        self, space: Space, tops: Sequence[Point], tolerance: Callable[[float], float]
    ) -> list[Point]:
        """Climb from where the tops were before the last call, and keep the best distinct ones."""
        found: list[Point] = []
        for point in sorted(self._lined_up([top.place for top in tops]), key=_loss):
            found.append(
                descend(self._landscape, space, point, lambda loss: _CLIMB_SHARE * tolerance(loss), found)
            )
        kept: list[Point] = []
        for point in sorted(found, key=_loss):
            if not is_known(space, point.place, point.loss, kept):
                kept.append(point)
        return kept[:_RIVALS]

    def _lined_up(self, places: Sequence[Array]) -> list[Point]:
        return list(filter(None, map(self._ridge.as_it_is, places)))

    def _emulated(self) -> Search:
        return Search(self._landscape, lambda _: False)

    def _fine(self, loss: float) -> float:
        return max(_FINEST, min(_FINE_SHARE * loss, _COARSEST), self._resolution)
