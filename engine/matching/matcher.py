"""One signal in one band, ready to be matched against templates of any masses."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from ..detectors.band import Band
from ..numerics.tuning import NEGLIGIBLE
from ..physics.approximants.spelling import best_guess
from ..physics.source import Source
from ..waveforms.harmonics.strain import HarmonicStrain
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.inspiral.spectrum import AnySpectrum, spectrum_of
from ..waveforms.interface import Waveform
from ..waveforms.shared_spectra import SharedSpectra
from .direct import direct_match, sampling
from .fast import costed_match, fast_match
from .planes import Match
from .sampled import SampledSignalGrid

if TYPE_CHECKING:
    from ..waveforms.interface import Strain
    from .orientations.match import OrientedSignal
    from .orientations.summary import OverOrientations
    from .orientations.trials import FaceOnTrials

Progress = Callable[[float], None]

# Stationary phase errs for both waveforms, and the errors may add: in all, by up to this multiple of the
# mismatch that it causes the signal. A template good enough to matter is like the signal, and errs as much.
_DOUBT = 4.0
_ESTIMATE_TOLERANCE = 0.005  # As a share of the ceiling that an estimate must stay under.


def ignore_progress(_fraction: float) -> None:
    """Do nothing, as the progress callback of a caller who has none."""


class Matcher:
    """The match of one source's `signal` with the `template` waveform of any source.

    Two chirps are matched by the fast method, unless `direct` asks for the direct one. If either wave is
    sampled, they are matched on a uniform grid of frequencies. A wave with several harmonics is matched in
    `orientations/`, where the template's orbital phase, polarization and turn of its spins are free.
    """

    def __init__(
        self, template: Waveform, signal: "Strain", source: Source, band: Band, direct: bool = False
    ) -> None:
        self.template, self.signal, self.source, self.band = template, signal, source, band
        self.direct = direct
        self.last_template: Strain | None = None
        self.on_trial: Callable[[], None] | None = None
        self.nodes_spent = 0.0  # The fast method's trials and estimates add to this.
        self._templates = SharedSpectra(template, band)

    def match(self, source: Source, progress: Progress = ignore_progress) -> Match:
        """Compute the overlap of the signal with the template for this source."""
        template = self._make(source)
        if not self.template.shows_higher_modes(source):
            return self.match_of(template, progress)
        return self.match_in_view(template, source)

    def match_in_view(self, template: "Strain", source: Source) -> Match:
        """Compute the overlap of the signal with a template of several harmonics that has been made."""
        self.last_template = template
        return Match(height := self._oriented.match(self.template, template, source), height)

    def at_its_best_angles(self, template: "Strain", source: Source) -> tuple[float, Source, float]:
        """Match a template that has several harmonics. Also give its source at the best angles, and lag."""
        self.last_template = template
        return self._oriented.at_its_best_angles(self.template, template, source)

    def match_of(self, template: "Strain", progress: Progress = ignore_progress) -> Match:
        """Compute the overlap of the signal with a face-on template that has been made."""
        signal, band, self.last_template = self.signal, self.band, template
        if isinstance(signal, HarmonicStrain) and isinstance(template, Chirp):
            return Match(height := self._oriented.match(self.template, template, template.source), height)
        if isinstance(template, Chirp):
            if not self.direct:
                return self._against(spectrum_of(template, band.f_high))
            if isinstance(signal, Chirp):
                return direct_match(template, signal, band, progress)
            return self._grid.direct_match(template)
        if not isinstance(signal, Chirp):
            return self._grid.match_samples(template)
        # Singular values do not depend on which plane is projected on which, so the roles can be exchanged.
        grid = SampledSignalGrid(template, band.cut_at(template.f_max))
        return grid.direct_match(signal) if self.direct else grid.match(self._spectrum)

    def over_orientations(
        self, source: Source, signal: Waveform, progress: Progress = ignore_progress
    ) -> "tuple[Match, OverOrientations]":
        """Compute the overlap, and that of the other orientations of the signal, which has this waveform."""
        # Here and below: most overlaps start faster without these.
        from .orientations.match import OrientedSignal
        from .orientations.summary import OverOrientations

        self.last_template = template = self._make(source)
        has_angles = self.template.shows_higher_modes(source)
        if isinstance(self.signal, Chirp) and not has_angles:
            match = self.match_of(template, progress)
            return match, OverOrientations.of_one_harmonic(match)
        oriented = OrientedSignal(self.signal, self.source, self.band, self.direct, signal)
        found = oriented.over_orientations(self.template, template, source, progress)
        if has_angles or self.source.precesses or isinstance(self.signal, HarmonicStrain):
            return Match(found.own, found.own), found
        return self.match_of(template), found

    def trial(self, source: Source, tolerance: float = NEGLIGIBLE) -> Match:
        """Compute the match for a search, to about `tolerance`, sharing work with earlier trials."""
        if self.on_trial:
            self.on_trial()
        if self.direct or (template := self._templates.spectrum(source)) is None:
            return self.match(source)
        if isinstance(self.signal, HarmonicStrain):
            return self._face_on_trials.trial(template)
        if not isinstance(self.signal, Chirp):
            return self._grid.trial(template)
        return self._costed(template, self._spectrum, tolerance)

    @property
    def heeds_tolerance(self) -> bool:
        """Whether trials are by the fast method, which alone can trade accuracy for time."""
        return self.nodes_spent > 0

    def trial_chirp(self, source: Source) -> Chirp:
        """Return a chirp with about the template's phase, which tells a search where to look."""
        source = source.face_on
        return self._templates.chirp(source) or Chirp(best_guess(), source, self.band.f_low)

    def guide(self) -> Chirp:
        """Return a chirp with about the signal's phase, which tells a search where to look."""
        if isinstance(self.signal, Chirp):
            return self.signal
        if isinstance(self.signal, HarmonicStrain) and not self.source.has_added_terms:
            return self.signal.dominant
        return Chirp(best_guess(), self.source, self.band.f_low)

    def estimate_below(self, source: Source, ceiling: float) -> float | None:
        """Estimate the minimax overlap cheaply, if the true one is safely under `ceiling`.

        Where they are good enough, it uses the stationary phases alone, which have no ends to ring.
        """
        if not isinstance(self.signal, Chirp):
            return None
        signal, doubt = self._stationary_signal
        if not (stationary := doubt < ceiling / 2):
            signal, doubt = self._spectrum, 0.0
        if (template := self._templates.spectrum(source, stationary)) is None:
            return None
        estimate = self._costed(template, signal, _ESTIMATE_TOLERANCE * ceiling, ceiling - doubt).minimax
        return estimate if estimate + doubt < ceiling else None

    def check(self, source: Source) -> None:
        """Refuse quickly what `match` would refuse."""
        template = self._make(source)
        if self.direct and isinstance(template, Chirp) and isinstance(self.signal, Chirp):
            sampling((template, self.signal), self.band)

    def _make(self, source: Source) -> "Strain":
        if self.template.shows_higher_modes(source):
            from .orientations.match import template_in_view

            return template_in_view(self.template, source, self.band)
        return (self.template.strain_to_check if self.direct else self.template.strain)(source, self.band)

    def _costed(
        self, template: AnySpectrum, signal: AnySpectrum, tolerance: float, ceiling: float = 0.0
    ) -> Match:
        match, nodes = costed_match(template, signal, self.band, tolerance, ceiling)
        self.nodes_spent += nodes
        return match

    def _against(self, template: AnySpectrum) -> Match:
        if isinstance(self.signal, Chirp):
            return fast_match(template, self._spectrum, self.band)
        return self._grid.match(template)

    @cached_property
    def _oriented(self) -> "OrientedSignal":
        from .orientations.match import OrientedSignal

        return OrientedSignal(self.signal, self.source, self.band, self.direct)

    @cached_property
    def _face_on_trials(self) -> "FaceOnTrials":
        from .orientations.trials import FaceOnTrials

        assert isinstance(self.signal, HarmonicStrain)
        return FaceOnTrials(self.signal, self.band, ends_abruptly=not self.template.merges)

    @cached_property
    def _spectrum(self) -> AnySpectrum:
        assert isinstance(self.signal, Chirp)
        return spectrum_of(self.signal, self.band.f_high)

    @cached_property
    def _grid(self) -> SampledSignalGrid:
        assert not isinstance(self.signal, Chirp)
        # An inclined signal is a model's, with higher modes, and one of the longest that are sampled.
        return SampledSignalGrid(self.signal, self.band, self.source if self.source.inclination else None)

    @cached_property
    def _stationary_signal(self) -> tuple[AnySpectrum, float]:
        """The signal's stationary phase, and how far an overlap with it may be from the true one."""
        assert isinstance(self.signal, Chirp)
        spectrum = spectrum_of(self.signal.stationary(), self.band.f_high)
        return spectrum, _DOUBT * (1 - self._against(spectrum).minimax)
