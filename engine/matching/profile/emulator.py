"""A stand-in for a slow model: the carrier, times a ratio that is interpolated between the model's calls.

The interpolation is Gaussian-process regression. It is exact wherever the model was called, learns the
ratio's slopes from calls that lie close together, and says how unsure it is elsewhere.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...detectors.band import Band
from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from .ratio import Carrier, Ratio, merging_carrier, newtonian_size, nodes_for
from .residual import Detrender
from .waves import QUADRATURES, Cells, Wave

# The ratio of two models changes entirely over these distances.
_RATIO_LENGTH = 2.0  # In ln of the mass ratio.
_SPIN_LENGTH = 1.0  # In a body's spin times its share of the mass.
_TIDE_LENGTH = 3000.0  # In Λ̃.
_MASS_LENGTH = 30.0  # In ln of the total mass, which matters only to a model with a scale of its own.
# The variance of an integrator's noise, as a share of that of the ratio, is the likeliest of these.
_NOISES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)
_USUAL_SPREAD = 0.15  # In radians: the ratio's rms change over those distances, until calls have shown it.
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
        if merging := merging_carrier(source, has_tides, band):
            other = merging.at(source, frequency[inside])[1] * whitening
            if own @ other > _ALIKE * np.linalg.norm(own) * np.linalg.norm(other):
                self.carrier, ratio = merging, ratio_to(merging, self.nodes)
        power = np.zeros(len(frequency))
        power[inside] = (own / own.max()) ** 2
        self._detrender = Detrender(self.nodes, power)
        self._unit = float(self._detrender.weights @ ratio.size)
        self.learn(source, ratio)

    def learn(self, source: Source, ratio: Ratio) -> None:
        """Take in the ratio at a source where the model was called."""
        # Every post-Newtonian term of a phase goes as 1/η, and so does the difference between two models.
        phase = self._detrender(ratio.phase) * (4 * source.eta)
        self._places.append(_coordinates(source))
        self._tables.append(np.concatenate((phase, ratio.size / self._unit, [math.log(ratio.end)])))
        self._known, tables = np.array(self._places), np.array(self._tables)
        smooth, changes = _kernel(self._known, self._known), self._beyond_the_chirp_mass(tables[:, :-1])
        products, identity = changes @ changes.T, np.eye(len(tables))
        fits = {noise: _likelihood(smooth + noise * identity, products) for noise in _NOISES}
        self._noise = max(fits, key=fits.__getitem__)
        covariance, self._spread = smooth + self._noise * identity, fits[self._noise][1]
        self._inverse = np.linalg.inv(covariance)
        self._mean = self._inverse.sum(axis=0) @ tables / self._inverse.sum()
        self._coefficients = np.linalg.solve(covariance, tables - self._mean)
        self._last: tuple[Source, Array] | None = None  # One wave asks for its table several times.

    def avoid(self, source: Source) -> None:
        """Take the model to be undefined wherever this source, which it refused, is the nearest one tried."""
        self._refused.append(_coordinates(source))

    def is_avoided(self, source: Source) -> bool:
        if not self._refused:
            return False
        place = _coordinates(source)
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
        added, factor = (np.interp(x, self.nodes, each) for each in self._table(source)[:-1].reshape(2, -1))
        return added * (0.25 / source.eta), np.abs(factor)

    def end_at(self, source: Source) -> float:
        """Give the m·f at which the spectrum is cut off."""
        return math.exp(self._table(source)[-1])

    def _table(self, source: Source) -> Array:
        if self._last is None or self._last[0] != source:
            self._last = source, self._mean + self._covariances(_coordinates(source)) @ self._coefficients
        return self._last[1]

    def doubt(self, source: Source) -> float:
        """Estimate the error of the wave at a source, as a share of its norm."""
        place = _coordinates(source)
        shared = self._covariances(place)
        weights = self._inverse @ shared
        unknown_mean = (1 - weights.sum()) ** 2 / self._inverse.sum()
        variance = _kernel(place[None], place[None])[0, 0] - shared @ weights + unknown_mean
        return self._spread * math.sqrt(max(variance - self._noise, 0.0))

    def _beyond_the_chirp_mass(self, tables: Array) -> Array:
        """Weight changes of the ratio by the power, less what the chirp mass and the distance can absorb."""
        root = np.sqrt(self._detrender.weights)
        absorbed = self._detrender(self.nodes ** (-5 / 3)) * root, root
        parts = []
        for part, row in zip(np.split(tables, 2, axis=1), absorbed, strict=True):
            parts.append(part * root - np.outer((part * root) @ row, row) / (row @ row))
        return np.hstack(parts)

    def _covariances(self, place: Array) -> Array:
        return np.asarray(_kernel(place[None], self._known)[0])


def interpolation_weights(known: Sequence[Source], source: Source) -> Array:
    """Give the weights by which the same regression takes any quantity from some sources to another."""
    places = np.array(list(map(_coordinates, known)))
    inverse = np.linalg.inv(_kernel(places, places) + _NOISES[0] * np.eye(len(places)))
    weights, sums = inverse @ _kernel(_coordinates(source)[None], places)[0], inverse.sum(axis=0)
    return np.asarray(weights + (1 - weights.sum()) * sums / sums.sum())


def _likelihood(covariance: Array, products: Array) -> tuple[float, float]:
    """Give the log likelihood of ratios with these inner products and any mean, and their spread."""
    inverse, count = np.linalg.inv(covariance), len(covariance)
    sums = inverse.sum(axis=0)
    squares = float(((inverse - np.outer(sums, sums) / sums.sum()) * products).sum())
    spread = math.sqrt((_USUAL_SPREAD**2 + max(squares, 0.0)) / count)
    volume = np.linalg.slogdet(covariance)[1] + math.log(sums.sum())
    return float(-count * math.log(spread) - volume / 2), spread


def _coordinates(source: Source) -> Array:
    light, heavy = source.shares
    return np.array(
        (
            math.log(heavy / light) / _RATIO_LENGTH,
            light * source.spins[0] / _SPIN_LENGTH,
            heavy * source.spins[1] / _SPIN_LENGTH,
            source.combined_tide / _TIDE_LENGTH,
            math.log(source.total) / _MASS_LENGTH,
        )
    )


def _kernel(first: Array, second: Array) -> Array:
    """Give the Matérn 5/2 covariances of two lists of places. Exchanging the bodies changes no wave."""
    exchanged = second[:, (0, 2, 1, 3, 4)] * (-1, 1, 1, 1, 1)
    r = math.sqrt(5) * np.linalg.norm(first[:, None] - np.array((second, exchanged))[:, None], axis=-1)
    return np.asarray(((1 + r + r * r / 3) * np.exp(-r)).mean(axis=0))
