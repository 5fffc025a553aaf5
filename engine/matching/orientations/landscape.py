"""The squared match F² = rᵀG⁻¹r against the template's angles a and b and its lag (arXiv:1709.09181).

Here r holds a unit signal's overlaps with the template's h₊ and h×, and G is their Gram matrix, so the
template's polarization is already the best. A signal is a direction in the plane of one orbital phase.
"""

import math
from typing import NamedTuple

import numpy as np

from ... import kernel
from ...numerics.panels import Array
from ...numerics.tuning import GRAM_RIDGE, SECOND_DIRECTION
from ..planes import no_power
from .correlation import Scan, Table, lagrange, loudest_order
from .products import Products

_SILENT = 1e-14  # A component with a smaller share of a polarization's power is left out.
_STEPS_PER_TURN = 24  # The grid of starts in a. From a peak, F² falls by at most 7% to the nearest point.
_SPIN_STEPS = 16  # The same in b, on which F² depends more gently.
_WORTH_A_CLIMB = 0.7  # A peak of the grid is climbed if it has this share of the highest F² of its signal.
_MOST_STARTS = 8  # The most climbs for one signal. Peaks a quarter of an orbit apart often compete.
# The derivatives that are taken: none, by a, by b, and then by aa, ab and bb.
_BY_A, _BY_B = np.array((0, 1, 0, 2, 1, 0)), np.array((0, 0, 1, 0, 1, 2))
# For the first derivatives by a, b and the lag, and for the second, their places among those and in the lag.
_FIRST = np.array((1, 2, 0)), np.array((0, 0, 1))
_SECOND = np.array(((3, 4, 1), (4, 5, 2), (1, 2, 0))), np.array(((0, 0, 1), (0, 0, 1), (1, 1, 2)))


class Signals(NamedTuple):
    """Unit signals, each by the number of its orbital phase and its direction in that plane."""

    phases: Array
    directions: Array

    def taken(self, which: Array) -> "Signals":
        return Signals(self.phases[which], self.directions[which])


class Starts(NamedTuple):
    """Places (a, b, lag) to climb from, each with its signal's number and the `limits` of its lag."""

    signals: Array
    places: Array
    limits: Array


