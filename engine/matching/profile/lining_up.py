"""A slow model's harmonics, freed of its own origins of time and orbital phase, its sign and its size."""

import math

import numpy as np

from ...numerics.panels import Array
from ..orientations.phases import HIGHEST_ORDER
from .residual import Detrender

ORDERS = range(1, HIGHEST_ORDER + 1)
DOMINANT = ORDERS.index(2)
_LAG_FINENESS = 16  # The lag between the two is first sought on a grid this much finer than an FFT's.
_LAG_STEPS = 3  # Each step of Newton's method from there squares its error.


def lined_up(real: Array, expected: Array, frequency: Array, weights: Array, lag: float | None) -> Array:
    """Bring harmonics as near as can be to the expected ones. Both have the shape (orders, 2, frequencies).

    Unless the frequencies are evenly spaced, `lag` must be a first guess.
    """
    cross = (real[DOMINANT] * expected[DOMINANT].conj()).sum(axis=0) * weights
    omega = 2 * math.pi * frequency
    if lag is None:
        count = 2 ** math.ceil(math.log2(_LAG_FINENESS * len(cross)))
        lag = np.fft.fftfreq(count, frequency[1] - frequency[0])[np.abs(np.fft.fft(cross, count)).argmax()]
    else:
        lag += Detrender(omega, np.abs(cross)).slope(np.unwrap(np.angle(cross * np.exp(-1j * omega * lag))))
    for _ in range(_LAG_STEPS):
        value, first, second = (cross * np.exp(-1j * omega * lag)) @ omega[:, None] ** np.arange(3)
        lag += (value.conj() * first).imag / ((value.conj() * second).real - abs(first) ** 2)
    real = real * np.exp(-1j * omega * lag)
    shared = ((real * expected.conj()) @ weights).sum(axis=1)
    # The dominant harmonic leaves four orbital phases open, of which two also reverse the whole wave.
    phases = np.angle(shared[DOMINANT]) / 2 + math.pi / 2 * np.arange(4)
    turns = np.exp(-1j * np.outer(phases, ORDERS)) * np.array((1, -1, 1, -1))[:, None]
    size = (np.abs(expected[DOMINANT]) ** 2 @ weights).sum() / abs(shared[DOMINANT])
    return np.asarray(real * size * turns[(turns @ shared).real.argmax(), :, None, None])
