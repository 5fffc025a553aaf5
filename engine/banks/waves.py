"""Many waves as arrays on the shared nodes: a whitened amplitude and an unwrapped phase for each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import kernel
from ..numerics.bank_tuning import CORE_END, CORE_START, SINGLE_ROUNDING
from ..numerics.panels import Array
from ..physics.source import SOLAR_MASS_SECONDS
from .nodes import Nodes


class Waves(NamedTuple):
    """Each array has a row for each wave. One that could not be made has no amplitude.

    amplitude: Whitened and normalized, and 0 in the cells outside the wave's span.
    leading: The Newtonian phase at the bottom of the band, which alone needs double precision.
    rest: The phase beyond the Newtonian term, continued at a constant time past the wave's end.
    span: The places in the band at which the wave starts and ends.
    core: The nodes between which the bulk of its SNR² lies.
    bandwidth: The spread of its angular frequency, which sets the width of a peak in lag.
    doubt: How far its matches on the nodes may be from those of the true wave.
    """

    amplitude: Array
    leading: Array
    rest: Array
    span: Array
    core: Array
    bandwidth: Array
    doubt: Array

    @classmethod
    def blank(cls, count: int, nodes: Nodes) -> "Waves":
        """Make room for waves. The system gives it memory only as it is filled."""
        rows, single = (count, nodes.count), np.float32
        return cls(
            amplitude=np.zeros(rows, single),
            leading=np.zeros(count),
            rest=np.zeros(rows, single),
            span=np.zeros((count, 2), single),
            core=np.zeros((count, 2), np.int32),
            bandwidth=np.zeros(count, single),
            doubt=np.zeros(count, single),
        )

    @classmethod
    def joined(cls, parts: Sequence["Waves"]) -> "Waves":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def size(self) -> int:
        return len(self.leading)

    @property
    def made(self) -> Array:
        return self.bandwidth > 0

    def take(self, rows: Array | slice) -> "Waves":
        return Waves(*(each[rows] for each in self))

    def put(self, rows: Array | slice, other: "Waves") -> None:
        for own, given in zip(self, other, strict=True):
            own[rows] = given

    def power(self) -> Array:
        """Give each cell's share of SNR²."""
        return np.asarray(self.amplitude**2 * covered(self.span, self.amplitude.shape[1]))


def covered(span: Array, count: int) -> Array:
    """Give the share of each cell that lies within each span."""
    cells = np.arange(count, dtype=np.float32)
    return np.asarray((np.minimum(span[:, 1:], cells + 1) - np.maximum(span[:, :1], cells)).clip(min=0))


def leading_phase(chirp_mass: Array, nodes: Nodes) -> Array:
    """Give the Newtonian phase at the bottom of the band."""
    return np.asarray(-3 / 128 * (math.pi * SOLAR_MASS_SECONDS * nodes.band.f_low * chirp_mass) ** (-5 / 3))


def waves_of(binaries: Array, size: Array, phase: Array, ends: Array, nodes: Nodes) -> Waves:
    """Whiten and normalize spectra, given by their size and their phase on the nodes.

    The rows of `binaries` start with the total mass and η, and `ends` has the frequencies at which each wave
    starts and stops. The size must be carried into a last cell whose node is beyond the end.
    """
    waves = Waves.blank(len(binaries), nodes)
    waves.span[:], waves.leading[:] = (
        nodes.place(ends),
        leading_phase(binaries[:, 0] * binaries[:, 1] ** 0.6, nodes),
    )
    (kernel.active.whiten if kernel.active else whiten)(waves, size, phase, nodes)
    return waves


def whiten(waves: Waves, size: Array, phase: Array, nodes: Nodes) -> None:
    """Fill in waves that have only their spans and their leading phases."""
    shares = covered(waves.span, nodes.count)
    whitened = size * (nodes.flattening(nodes.frequency) * np.sqrt(nodes.weights)) * (shares > 0)
    amplitude = (whitened / (whitened.max(axis=1, keepdims=True) + 1e-300)).astype(np.float32)
    power = amplitude * amplitude * shares
    total = power.sum(axis=1, keepdims=True) + np.float32(1e-30)
    power /= total
    below = power.cumsum(axis=1)
    first, last = ((below < share).sum(axis=1).clip(max=nodes.count - 1) for share in (CORE_START, CORE_END))
    core = np.column_stack((np.minimum(first, (last - 1).clip(min=0)), last.clip(min=1)))
    omega = 2 * math.pi * nodes.frequency
    mean, square = (power @ np.array((omega, omega**2)).T).T
    # Even a wave that fills one cell has that cell's width.
    bandwidth = np.sqrt(np.maximum(square - mean**2, (nodes.width * mean) ** 2))

    # Any time and phase will do, so take out those of the core, which leaves the least to be rounded.
    rest, rows = phase - waves.leading[:, None] * nodes.newtonian, np.arange(len(phase))
    low, high = (rest[rows, each] for each in core.T)
    lag = (high - low) / np.diff(omega[core])[:, 0]
    rest = (rest - (low - lag * omega[core[:, 0]])[:, None] - lag[:, None] * omega).astype(np.float32)
    waves.amplitude[:], waves.rest[:], waves.core[:] = amplitude / np.sqrt(total), rest, core
    waves.bandwidth[:], waves.doubt[:] = bandwidth, SINGLE_ROUNDING * (power * np.abs(rest)).sum(axis=1)
