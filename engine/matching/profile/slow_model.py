"""The calls that a fit makes of a slow model: each teaches its emulator, and may be matched in earnest."""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from ...errors import unless_undefined
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.spectral import SpectralWaveform
from ..matcher import Matcher
from ..planes import Match
from .emulator import Emulator
from .space import Space
from .teaching import emulator_from, teach, teach_by_a_call

if TYPE_CHECKING:
    from ...waveforms.interface import Strain
    from ...waveforms.sampled.strain import SampledStrain


class SlowModel(ABC):
    """A template whose calls are counted.

    The `candidates` are the sources at which it was called in the hope of a top. `matches` has those real
    matches that have been worked out.
    """

    # A time-domain wave takes two runs of its model, and learning which parameters it heeds takes up to
    # eight. So a fit with this many waves stays within 40 runs.
    usual_calls = 16
    overtime = 12  # A top that is still rising gets up to this many calls more.
    # Half of those may go to places beside the top, if they could gain this much in the loss.
    worth_a_late_probe = math.inf

    def __init__(self, matcher: Matcher, emulator: Emulator, start: Source) -> None:
        self._matcher, self.emulator, self.candidates = matcher, emulator, [start]
        self.matches: dict[Source, Match] = {}
        self.calls, self.refusals = 1, 0
        self._best_strain: Strain | None = None

    @property
    def best(self) -> Source:
        return max(self.matches, key=lambda source: self.matches[source].minimax)

    def call(self, source: Source, is_candidate: bool) -> bool:
        """Teach the emulator the real wave of a source, and tell whether the model has one."""
        self.calls += 1
        if self._matcher.on_trial:
            self._matcher.on_trial()
        with unless_undefined():
            self._learn(source, is_candidate)
            self.candidates += [source] * is_candidate
            return True
        self.refusals += 1
        self.emulator.avoid(source)
        return False

    def match(self, source: Source) -> Match | None:
        """Give the real match of a source, or None if the model refuses it."""
        if source not in self.matches:
            with unless_undefined():
                self._match(source)
        return self.matches.get(source)

    def further_starts(self, space: Space) -> list[Source]:
        """Give templates from which a search of its emulator should climb, whatever else it does."""
        return []

    def least_loss_at(self, source: Source, emulated: float) -> float:
        return self.emulator.least_loss(source, emulated)

    def confirm(self, candidate: Source) -> None:
        """Make sure that a candidate is among the real matches, if the calls themselves give none."""
        self.match(candidate)

    @abstractmethod
    def _learn(self, source: Source, is_candidate: bool) -> None: ...

    @abstractmethod
    def _match(self, source: Source) -> None: ...

    def _record(self, source: Source, match: Match, strain: "Strain") -> None:
        self.matches[source] = match
        self._best_strain = strain if self.best == source else self._best_strain
        self._matcher.last_template = self._best_strain  # A result says how its own template was made.


def slow_model(matcher: Matcher, start: Source, has_tides: bool) -> SlowModel | None:
    """Call the template at the start of a fit, if it is seen face-on and is sampled or slow.

    The direct method is a check on the others, so it takes no such short cut.
    """
    template, band = matcher.template, matcher.band
    if matcher.direct or start.inclination is not None or start.precesses:
        return None
    with unless_undefined():
        if chirp := template.trial_chirp(start, band):
            is_slow = isinstance(template, SpectralWaveform) and template.has_slow_calls
            return _OfSpectra(matcher, start, chirp, has_tides) if is_slow else None
        strain = template.strain(start, band)
        return None if isinstance(strain, Chirp) else _OfSamples(matcher, start, strain, has_tides)
    return None


class _OfSamples(SlowModel):
    """A sampled template. The wave that teaches the emulator also gives a real match."""

    def __init__(self, matcher: Matcher, start: Source, strain: "SampledStrain", has_tides: bool) -> None:
        super().__init__(matcher, emulator_from(strain, start, has_tides, matcher.band), start)
        self._record(start, matcher.match_of(strain), strain)

    def confirm(self, candidate: Source) -> None:
        """Do nothing, since every candidate has been matched."""

    def _learn(self, source: Source, is_candidate: bool) -> None:
        matcher = self._matcher
        strain = matcher.template.strain(source, matcher.band)
        teach(self.emulator, strain, source, matcher.band)
        if is_candidate:
            self._record(source, matcher.match_of(strain), strain)

    def _match(self, source: Source) -> None:
        self.call(source, is_candidate=True)


class _OfSpectra(SlowModel):
    """A frequency-domain template. One call teaches the emulator, but a real match takes several."""

    usual_calls = 20  # Learning its nature and matching it twice take up to 20 more, if its cut-off moves.

    def __init__(self, matcher: Matcher, start: Source, chirp: Chirp, has_tides: bool) -> None:
        assert isinstance(matcher.template, SpectralWaveform)
        self._template = matcher.template
        super().__init__(matcher, emulator_from(chirp, start, has_tides, matcher.band), start)
        self._record(start, matcher.match_of(chirp), chirp)

    def _learn(self, source: Source, is_candidate: bool) -> None:
        teach_by_a_call(self.emulator, self._template, source, self._matcher.band)

    def _match(self, source: Source) -> None:
        strain = self._template.strain(source, self._matcher.band)
        self._record(source, self._matcher.match_of(strain), strain)
