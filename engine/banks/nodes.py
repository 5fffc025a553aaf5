"""The frequencies on which all the waves of a bank are evaluated, and their weights in the scalar product."""

import math
from functools import lru_cache

import numpy as np

from ..detectors.band import Band
from ..numerics.panels import Array, gauss_rule

_LEAST_NODES = 128  # They hold the match of two similar waves to better than 1e-4.
_WIDEST_CELL = 0.036  # In ln f. A wide band gets more nodes, so that a ringdown still spans several.
COARSER = 4  # A sketch of a wave has one node for this many, which still holds a good match to 3e-4.
_SLICES = 8  # The noise is integrated over this many slices of a cell, and between the knots of a table.
_SLICE_POINTS = 2  # Gauss points in a slice, which is so narrow that the weight is nearly straight.
_LEAST_WEIGHT = 1e-14  # As a share of the greatest. No weight is 0, since amplitudes are divided by its root.


class Nodes:
    """The middles of cells that are even in ln f.

    `weights` integrate a smooth function against f^(−7/3) / PSD, so that a spectral line or a wall costs no
    nodes. A place in the band is counted in cells, and within a cell by the share of that weight.
    """

    def __init__(self, band: Band, is_coarse: bool = False) -> None:
        self.band, span = band, math.log(band.f_high / band.f_low)
        self.count = math.ceil(max(_LEAST_NODES, span / _WIDEST_CELL) / COARSER) * (
            1 if is_coarse else COARSER
        )
        self.width = span / self.count
        self.frequency = band.f_low * np.exp(self.width * (np.arange(self.count) + 0.5))
        self.omega = (2 * math.pi * self.frequency).astype(np.float32)
        self.newtonian = (self.frequency / band.f_low) ** (-5 / 3)

        knots = band.noise.knots
        slices = band.f_low * np.exp(self.width / _SLICES * np.arange(_SLICES * self.count + 1))
        self._edges = np.union1d(slices, knots[(knots > band.f_low) & (knots < band.f_high)])
        points, widths = gauss_rule(self._edges, _SLICE_POINTS)
        weight = widths / band.noise.psd(points) / self.flattening(points) ** 2
        weight /= weight.sum()
        self.weights = np.maximum(self.gathered(points, weight).real, _LEAST_WEIGHT * weight.max())
        # An even share of a tiny weight keeps the places ascending where the noise is infinite.
        below = np.append(0, (weight + _LEAST_WEIGHT).cumsum())[::_SLICE_POINTS]
        cell_edges = np.interp(slices[::_SLICES], self._edges, below)
        self._places = np.interp(below, cell_edges, np.arange(self.count + 1))

    def flattening(self, frequency: Array) -> Array:
        """Give the factor that makes the amplitude of a Newtonian chirp constant."""
        return np.asarray((frequency / self.band.f_low) ** (7 / 6))

    def place(self, frequency: Array) -> Array:
        return np.asarray(np.interp(frequency, self._edges, self._places))

    def interpolated(self, values: Array, frequency: Array) -> Array:
        """Evaluate the parabola through the values at the three nodes nearest to each frequency."""
        return np.asarray(sum(share * values[node] for node, share in self._parabolas(frequency)))

    def gathered(self, frequency: Array, values: Array) -> Array:
        """Move the terms of a sum onto the nodes, so that it stays right with any smooth factor in it."""
        total = np.zeros(self.count, complex)
        for node, share in self._parabolas(frequency):
            total.real += np.bincount(node, share * values.real, self.count)
            total.imag += np.bincount(node, share * values.imag, self.count)
        return total

    def _parabolas(self, frequency: Array) -> list[tuple[Array, Array]]:
        position = np.log(frequency / self.frequency[0]) / self.width
        middle = np.rint(position).astype(int).clip(1, self.count - 2)
        x = position - middle
        return [(middle - 1, x * (x - 1) / 2), (middle, 1 - x * x), (middle + 1, x * (x + 1) / 2)]


nodes_of = lru_cache(maxsize=4)(Nodes)