class Landscape:
    """F² for any signal of the products. `axes` has, as columns, steps that each change it about as much."""

    def __init__(self, products: Products, found: Scan) -> None:
        template, self._scan = products.template, found
        gram = products.gram.reshape(2 * (template.values[..., 0, 0].size, 2))
        power = np.einsum("cpcp->cp", gram).real
        total = power.sum(axis=0)
        if not 0 < total[0] < math.inf:
            raise no_power()
        # An h× that is only rounding, as it is edge-on, is no wave.
        scales = (total > SECOND_DIRECTION**2 * total[0]) / np.sqrt(total + 1e-300)
        heard = np.flatnonzero((power * scales**2).max(axis=1) > _SILENT)
        self._table = Table(products, found, heard, scales)
        parts, azimuthal = np.divmod(heard, template.values.shape[1])
        k, m = template.orders[parts], template.azimuthal_orders[azimuthal]
        self._of_components = _Exponentials(k, m)
        # G depends only on the differences of the orders.
        gaps, which = np.unique((k - k[:, None] + 1j * (m - m[:, None])).ravel(), return_inverse=True)
        scaled = (gram[heard][:, :, heard] * scales[:, None, None] * scales).transpose(0, 2, 1, 3)
        terms = np.zeros((len(gaps), 4), complex)
        np.add.at(terms, which, scaled.reshape(-1, 4))
        self._of_gaps = _Exponentials(gaps.real.astype(int), gaps.imag.astype(int))
        self._gram_terms = (self._of_gaps.derivatives[..., None] * terms[:, None]).reshape(len(gaps), -1)
        # A later template is in phase at another a, so that coupling is taken out.
        order = loudest_order(products)
        self._a_per_second = -2 * math.pi * found.mean_frequency / order if order else 0.0
        width = found.peak_width
        self.axes = np.array(((0.5, 0, self._a_per_second * width), (0, 0.5, 0), (0, 0, width)))
        self.compiled: kernel.LandscapeHandle | None = None
        if kernel.active:
            table, orders, apart = (
                self._table,
                np.column_stack((k, m)),
                np.column_stack((gaps.real, gaps.imag)),
            )
            self.compiled = kernel.active.Landscape(
                table.values, table.places, table.step, lagrange(), orders, apart, terms, self.axes
            )
        # With one k, a quarter of its cycle to either side changes only the sign, or nothing at all.
        period = 2 * math.pi if np.ptp(k) else math.pi / abs(order or math.inf)
        a_count, b_count = (
            max(round(_STEPS_PER_TURN * period / (2 * math.pi)), 1),
            _SPIN_STEPS if np.ptp(m) else 1,
        )
        self._a, self._b = (
            np.arange(a_count) * (period / a_count),
            np.arange(b_count) * (2 * math.pi / b_count),
        )

    def starts(self, signals: Signals) -> Starts:
        """Find the highest peaks of a grid in a, b and the scanned lags, for each signal."""
        a, b = (each.ravel() for each in np.meshgrid(self._a, self._b, indexing="ij"))
        whitening = np.linalg.inv(np.linalg.cholesky(self._gram(a, b)[:, 0]))
        turned = whitening.transpose(2, 1, 0)[:, None] * self._of_components(a, b).T[:, None]
        turned = turned.reshape(-1, 2 * len(a))
        matrix = np.stack((turned.real, -turned.imag), axis=1).reshape(-1, 2 * len(a))
        overlaps = (self._table.at_the_scanned_lags.view(float) @ matrix).astype(np.float32)
        lags, shape = self._scan.lags, (len(self._a), len(self._b))
        shifts = np.rint(self._a_per_second * lags / (self._a[1] if shape[0] > 1 else math.inf)).astype(int)
        sheared = (np.arange(shape[0]) + shifts[:, None]) % shape[0]
        overlaps = overlaps.reshape(*overlaps.shape[:3], 2, *shape).transpose(0, 2, 3, 1, 4, 5)
        overlaps = overlaps[:, :, :, np.arange(len(lags))[:, None], sheared].reshape(len(overlaps), 2, -1)
        heights = np.empty((len(signals.phases), len(lags), *shape), np.float32)
        for phase, plane in enumerate(overlaps):
            its = signals.phases == phase
            squares = np.square(signals.directions[its].astype(np.float32) @ plane)
            heights[its] = squares.reshape(-1, 2, *heights.shape[1:]).sum(axis=1)
        which, lag, row, column = _peaks(heights, steps_apart=np.diff(self._scan.places))
        places = np.column_stack((self._a[sheared[lag, row]], self._b[column], lags[lag]))
        return Starts(which, places, self._table.limits[lag])

    def slopes(self, signals: Signals, places: Array) -> tuple[Array, Array, Array]:
        """Give F² at one place for each signal, with its gradient and its Hessian along `axes`."""
        overlaps, gram = self._overlaps(signals, places), self._gram(*places[:, :2].T)
        inverse = _inverse(gram[:, 0])
        best = (inverse @ overlaps[:, 0, 0, :, None])[..., 0]  # It is the best polarization, times F.
        pulled = (gram @ best[:, None, :, None])[..., 0]
        # F² is the greatest value of 2uᵀr − uᵀGu, so its first derivatives are those at a fixed u.
        at_fixed = 2 * (overlaps @ best[:, None, :, None])[..., 0]
        at_fixed[..., 0] -= (pulled @ best[..., None])[..., 0]
        drift = overlaps[:, _FIRST[0], _FIRST[1]]
        drift[:, :2] -= pulled[:, 1:3]
        hessian = at_fixed[:, _SECOND[0], _SECOND[1]] + 2 * drift @ inverse @ drift.swapaxes(1, 2)
        return (
            at_fixed[:, 0, 0],
            at_fixed[:, _FIRST[0], _FIRST[1]] @ self.axes,
            self.axes.T @ hessian @ self.axes,
        )

    def forms(self, phases: Array, places: Array) -> Array:
        """Give, at each place, the 2 × 2 matrix whose quadratic form is F² for any direction in the plane."""
        both = Signals(phases.repeat(2), np.tile(np.eye(2), (len(phases), 1)))
        overlaps = self._overlaps(both, places.repeat(2, axis=0))[:, 0, 0].reshape(-1, 2, 2)
        return np.asarray(overlaps @ _inverse(self._gram(*places[:, :2].T)[:, 0]) @ overlaps.swapaxes(1, 2))

    def _overlaps(self, signals: Signals, places: Array) -> Array:
        """Give r, with shape (signals, derivatives by the angles, derivatives by the lag, 2)."""
        a, b, lags = places.T
        turns = self._of_components(a, b)
        terms = self._table.at(*signals, lags).reshape(len(a), -1, turns.shape[1]) * turns[:, None]
        summed = (terms.reshape(-1, turns.shape[1]) @ self._of_components.derivatives).real
        return np.asarray(summed.reshape(len(a), 3, 2, -1).transpose(0, 3, 1, 2))

    def _gram(self, a: Array, b: Array) -> Array:
        """Give G, with shape (places, derivatives by the angles, 2, 2)."""
        gram = (self._of_gaps(a, b) @ self._gram_terms).real.reshape(len(a), -1, 2, 2)
        gram[:, 0] += GRAM_RIDGE * np.eye(2)
        return np.asarray(gram)


