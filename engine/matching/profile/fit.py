"""The free fit: the best template over both masses, both aligned spins and Λ̃, and each parameter's bias.

A bias is read from the profile likelihood, by holding the parameter at its true value and fitting the rest
again. See docs/verdict-method.md.
"""

import math
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...errors import unless_undefined
from ...physics.source import Source
from ..fitting.ridge import BRINK
from ..fitting.search import best_template
from ..matcher import Matcher, Progress, ignore_progress
from ..planes import Match, no_power
from .in_view import ViewedLandscape, searched_in_view
from .landscape import Landscape, Point
from .search import Search
from .slow_in_view import SlowInView, slow_in_view
from .slow_model import SlowModel, slow_model
from .slow_search import SlowSearch, Unsettled
from .space import Space

PROFILED = ("chirp_mass", "eta", "chi_eff", "tide")
LEAST_PROFILED = 0.9  # A template with a lower fitting factor is of no use, so its biases are not worked out.
_CELL_ERROR = 2e-3  # The match on the cells is within this of the true one.
_SEARCH_SHARE = 0.5  # Of the time of a fit with its profiles.


class FreeFit(NamedTuple):
    """The highest match, and the template that has it.

    `unit_sigmas` has √(F² − Fᵢ²), the bias in σ at an SNR of 1, for "chirp_mass", "eta", "chi_eff" and
    "tide". If the source has a spin or a tide and the template has none, that entry is √(1 − F²), which is
    how far from the truth the best wave without it lies. `boundary` names the limits that the template is on,
    and it is `at_the_edge` if one of those is the edge of its model's range.
    """

    match: Match
    source: Source
    unit_sigmas: dict[str, float]
    boundary: str | None
    at_the_edge: bool

    @property
    def fitting_factor(self) -> float:
        return self.match.minimax


def free_fit(
    matcher: Matcher,
    start: Source,
    *,
    starts: Sequence[Source] = (),
    fit_tide: bool,
    profiles: bool = True,
    only: Collection[str] = PROFILED,
    enough: float | None = None,
    resolution: float = 0.0,
    progress: Progress = ignore_progress,
) -> FreeFit:
    """Fit the template to the signal, with its masses, both spins and, if `fit_tide`, its Λ̃ free.

    `start` is the template's source at the true parameters, and `starts` are further templates to climb from.
    With `enough`, the search stops once the match reaches that, and then gives no biases.
    `only` names the parameters whose biases are wanted. A slow model is not called to gain less than
    `resolution` in the square of the match.
    """
    space = Space(matcher.template, matcher.source, start, fit_tide)
    wanted = [name for name in PROFILED if profiles and name in only and space.varies(name)]
    fit = _Fit(matcher, space, wanted, fit_tide, enough, progress)
    if matcher.template.shows_higher_modes(start):
        if in_view := slow_in_view(matcher, space.like, space.fits_tide):
            with suppress(Unsettled):
                return fit.of_slow_harmonics(in_view, starts, resolution)
        return fit.in_view(starts, resolution)
    model = slow_model(matcher, space.like, space.fits_tide)
    if model and not (wanted and model.emulator.misses_ripples):  # Ripples would pass for biases.
        with suppress(Unsettled):
            return fit.of_a_slow_model(model, starts, resolution)
        starts = [*starts, model.best]
    return fit.directly(starts)


