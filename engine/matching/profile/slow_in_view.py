"""A slow model with higher modes, seen at an inclination and called seldom.

One call, face-on, teaches the ratio. A real match takes a call for each harmonic, and teaches those too.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.lalsuite.process import is_installed
from ...waveforms.sampled.bins import on_bins
from ...waveforms.spectral import SpectralWaveform
from ..matcher import Matcher
from ..orientations.phases import AtPhases
from .emulated_modes import EmulatedModes
from .emulator import Emulator
from .in_view import ViewedLandscape
from .landscape import Landscape
from .lining_up import DOMINANT, ORDERS
from .noted_strain import NotedStrain
from .ratio import nodes_for
from .residual import Detrender
from .search import Search
from .slow_model import SlowModel
from .slow_search import WORTH_OVERTIME, SlowSearch, Unsettled
from .space import Space
from .teaching import emulator_from, teach, teach_by_a_call
from .waves import points_at

if TYPE_CHECKING:
    from ...waveforms.sampled.strain import SampledStrain

_WORTH_AN_ANCHOR = 4e-5  # In the loss, 1 − match². It is a fifth of what a fit may fall short by.
_MOST_LAST_ANCHORS = 4  # A top that has not settled after these ends on the best of them.
_RUNS_FOR_A_MATCH = len(ORDERS) + 1  # One of them is face-on.
_SURVEYS_FOR_A_MATCH = 2  # These calls find where a wave is cut off, face-on and inclined.
_SURVEYS_AT_THE_START = 8  # These narrow down the first cut-offs, and find those of the last match.


def slow_in_view(matcher: Matcher, start: Source, has_tides: bool) -> "SlowInView | None":
    """Call the template at the start of a fit, if it is sampled or slow and its harmonics can be emulated."""
    template = matcher.template
    if matcher.direct or start.precesses or not is_installed():
        return None
    with unless_undefined():
        if isinstance(template, SpectralWaveform) and template.has_spectrum:
            if template.has_slow_calls and template.gives_every_orientation(start):
                return _OfSpectra(matcher, start, has_tides)
        elif not start.has_added_terms:
            emulator = emulator_from(_face_on(matcher, start), start.face_on, has_tides, matcher.band)
            if not emulator.misses_ripples and (model := _OfSamples(matcher, emulator, start)).match(start):
                return model
    return None


class SlowInView(SlowModel):
    """Its landscapes match the signal with the emulated harmonics."""

    overtime = 16 * _RUNS_FOR_A_MATCH  # Even these are fewer calls than most direct searches make.
    worth_a_late_probe = 4e-4  # Only harmonics that are far from the quick model's leave so much in doubt.

    def __init__(self, matcher: Matcher, emulator: Emulator, start: Source) -> None:
        super().__init__(matcher, emulator, start)
        self._modes = EmulatedModes(matcher.template.name, emulator, matcher.band)
        self._stand_in = Matcher(self._modes, matcher.signal, matcher.source, matcher.band)
        self._on_change: list[Callable[[], None]] = []

    @property
    def least_loss(self) -> float:
        """That of the best real match so far."""
        return 1 - self.matches[self.best].minimax ** 2 if self.matches else 1.0

    def further_starts(self, space: Space) -> list[Source]:
        """Give the best face-on template, since harmonics that slip out of step make many peaks."""
        search = Search(Landscape(self._matcher, space, self.emulator), lambda _: False)
        search.explore(())
        return [search.best.wave.source] if search.tops else []

    def least_loss_at(self, source: Source, emulated: float) -> float:
        return self.emulator.least_loss(source, emulated, self._modes.doubt(source))

    def landscape(self, space: Space, resolution: float) -> ViewedLandscape:
        landscape = ViewedLandscape(self._stand_in, space, resolution)
        self._on_change.append(landscape.forget)
        return landscape

    def settle(self, search: SlowSearch) -> None:
        """Match the search's top in earnest, unless a real match is as high. That may move the top again."""
        for _ in range(_MOST_LAST_ANCHORS):
            worth = _WORTH_AN_ANCHOR if self.calls <= self.usual_calls else WORTH_OVERTIME
            if search.gain_over(self.matches) < worth or not self.match(search.best.wave.source):
                break
            search.climb_again()
        if not self.matches:
            raise Unsettled

    def _learn(self, source: Source, is_candidate: bool) -> None:
        if self._modes.doubt(source) < self.emulator.doubt(source) or source in self.matches:
            self._teach(source)
            self._has_changed()
        else:
            self.calls -= 1  # A match counts its own calls.
            self._match(source)

    def _has_changed(self) -> None:
        for forget in self._on_change:
            forget()

    @abstractmethod
    def _teach(self, source: Source) -> None:
        """Call the model once, face-on."""


