"""The fit of the masses, and perhaps of one shared spin and of Λ̃, in few calls of a slow model."""

from contextlib import suppress

from ...numerics.panels import Array
from ...physics.source import Source
from ...physics.theories import Theory
from ..fitting.crossing import largest_tide
from ..fitting.ridge import Ridge
from ..fitting.search import BestTemplate, RidgeSearch
from ..fitting.trials import Trials
from ..matcher import Matcher, Progress
from .landscape import Landscape
from .slow_model import SlowModel
from .slow_search import SlowSearch, Unsettled
from .space import SPINS, Axis, Space

_SMOOTH_RIDGE = 0.99  # Below this match, an abrupt end can ripple the ridge into many peaks.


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
            self.low[Axis.HEAVY_SPIN], self.high[Axis.HEAVY_SPIN] = (
                -search.theory.max_spin,
                search.theory.max_spin,
            )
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
    if (model := SlowModel.of(matcher, start, vary_tide)) is None or model.emulator.misses_ripples:
        return None
    fit = RidgeSearch(Trials(matcher), Ridge(start.eta), vary_spin, vary_tide, theory)
    if not (space := _TiedSpins(fit, start)).has_every_axis:
        return None
    with suppress(Unsettled):
        SlowSearch(model, Landscape(matcher, space, model.emulator)).explore((), _SMOOTH_RIDGE, progress)
        # Bodies that differ in spin or tide can change places, so the ridge goes on through equal masses.
        if swapped := fit.swapped(model.best):
            beyond = Landscape(matcher, _TiedSpins(fit, swapped), model.emulator)
            SlowSearch(model, beyond).explore((), _SMOOTH_RIDGE, progress)
        progress(1.0)
        return fit.result(model.matches[model.best], model.best)
    return None
