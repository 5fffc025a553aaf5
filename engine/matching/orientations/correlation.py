"""The correlation of every signal with every component of the template, against the lag.

A rough scan by FFT finds the lags that matter. Around those, a fine table gives it at any lag by
interpolation, at a cost that ignores the number of frequencies.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...numerics.panels import Array, blocks, steps
from ...numerics.tuning import LAG_STENCIL
from ..planes import no_power
from .plan import Lags
from .products import Products

_SCAN_STEP = 0.5  # In widths of the correlation's peak. Its square then falls by under 7% between two lags.
_OVERSAMPLING = 2.5  # The scan's FFT spans this multiple of its lags, so rounding to its bins costs under 7%.
_PROMISING = 0.3  # A lag is kept if some signal has this share of its highest power there.
_MOST_LAGS = 160  # The scan keeps no more, which bounds the work for a hopeless pair.
_TABLE_MARGIN = 2  # The table reaches this many of the scan's steps beyond the lags that were kept.
# The table's polynomials miss a wave that turns by θ from lag to lag by this times θ⁸.
_STENCIL_ERROR = 1.07e-3
_TABLE_ERROR = 1e-5  # The table's steps are the longest with no larger error in a correlation.
_SUBDIVISIONS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48)  # The table's steps to one of the scan's.
_VALUES_AT_ONCE = 2**21  # Products are made in pieces of this many values, to bound the memory.


class Scan(NamedTuple):
    """The lags worth a closer look, as multiples of `step`, and the power-weighted `mean_frequency`.

    `size` bounds the share of a correlation that comes from each frequency.
    """

    places: Array
    step: float
    mean_frequency: float
    size: Array

    @property
    def lags(self) -> Array:
        return self.places * self.step

    @property
    def peak_width(self) -> float:
        return self.step / _SCAN_STEP


def loudest_order(products: Products) -> int:
    """Give the k that holds most of the template's power."""
    return int(products.template.orders[np.einsum("kmpkmp->k", products.gram).real.argmax()])


