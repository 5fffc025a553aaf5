"""A signal with several harmonics, as the thousands of face-on chirps of a fit see it.

Such a chirp can follow only the signal's dominant harmonic, and the others where they beat slowly with that.
The rest stays in the signal's norm. So one set of cells serves every trial, whatever the signal's length.
"""

import math
from typing import NamedTuple

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...waveforms.cells import Cells
from ...waveforms.harmonics.strain import HarmonicStrain
from ...waveforms.inspiral.spectrum import AnySpectrum
from ..lags import peak_within
from ..planes import Match, no_power
from ..sampled import cross_with
from .plan import Survey

_FINENESS = 8.0  # With this many times the cells of one match, a far template aliases by a few hundredths.
# A template that is cut off in the band needs this many, or its match jumps by over 1e-4 from cell to cell.
_ABRUPT_FINENESS = 48.0
_SIDEBAND_FINENESS = 2.0  # This leaves room for a template that follows a sideband of the precession.
_LOUD_SHARES = np.linspace(0.1, 0.9, 9)  # The lags are read where these shares of the signal's power are in.
_WIDEST_CYCLES = 12.0  # In cycles of the middle one. A template whose lags spread farther matches nowhere.


class FaceOnView(NamedTuple):
    """The signal's h₊ of unit norm, as a face-on chirp sees it, on cells that have these `weights`."""

    cells: Cells
    weights: Array
    spectrum: Array
    leeway: float

    @classmethod
    def of(cls, signal: HarmonicStrain, band: Band, fineness: float = _FINENESS) -> "FaceOnView":
        survey = Survey(signal, signal, band, band.f_high)
        cells = survey.finer_cells(0.0, fineness, _SIDEBAND_FINENESS)
        weights, harmonics = cells.weights(band.noise), signal.harmonics(cells.frequency, turns=False)
        weights /= weights.max()
        if not 0 < (power := harmonics.power(cells, (0.0,))[0, 0, 0] @ weights) < math.inf:
            raise no_power()
        kept = cells.kept(harmonics.times - signal.timing.time(cells.frequency))
        spectrum = (kept * harmonics.values[:, 0, 0]).sum(axis=0) / math.sqrt(power)
        return cls(cells, weights, spectrum, survey.margin + survey.leeway)


class FaceOnTrials:
    def __init__(self, signal: HarmonicStrain, band: Band, ends_abruptly: bool) -> None:
        self._view = view = FaceOnView.of(signal, band, _ABRUPT_FINENESS if ends_abruptly else _FINENESS)
        self._plane: Array = np.array(((view.spectrum, np.zeros_like(view.spectrum)),))
        gathered = (np.abs(view.spectrum) ** 2 * view.weights).cumsum()
        self._loud = np.interp(_LOUD_SHARES * gathered[-1], gathered, view.cells.frequency)
        self._times = signal.timing.time(self._loud)

    def trial(self, template: AnySpectrum) -> Match:
        """Compute the match, at the lags that the loud part of the band points to."""
        view, chirp, middle = self._view, template.chirp, len(self._loud) // 2
        lags = (chirp.time(self._loud.clip(max=chirp.f_end)) - self._times).tolist()
        reach = _WIDEST_CYCLES / float(self._loud[middle])
        low, high = max(min(lags), lags[middle] - reach), min(max(lags), lags[middle] + reach)
        cross = cross_with(template, self._plane, view.cells.frequency, view.weights)
        best = peak_within(cross, view.cells.frequency, low - view.leeway, high + view.leeway)[0].best
        return Match(best, best)
