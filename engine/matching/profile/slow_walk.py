"""The walk along the ridge of masses on a slow model's emulator, which finds a poor template's peaks."""

import math

from ...numerics.tuning import NEGLIGIBLE
from ...physics.approximants.spelling import best_guess
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ..fitting.crossing import MassCrossings
from ..fitting.ridge import Ridge as MassRidge
from ..fitting.trials import Trials
from ..matcher import Matcher, ignore_progress
from ..planes import Match, no_power
from .landscape import Landscape
from .starts import Ridge


def walked(landscape: Landscape, like: Source) -> list[Source]:
    """Find the emulated template of the best masses, with the spins and tides of `like`, if there is one."""
    trials = Trials(_EmulatedMatcher(landscape))
    MassRidge(landscape.space.like.eta).search(MassCrossings(trials, like), ignore_progress)
    return [trials.best.source] if trials.best else []


class _EmulatedMatcher(Matcher):
    """Answers a search's trials from the cells of a landscape, with no call of the model."""

    def __init__(self, landscape: Landscape) -> None:
        real = landscape.matcher
        super().__init__(real.template, real.signal, real.source, real.band)
        self._space, self._ridge = landscape.space, Ridge(landscape)

    def trial(self, source: Source, tolerance: float = NEGLIGIBLE) -> Match:
        if (point := self._ridge.as_it_is(self._space.place_of(source))) is None:
            raise no_power()
        height = math.sqrt(max(1 - point.loss, 0.0))
        return Match(height, height)

    def trial_chirp(self, source: Source) -> Chirp:
        return Chirp(best_guess(), source, self.band.f_low, advise=False)

    def estimate_below(self, source: Source, ceiling: float) -> None:
        return None
