"""The ratio of a slow frequency-domain model to the carrier, from one call at the ratio's own nodes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.spectral import SpectralWaveform
from ..planes import no_power
from .ratio import FAINT, LEAST_NODES, Carrier, Ratio, continued, frequencies_of, newtonian_size
from .waves import ChirpWave, points_at

_PAIR_GAP = 1e-7  # The relative gap to a neighbour, across which even an offset of minutes wraps no phase.
# The same call looks for an abrupt end at these shares above the expected one. They run from 1e-6 to 0.03
# each way, so an end is found to a tenth of its distance from there.
_AROUND_THE_END = 1e-5 * np.sinh(np.linspace(-8.7, 8.7, 88))


class NodeSpectrum(NamedTuple):
    """A wave's unwrapped phase and size at the nodes that it reaches, and the m·f at which it ends."""

    frequency: Array
    phase: Array
    size: Array
    end: float

    @classmethod
    def of(
        cls,
        waveform: SpectralWaveform,
        source: Source,
        band: Band,
        nodes: Array,
        expected_phase: Callable[[Array], Array],
        expected_end: float,
    ) -> "NodeSpectrum":
        """Call a model once. Less the expected phase, its own turns little from node to node."""
        frequency = frequencies_of(nodes, source, band)
        second, around = frequency[0] * (1 + _PAIR_GAP), expected_end / source.seconds * (1 + _AROUND_THE_END)
        asked = np.union1d(frequency, [second, *around[(around > second) & (around < frequency[-1])]])
        made = waveform.spectrum(source, asked, band.f_low)
        values, neighbour = made[asked.searchsorted(frequency)], made[asked.searchsorted(second)]
        count, last = _count_heard(np.abs(values), source, frequency), np.flatnonzero(made)[-1]
        if count == len(values):
            end = max(expected_end / source.seconds, frequency[-1])
        else:  # It either dies away, or is cut off between two of the frequencies.
            end = frequency[count] if values[count] else (asked[last] + asked[last + 1]) / 2
        frequency, values = frequency[:count], values[:count]
        expected = expected_phase(np.insert(frequency, 1, second))
        # The model has its own origin of time, which the neighbour of the first node tells.
        gained = np.angle(neighbour * values[0].conj() * np.exp(-1j * (expected[1] - expected[0])))
        expected = np.delete(expected, 1) + gained / (second - frequency[0]) * frequency
        steps = np.unwrap(np.angle(values[1:] * values[:-1].conj()) - np.diff(expected))
        steps -= 2 * math.pi * np.rint(steps[0] / (2 * math.pi))
        return cls(
            frequency,
            expected + np.append(0, steps.cumsum()),
            2 * np.abs(values),
            float(end) * source.seconds,
        )

    @classmethod
    def of_a_chirp(cls, chirp: Chirp, band: Band, nodes: Array) -> "NodeSpectrum":
        """Read the same from a chirp that has been made, without a call."""
        source, frequency = chirp.source, frequencies_of(nodes, chirp.source, band)
        wave = ChirpWave(chirp, points_at(frequency), rings=False)
        size = np.abs(wave.rows[0]) * (frequency <= chirp.f_end)
        count = _count_heard(size, source, frequency)
        end = frequency[count] if count < len(size) and size[count] else chirp.f_end
        return cls(frequency[:count], wave.phase[:count], size[:count], float(end) * source.seconds)

    def ratio(self, source: Source, carrier: Carrier, nodes: Array) -> Ratio:
        (phase, size), x = carrier.at(source, self.frequency), self.frequency * source.seconds
        return Ratio(
            continued(nodes, x, self.phase - phase), np.interp(nodes, x, self.size / size), 0.0, self.end
        )


def _count_heard(size: Array, source: Source, frequency: Array) -> int:
    """Count the nodes up to the last at which a wave has not died away."""
    share = size / newtonian_size(source, frequency)
    if len(heard := np.flatnonzero(share > FAINT * share.max())) < LEAST_NODES:
        raise no_power()
    return int(heard[-1]) + 1
