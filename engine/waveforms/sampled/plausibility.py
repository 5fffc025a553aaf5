"""Checks of unnamed columns by their values: whether one is h×, and whether the wave is ψ₄."""

import numpy as np

from ...numerics.panels import Array
from .cycles import Wave, heights, independent
from .trimming import chirp_start

_ALTERNATING = 0.75  # h× alternates in sign over at least this share of the zeros of h₊.
_MIN_FREQUENCY_RATIO = 1.3  # Over a smaller ratio of frequencies, a power law cannot be measured.
# A column over h₊ goes as f⁰ if it is h×, as f¹ if it is dh/dt, and as f^(−2/3) if it is a wrapped phase.
# An exponent smaller than this in size singles out h×.
_MAX_RATIO_EXPONENT = 0.45
_MAX_CROSS_OVER_PLUS = 1e3  # If h× is this many times h₊, the two have different units.
_MIN_PSI4_EXPONENT = 2.0  # The amplitude of ψ₄ grows as f^(8/3), and that of the strain only as f^(2/3).
_MAX_PSI4_EXPONENT = 3.3  # A steeper growth is that of a taper.


def can_be_cross(plus: Array, other: Array) -> bool:
    """Tell whether `other` is in quadrature with h₊, or else adds nothing to it, as when seen edge-on."""
    if np.abs(other).max() > _MAX_CROSS_OVER_PLUS * np.abs(plus).max():
        return False
    if len(independent(np.array((plus, other)))) == 1:
        return True
    start = chirp_start(plus)
    plus, other = plus[start:], other[start:]
    wave = Wave.of(plus[None])
    at_crossings = np.interp(wave.crossings, np.arange(len(other)), other)
    if np.mean(at_crossings[1:] * at_crossings[:-1] < 0) < _ALTERNATING:
        return False
    ratios = np.abs(np.diff(at_crossings)) / (2 * heights(plus, wave.crossings))
    power = _power_law(wave.frequencies, ratios)
    return power is None or abs(power) < _MAX_RATIO_EXPONENT


def grows_like_curvature(wave: Wave) -> bool:
    """Tell whether the amplitude grows as psi4's does, early and late, which no fade-in imitates."""
    frequencies, sizes = wave.frequencies, heights(wave.strains[0], wave.crossings)
    early = frequencies < np.sqrt(frequencies[0] * frequencies[-1])
    powers = [_power_law(frequencies[part], sizes[part]) for part in (early, ~early)]
    return all(power is not None and _MIN_PSI4_EXPONENT < power < _MAX_PSI4_EXPONENT for power in powers)


def _power_law(frequencies: Array, values: Array) -> float | None:
    """Fit the exponent of values ∝ fⁿ, if the frequencies span enough to measure it."""
    if len(values) < 2 or frequencies.max() < _MIN_FREQUENCY_RATIO * frequencies.min() or not values.all():
        return None
    return float(np.polyfit(np.log(frequencies), np.log(values), 1)[0])
