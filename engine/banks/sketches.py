"""Quick sketches of a model's waves, for arranging a bank's templates before the true waves check them.

Within a tile of chirp masses and mass ratios, the amplitude and the phase beyond 2PN are polynomials in the
masses and spins, fitted to a few hundred true waves. A tile that they do not fit makes true waves.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array
from .neighbours import Metric, features_of
from .nodes import COARSER, Nodes, nodes_of
from .space import Space, chirp_mass_of
from .unwrapping import phase_to_2pn
from .waves import Waves, covered, leading_phase

Maker = Callable[[Array], Waves]  # From points of a space to their waves.

_TILE = (0.45, 1.0)  # The most ln Mc and ln q in a tile, over which a ringdown moves by about its width.
_DEGREE = 4  # It holds IMRPhenomD in such a tile to a mismatch of about 1e-4.
_WAVES_PER_TERM = 3  # With fewer, the polynomial would swing between the fitted waves.
_SURVEY = 20_000  # Points of each kind in the space, among which each tile finds those to fit.
_TO_THE_MIDDLE = np.array((-1, 9, 9, -1), np.float32) / 16  # The cubic through the nodes of a coarse cell.
_WORST_FIT = 0.15  # The mean squared distance of a tile's fit, over the bank's largest mismatch.


class Fit:
    """Polynomials through the waves of some points. `error` is their mean squared distance from those."""

    def __init__(self, points: Array, waves: Waves, nodes: Nodes) -> None:
        self._nodes, places = nodes, coordinates(points)
        self._low, self._widths = places.min(axis=0), np.ptp(places, axis=0)
        features = features_of(waves, nodes)
        features[:, : nodes.count] -= _guide(points, nodes)
        metric = Metric(features, nodes)
        # Each wave came with a time and a phase of its own, which are not smooth in the masses.
        line = np.column_stack((np.ones(nodes.count), nodes.frequency))
        root, phase = metric.centre[nodes.count :], features[:, : nodes.count]
        phase -= (line @ np.linalg.lstsq(line * root[:, None], (phase * root).T)[0]).T
        values = np.column_stack((features, waves.core, waves.bandwidth))
        terms = self._terms(places, np.float64)
        coefficients = np.linalg.lstsq(terms, values, rcond=1e-7)[0]
        errors = (terms @ coefficients - values)[:, : features.shape[1]]
        self.error = float((metric.vectors(errors + metric.centre) ** 2).sum(axis=1).mean())
        self._coefficients = coefficients.astype(np.float32)

    def waves(self, points: Array) -> Waves:
        nodes = self._nodes
        values = self._terms(coordinates(points), np.float32) @ self._coefficients
        rest, amplitude, core, bandwidth = np.split(values, np.cumsum((nodes.count, nodes.count, 2)), axis=1)
        leading = leading_phase(chirp_mass_of(points[:, 0], points[:, 1]), nodes)
        amplitude = np.abs(amplitude)
        amplitude /= np.sqrt(np.einsum("ij,ij->i", amplitude, amplitude))[:, None]
        return Waves(
            amplitude,
            leading,
            rest + _guide(points, nodes, least_order=1).astype(np.float32),
            np.tile(np.array((0, nodes.count), np.float32), (len(points), 1)),
            np.rint(core).astype(np.int32).clip(0, nodes.count - 1),
            np.abs(bandwidth[:, 0]),
            np.zeros(len(points), np.float32),
        )

    def _terms(self, places: Array, precision: type[np.floating]) -> Array:
        """Evaluate each product of up to `_DEGREE` coordinates, as a product of two shorter ones."""
        varied = self._widths > 0
        factors = np.ones((1 + varied.sum(), len(places)), precision)
        factors[1:] = (2 * (places - self._low)[:, varied] / self._widths[varied] - 1).T
        first, second = _halves(len(factors))
        pairs = (factors[:, None] * factors).reshape(-1, len(places))
        return np.asarray(pairs[first] * pairs[second]).T


@cache
def _halves(factors: int) -> Array:
    chosen = np.array(list(combinations_with_replacement(range(factors), _DEGREE)))
    return np.asarray(chosen[:, ::2] * factors + chosen[:, 1::2]).T


def waves_needed(points: Array) -> int:
    """Count the true waves that a fit over these points takes."""
    return _WAVES_PER_TERM * math.comb(
        _DEGREE + int((np.ptp(coordinates(points), axis=0) > 0).sum()), _DEGREE
    )


class Sketcher(NamedTuple):
    """What makes sketches, their coarse nodes, and the share of the space in which they are quick."""

    make: Maker
    nodes: Nodes
    quick_share: float


def sketcher(
    space: Space, true: Maker, fine: Nodes, mismatch: float, random: np.random.Generator
) -> Sketcher:
    """Find a stand-in for the `true` waves that is good enough for a bank of this largest mismatch."""
    nodes = nodes_of(fine.band, is_coarse=True)

    def make(points: Array) -> Waves:
        return _coarsened(true(points), fine, nodes)

    survey = space.drawn(_SURVEY, random)
    places = coordinates(survey)
    low, widths = places[:, :2].min(axis=0), np.ptp(places[:, :2], axis=0) + 1e-12
    counts = np.ceil(widths / _TILE)
    needed = waves_needed(survey)

    def tiles_of(points: Array) -> Array:
        cells = ((coordinates(points)[:, :2] - low) / widths * counts).clip(0, counts - 1).astype(int)
        return np.asarray(cells[:, 0] * int(counts[1]) + cells[:, 1])

    makers, surveyed = dict[int, Maker](), tiles_of(survey)
    for tile in np.flatnonzero(np.bincount(surveyed) >= needed).tolist():
        points = random.choice(survey[surveyed == tile], needed, replace=False)
        if (waves := make(points)).made.all() and (
            fit := Fit(points, waves, nodes)
        ).error < _WORST_FIT * mismatch:
            makers[tile] = fit.waves

    def sketch(points: Array) -> Waves:
        tiles, waves = tiles_of(points), Waves.blank(len(points), nodes)
        for tile in np.unique(tiles).tolist():
            rows = np.flatnonzero(tiles == tile)
            waves.put(rows, makers.get(tile, make)(points[rows]))
        return waves

    return Sketcher(sketch, nodes, float(np.isin(surveyed, list(makers)).mean()))


def _coarsened(waves: Waves, fine: Nodes, coarse: Nodes) -> Waves:
    cells = waves.size, coarse.count, COARSER
    weights = (covered(waves.span, fine.count) * fine.weights).reshape(cells).sum(axis=2)
    amplitude = np.sqrt(waves.power().reshape(cells).sum(axis=2) / (weights + 1e-300) * coarse.weights)
    below = np.append(0, fine.weights.cumsum())
    span = np.interp(waves.span, np.arange(len(below)), below)
    span = np.interp(span, below[::COARSER], np.arange(coarse.count + 1)).astype(np.float32)
    amplitude /= np.sqrt((amplitude**2 * covered(span, coarse.count)).sum(axis=1, keepdims=True)) + 1e-300
    first = (waves.core[:, 0] // COARSER).clip(max=coarse.count - 2)
    return waves._replace(
        amplitude=amplitude.astype(np.float32),
        rest=waves.rest.reshape(cells) @ _TO_THE_MIDDLE,
        span=span,
        core=np.column_stack((first, np.maximum(waves.core[:, 1] // COARSER, first + 1))),
    )


def coordinates(points: Array) -> Array:
    """Give ln Mc, ln q and both spins."""
    first, second = points[:, :2].T
    return np.column_stack((np.log(chirp_mass_of(first, second)), np.log(first / second), points[:, 2:]))


def _guide(points: Array, nodes: Nodes, least_order: int = 0) -> Array:
    total = points[:, 0] + points[:, 1]
    eta = np.minimum(points[:, 0] * points[:, 1] / total**2, 0.25)
    spins = np.where(points[:, :1] > points[:, 1:2], points[:, :1:-1], points[:, 2:])
    return phase_to_2pn(np.column_stack((total, eta, spins)), nodes.frequency, least_order)