class _Fit(NamedTuple):
    """What is asked of one fit."""

    matcher: Matcher
    space: Space
    wanted: Sequence[str]
    fit_tide: bool
    enough: float | None
    progress: Progress

    def directly(self, starts: Sequence[Source]) -> FreeFit:
        matcher, space, enough = self.matcher, self.space, self.enough
        landscape = Landscape(matcher, space)
        matches: dict[Source, Match] = {}

        def height(source: Source) -> float:
            if source not in matches:
                with unless_undefined():
                    matches[source] = matcher.match(source)
            return matches[source].minimax if source in matches else 0.0

        def is_enough(point: Point) -> bool:
            return enough is not None and point.loss <= 1 - enough**2 and height(point.wave.source) >= enough

        search = Search(landscape, is_enough)
        search.explore(starts)
        if not starts and enough is None and not landscape.is_sampled and _is_poor(search):
            # A poor template has many peaks, and the search over the masses alone visits more of them.
            with unless_undefined():
                starts = [best_template(matcher, ignore_progress, space.like).source]
                search.climb_from(starts[0])
        if not search.tops:
            matcher.check(space.like)  # It says why the template is undefined.
            raise no_power()
        sigmas = {} if is_enough(search.best) else self._sigmas(search)
        best = max([space.like, *filter(space.contains, starts), search.best.wave.source], key=height)
        # A result says how its own template was made, which is the one that was matched last.
        is_last = best in matches and best == next(reversed(matches))
        return self._result(landscape, matches[best] if is_last else matcher.match(best), best, sigmas)

    def in_view(self, starts: Sequence[Source], resolution: float) -> FreeFit:
        def is_enough(point: Point) -> bool:
            return self.enough is not None and point.loss <= 1 - self.enough**2

        def face_on() -> Source:
            like = self.space.like.face_on
            return free_fit(self.matcher, like, fit_tide=self.fit_tide, profiles=False).source

        landscape = ViewedLandscape(self.matcher, self.space, resolution)
        search = searched_in_view(landscape, starts, face_on, is_enough)
        sigmas = {} if is_enough(search.best) else self._sigmas(search)
        return self._result(landscape, landscape.match_at(search.best), search.best.wave.source, sigmas)

    def of_a_slow_model(self, model: SlowModel, starts: Sequence[Source], resolution: float) -> FreeFit:
        def is_enough() -> bool:
            return self.enough is not None and model.matches[model.best].minimax >= self.enough

        landscape = Landscape(self.matcher, self.space, model.emulator)
        share = _SEARCH_SHARE if self.wanted else 1.0
        search = SlowSearch(model, landscape, is_enough, resolution)
        search.explore(starts, LEAST_PROFILED, lambda done: self.progress(share * done))
        sigmas = {} if is_enough() else self._sigmas(search)
        if not is_enough():
            model.confirm(search.best_called)
        found, like = model.matches[model.best], self.space.like
        if np.allclose(self.space.place_of(like), self.space.place_of(self.matcher.source)):
            # No held fit is below the real match at the true parameters, whatever the emulator's own errors.
            most = math.sqrt(found.minimax**2 - model.matches[like].minimax ** 2)
            sigmas |= {name: min(sigmas[name], most) for name in self.wanted if name in sigmas}
        return self._result(landscape, found, model.best, sigmas)

    def of_slow_harmonics(self, model: SlowInView, starts: Sequence[Source], resolution: float) -> FreeFit:
        """The emulator tells where each top is, and real matches tell how high."""
        share, landscape = _SEARCH_SHARE if self.wanted else 1.0, model.landscape(self.space, resolution)
        search = SlowSearch(model, landscape, resolution=resolution)
        search.explore(starts, 0.0, lambda done: self.progress(share * done))
        model.settle(search)

        def real_loss(parameter: str) -> float:
            match = (top := search.held_top(parameter)) and model.match(top.wave.source)
            return 1 - match.minimax**2 if match else 1.0

        sigmas = self._biases(real_loss, lambda: model.least_loss)
        return self._result(landscape, model.matches[model.best], model.best, sigmas)

    def _sigmas(self, search: Search | SlowSearch) -> dict[str, float]:
        return self._biases(search.profile, lambda: search.best.loss)

    def _biases(self, profile: Callable[[str], float], least_loss: Callable[[], float]) -> dict[str, float]:
        """Give the `unit_sigmas`. A profile may find a higher top, so the least loss is asked for last."""
        if not self.wanted or least_loss() >= 1 - (LEAST_PROFILED - _CELL_ERROR) ** 2:
            return {}
        losses = {}
        for done, name in enumerate(self.wanted):
            self.progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * done / len(self.wanted))
            losses[name] = profile(name)
        true, least = self.matcher.source, least_loss()
        lacked = {"chi_eff": true.effective_spin, "tide": true.combined_tide * self.fit_tide}
        gaps = {name: loss - least for name, loss in losses.items()}
        gaps |= {name: least for name, value in lacked.items() if value and not self.space.varies(name)}
        return {name: math.sqrt(max(gap, 0.0)) for name, gap in gaps.items()}

    def _result(self, landscape: Landscape, match: Match, best: Source, sigmas: dict[str, float]) -> FreeFit:
        at_the_edge = landscape.is_on_the_brink(self.space.place_of(best))
        limits = self.space.limits_reached(best) + [BRINK] * at_the_edge
        self.progress(1.0)
        return FreeFit(match, best, sigmas, " and ".join(limits) or None, at_the_edge)


def _is_poor(search: Search) -> bool:
    return not search.tops or search.best.loss > 1 - LEAST_PROFILED**2
