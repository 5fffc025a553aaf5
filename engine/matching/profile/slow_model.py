"""The calls that a fit makes of a slow model: each teaches its emulator, and may be matched in earnest."""

from typing import TYPE_CHECKING

from ...errors import unless_undefined
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ..matcher import Matcher
from ..planes import Match
from .emulator import Emulator

if TYPE_CHECKING:
    from ...waveforms.sampled.strain import SampledStrain


class SlowModel:
    """A sampled template. `matches` has the real match of each source that was called as a candidate."""

    def __init__(self, matcher: Matcher, start: Source, strain: "SampledStrain", has_tides: bool) -> None:
        self._matcher, self._best_strain = matcher, strain
        self.emulator = Emulator(strain, start, has_tides, matcher.band)
        self.matches: dict[Source, Match] = {start: matcher.match_of(strain)}
        self.calls, self.refusals = 1, 0

    @classmethod
    def of(cls, matcher: Matcher, start: Source, has_tides: bool) -> "SlowModel | None":
        """Call the template at the start of a fit, if it is sampled and seen face-on.

        The direct method is a check on the others, so it takes no such short cut.
        """
        if matcher.direct or start.inclination is not None or start.precesses:
            return None
        with unless_undefined():
            if matcher.template.trial_chirp(start, matcher.band):
                return None
            strain = matcher.template.strain(start, matcher.band)
            return None if isinstance(strain, Chirp) else cls(matcher, start, strain, has_tides)
        return None

    @property
    def best(self) -> Source:
        return max(self.matches, key=lambda source: self.matches[source].minimax)

    def call(self, source: Source, is_candidate: bool) -> bool:
        """Make the real wave of a source, and tell whether the model has one."""
        matcher = self._matcher
        self.calls += 1
        if matcher.on_trial:
            matcher.on_trial()
        with unless_undefined():
            strain = matcher.template.strain(source, matcher.band)
            assert not isinstance(strain, Chirp)
            self.emulator.learn(strain, source)
            if is_candidate:
                self.matches[source] = matcher.match_of(strain)
                self._best_strain = strain if self.best == source else self._best_strain
            matcher.last_template = self._best_strain  # A result says how its own template was made.
            return True
        self.refusals += 1
        self.emulator.avoid(source)
        return False
