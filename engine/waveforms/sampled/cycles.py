"""A sampled wave's half cycles, from its zero crossings. Times are counted in samples."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...numerics.panels import Array

_SILENCE = 1e-3  # A signal has not begun until it reaches this share of its peak.
_MIN_CROSSINGS = 5  # Two cycles, the fewest that show a frequency rising.
# h× counts as a multiple of h₊ if its independent part has under this share of the power. Rounding to six
# digits in a text file leaves about as much.
_SAME_POLARIZATION = 1e-10
# A finite difference of this order keeps white noise, but only 2e-5 of a wave with ten samples a cycle.
_DIFFERENCE_ORDER = 10
_NOISE_SIGMAS = 5.0  # Gaussian noise exceeds this many standard deviations once in two million samples.
# A noise estimate above this share of the peak comes from a coarsely sampled wave, and not from noise.
_MAX_NOISE_SHARE = 0.1


@dataclass(frozen=True)
class Wave:
    """A row for each polarization, the index of the peak, and the zero crossings of row 0 up to the peak."""

    strains: Array
    peak: int
    crossings: Array

    @classmethod
    def of(cls, strains: Array) -> "Wave":
        peak = loudest(strains)
        crossings = zero_crossings(strains[0])
        crossings = crossings[: crossings.searchsorted(peak) + 1]
        if len(crossings) < _MIN_CROSSINGS:
            raise InputError(
                "The signal has under two cycles before its peak; give a longer chirp, against time."
            )
        return cls(strains, peak, crossings)

    @property
    def times(self) -> Array:
        """The middle of each half cycle."""
        return (self.crossings[1:] + self.crossings[:-1]) / 2

    @property
    def frequencies(self) -> Array:
        """The frequency of each half cycle."""
        return 0.5 / np.diff(self.crossings)

    @cached_property
    def peak_frequency(self) -> float:
        """The frequency at the peak: from the last step in phase, or the last half cycle if h₊ is alone."""
        if len(self.strains) == 1:
            return float(self.frequencies[-1])
        # The polarization ellipse of an inclined binary is first made a circle.
        whiten = np.linalg.inv(np.linalg.cholesky(self.strains @ self.strains.T))
        plus, cross = whiten @ self.strains[:, self.peak - 1 : self.peak + 1]
        earlier, later = plus + 1j * cross
        return float(abs(np.angle(later * earlier.conjugate()))) / (2 * np.pi)

    @cached_property
    def chirp_time(self) -> float:
        """The chirp mass as a time, from a fit of the Newtonian f(t); 0 if the frequency does not rise."""
        weights = self.frequencies**-0.5  # Equal times count equally, so the early cycles decide.
        slope = np.polyfit(self.times, (np.pi * self.frequencies) ** (-8 / 3), 1, w=weights)[0]
        return float(max(-5 / 256 * slope, 0) ** 0.6)


def loudest(strains: Array) -> int:
    return int(np.argmax((strains**2).sum(axis=0)))


def without_silence(strains: Array) -> Array:
    """Scale the polarizations to a peak of 1, and drop the silence before them and the zeros after."""
    size = np.abs(strains).max(axis=0)
    start, stop = np.argmax(size > _SILENCE * size.max()), np.flatnonzero(size)[-1] + 1
    return np.asarray(strains[:, start:stop] / size.max())


def independent(strains: Array) -> Array:
    """Keep both polarizations, or the stronger if the other is its multiple, as when seen edge-on."""
    products = strains @ strains.T
    weakest, strongest = np.linalg.eigvalsh(products)[[0, -1]]
    if weakest > _SAME_POLARIZATION * strongest:
        return strains
    return strains[[int(products.diagonal().argmax())]]


def noise_level(strain: Array) -> float:
    """Estimate the standard deviation of white noise on a smooth wave."""
    if len(strain) <= _DIFFERENCE_ORDER:
        return 0.0
    gain = math.sqrt(math.comb(2 * _DIFFERENCE_ORDER, _DIFFERENCE_ORDER))
    median_of_normal = 0.6745
    return float(np.median(np.abs(np.diff(strain, _DIFFERENCE_ORDER)))) / gain / median_of_normal


def zero_crossings(strain: Array) -> Array:
    """Find where the wave changes sign. Several changes that stay within the noise count as one."""
    before = np.flatnonzero((strain[:-1] < 0) != (strain[1:] < 0))
    every = before + strain[before] / (strain[before] - strain[before + 1])
    size = np.abs(strain)
    clear = np.flatnonzero(size > min(_NOISE_SIGMAS * noise_level(strain), _MAX_NOISE_SHARE * size.max()))
    changes = np.flatnonzero(np.diff(strain[clear] < 0))
    first, last = before.searchsorted(clear[changes]), before.searchsorted(clear[changes + 1]) - 1
    return np.unique((every[first] + every[last]) / 2)


def heights(strain: Array, crossings: Array) -> Array:
    """Find the peak of |h| in each half cycle."""
    return np.maximum.reduceat(np.abs(strain), np.ceil(crossings).astype(int))[:-1]
