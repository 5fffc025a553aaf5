"""The waves nearest to a signal, among leaves of like amplitude and like phase."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import kernel
from ..numerics.bank_tuning import BOUNDING_COMPONENTS
from ..numerics.panels import Array, blocks
from .leaves import Leaf, features_of
from .nodes import Nodes
from .waves import Waves

_LEAF_SIZE = 3  # Waves for each node. Trying them all then costs as much as finding a signal's coordinates.
_WIDEST_LEAF = 0.2  # The range of mean ln f in a leaf, within which one set of weights serves.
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


class Index:
    """Waves that must all have been made, ready to be searched. Each is known by its number in `rows`."""

    def __init__(self, waves: Waves, rows: Array, nodes: Nodes) -> None:
        features = features_of(waves, nodes)
        self._leaves = [Leaf.of(features[each], rows[each], nodes) for each in _split(features, nodes)]
        self._compiled = kernel.active and kernel.active.Index(self._leaves)

    def search(self, features: Array, signals: Array, nearest: Nearest, reach: Array | None = None) -> Array:
        """Offer these waves to some `signals`, and give the least squared distance of each.

        That may be infinite if no wave is within its `reach`, or among its nearest so far.
        """
        reach = np.full(len(signals), -np.inf) if reach is None else reach
        if self._compiled:
            return self._compiled.search(features, signals, nearest, reach)
        least = np.full(len(signals), np.inf)
        order = features[signals, 0].argsort()  # Signals of a like length need the same few leaves.
        for block in (order[each] for each in blocks(len(signals), _AT_ONCE)):
            own = features[some := signals[block]]
            bounds = self._bounds(own)
            is_home = bounds.argmin(axis=1)[:, None] == np.arange(len(self._leaves))
            # Each signal's likeliest leaf comes first, since what it holds rules out most of the others.
            for wanted in (is_home, ~is_home):
                farthest = nearest.distances[some].max(axis=1)
                limit = np.maximum(farthest, reach[block])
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
        for component in range(BOUNDING_COMPONENTS):
            axes = np.array([leaf.axes[component] for leaf in self._leaves])
            low, high = np.array(
                [(leaf.points[component].min(), leaf.points[component].max()) for leaf in self._leaves]
            ).T + np.vecdot(axes, np.array([leaf.centre for leaf in self._leaves]))
            bounds += (np.abs(features @ axes.T - (low + high) / 2) - (high - low) / 2).clip(min=0) ** 2
        return bounds

    def nearest(self, features: Array, count: int, within: float = np.inf) -> Nearest:
        nearest = Nearest.none(len(features), count, within)
        self.search(features, np.arange(len(features)), nearest)
        return nearest


def _split(features: Array, nodes: Nodes) -> Iterator[Array]:
    """Yield the places of each leaf's waves: parted by mean ln f, and then along their longest direction."""
    pitch = features[:, nodes.count :] ** 2 @ np.log(nodes.frequency)
    classes = ((pitch - pitch.min()) / _WIDEST_LEAF).astype(int)
    for each in np.flatnonzero(np.bincount(classes)):
        places = np.flatnonzero(classes == each)
        if len(places) <= _LEAF_SIZE * nodes.count:
            yield places
            continue
        sample = places[:: len(places) // (_LEAF_SIZE * nodes.count)]
        points = features[places] @ Leaf.of(features[sample], sample, nodes).axes.T
        parts = [np.arange(len(places))]
        while parts:
            if len(part := parts.pop()) <= _LEAF_SIZE * nodes.count:
                yield places[part]
            else:
                order = points[part, points[part].var(axis=0).argmax()].argsort(kind="stable")
                parts += np.array_split(part[order], 2)
