"""The wave of a slow frequency-domain model with higher modes, made in as few calls as can be."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.harmonics.decomposition import Modes
from ...waveforms.harmonics.strain import HarmonicStrain
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.spectral import SpectralChirp, SpectralWaveform
from .ratio import frequencies_of

_SILENT_END = 1e-5  # A wave has died away if its last e-fold, at its last level, has less of its SNR².
_PHASE_DECIMALS = 9  # Two orbital phases that agree to these differ only by rounding.


class NotedStrain(HarmonicStrain):
    """Every call also asks for a ratio's `nodes`, so that its harmonics there cost no further one.

    If the strain that it is `like` died away, the model is not asked again where its waves end.
    """

    def __init__(
        self, waveform: SpectralWaveform, source: Source, band: Band, nodes: Array, like: "NotedStrain | None"
    ) -> None:
        self._model, self._band, self._notes = waveform, band, dict[float, tuple[Array, Array]]()
        self._at_the_nodes = frequencies_of(nodes, source, band)
        self._ends_like = like if like and like.dies_away else None
        super().__init__(waveform, source, band, like.convention if like else None)

    @cached_property
    def noted(self) -> Array:
        """The frequencies of the nodes that it reaches."""
        return np.asarray(self._at_the_nodes[self._at_the_nodes < self.f_end])

    @cached_property
    def noted_harmonics(self) -> Array:
        """Each order's h₊ and h× at those frequencies."""
        return self.harmonics(self.noted).values[:, 0]

    @cached_property
    def dies_away(self) -> bool:
        power = (
            (np.abs(self.noted_harmonics) ** 2).sum(axis=(0, 1))
            * self.noted
            / self._band.noise.psd(self.noted)
        )
        return bool(power[-1] < _SILENT_END * (power @ np.gradient(np.log(self.noted))))

    def _end_velocity(self) -> float:
        like = self._ends_like
        return float(like.source.velocity(np.array(like.f_end))) if like else super()._end_velocity()

    def _guide(self, band: Band) -> Chirp:
        if self._ends_like is None:
            return super()._guide(band)
        face_on = self.source.face_on.without_added_terms

        def spectrum(frequency: Array) -> Array:
            return self._model.spectrum(face_on, frequency, float(frequency[0]))

        return SpectralChirp(self._model.name, face_on, band.f_low, self._ends_like.dominant.v_end, spectrum)

    def _spectra(self, frequency: Array, sources: Sequence[Source], modes: Modes | None) -> Array:
        return np.array([self._recalled(frequency, each, modes) for each in sources])

    def _recalled(self, frequency: Array, source: Source, modes: Modes | None) -> Array:
        """Call the model, unless it has given these frequencies at this orbital phase."""
        phase = round((source.phase or 0.0) % math.tau, _PHASE_DECIMALS)
        if phase not in self._notes or not np.isin(frequency, self._notes[phase][0]).all():
            asked = np.union1d(frequency, self.noted)
            self._notes[phase] = asked, super()._spectra(asked, [source], modes)[0]
        asked, made = self._notes[phase]
        return np.asarray(made[:, asked.searchsorted(frequency)])
