"""A slow time-domain model with higher modes, seen at an inclination and called seldom.

One run, face-on, teaches the emulator. A real match takes a run for each harmonic, so only tops get one.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.sampled.bins import on_bins
from ...waveforms.spectral import SpectralWaveform
from ..matcher import Matcher
from ..orientations.phases import AtPhases
from .emulated_modes import ORDERS, EmulatedModes
from .emulator import Emulator
from .in_view import ViewedLandscape
from .ratio import ratio_of
from .slow_model import SlowModel, emulator_of_samples
from .slow_search import SlowSearch
from .space import Space

if TYPE_CHECKING:
    from ...waveforms.sampled.strain import SampledStrain

_USUAL_RUNS = 36  # With the runs that learn a model's nature, a fit then stays within 40.
_WORTH_AN_ANCHOR = 4e-5  # In the loss, 1 − match². It is a fifth of what a fit may fall short by.
_WORTH_OVERTIME = 2e-4  # A top that is still rising by this gets an anchor beyond the usual runs.
_MOST_ANCHORS = 6  # A search that has not settled after these ends on the best of them.


class SlowInView(SlowModel):
    """Its `stand_in` matches the signal with the emulated harmonics."""

    def __init__(self, matcher: Matcher, emulator: Emulator, start: Source) -> None:
        super().__init__(matcher, emulator, start)
        self._modes = EmulatedModes(matcher.template.name, emulator, matcher.band)
        self._stand_in = Matcher(self._modes, matcher.signal, matcher.source, matcher.band)
        self._on_change: list[Callable[[], None]] = []

    @classmethod
    def of(cls, matcher: Matcher, start: Source, has_tides: bool) -> "SlowInView | None":
        """Match the template at the start, if it is made in the time domain for black holes that merge."""
        template = matcher.template
        is_in_frequency = isinstance(template, SpectralWaveform) and template.has_spectrum
        is_plain = start.face_on == Source(start.total, start.eta, spins=start.spins, f_ref=start.f_ref)
        if matcher.direct or is_in_frequency or has_tides or start.precesses or not is_plain:
            return None
        with unless_undefined():
            emulator = emulator_of_samples(_face_on(matcher, start), start.face_on, False, matcher)
            if emulator.carrier.merges and not emulator.misses_ripples:
                model = cls(matcher, emulator, start)
                return model if model.match(start) else None
        return None

    def landscape(self, space: Space, resolution: float) -> ViewedLandscape:
        landscape = ViewedLandscape(self._stand_in, space, resolution)
        self._on_change.append(landscape.forget)
        return landscape

    def settle(self, search: SlowSearch) -> None:
        """Match the search's top in earnest, and again wherever the model's own harmonics move that top."""
        for _ in range(_MOST_ANCHORS):
            if not self.match(search.best.wave.source):
                break
            runs = self.calls + (len(self.matches) + 1) * (len(ORDERS) + 1)
            if search.climb_again() < (_WORTH_AN_ANCHOR if runs <= _USUAL_RUNS else _WORTH_OVERTIME):
                break

    def _learn(self, source: Source, is_candidate: bool) -> None:
        self._teach(source, _face_on(self._matcher, source))

    def _teach(self, source: Source, face_on: "SampledStrain") -> None:
        emulator, band = self.emulator, self._matcher.band
        emulator.learn(source, ratio_of(face_on, source.face_on, emulator.carrier, band, emulator.nodes))
        for forget in self._on_change:
            forget()

    def _match(self, source: Source) -> None:
        matcher = self._matcher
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
        self._teach(source, face_on)
        self._modes.anchor(source, frequency, harmonics)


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