class _OfSamples(SlowInView):
    """A time-domain model, whose harmonics come from a run at each of five orbital phases."""

    usual_calls = 28  # Up to 6 more learn its nature, and 6 give a last match.

    def _teach(self, source: Source) -> None:
        teach(self.emulator, _face_on(self._matcher, source), source.face_on, self._matcher.band)

    def _match(self, source: Source) -> None:
        matcher = self._matcher
        self.calls += _RUNS_FOR_A_MATCH
        face_on = _face_on(matcher, source)  # The inclined runs need this one too, and recall it.
        runs = AtPhases(matcher.template, source, matcher.band, ORDERS)
        bins, ((plus, _),) = on_bins([face_on], matcher.band)
        frequency = bins.frequency[
            bins.frequency * source.seconds < self._modes.end_velocity(source) ** 3 / np.pi
        ]
        harmonics = runs.by_order(frequency)
        if _runs_backwards(harmonics, plus[: len(frequency)] / matcher.band.noise.psd(frequency)):
            runs.orders = -runs.orders
            harmonics = runs.by_order(frequency)
        self._record(source, matcher.match_in_view(runs, source), runs)
        teach(self.emulator, face_on, source.face_on, matcher.band)
        self._modes.anchor(source, frequency, harmonics)
        self._has_changed()


class _OfSpectra(SlowInView):
    """A frequency-domain model. Its start is an anchor without a match, which would take five calls more."""

    usual_calls = 20  # Its start takes 11 more, and the last matches up to 9.

    def __init__(self, matcher: Matcher, start: Source, has_tides: bool) -> None:
        assert isinstance(matcher.template, SpectralWaveform)
        self._template, band = matcher.template, matcher.band
        self._template.check_source(start)
        self._first = NotedStrain(self._template, start, band, nodes_for(start, band), None)
        chirp = self._template.chirp(start.face_on, band) if start.has_added_terms else self._first.dominant
        super().__init__(matcher, emulator_from(chirp, start.face_on, has_tides, band), start)
        self._anchor(self._first)
        self.usual_calls -= 0 if self._first.dies_away else _SURVEYS_AT_THE_START

    def _teach(self, source: Source) -> None:
        teach_by_a_call(self.emulator, self._template, source.face_on, self._matcher.band)

    def _match(self, source: Source) -> None:
        self.calls += _RUNS_FOR_A_MATCH + (0 if self._first.dies_away else _SURVEYS_FOR_A_MATCH)
        self._template.check_source(source)
        band = self._matcher.band
        strain = NotedStrain(self._template, source, band, self.emulator.nodes, self._first)
        self._record(source, self._matcher.match_in_view(strain, source), strain)
        if source.has_added_terms:  # Its dominant chirp lacks them.
            self._teach(source)
        else:
            teach(self.emulator, strain.dominant, source.face_on, band)
        self._anchor(strain)

    def _anchor(self, strain: NotedStrain) -> None:
        face_on, f, harmonics = strain.source.face_on, strain.noted, strain.noted_harmonics
        # The model has its own origin of time, which the emulator has dropped.
        gained = strain.timing.phase(f) - self.emulator.wave(face_on, points_at(f)).phase
        power = np.abs(harmonics[DOMINANT, 0]) ** 2 * f / self._matcher.band.noise.psd(f)
        lag = Detrender(2 * math.pi * f, power * (f < strain.timing.f_peak)).slope(gained)
        self._modes.anchor(strain.source, f, harmonics, lag)
        self._modes.reach = strain.f_end * face_on.seconds / self.emulator.end_at(face_on)
        self._has_changed()


def _face_on(matcher: Matcher, source: Source) -> "SampledStrain":
    """Make the one run from which the inclined ones take their fade-in, and which is sampled as they are."""
    strain = matcher.template.strain_to_check(
        replace(source, inclination=0.0, phase=None), matcher.band, with_cross=True
    )
    assert not isinstance(strain, Chirp)
    return strain


def _runs_backwards(harmonics: Array, weighted_face_on: Array) -> bool:
    """Tell whether the dominant harmonic has the order −2, which five phases take for 3."""
    second, third = np.abs(harmonics[1:3, 0] @ weighted_face_on.conj())
    return bool(third > second)
