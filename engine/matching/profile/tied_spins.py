"""The fit of the masses, and perhaps of one shared spin and of Λ̃, for templates that cost much.

Those are slow models, and templates that are seen as the signal is. The walk along the whole ridge would
make hundreds of them.
"""

from contextlib import suppress

from ...numerics.panels import Array
from ...physics.priors import room_for_spin
from ...physics.source import Source
from ...physics.theories import Theory
from ..fitting.crossing import largest_tide
from ..fitting.ridge import Ridge
from ..fitting.search import BestTemplate, RidgeSearch, best_template
from ..fitting.trials import Trials
from ..matcher import Matcher, Progress, ignore_progress
from .effort import IN_VIEW
from .in_view import ViewedLandscape, searched_in_view
from .landscape import Landscape, Point
from .slow_in_view import slow_in_view
from .slow_model import slow_model
from .slow_search import SlowSearch, Unsettled
from .space import SPINS, Axis, Space

_SMOOTH_RIDGE = 0.99  # Below this match, an abrupt end can ripple the ridge into many peaks.
_RIVAL_LOSS = 1e-3  # Emulated harmonics err by less in the loss, so a top that is further behind is no rival.


class _TiedSpins(Space):
    """Templates with the spins of `start` or, if the search varies it, with one spin that the bodies share.

    The shared spin is the heavier body's coordinate.
    """

    def __init__(self, search: RidgeSearch, start: Source) -> None:
        matcher = search.trials.matcher
        super().__init__(matcher.template, matcher.source, start, search.vary_tide)
        self._search = search
        spun = search.theory.with_spin(start, 1.0).spins
        self.has_every_axis = search.vary_tide == self.fits_tide and (
            not search.vary_spin or bool((self.high[SPINS] > 0)[[bool(each) for each in spun]].all())
        )
        self.low[SPINS] = self.high[SPINS] = self.place_of(start)[SPINS]
        if search.vary_spin:
            largest = _largest_shared_spin(start, search.theory)
            self.low[Axis.HEAVY_SPIN], self.high[Axis.HEAVY_SPIN] = -largest, largest
        if self.fits_tide:
            self.high[Axis.TIDE] = self.place_of(start.with_combined_tide(largest_tide(start)))[Axis.TIDE]

    def source_at(self, place: Array) -> Source:
        source = super().source_at(place)
        return self._search.theory.with_spin(source, source.spins[1]) if self._search.vary_spin else source

    def place_of(self, source: Source) -> Array:
        place = super().place_of(source)
        place[Axis.LIGHT_SPIN] *= not self._search.vary_spin
        return place


def best_slow_template(
    matcher: Matcher, progress: Progress, start: Source, vary_spin: bool, vary_tide: bool, theory: Theory
) -> BestTemplate | None:
    """Do what `best_template` does, or return None if the template is better searched directly."""
    if vary_spin:
        start = theory.with_spin(start, theory.one_spin_of(start))
    if (model := slow_model(matcher, start, vary_tide)) is None or model.emulator.misses_ripples:
        return None
    fit = RidgeSearch(Trials(matcher), Ridge(start.eta), vary_spin, vary_tide, theory)
    if not (space := _TiedSpins(fit, start)).has_every_axis:
        return None

    def explore(space: Space) -> None:
        search = SlowSearch(model, Landscape(matcher, space, model.emulator))
        search.explore((), _SMOOTH_RIDGE, progress)
        model.confirm(search.best_called)

    with suppress(Unsettled):
        explore(space)
        # Bodies that differ in spin or tide can change places, so the ridge goes on through equal masses.
        if swapped := fit.swapped(model.best):
            explore(_TiedSpins(fit, swapped))
        progress(1.0)
        return fit.result(model.matches[model.best], model.best)
    return None


def best_in_view(
    matcher: Matcher, progress: Progress, start: Source, vary_spin: bool, vary_tide: bool, theory: Theory
) -> BestTemplate:
    """Do what `best_template` does for a template with several harmonics, from a few starts."""
    if vary_spin:
        largest = _largest_shared_spin(start, theory)
        start = theory.with_spin(start, min(max(theory.one_spin_of(start), -largest), largest))
    matcher.template.check_source(start)
    fit = RidgeSearch(Trials(matcher), Ridge(start.eta), vary_spin, vary_tide, theory)

    if found := _of_slow_harmonics(fit, start, progress):
        return found

    def top_from(like: Source) -> tuple[Point, ViewedLandscape]:
        def face_on() -> Source:
            return best_template(matcher, ignore_progress, like.face_on, vary_spin, vary_tide, theory).source

        landscape = ViewedLandscape(matcher, _TiedSpins(fit, like))
        return searched_in_view(landscape, (), face_on).best, landscape

    tops = [top_from(start)]
    if tops[0][0].loss > IN_VIEW.finest and (swapped := fit.swapped(tops[0][0].wave.source)):
        tops.append(top_from(swapped))
    top, landscape = min(tops, key=lambda each: each[0].loss)
    progress(1.0)
    return fit.result(landscape.match_at(top), top.wave.source)


def _of_slow_harmonics(fit: RidgeSearch, start: Source, progress: Progress) -> BestTemplate | None:
    if (model := slow_in_view(fit.trials.matcher, start, fit.vary_tide)) is None:
        return None

    def explore(like: Source) -> None:
        search = SlowSearch(model, model.landscape(_TiedSpins(fit, like), 0.0))
        search.explore((), 0.0, progress)
        if search.best.loss < model.least_loss + _RIVAL_LOSS:
            model.settle(search)

    with suppress(Unsettled):
        explore(start)
        if swapped := fit.swapped(model.best):
            explore(swapped)
        progress(1.0)
        return fit.result(model.matches[model.best], model.best)
    return None


def _largest_shared_spin(source: Source, theory: Theory) -> float:
    return min(room_for_spin(source, body) for body in (0, 1)) if source.precesses else theory.max_spin
