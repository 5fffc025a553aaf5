"""Waves that are known only on a uniform grid, brought onto the shared nodes."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ..matching.direct import uniform_grid
from ..matching.planes import no_power
from ..numerics.panels import Array
from ..physics.source import Source
from .binaries import rows_of
from .nodes import Nodes
from .unwrapping import continued, guide_phase
from .waves import Waves, waves_of

if TYPE_CHECKING:
    from ..waveforms.sampled.strain import SampledStrain

_PADDING = 1.5  # The grid's period in durations of the wave, so that a lag against a template does not wrap.
_BINS_IN_A_CELL = 2.0  # The grid has at least these in the narrowest cell.
SAMPLED_DOUBT = 3e-3  # The ripples that the nodes cannot hold move a match by less.


def sampled_wave(strain: "SampledStrain", source: Source, f_lower: float, nodes: Nodes) -> Waves:
    """Unwrap a wave of one harmonic on its own grid, and keep its phase and its power at the nodes."""
    frequency, weights, plus = _on_a_grid(strain, nodes)
    binaries = rows_of([source])
    beat = plus * np.exp(-1j * guide_phase(binaries, frequency)[0])
    turns = beat[1:] * beat[:-1].conj()
    # The wave's origin of time may be anywhere, so the steps are wrapped about their mean.
    mean = np.angle((turns * weights[1:]).sum())
    rest = np.append(0, (np.angle(turns * np.exp(-1j * mean))).cumsum())
    phase = guide_phase(binaries, nodes.frequency) + np.interp(nodes.frequency, frequency, rest)
    power = nodes.gathered(frequency, np.abs(plus) ** 2 * weights).real.clip(min=0)
    size = np.sqrt(power / nodes.weights)[None] / nodes.flattening(nodes.frequency)
    size, phase = continued(size, phase, nodes.frequency.searchsorted(frequency[-1:]), nodes)
    ends = np.array([[f_lower, frequency[-1]]])
    waves = waves_of(binaries, size, phase, ends, nodes)
    waves.doubt[:] += SAMPLED_DOUBT
    return waves


def projected(strain: "SampledStrain", guide: Waves, f_lower: float, nodes: Nodes) -> Array:
    """Give the complex amplitudes by which a signal of any shape overlaps the templates near its `guide`.

    Such a template is the guide times a smooth factor, so the sum over the grid can be gathered onto the
    nodes once for all of them, as in relative binning (arXiv:1806.08792).
    """
    frequency, weights, plus = _on_a_grid(strain, nodes)
    plus = plus * (frequency >= f_lower)
    newtonian = guide.leading[0] * (frequency / nodes.band.f_low) ** (-5 / 3)
    phase = newtonian + nodes.interpolated(guide.rest[0].astype(float), frequency)
    terms = plus * np.exp(-1j * phase) * weights / nodes.flattening(frequency)
    flat = np.interp(frequency, nodes.frequency, guide.amplitude[0] / np.sqrt(nodes.weights))
    count = 2 ** math.ceil(math.log2(2 * len(frequency)))
    peak = int(np.abs(np.fft.fft(terms * flat, count)).argmax())
    terms *= np.exp(-2j * math.pi * peak / count * np.arange(len(frequency)))
    norm = (np.abs(plus) ** 2 @ weights) * (weights / nodes.flattening(frequency) ** 2).sum()
    if not norm > 0:
        raise no_power()
    return np.asarray(nodes.gathered(frequency, terms) / np.sqrt(norm * nodes.weights))


def share_above(strain: "SampledStrain", f_start: float, f_lower: float, nodes: Nodes) -> float:
    """Give the share of a wave's SNR² from `f_lower` that lies above `f_start`."""
    frequency, weights, plus = _on_a_grid(strain, nodes)
    power = np.abs(plus) ** 2 * weights
    below = power.cumsum() - power / 2
    start, lower = np.interp((f_start, f_lower), frequency, below, left=0.0)
    return float((power.sum() - start) / (power.sum() - lower))


def _on_a_grid(strain: "SampledStrain", nodes: Nodes) -> tuple[Array, Array, Array]:
    """Return the frequencies of the band, their weights, and h₊, each in a unit that keeps it near 1."""
    band = nodes.band
    span = max(_PADDING * strain.duration, _BINS_IN_A_CELL / (nodes.width * band.f_low))
    spacing, plus, _ = strain.transform(span)
    frequency, weights = uniform_grid(spacing, band.cut_at((len(plus) - 1) * spacing))
    plus = plus[np.rint(frequency / spacing).astype(int)]
    if not plus.any():
        raise no_power()
    return frequency, weights / weights.max(), plus / np.abs(plus).max()
