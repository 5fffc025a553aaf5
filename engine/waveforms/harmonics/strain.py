"""The wave of a frequency-domain model that has several harmonics, or that precesses."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.added.phase import AddedPhase, added_phase, harmonic_phase
from ...physics.source import Source
from ..cells import cells_for, survey_between
from ..inspiral.chirp import Chirp
from ..polarizations import Polarizations
from ..sampled.gridded import GriddedSpectrum
from ..sampled.strain import Transform
from .decomposition import (
    ALIGNED_CONVENTIONS,
    PRECESSING_CONVENTIONS,
    Convention,
    Harmonics,
    ModeGroup,
    Modes,
    convention_of,
    decomposed,
)
from .timing import Timing, precession_delay

_PROBE_FREQUENCIES = (
    6  # A model's convention for its angles is found at this many, from f_low to the ringdown.
)
_POWER_FINENESS = 2.0  # With this many times the cells of a match, an SNR holds to about 1e-4.


class SpectralModel(Protocol):
    """What is needed here of a SpectralWaveform, which says what each method does."""

    name: str

    def split(self, source: Source, f_low: float) -> tuple[Source, AddedPhase | None]: ...

    def guide_chirp(self, source: Source, band: Band) -> Chirp: ...

    def end_velocity(self, source: Source) -> float: ...

    def mode_groups(self, source: Source) -> Sequence[ModeGroup]: ...

    def describe_view(self, source: Source) -> str: ...

    def on_a_grid(self, source: Source, band: Band, df: float, f_start: float, count: int) -> Array: ...

    def spectra(
        self, sources: Sequence[Source], frequency: Array, f_low: float, modes: Modes | None
    ) -> Array: ...


class HarmonicStrain:
    """A wave whose harmonics are known at any frequency, so that its cost ignores its length.

    It also serves as a sampled strain, of h₊ alone, wherever it is short enough for a uniform grid.
    `dominant` is the chirp that it has face-on, without precession or added terms. The model's `convention`
    for its angles is found by calling it, unless that of a neighbouring source is given.
    """

    def __init__(
        self, waveform: SpectralModel, source: Source, band: Band, convention: Convention | None = None
    ) -> None:
        self.source, self._waveform, self._f_low = source, waveform, band.f_low
        self._known, self._added = waveform.split(source, band.f_low)
        self._groups = waveform.mode_groups(source)
        self.harmonic_numbers = [group.harmonic or k for group in self._groups for k in group.orders]
        earlier = replace(band, f_low=band.f_low * 2 / max(self.harmonic_numbers))
        self.dominant = self._guide(earlier)
        self.timing = Timing(self.dominant, added_phase(source, band.f_low))
        self._grid = GriddedSpectrum.of(
            partial(waveform.on_a_grid, source, band),
            source,
            band,
            source.frequency(self._end_velocity()),
            waveform.name,
            waveform.describe_view(source),
        )
        self.duration, self.f_end, self.f_max = self._grid.duration, self._grid.f_end, self._grid.f_max
        self.reading = waveform.describe_view(source)
        self.convention = (
            convention or (PRECESSING_CONVENTIONS if source.precesses else ALIGNED_CONVENTIONS)[0]
        )
        if convention is None and self._groups[0].modes is None:
            top = min(max(self.timing.f_peak, 2 * band.f_low), self.f_end)
            probe = partial(self._spectra, np.geomspace(band.f_low, top, _PROBE_FREQUENCIES + 1)[:-1])
            self.convention = convention_of(waveform.name, probe, self._known, self._groups[0])

    def transform(self, span: float) -> Transform:
        return self._grid.transform(span)

    def turned(self, a: float, b: float) -> Source:
        """Give the source whose wave is the sum of its Hₖₘ at these angles."""
        return self.convention.turned(self.source, a, b)

    def harmonics(self, frequency: Array, turns: bool = True) -> Harmonics:
        """Evaluate the Hₖₘ at ascending frequencies. Unless it `turns`, they hold only at its own angles."""
        heard = frequency[: frequency.searchsorted(self.f_end)]
        degree = max(group.degree for group in self._groups) if turns and self.source.precesses else 0
        values = np.zeros((len(self.harmonic_numbers), 2 * degree + 1, 2, len(frequency)), complex)
        first = 0
        for group in self._groups:
            made = decomposed(partial(self._spectra, heard), self._known, group, self.convention, turns)
            own = made.shape[1] // 2
            values[first : first + len(made), degree - own : degree + own + 1, :, : len(heard)] = made
            first += len(made)
        if self._added:
            f_ref = self.source.reference_frequency(self._f_low)
            for part, k in zip(values, self.harmonic_numbers, strict=True):
                part *= np.exp(-1j * harmonic_phase(self._added, self.source, frequency, f_ref, k))
        return Harmonics(
            values,
            np.array([k for group in self._groups for k in group.orders]),
            np.array([self.timing.time(frequency, k) for k in self.harmonic_numbers]),
            self.convention.per_phase,
        )

    def polarizations(self, band: Band, phases: Sequence[float]) -> Polarizations:
        survey = survey_between(band.f_low, min(band.f_high, self.f_end))
        cells = cells_for(survey, precession_delay(self.source, survey) / 2, fineness=_POWER_FINENESS)
        return Polarizations(cells, self.harmonics(cells.frequency, any(phases)).power(cells, phases))

    def _guide(self, band: Band) -> Chirp:
        return self._waveform.guide_chirp(self.source, band)

    def _end_velocity(self) -> float:
        return self._waveform.end_velocity(self.source)

    def _spectra(self, frequency: Array, sources: Sequence[Source], modes: Modes | None) -> Array:
        return self._waveform.spectra(sources, frequency, self._f_low, modes)
