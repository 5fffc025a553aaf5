"""Coordinates for a group of like waves, in which the squared distance is about twice the mismatch.

A leaf takes time and phase out with its own weights, and keeps the principal components of what is left
(compare arXiv:1904.01683).
"""

from typing import NamedTuple

import numpy as np

from .. import kernel
from ..numerics.bank_tuning import COMPONENTS, IGNORED_TOP, POWER_ITERATIONS
from ..numerics.panels import Array
from .nodes import Nodes
from .waves import Waves, covered


def features_of(waves: Waves, nodes: Nodes) -> Array:
    """Put each wave's phase and amplitude side by side."""
    if compiled := kernel.active:
        return compiled.features_of(waves, nodes)
    features = np.empty((waves.size, 2, nodes.count))
    np.multiply(waves.leading[:, None], nodes.newtonian, out=features[:, 0])
    features[:, 0] += waves.rest
    features[:, 1] = waves.amplitude
    cut = np.flatnonzero((waves.span % 1).any(axis=1))
    features[cut, 1] *= np.sqrt(covered(waves.span[cut], nodes.count))
    return features.reshape(waves.size, 2 * nodes.count)


class Metric(NamedTuple):
    """The distance between waves that are like the `centre`.

    `root` weighs the phase, and the two rows of `free` are the unit vectors of its phase and its time.
    """

    centre: Array
    root: Array
    free: Array

    @classmethod
    def of(cls, features: Array, nodes: Nodes) -> "Metric":
        """Make the metric at the mean of some features."""
        centre = features.mean(axis=0)
        power = centre[nodes.count :] ** 2
        root = np.sqrt(power * (power.cumsum() - power < (1 - IGNORED_TOP) * power.sum()))
        return cls(centre, root, np.linalg.qr(np.column_stack((root, root * nodes.frequency)))[0].T)

    def vectors(self, changes: Array) -> Array:
        """Turn changes of the features into vectors whose lengths are distances."""
        phase = changes[:, : len(self.root)] * self.root
        return np.hstack((phase - (phase @ self.free.T) @ self.free, changes[:, len(self.root) :]))

    def squares(self, changes: Array) -> Array:
        """Give the squares of those lengths."""
        phase, amplitude = changes[:, : len(self.root)] * self.root, changes[:, len(self.root) :]
        free = phase @ self.free.T
        return np.asarray(np.vecdot(phase, phase) + np.vecdot(amplitude, amplitude) - np.vecdot(free, free))


class Leaf(NamedTuple):
    """The waves that have these `rows`, with the three arrays of their metric.

    The `axes` turn features, less the centre, into principal components. `points` has those of the waves,
    with a row for each component, and `squares` has their squared distances from the centre.
    """

    rows: Array
    centre: Array
    root: Array
    free: Array
    axes: Array
    points: Array
    squares: Array

    @classmethod
    def of(cls, features: Array, rows: Array, nodes: Nodes) -> "Leaf":
        if compiled := kernel.active:
            return cls(rows, *compiled.leaf_arrays(features, nodes.frequency))
        metric = Metric.of(features, nodes)
        vectors = metric.vectors(features - metric.centre)
        axes = vectors[np.linspace(0, len(rows) - 1, COMPONENTS).astype(int)].T
        for _ in range(POWER_ITERATIONS):
            axes = np.linalg.qr(vectors.T @ np.linalg.qr(vectors @ axes)[0])[0]
        axes = np.pad(axes.T, ((0, COMPONENTS - axes.shape[1]), (0, 0)))
        points, of_the_phase = axes @ vectors.T, axes[:, : nodes.count]
        of_the_phase -= (of_the_phase @ metric.free.T) @ metric.free
        of_the_phase *= metric.root
        return cls(rows, *metric, axes, points, np.vecdot(vectors, vectors))

    def distances(self, features: Array) -> Array:
        """Give the squared distance from each signal to each wave."""
        changes = features - self.centre
        distances = (-2 * changes @ self.axes.T) @ self.points + self.squares
        return np.asarray(distances + Metric(self.centre, self.root, self.free).squares(changes)[:, None])
