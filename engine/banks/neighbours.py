"""The waves nearest to a signal, in coordinates where the squared distance is about twice the mismatch.

Waves are split into leaves of like amplitude and like phase. Each leaf takes time and phase out with its own
weights, and keeps the principal components of what is left (compare arXiv:1904.01683).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array, blocks
from .nodes import Nodes
from .waves import Waves, covered

_LEAF_SIZE = 3  # Waves for each node. Trying them all then costs as much as finding a signal's coordinates.
_WIDEST_LEAF = 0.2  # The range of mean ln f in a leaf, within which one set of weights serves.
_COMPONENTS = (
    8  # Aligned spins span three or four directions of the phase, and a merger as many of amplitude.
)
_POWER_ITERATIONS = 2  # The components fall off so fast that these find them.
IGNORED_TOP = 0.03  # Phases part quickly in this last share of SNR², and can cost no more than all of it.
_BOUNDING = 3  # The leading components, whose ranges in a leaf rule out the signals far from it.
_AT_ONCE = 4096  # Signals whose coordinates in every leaf fit in memory.
_FEW = 16  # Up to this count, taking the minimum again and again is quicker than a partition.


class Nearest(NamedTuple):
    """For each signal, the squared distances and the rows of its nearest waves so far, in no order."""

    distances: Array
    rows: Array

    @classmethod
    def none(cls, signals: int, count: int, within: float = np.inf) -> "Nearest":
        """Start with no waves, whose row is −1. None is taken from beyond the squared distance `within`."""
        return cls(np.full((signals, count), within, np.float32), np.full((signals, count), -1))

    def offer(self, signals: Array, distances: Array, rows: Array) -> None:
        """Keep the nearest of these, which have a distance from each of the `signals`, and the earlier."""
        count = self.rows.shape[1]
        both = np.hstack((self.distances[signals], distances), dtype=np.float32)
        kept, least = _least(both, count)
        earlier = np.take_along_axis(self.rows[signals], kept.clip(max=count - 1), axis=1)
        chosen = np.where(kept < count, earlier, rows[np.maximum(kept - count, 0)])
        self.rows[signals] = np.where(np.isfinite(least), chosen, -1)
        self.distances[signals] = least

    def in_order(self) -> "Nearest":
        order = self.distances.argsort(axis=1, kind="stable")
        return Nearest(*(np.take_along_axis(each, order, axis=1) for each in self))


def _least(values: Array, count: int) -> tuple[Array, Array]:
    """Give the columns and the values of each row's `count` least. The array is used up."""
    if count > _FEW:
        columns = values.argpartition(count - 1, axis=1)[:, :count]
        return columns, np.take_along_axis(values, columns, axis=1)
    rows, columns = np.arange(len(values)), np.empty((count, len(values)), int)
    least = np.empty(columns.shape, values.dtype)
    for column, value in zip(columns, least, strict=True):
        column[:] = values.argmin(axis=1)
        value[:], values[rows, column] = values[rows, column], np.inf
    return columns.T, least.T


def features_of(waves: Waves, nodes: Nodes) -> Array:
    """Put each wave's phase and amplitude side by side."""
    features = np.empty((waves.size, 2, nodes.count))
    np.multiply(waves.leading[:, None], nodes.newtonian, out=features[:, 0])
    features[:, 0] += waves.rest
    features[:, 1] = waves.amplitude
    cut = np.flatnonzero((waves.span % 1).any(axis=1))
    features[cut, 1] *= np.sqrt(covered(waves.span[cut], nodes.count))
    return features.reshape(waves.size, 2 * nodes.count)


class Metric:
    """The distance between waves that are like the mean of some `features`."""

    def __init__(self, features: Array, nodes: Nodes) -> None:
        self.centre, count = features.mean(axis=0), nodes.count
        power = self.centre[count:] ** 2
        root = np.sqrt(power * (power.cumsum() - power < (1 - IGNORED_TOP) * power.sum()))
        self._scale = np.append(root, np.ones(count))
        self._time_and_phase = np.zeros((2 * count, 2))
        self._time_and_phase[:count] = np.linalg.qr(np.column_stack((root, root * nodes.frequency)))[0]

    def vectors(self, features: Array) -> Array:
        """Give vectors from the centre whose lengths are distances."""
        scaled = (features - self.centre) * self._scale
        return np.asarray(scaled - (scaled @ self._time_and_phase) @ self._time_and_phase.T)

    def squares(self, features: Array) -> Array:
        """Give the squared distances from the centre. The array is used up."""
        features -= self.centre
        features *= self._scale
        free = features @ self._time_and_phase
        return np.asarray(np.vecdot(features, features) - np.vecdot(free, free))

    def onto(self, axes: Array) -> Array:
        """Make the matrix from features, less the centre, to the components of their vectors on `axes`."""
        axes = axes - self._time_and_phase @ (self._time_and_phase.T @ axes)
        return np.asarray(axes * self._scale[:, None])


