"""The fitting factor (Eqs. 6.6 and 6.7): the best match over all masses, and perhaps a spin and a tide.

A walk along the ridge finds the highest peak, and a last climb finds its top. See docs/method.md.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ...physics.parameters import MAX_TIDE
from ...physics.source import Source
from ...physics.theories import MODERN, Theory
from ..matcher import Matcher, Progress
from ..planes import Match
from .crossing import MassCrossings, SpinCrossings, largest_tide
from .ridge import BRINK, ON_THE_LIMIT, TOP_LOG_ETA, Ridge, has_equal_masses
from .summit import Axis, summit
from .trials import Trial, Trials

# The last climb's first steps are limited, for a parameter that barely changes the phase.
_LONGEST_MASS_STEP = 0.005  # In ln chirp mass.
_LONGEST_SPIN_STEP = 0.05
_LONGEST_TIDE_STEP = 200.0  # In Λ̃, to which a quarter of Λ̃ itself is added.
_SUMMIT_SHARE = 0.1  # The last climb takes this share of a fit's time.
_PERFECT = 1e-9  # If the true parameters have a smaller mismatch, no search could do better.
_NEARLY_PERFECT = 1e-4  # A search's quick match of a perfect template may fall short of 1 by this much.
CUT_SHORT = "the limit of work for a hopeless template, so the fitting factor is only a lower bound"


class BestTemplate(NamedTuple):
    """The template with the highest match, and the limit of the search that it lies on, if any.

    It is `at_the_edge` if the template is undefined right next to it.
    """

    match: Match
    source: Source
    boundary: str | None = None
    at_the_edge: bool = False


def best_template(
    matcher: Matcher,
    progress: Progress,
    start: Source | None = None,
    vary_spin: bool = False,
    vary_tide: bool = False,
    theory: Theory = MODERN,
) -> BestTemplate:
    """Maximize the minimax overlap over the template's masses, and if asked over one shared spin and over Λ̃.

    `start` is the template's source at the signal's masses. The `theory` says which bodies can spin.
    """
    start = start or matcher.source
    if vary_spin:
        start = theory.with_spin(start, theory.one_spin_of(start))
    search = RidgeSearch(Trials(matcher), Ridge(start.eta), vary_spin, vary_tide, theory)
    if (height := search.trials.height(start)) > 1 - _NEARLY_PERFECT:
        match = matcher.match(start)
        if max(match.minimax, height) > 1 - _PERFECT:
            return search.result(match, start)
    top, like = search.roughly(start, lambda done: progress((1 - _SUMMIT_SHARE) * done))
    if not search.trials.has_given_up:
        top = search.exactly(top, like)
        if swapped := search.swapped(top.source):
            beyond = search.exactly(top._replace(source=swapped), like.with_bodies_swapped())
            top = top if has_equal_masses(beyond.source) else beyond
    if search.trials.has_given_up:  # The climb may have spent the last of the work.
        source = search.trials.best_after_giving_up()
        return BestTemplate(matcher.match(source), source, CUT_SHORT)
    progress(1.0)
    return search.result(matcher.match(top.source), top.source)


class RidgeSearch(NamedTuple):
    """One fit: its trials so far, and what it is free to change."""

    trials: Trials
    ridge: Ridge
    vary_spin: bool
    vary_tide: bool
    theory: Theory

    def roughly(self, start: Source, progress: Progress) -> tuple[Trial, Source]:
        """Find the highest peak. Also return `start`, with its bodies exchanged if the peak's are."""
        trials, is_wider = self.trials, self.vary_spin or self.vary_tide
        first_share = 1 / 8 if self.vary_spin else 1 / 3 if self.vary_tide else 1
        self.ridge.search(MassCrossings(trials, start), lambda done: progress(first_share * done))
        if is_wider:
            self.ridge.search(
                self._crossings(start), lambda done: progress(first_share + (1 - first_share) * done)
            )
        if trials.best is None:
            trials.matcher.check(start)  # Its refusal, if any, has the fuller advice.
            raise trials.refusal
        # Bodies that differ in spin or tide can change places, so the ridge goes on through equal masses.
        found = trials.best
        if swapped := self.swapped(found.source):
            Ridge(swapped.eta).search(self._crossings(swapped), lambda _: progress(1.0))
        return trials.best, start if trials.best is found else start.with_bodies_swapped()

    def swapped(self, source: Source) -> Source | None:
        """Exchange the bodies of an equal-mass source, if that makes another which the theory has."""
        if self.theory.only_the_heavier_spins or not has_equal_masses(source):
            return None
        return swapped if (swapped := source.with_bodies_swapped()) != source else None

    def exactly(self, trial: Trial, like: Source) -> Trial:
        """Climb from a trial to the top of its peak. The tides of `like` say how Λ̃ is shared."""
        best = trial.source
        axes = [Axis(math.log(best.eta), (self.ridge.bottom, TOP_LOG_ETA), self.ridge.spacing)]
        if self.vary_spin:
            axes.append(
                Axis(best.spins[1], (-self.theory.max_spin, self.theory.max_spin), _LONGEST_SPIN_STEP)
            )
        if self.vary_tide:
            most = largest_tide(like.with_masses(best.chirp_mass, best.eta))
            axes.append(Axis(best.combined_tide, (0.0, most), _LONGEST_TIDE_STEP + best.combined_tide / 4))
        axes.append(Axis(math.log(best.chirp_mass), (-math.inf, math.inf), _LONGEST_MASS_STEP))

        def source_at(place: Sequence[float]) -> Source:
            source = best.with_masses(math.exp(place[-1]), min(math.exp(place[0]), 0.25))
            if self.vary_spin:
                source = self.theory.with_spin(source, place[1])
            return (
                replace(source, tides=like.tides).with_combined_tide(place[-2]) if self.vary_tide else source
            )

        top = summit(self.trials, source_at, axes)
        return top if top.height > trial.height else trial

    def result(self, match: Match, best: Source) -> BestTemplate:
        """Name the limits of the search that the best template lies on."""
        limit = self.ridge.boundary(best)
        at_the_edge = not limit and self.ridge.is_on_the_brink(best, self.trials.refused)
        limits = [BRINK if at_the_edge else limit]
        if self.vary_spin and not limits[0] and abs(best.spins[1]) > self.theory.max_spin - ON_THE_LIMIT:
            limits.append(f"the largest spin ({best.spins[1]:+.2g})")
        if self.vary_tide and best.combined_tide < ON_THE_LIMIT:
            limits.append("no tide (Lambda = 0)")
        if self.vary_tide and max(best.tides) > MAX_TIDE * (1 - ON_THE_LIMIT):
            limits.append(f"the largest tide ({MAX_TIDE:g})")
        return BestTemplate(match, best, " and ".join(filter(None, limits)) or None, at_the_edge)

    def _crossings(self, like: Source) -> MassCrossings:
        if self.vary_spin:
            return SpinCrossings(self.trials, like, self.vary_tide, self.theory)
        return MassCrossings(self.trials, like, self.vary_tide)
