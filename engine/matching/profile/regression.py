"""Gaussian-process regression over the parameters of a binary, between the calls of a slow model.

It is exact wherever the model was called, learns slopes from calls that lie close together, and says how
unsure it is elsewhere.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...numerics.panels import Array
from ...physics.source import Source

# The ratio of two models changes entirely over these distances.
_RATIO_LENGTH = 2.0  # In ln of the mass ratio.
_SPIN_LENGTH = 1.0  # In a body's spin times its share of the mass.
_TIDE_LENGTH = 3000.0  # In Λ̃.
_MASS_LENGTH = 30.0  # In ln of the total mass, which matters only to a model with a scale of its own.


class Regression:
    """Interpolates between `known` places. `changes` has a row for each, from which it learns how to.

    Until those show otherwise, a row is expected to change by the `usual_spread`. It takes the likeliest of
    the `noises`, each a share of the rows' variance, and of the `paces`, each a factor on every distance.
    """

    def __init__(
        self,
        known: Array,
        changes: Array,
        usual_spread: float,
        noises: Sequence[float],
        paces: Sequence[float] = (1.0,),
    ) -> None:
        self._known, products, identity = known, changes @ changes.T, np.eye(len(known))
        covariances = {
            (pace, noise): _kernel(known, known, pace) + noise * identity
            for pace in paces
            for noise in noises
        }
        fits = {key: _likelihood(each, products, usual_spread) for key, each in covariances.items()}
        self._pace, self._noise = best = max(fits, key=fits.__getitem__)
        self._spread, self._inverse = fits[best][1], np.linalg.inv(covariances[best])

    def weights(self, source: Source) -> Array:
        """Give the share that each known place has in the value at a source."""
        weights = self._inverse @ _kernel(place_of(source)[None], self._known, self._pace)[0]
        sums = self._inverse.sum(axis=0)
        return np.asarray(weights + (1 - weights.sum()) * sums / sums.sum())

    def doubt(self, source: Source) -> float:
        """Estimate the error of a row of `changes` at a source."""
        shared = _kernel(place_of(source)[None], self._known, self._pace)[0]
        weights = self._inverse @ shared
        unknown_mean = (1 - weights.sum()) ** 2 / self._inverse.sum()
        variance = 1 - shared @ weights + unknown_mean
        return self._spread * math.sqrt(max(variance - self._noise, 0.0))


def place_of(source: Source) -> Array:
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


def _likelihood(covariance: Array, products: Array, usual_spread: float) -> tuple[float, float]:
    """Give the log likelihood of rows with these inner products and any mean, and their spread."""
    inverse, count = np.linalg.inv(covariance), len(covariance)
    sums = inverse.sum(axis=0)
    squares = float(((inverse - np.outer(sums, sums) / sums.sum()) * products).sum())
    spread = math.sqrt((usual_spread**2 + max(squares, 0.0)) / count)
    volume = np.linalg.slogdet(covariance)[1] + math.log(sums.sum())
    return float(-count * math.log(spread) - volume / 2), spread


def _kernel(first: Array, second: Array, pace: float) -> Array:
    """Give the Matérn 5/2 covariances of two lists of places.

    They assume no symmetry at equal masses, since a user's model may single out the heavier body.
    """
    r = math.sqrt(5) * pace * np.linalg.norm(first[:, None] - second, axis=-1)
    return np.asarray((1 + r + r * r / 3) * np.exp(-r))
