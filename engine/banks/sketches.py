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

from .. import kernel
from ..numerics.panels import Array
from .binaries import rows_at
from .leaves import Metric, features_of
from .nodes import COARSER, Nodes, nodes_of
from .space import Space, chirp_mass_of
from .unwrapping import guide_phase, guide_powers, guide_terms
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
        features[:, : nodes.count] -= guide_phase(rows_at(points), nodes.frequency)
        metric = Metric.of(features, nodes)
        # Each wave came with a time and a phase of its own, which are not smooth in the masses.
        line = np.column_stack((np.ones(nodes.count), nodes.frequency))
        root, phase = metric.centre[nodes.count :], features[:, : nodes.count]
        phase -= (line @ (np.linalg.pinv(line * root[:, None]) @ (phase * root).T)).T
        values = np.column_stack((features, waves.core, waves.bandwidth))
        terms = _products(factors := self._factors(places), _halves(factors.shape[1]))
        coefficients = np.linalg.lstsq(terms, values, rcond=1e-7)[0]
        self.error = float(metric.squares((terms @ coefficients - values)[:, : features.shape[1]]).mean())
        of_the_guide = np.pad(guide_powers(nodes.frequency)[1:], ((0, 0), (0, values.shape[1] - nodes.count)))
        self._coefficients = np.vstack((coefficients, of_the_guide), dtype=np.float32)

    def waves(self, points: Array) -> Waves:
        waves = _without_shapes(points, self._nodes)
        self.fill(waves, np.arange(len(points)), coordinates(points), guide_terms(rows_at(points)))
        return waves

    def fill(self, waves: Waves, rows: Array, places: Array, guides: Array) -> None:
        """Give their shapes to some rows of the waves, whose `coordinates` and `guide_terms` these are."""
        factors, beyond_newton = self._factors(places[rows]), np.ascontiguousarray(guides[rows, 1:])
        fill = kernel.active.sketch if kernel.active else sketch
        fill(waves, rows, factors, _halves(factors.shape[1]), beyond_newton, self._coefficients)

    def _factors(self, places: Array) -> Array:
        """Give a constant, and each coordinate that varies on a scale from −1 to 1."""
        varied = self._widths > 0
        factors = np.ones((len(places), 1 + varied.sum()))
        factors[:, 1:] = (places - self._low)[:, varied] * (2 / self._widths[varied]) - 1
        return factors


def sketch(
    waves: Waves, rows: Array, factors: Array, halves: Array, guides: Array, coefficients: Array
) -> None:
    """Fill in some rows of the waves, from the products of their `factors` and from their `guides`."""
    count = waves.rest.shape[1]
    values = (
        np.hstack((_products(factors.astype(np.float32), halves), guides), dtype=np.float32) @ coefficients
    )
    rest, amplitude, core, bandwidth = np.split(values, np.cumsum((count, count, 2)), axis=1)
    waves.amplitude[rows] = np.abs(amplitude) / np.sqrt(np.vecdot(amplitude, amplitude))[:, None]
    waves.rest[rows], waves.span[rows] = rest, (0, count)
    waves.core[rows], waves.bandwidth[rows] = np.rint(core).clip(0, count - 1), np.abs(bandwidth[:, 0])


def _without_shapes(points: Array, nodes: Nodes) -> Waves:
    waves = Waves.blank(len(points), nodes)
    waves.leading[:] = leading_phase(chirp_mass_of(points[:, 0], points[:, 1]), nodes)
    return waves


def _products(factors: Array, halves: Array) -> Array:
    """Evaluate each product of `_DEGREE` factors, as a product of two pairs."""
    pairs = (factors.T[:, None] * factors.T).reshape(-1, len(factors))
    return np.asarray(pairs[halves[0]] * pairs[halves[1]]).T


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

    def tiles_of(places: Array) -> Array:
        cells = ((places[:, :2] - low) / widths * counts).clip(0, counts - 1).astype(int)
        return np.asarray(cells[:, 0] * int(counts[1]) + cells[:, 1])

    fits, surveyed = dict[int, Fit](), tiles_of(places)
    for tile in np.flatnonzero(np.bincount(surveyed) >= needed).tolist():
        points = random.choice(survey[surveyed == tile], needed, replace=False)
        if (waves := make(points)).made.all() and (
            fit := Fit(points, waves, nodes)
        ).error < _WORST_FIT * mismatch:
            fits[tile] = fit

    def sketches(points: Array) -> Waves:
        waves, guides = _without_shapes(points, nodes), guide_terms(rows_at(points))
        tiles = tiles_of(places := coordinates(points))
        for tile, fit in fits.items():
            if len(rows := np.flatnonzero(tiles == tile)):
                fit.fill(waves, rows, places, guides)
        if len(rows := np.flatnonzero(~waves.made)):
            waves.put(rows, make(points[rows]))
        return waves

    return Sketcher(sketches, nodes, float(np.isin(surveyed, list(fits)).mean()))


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
