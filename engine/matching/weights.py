"""The scalar product's weight 1/PSD (Eq. 5.1), on the panels of a quadrature and as the kernel's table."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .. import kernel
from ..detectors.band import Band
from ..detectors.noise import Noise
from ..numerics.panels import Array, gauss_rule, lagrange_powers, steps, weighted_rule
from ..numerics.tuning import PANEL_NODES, WEIGHT_SLICES

_CELL_NODES = 3  # Between two knots, 1/S is a parabola through this many Gauss nodes.
_SMOOTH_DEGREE = 3  # Over a few cells, a smooth ln S is a cubic.
_WIDEST_CELL = 0.01  # In ln f. The parabola then follows the bucket of a curve to 1e-7.
_STEEPEST_CELL = 0.1  # A cell is cut until ln S changes by no more, so that the parabola holds to 1e-5.
_MOST_PIECES = 8  # A cell is cut into no more pieces, since a steeper one is on a wall and has little weight.


class _Cells(NamedTuple):
    """1/S as a parabola between each two edges, and `roughness` at the edges."""

    edges: Array
    parabolas: Array
    roughness: Array


def quadrature(edges: Array, band: Band) -> tuple[Array, Array]:
    """Return the nodes of the panels, and their weights over the PSD.

    A tabulated curve is smooth only between its knots, so it is integrated against each panel's polynomials.
    """
    knots = band.noise.knots
    if not len(knots):
        frequency, widths = gauss_rule(edges, PANEL_NODES)
        return frequency, widths / band.noise.psd(frequency)
    inside = knots[slice(*knots.searchsorted((edges[0], edges[-1])))]
    sliced = np.interp(
        np.arange(WEIGHT_SLICES * (len(edges) - 1) + 1) / WEIGHT_SLICES, np.arange(len(edges)), edges
    )
    points, widths = gauss_rule(np.union1d(sliced, inside), _CELL_NODES)
    return weighted_rule(edges, PANEL_NODES, points, widths / band.noise.psd(points))


def roughness(band: Band, frequency: Array) -> Array:
    """Sum the shares by which a tabulated PSD departs from a smooth one below each frequency."""
    cells = _cells(*_cache_key(band))
    return np.interp(frequency, cells.edges, cells.roughness)


def weight_table(band: Band, compiled: "kernel.Module") -> "kernel.WeightsHandle":
    return _weight_table(*_cache_key(band), compiled)


def _cache_key(band: Band) -> tuple[Noise, float, float]:
    """Make a band's cache key, with its top rounded up so that bands cut at a signal's end share one."""
    return (
        band.noise,
        band.f_low,
        min(2.0 ** math.ceil(math.log2(band.f_high)), max(band.noise.f_max, band.f_high)),
    )


@lru_cache(maxsize=16)
def _weight_table(
    noise: Noise, f_low: float, f_high: float, compiled: "kernel.Module"
) -> "kernel.WeightsHandle":
    return compiled.Weights(*_cells(noise, f_low, f_high))


@lru_cache(maxsize=16)
def _cells(noise: Noise, f_low: float, f_high: float) -> _Cells:
    count = max(math.ceil(math.log(f_high / f_low) / _WIDEST_CELL), 2 * _SMOOTH_DEGREE)
    grid = np.geomspace(f_low, f_high, count + 1)
    edges = grid
    if len(knots := noise.knots[(noise.knots > f_low) & (noise.knots < f_high)]):
        edges = np.union1d(grid, knots)
    change = np.abs(steps(np.log(noise.psd(edges))))
    pieces = np.ceil(np.fmin(change / _STEEPEST_CELL, _MOST_PIECES)).clip(min=1)
    places = np.concatenate(([0], pieces.cumsum()))
    edges = np.interp(np.arange(places[-1] + 1), places, edges)
    points, widths = gauss_rule(edges, _CELL_NODES)
    psd = noise.psd(points)
    weight = psd.min() / psd
    departures = np.zeros(count + 1)
    if len(knots):
        # A high difference of the grid's mean weights vanishes for a smooth curve, but not at a line or kink.
        means = np.add.reduceat(weight * widths, _CELL_NODES * edges.searchsorted(grid[:-1])) / steps(grid)
        sharp = np.abs(np.diff(np.log(means + 1e-300), _SMOOTH_DEGREE + 1)) / 2**_SMOOTH_DEGREE
        departures[1:] = np.pad(sharp, (_SMOOTH_DEGREE + 1) // 2, mode="edge")
    parabolas = weight.reshape(-1, _CELL_NODES) @ lagrange_powers(_CELL_NODES).T
    return _Cells(edges, parabolas, np.interp(edges, grid, departures.cumsum()))
