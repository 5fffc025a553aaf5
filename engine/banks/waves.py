"""Many waves as arrays on the shared nodes: a whitened amplitude and an unwrapped phase for each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array
from ..physics.source import SOLAR_MASS_SECONDS, Source
from ..waveforms.interface import Waveform
from .nodes import Nodes

_CORE_SHARES = (0.2, 0.8)  # The bulk of a wave's SNR² lies between these shares of it.
_SINGLE_ROUNDING = 1e-7  # The relative error of a phase in single precision.


class Binary(NamedTuple):
    """A template or an injection. Its wave starts at `f_lower`, or at the bottom of the band if later."""

    waveform: Waveform
    source: Source
    f_lower: float = 0.0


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


def waves_of(sources: Sequence[Source], size: Array, phase: Array, ends: Array, nodes: Nodes) -> Waves:
    """Whiten and normalize spectra, given by their size and their phase on the nodes.

    `ends` has the frequencies at which each starts and stops. The size must be carried into a last cell
    whose node is beyond the end.
    """
    span = nodes.place(ends).astype(np.float32)
    shares = covered(span, nodes.count)
    whitened = size * (nodes.flattening(nodes.frequency) * np.sqrt(nodes.weights)) * (shares > 0)
    amplitude = (whitened / (whitened.max(axis=1, keepdims=True) + 1e-300)).astype(np.float32)
    power = amplitude * amplitude * shares
    total = power.sum(axis=1, keepdims=True) + np.float32(1e-30)
    power /= total
    below = power.cumsum(axis=1)
    first, last = ((below < share).sum(axis=1).clip(max=nodes.count - 1) for share in _CORE_SHARES)
    core = np.column_stack((np.minimum(first, (last - 1).clip(min=0)), last.clip(min=1)))
    omega = 2 * math.pi * nodes.frequency
    mean, square = (power @ np.array((omega, omega**2)).T).T
    # Even a wave that fills one cell has that cell's width.
    bandwidth = np.sqrt(np.maximum(square - mean**2, (nodes.width * mean) ** 2))

    # Any time and phase will do, so take out those of the core, which leaves the least to be rounded.
    leading = leading_phase(np.array([each.chirp_mass for each in sources]), nodes)
    rest, rows = phase - leading[:, None] * nodes.newtonian, np.arange(len(phase))
    low, high = (rest[rows, each] for each in core.T)
    lag = (high - low) / np.diff(omega[core])[:, 0]
    rest = (rest - (low - lag * omega[core[:, 0]])[:, None] - lag[:, None] * omega).astype(np.float32)
    rounding = _SINGLE_ROUNDING * (power * np.abs(rest)).sum(axis=1)
    return Waves(
        amplitude / np.sqrt(total),
        leading,
        rest,
        span,
        core.astype(np.int32),
        bandwidth.astype(np.float32),
        rounding.astype(np.float32),
    )
