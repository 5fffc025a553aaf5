"""How waves change across a space, in the metric of each one's own match."""

import numpy as np

from ..numerics.panels import Array
from .leaves import features_of
from .nodes import Nodes
from .sketches import Maker
from .space import Space
from .waves import Waves

_STEP = 0.004  # As a share of a range. A smaller one would feel the rounding of phases in single precision.


class Slopes:
    """The waves at some points of a space's unit cube, with their derivatives along its four sides.

    `jacobians` has vectors whose squared length is twice the mismatch. They are 0 where a wave is undefined.
    The phase does not count in the last share `ignored_top` of SNR².
    """

    def __init__(
        self, space: Space, make: Maker, cube: Array, waves: Waves, nodes: Nodes, ignored_top: float
    ) -> None:
        self.features, self._count = features_of(waves, nodes), nodes.count
        power = waves.power()
        root = np.sqrt(power * (power.cumsum(axis=1) - power < 1 - ignored_top))
        phase = _unit(root)
        time = root * nodes.omega
        self._root, self._free = root, (phase, _unit(time - _along(time, phase)))
        self.jacobians = np.zeros((len(cube), cube.shape[1], 2 * nodes.count), np.float32)
        for side in np.flatnonzero(space.varies).tolist():
            moved, steps = cube.copy(), np.where(cube[:, side] > 0.5, -_STEP, _STEP)
            moved[:, side] += steps
            other = make(space.even_in_chirp_time(moved))
            scale = (other.made / steps).astype(np.float32)[:, None]
            self.jacobians[:, side] = self.vectors(features_of(other, nodes) - self.features) * scale

    def vectors(self, changes: Array) -> Array:
        """Turn a change of each wave's features into a vector, with time and phase taken out."""
        vectors = changes.astype(np.float32)
        phase = vectors[:, : self._count]
        phase *= self._root
        for direction in self._free:
            phase -= _along(phase, direction)
        return vectors

    def metrics(self) -> Array:
        jacobians = self.jacobians.astype(float)
        return np.asarray(jacobians @ jacobians.swapaxes(1, 2))


def _unit(rows: Array) -> Array:
    return np.asarray(rows / (np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None] + np.float32(1e-20)))


def _along(rows: Array, directions: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", rows, directions)[:, None] * directions)