class _Leaf:
    def __init__(self, features: Array, rows: Array, nodes: Nodes) -> None:
        self.rows, self.metric = rows, Metric(features, nodes)
        vectors = self.metric.vectors(features)
        axes = vectors[np.linspace(0, len(rows) - 1, _COMPONENTS).astype(int)].T
        for _ in range(_POWER_ITERATIONS):
            axes = np.linalg.qr(vectors.T @ np.linalg.qr(vectors @ axes)[0])[0]
        axes = axes @ np.linalg.eigh((vectors @ axes).T @ (vectors @ axes))[1][:, ::-1]
        axes = np.pad(axes, ((0, 0), (0, _COMPONENTS - axes.shape[1])))
        self.points, self.map = vectors @ axes, self.metric.onto(axes)
        self.origin = self.metric.centre @ self.map
        self._factors = np.vstack((-2 * self.points.T, np.vecdot(vectors, vectors), np.ones(len(rows))))

    def distances(self, features: Array) -> Array:
        """Give the squared distance from each signal to each wave. The array is used up."""
        points = features @ self.map - self.origin
        terms = np.column_stack((points, np.ones(len(points)), self.metric.squares(features)))
        return np.asarray(terms @ self._factors)


class Index:
    """Waves that must all have been made, ready to be searched. Each is known by its number in `rows`."""

    def __init__(self, waves: Waves, rows: Array, nodes: Nodes) -> None:
        features = features_of(waves, nodes)
        self._leaves = [_Leaf(features[each], rows[each], nodes) for each in _split(features, nodes)]
        self._maps = np.stack([leaf.map[:, :_BOUNDING].T for leaf in self._leaves], axis=2)
        low, high = (
            np.array([(end(leaf.points, axis=0) + leaf.origin)[:_BOUNDING] for leaf in self._leaves]).T
            for end in (np.min, np.max)
        )
        self._middles, self._half_widths = (low + high) / 2, (high - low) / 2

    def search(self, features: Array, signals: Array, nearest: Nearest, reach: Array | None = None) -> Array:
        """Offer these waves to some `signals`, and give the least squared distance of each.

        That is infinite if no wave is within its `reach`, or without one, among its nearest so far.
        """
        least = np.full(len(signals), np.inf)
        order = features[signals, 0].argsort()  # Signals of a like length need the same few leaves.
        for block in (order[each] for each in blocks(len(signals), _AT_ONCE)):
            own = features[some := signals[block]]
            bounds = self._bounds(own)
            is_home = bounds.argmin(axis=1)[:, None] == np.arange(len(self._leaves))
            # Each signal's likeliest leaf comes first, since what it holds rules out most of the others.
            for wanted in (is_home, ~is_home):
                farthest = nearest.distances[some].max(axis=1)
                limit = farthest if reach is None else np.maximum(farthest, reach[block])
                is_near = wanted & (bounds < limit[:, None])
                for place in np.flatnonzero(is_near.any(axis=0)):
                    leaf, near = self._leaves[place], np.flatnonzero(is_near[:, place])
                    distances = leaf.distances(own[near])
                    lowest = distances.min(axis=1)
                    least[block[near]] = np.minimum(least[block[near]], lowest)
                    gains = lowest < farthest[near]
                    nearest.offer(some[near[gains]], distances[gains], leaf.rows)
        return least

    def _bounds(self, features: Array) -> Array:
        """Give a floor to the squared distance from each signal to each leaf."""
        bounds = np.zeros((len(features), len(self._leaves)))
        for to_component, middles, half_widths in zip(
            self._maps, self._middles, self._half_widths, strict=True
        ):
            gaps = features @ to_component
            gaps -= middles
            np.abs(gaps, out=gaps)
            gaps -= half_widths
            bounds += np.maximum(gaps, 0, out=gaps) ** 2
        return bounds

    def nearest(self, features: Array, count: int, within: float = np.inf) -> Nearest:
        nearest = Nearest.none(len(features), count, within)
        self.search(features, np.arange(len(features)), nearest)
        return nearest


def _split(features: Array, nodes: Nodes) -> Iterator[Array]:
    """Yield the places of each leaf's waves: parted by mean ln f, and then along their longest direction."""
    pitch = features[:, nodes.count :] ** 2 @ np.log(nodes.frequency)
    classes = ((pitch - pitch.min()) / _WIDEST_LEAF).astype(int)
    for each in np.unique(classes):
        places = np.flatnonzero(classes == each)
        if len(places) <= _LEAF_SIZE * nodes.count:
            yield places
            continue
        sample = places[:: len(places) // (_LEAF_SIZE * nodes.count)]
        points = features[places] @ _Leaf(features[sample], sample, nodes).map
        parts = [np.arange(len(places))]
        while parts:
            if len(part := parts.pop()) <= _LEAF_SIZE * nodes.count:
                yield places[part]
            else:
                order = points[part, points[part].var(axis=0).argmax()].argsort(kind="stable")
                parts += np.array_split(part[order], 2)
