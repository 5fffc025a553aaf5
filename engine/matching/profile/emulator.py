"""A stand-in for a slow model: the carrier, times a ratio that is interpolated between the model's calls."""

import math
from collections.abc import Callable

import numpy as np

from ...detectors.band import Band
from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from .ratio import NODE_SPACING, Carrier, Ratio, merging_carrier, newtonian_size, nodes_for
from .regression import Regression, place_of
from .residual import Detrender
from .waves import QUADRATURES, Cells, Wave

# The variance of an integrator's noise, as a share of that of the ratio, is the likeliest of these.
_NOISES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)
_USUAL_SPREAD = 0.15  # In radians: the ratio's rms change across the parameters, until calls have shown it.
_USUAL_END_SPREAD = 0.01  # The same for ln of the m·f at which a spectrum is cut off.
_ALONG_THE_RESIDUAL = 0.5  # The share of the emulator's error that may turn out to lessen the residual.
_ALIKE = 0.995  # A model whose amplitude overlaps less with the merging carrier's has no merger like it.
# A wave whose end rings with a larger share of its SNR² ripples the match by over 1e-4, unlike its emulator.
_MOST_LEFT_OUT = 4e-5
_ENDED = 0.1  # A wave has ended where its amplitude falls under this share of a Newtonian chirp's.


class EmulatedWave(Wave):
    """One harmonic with a given phase and amplitude."""

    def __init__(self, source: Source, cells: Cells, phase: Array, size: Array, f_cut: float) -> None:
        super().__init__(source, cells)
        self.phase, self._size, self.f_cut = phase, size, f_cut
        share = size / newtonian_size(source, cells.frequency)
        self.f_end = min(float(cells.frequency[np.flatnonzero(share >= _ENDED * share.max())[-1]]), f_cut)

    def _rows(self) -> Array:
        return np.asarray(QUADRATURES * (self._size * self.cells.root_weights))


class Emulator:
    """What the calls so far tell of a slow model, starting from its `ratio_to` a carrier for one source.

    It `misses_ripples` of the match if the model stops abruptly where the detector hears it.
    """

    def __init__(
        self, ratio_to: Callable[[Carrier, Array], Ratio], source: Source, has_tides: bool, band: Band
    ) -> None:
        self.nodes = nodes_for(source, band)
        self._places: list[Array] = []
        self._tables: list[Array] = []
        self._ends: list[float] = []
        self._refused: list[Array] = []
        frequency = self.nodes / source.seconds
        inside = (frequency >= band.f_low) & (frequency <= band.f_high)
        self.carrier = Carrier(None, band)
        ratio = ratio_to(self.carrier, self.nodes)
        self.misses_ripples = ratio.left_out > _MOST_LEFT_OUT
        whitening = np.sqrt(frequency[inside] / band.noise.psd(frequency[inside]))
        own = (
            (ratio.size * (self.nodes < ratio.end))[inside]
            * newtonian_size(source, frequency[inside])
            * whitening
        )
        power = np.zeros(len(frequency))
        power[inside] = (own / own.max()) ** 2
        self._detrender = Detrender(self.nodes, power)
        if merging := merging_carrier(source, has_tides, band):
            other = merging.at(source, frequency[inside])[1] * whitening
            if own @ other > _ALIKE * np.linalg.norm(own) * np.linalg.norm(other):
                self.carrier, ratio = merging, ratio_to(merging, self.nodes)
            elif ratio.end < self.nodes[-1]:  # Its phase tells if it is a merging model that is cut off.
                rival = ratio_to(merging, self.nodes)
                if self._dephasing(rival) < self._dephasing(ratio):
                    self.carrier, ratio = merging, rival
        last = max(int(self.nodes.searchsorted(ratio.end)) - 1, 0)
        self._power_at_the_end = float(self._detrender.weights[last]) / NODE_SPACING  # For each e-fold.
        self._unit = float(self._detrender.weights @ ratio.size)
        self.learn(source, ratio)

    def learn(self, source: Source, ratio: Ratio) -> None:
        """Take in the ratio at a source where the model was called."""
        # Every post-Newtonian term of a phase goes as 1/η, and so does the difference between two models.
        phase = self._detrender(ratio.phase) * (4 * source.eta)
        self._places.append(place_of(source))
        self._tables.append(np.concatenate((phase, ratio.size / self._unit)))
        self._ends.append(math.log(ratio.end))
        known, self._known_tables = np.array(self._places), np.array(self._tables)
        changes = self._beyond_the_chirp_mass(self._known_tables)
        self._of_tables = Regression(known, changes, _USUAL_SPREAD, _NOISES)
        self._of_ends = Regression(known, np.array(self._ends)[:, None], _USUAL_END_SPREAD, _NOISES)
        self._last: tuple[Source, Array] | None = None  # One wave asks for its table several times.

    def avoid(self, source: Source) -> None:
        """Take the model to be undefined wherever this source, which it refused, is the nearest one tried."""
        self._refused.append(place_of(source))

    def is_avoided(self, source: Source) -> bool:
        if not self._refused:
            return False
        place = place_of(source)
        refused, made = (np.linalg.norm(each - place, axis=1).min() for each in (self._refused, self._places))
        return bool(refused < made)

    def check_source(self, source: Source) -> None:
        if self.is_avoided(source):
            raise InputError("The template is undefined next to these parameters; use another model.")

    def wave(self, source: Source, cells: Cells) -> Wave:
        self.check_source(source)
        (phase, size), (added, factor) = (
            self.carrier.at(source, cells.frequency),
            self.ratio_at(source, cells.frequency),
        )
        return EmulatedWave(source, cells, phase + added, size * factor, self.end_at(source) / source.seconds)

    def ratio_at(self, source: Source, frequency: Array) -> tuple[Array, Array]:
        """Give the phase and the size of the ratio."""
        x = frequency * source.seconds
        added, factor = (np.interp(x, self.nodes, each) for each in self._table(source).reshape(2, -1))
        return added * (0.25 / source.eta), np.abs(factor)

    def end_at(self, source: Source) -> float:
        """Give the m·f at which the spectrum is cut off."""
        return math.exp(self._of_ends.weights(source) @ self._ends)

    def _table(self, source: Source) -> Array:
        if self._last is None or self._last[0] != source:
            self._last = source, self._of_tables.weights(source) @ self._known_tables
        return self._last[1]

    def doubt(self, source: Source) -> float:
        """Estimate the error of the wave at a source, as a share of its norm."""
        return self._of_tables.doubt(source)

    def least_loss(self, source: Source, loss: float, beside: float = 0.0) -> float:
        """Give the least loss that the model could turn out to have where the emulator has this one.

        Any doubt `beside` that of the ratio adds to it.
        """
        residual = math.sqrt(max(loss, 0.0)) - _ALONG_THE_RESIDUAL * math.hypot(self.doubt(source), beside)
        return max(max(residual, 0.0) ** 2 - self._power_at_the_end * self._of_ends.doubt(source), 0.0)

    def _dephasing(self, ratio: Ratio) -> float:
        return float(self._detrender.weights @ self._detrender(ratio.phase) ** 2)

    def _beyond_the_chirp_mass(self, tables: Array) -> Array:
        """Weight changes of the ratio by the power, less what the chirp mass and the distance can absorb."""
        root = np.sqrt(self._detrender.weights)
        absorbed = self._detrender(self.nodes ** (-5 / 3)) * root, root
        parts = []
        for part, row in zip(np.split(tables, 2, axis=1), absorbed, strict=True):
            parts.append(part * root - np.outer((part * root) @ row, row) / (row @ row))
        return np.hstack(parts)