def scan(products: Products, lags: Lags) -> Scan:
    """Find where the template's dominant harmonic correlates best with each signal, summed over its m."""
    template, f = products.template, products.frequency
    sizes = np.sqrt(_power(products.signals, (0, 1)) * _power(template.values, (1, 2)))
    dominant = np.flatnonzero(template.orders == loudest_order(products))
    if not (size := sizes[dominant].sum(axis=0)).any():
        raise no_power()
    mean = float(size @ f / size.sum())
    bandwidth = math.sqrt(size @ (f - mean) ** 2 / size.sum()) + float(steps(f).min())
    step = _SCAN_STEP / (2 * math.pi * bandwidth)
    centre, half = round(lags.centre / step), math.ceil(lags.reach / step)
    count = 2 ** math.ceil(math.log2(_OVERSAMPLING * (2 * half + 1)))
    # What lies beyond the FFT's last bin is twelve bandwidths up, and too faint to move a peak.
    lowest = max(float(f[0]), mean - 0.5 / step)
    bins = np.rint((f - lowest) * (count * step)).astype(int)
    heard = slice(*bins.searchsorted((0, count)))
    firsts = np.flatnonzero(np.diff(bins[heard], prepend=-1))
    centred = (
        template.values[dominant, ..., heard] * np.exp(2j * math.pi * centre * step * f[heard])
    ).reshape(len(dominant), -1, len(f[heard]))
    offsets, signals = np.arange(-half, half + 1), products.signals.reshape(-1, *products.signals.shape[2:])
    score = np.zeros(len(offsets))
    for some in blocks(len(signals), max(_VALUES_AT_ONCE // (centred.shape[1] * max(count, len(f))), 1)):
        rows = sum(signals[some, k, None, heard] * part for k, part in zip(dominant, centred, strict=True))
        summed = np.zeros((some.stop - some.start, centred.shape[1], count), complex)
        summed[..., bins[heard][firsts]] = np.add.reduceat(rows, firsts, axis=2)
        power = _power(np.fft.ifft(summed)[..., offsets], (1,))
        score = np.maximum(score, (power / (power.max(axis=1, keepdims=True) + 1e-300)).max(axis=0))
    best = np.argsort(-score)[:_MOST_LAGS]
    places = centre + offsets[np.sort(best[score[best] >= _PROMISING * score.max()])]
    return Scan(places, step, mean, sizes.sum(axis=0) / sizes.sum())


class Table:
    """The correlations near the lags of a scan, whose `places` are multiples of `step`.

    `values` has shape (phases, lags, unit signals, 2 × components).
    """

    def __init__(self, products: Products, found: Scan, components: Array, scales: Array) -> None:
        """Keep the template's `components`, in which k and m are flattened, with `scales` on h₊ and h×."""
        f, signals, values = products.frequency, products.signals, products.template.values
        parts = _subdivision(f, found)
        self.step, reach = found.step / parts, _TABLE_MARGIN * parts + LAG_STENCIL // 2
        self.places = np.unique(found.places[:, None] * parts + np.arange(-reach, reach + 1))
        self._scanned = self.places.searchsorted(found.places * parts)
        # A climb stays within the stretch of lags in which it starts.
        stretch = np.concatenate(([0], (steps(self.places) > 1).cumsum()))
        ends = (stretch.searchsorted(stretch[self._scanned], side) for side in ("left", "right"))
        first, last = next(ends) + LAG_STENCIL // 2, next(ends) - 1 - LAG_STENCIL // 2
        self.limits = np.column_stack((self.places[first], self.places[last])) * self.step
        table = np.zeros((2 * len(signals), 2, len(components), len(self.places)), complex)
        k, m = np.divmod(components, values.shape[1])
        rows = values[k, m].swapaxes(0, 1) * scales[:, None, None]
        for some in blocks(len(f), _VALUES_AT_ONCE // max(table[..., 0].size, len(self.places))):
            terms = signals[..., k, some].reshape(len(table), 1, len(k), -1) * rows[..., some]
            table += (terms.reshape(-1, terms.shape[-1]) @ self._turns(f[some])).reshape(table.shape)
        shaped = table.reshape(len(signals), 2, -1, len(self.places))
        self.values = np.ascontiguousarray(shaped.transpose(0, 3, 1, 2))

    @property
    def at_the_scanned_lags(self) -> Array:
        return self.values[:, self._scanned]

    def at(self, phases: Array, directions: Array, lags: Array) -> Array:
        """Give the correlations of signals in these planes and directions, and two derivatives by the lag."""
        place = lags / self.step
        below = np.floor(place)
        weights = ((place - below - 0.5)[:, None] ** np.arange(LAG_STENCIL) @ lagrange()).reshape(
            -1, 3, LAG_STENCIL
        )
        weights /= (self.step ** np.arange(3))[:, None]
        rows = self.places.searchsorted(below).clip(
            LAG_STENCIL // 2 - 1, len(self.places) - LAG_STENCIL // 2 - 1
        )
        near = self.values[phases[:, None], rows[:, None] + (np.arange(LAG_STENCIL) + 1 - LAG_STENCIL // 2)]
        both = (weights[..., None] * directions[:, None, None]).reshape(len(lags), 3, -1)
        return np.asarray((both @ near.reshape(len(lags), 2 * LAG_STENCIL, -1).view(float)).view(complex))

    def _turns(self, frequency: Array) -> Array:
        """Give exp(2πift) at every lag of the table. Products of one step are cheaper than exponentials."""
        gaps, which = np.unique(np.diff(self.places, prepend=0), return_inverse=True)
        return np.asarray(
            np.exp(2j * math.pi * self.step * np.outer(frequency, gaps))[:, which].cumprod(axis=1)
        )


def _subdivision(frequency: Array, found: Scan) -> int:
    for parts in _SUBDIVISIONS:
        turn = 2 * math.pi * found.step / parts * frequency
        if found.size @ np.minimum(_STENCIL_ERROR * turn**LAG_STENCIL, 1.0) < _TABLE_ERROR:
            return parts
    # In a narrow band, it is the carrier that the steps must follow.
    return max(parts, math.ceil(2 * math.pi * found.step * found.mean_frequency * 2))


@cache
def lagrange() -> Array:
    """Make the matrix from the powers of a place to the stencil's weights for a value and two derivatives."""
    powers = np.linalg.inv(np.vander(np.arange(LAG_STENCIL) - (LAG_STENCIL - 1) / 2, increasing=True))
    differentiate = np.diag(np.arange(1.0, LAG_STENCIL), 1)
    return np.hstack((powers, differentiate @ powers, differentiate @ differentiate @ powers))


def _power(values: Array, axes: tuple[int, ...]) -> Array:
    return np.asarray((values.real**2 + values.imag**2).sum(axis=axes))