class _Exponentials:
    """exp(ika + imb) for pairs of whole numbers, and the factors that its derivatives bring."""

    def __init__(self, k: Array, m: Array) -> None:
        (self._k, self._of_k), (self._m, self._of_m) = (
            np.unique(each, return_inverse=True) for each in (k, m)
        )
        self.derivatives = k[:, None] ** _BY_A * m[:, None] ** _BY_B * 1j ** (_BY_A + _BY_B)

    def __call__(self, a: Array, b: Array) -> Array:
        by_a, by_b = np.exp(1j * a[:, None] * self._k), np.exp(1j * b[:, None] * self._m)
        return np.asarray(by_a[:, self._of_k] * by_b[:, self._of_m])


def _inverse(matrices: Array) -> Array:
    (first, shared), (_, second) = matrices.transpose(1, 2, 0)
    adjugate = np.array(((second, -shared), (-shared, first)))
    return np.asarray((adjugate / (first * second - shared * shared)).transpose(2, 0, 1))


def _peaks(heights: Array, steps_apart: Array) -> tuple[Array, ...]:
    """Index the highest local maxima for each signal, of heights with shape (signals, lags, a, b)."""
    around = heights.copy()
    if (
        heights[0, 0].size > 1
    ):  # With no angle, an abrupt end can ripple between the lags, so each is a start.
        is_next = (steps_apart == 1)[:, None, None]
        np.maximum(around[:, 1:], heights[:, :-1] * is_next, out=around[:, 1:])
        np.maximum(around[:, :-1], heights[:, 1:] * is_next, out=around[:, :-1])
        for axis in (2, 3):
            around = np.maximum(around, np.maximum(np.roll(around, 1, axis), np.roll(around, -1, axis)))
    least = _WORTH_A_CLIMB * heights.max(axis=(1, 2, 3), keepdims=True)
    found = np.flatnonzero(heights >= np.maximum(around, least))
    signals = found // heights[0].size
    found = found[np.lexsort((-heights.ravel()[found], signals))]
    ranks = np.arange(len(found)) - signals.searchsorted(signals)
    return np.unravel_index(found[ranks < _MOST_STARTS], heights.shape)
