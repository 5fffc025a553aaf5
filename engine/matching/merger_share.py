"""The share of a source's SNR² that lies in its merger: as results report it, and quickly for a check."""

import math
from bisect import bisect
from functools import lru_cache

import numpy as np

from .. import kernel
from ..detectors.band import Band
from ..detectors.noise import Noise
from ..numerics.panels import Array, steps
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.source import Source
from .loudness import fine_grid

_POINTS = 300  # Even in ln f: the trapezoid rule then holds the share to about 1e-4.
_STEP = 1e-3  # In ln f: a running integral is then linear enough across a cell, even up a seismic wall.


def merger_share(source: Source, band: Band) -> float:
    """Estimate the share of SNR² that lies above v² = 1/6, for black holes without spin.

    Results report this quadrature's value, as every release has.
    """
    merger, ringdown, width, cut = _frequencies(source)
    f_lso, top = source.frequency(TEST_MASS_V_LSO), min(cut, band.f_high)
    if not band.f_low < f_lso < top:
        return float(f_lso <= band.f_low)
    powers = []
    for low, high in ((band.f_low, f_lso), (f_lso, top)):
        f = fine_grid(band, low, high, _POINTS)
        amplitude = np.where(
            f < merger, (f / merger) ** (-7 / 6), (np.minimum(f, ringdown) / merger) ** (-2 / 3)
        )
        amplitude /= 1 + 4 * (np.maximum(f - ringdown, 0) / width) ** 2
        powers.append(float(np.trapezoid(amplitude**2 / band.noise.psd(f), f)))
    return powers[1] / sum(powers)


def _frequencies(source: Source) -> tuple[float, float, float, float]:
    """Give the merger, the ringdown, its width and the cut in Hz, by Ajith et al. 2008 (arXiv:0710.2335)."""
    eta, hertz = source.eta, 1 / (math.pi * source.seconds)
    return (
        ((0.29740 * eta + 0.044810) * eta + 0.095560) * hertz,
        ((0.59411 * eta + 0.089794) * eta + 0.19111) * hertz,
        ((0.50801 * eta + 0.077515) * eta + 0.022369) * hertz,
        ((0.84845 * eta + 0.12848) * eta + 0.27299) * hertz,
    )


def quick_merger_share(source: Source, band: Band) -> float:
    """Give the same share in microseconds, since every overlap against an inspiral checks it.

    The amplitude is two power laws and a Lorentzian, so running integrals of the noise serve every source.
    """
    merger, ringdown, width, cut = _frequencies(source)
    f_low, f_lso, top = band.f_low, source.frequency(TEST_MASS_V_LSO), min(cut, band.f_high)
    if not f_low < f_lso < top:
        return float(f_lso <= f_low)
    noise = _integrals_for(band)
    at_the_lso = noise.up_to(f_lso)[0]
    at_the_merger, before_the_merger = noise.up_to(min(merger, top))
    early, late = (at_the_lso - noise.up_to(f_low)[0]) * merger, (at_the_merger - at_the_lso) * merger
    if merger < top:
        late += noise.up_to(min(ringdown, top))[1] - before_the_merger
    if ringdown < top:
        late += noise.of_ringdown(ringdown, width, top) * ringdown ** (-4 / 3)
    return late / (early + late)


class _Integrals:
    """The running integrals of f^(−7/3) / S for the inspiral, and of f^(−4/3) / S for the merger."""

    def __init__(self, noise: Noise, low: float, high: float) -> None:
        knots = noise.knots[(noise.knots > low) & (noise.knots < high)]
        grid = np.geomspace(low, high, 2 + int(math.log(high / low) / _STEP))
        edges = np.sort(np.concatenate((grid, knots)))
        edges = edges[np.diff(edges, prepend=0) > 0]  # np.union1d imports numpy.ma, which slows a start.
        self._middles = (edges[1:] + edges[:-1]) / 2
        self._weights = steps(edges) / noise.psd(self._middles)
        self._edges: list[float] = edges.tolist()  # Python's floats are quicker than NumPy's, one at a time.
        gains = self._weights[:, None] * self._middles[:, None] ** np.array((-7 / 3, -4 / 3))
        self._cells = np.hstack((gains.cumsum(axis=0) - gains, gains))

    def up_to(self, frequency: float) -> tuple[float, float]:
        """Give the inspiral's integral and the merger's."""
        cell, share = self._place(frequency)
        inspiral, merger, inspiral_gain, merger_gain = self._cells[cell].tolist()
        return inspiral + share * inspiral_gain, merger + share * merger_gain

    def of_ringdown(self, centre: float, width: float, top: float) -> float:
        """Integrate a Lorentzian of unit height, squared, over S from its centre up to `top`."""
        (first, below), (last, within) = self._place(centre), self._place(top)
        summed = kernel.active.lorentzian_sum if kernel.active else lorentzian_sum
        cells, shape = (self._middles, self._weights), (centre, width / 2)
        outside = below * summed(*cells, first, first, *shape) + (1 - within) * summed(
            *cells, last, last, *shape
        )
        return summed(*cells, first, last, *shape) - outside

    def _place(self, frequency: float) -> tuple[int, float]:
        """Find the cell of a frequency, and the share of that cell which lies below it."""
        edges = self._edges
        cell = bisect(edges, frequency, 1, len(edges) - 1) - 1
        return cell, (frequency - edges[cell]) / (edges[cell + 1] - edges[cell])


def lorentzian_sum(
    middles: Array, weights: Array, first: int, last: int, centre: float, half_width: float
) -> float:
    """Sum the weights from the first cell to the last, each times a squared Lorentzian at its middle."""
    detuning = (middles[first : last + 1] - centre) / half_width
    return float(weights[first : last + 1] @ (1 + detuning * detuning) ** -2)


_integrals = lru_cache(maxsize=16)(_Integrals)


def _integrals_for(band: Band) -> _Integrals:
    """Widen a band to whole octaves where its edge may follow the source, so that sources share a table."""
    noise, low = band.noise, band.f_low
    if band.observe:
        low = min(max(2.0 ** math.floor(math.log2(low)), noise.f_min), low)
    return _integrals(noise, low, max(min(2.0 ** math.frexp(band.f_high)[1], noise.f_max), band.f_high))
