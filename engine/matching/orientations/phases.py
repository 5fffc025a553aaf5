"""A sampled template with higher modes, run at enough orbital phases to tell its harmonics apart."""

import math
from collections.abc import Sequence

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.harmonics.decomposition import Harmonics
from ...waveforms.interface import Waveform
from ...waveforms.sampled.bins import at_phases
from ...waveforms.sampled.strain import SampledStrain, Transform
from ..sampled import spectra_on_bins

HIGHEST_ORDER = 5  # No time-domain model of LALSuite has a higher m.
EVERY_ORDER = range(-HIGHEST_ORDER, HIGHEST_ORDER + 1)  # An abrupt end rings in the negative orders too.
_ABSENT = 1e-9  # An order with a smaller share of a sampled template's power is not one of its harmonics.


class AtPhases:
    """The runs of a wave that has only these consecutive `orders`. As a strain, it is its first run."""

    def __init__(self, waveform: Waveform, source: Source, band: Band, orders: Sequence[int]) -> None:
        self.orders, self._phases = np.array(orders), np.arange(len(orders)) * (2 * math.pi / len(orders))
        self._runs = at_phases(waveform, source, band, self._phases.tolist())
        first = self._runs[0]
        self.duration, self.f_end, self.f_max, self.reading = (
            first.duration,
            first.f_end,
            first.f_max,
            first.reading,
        )

    def transform(self, span: float) -> Transform:
        return self._runs[0].transform(span)

    def by_order(self, frequency: Array) -> Array:
        """Give each order's h₊ and h× on a uniform grid, with shape (orders, 2, frequencies)."""
        runs = np.array([spectra_at(each, frequency) for each in self._runs])
        return np.tensordot(np.exp(-1j * np.outer(self.orders, self._phases)) / len(runs), runs, 1)

    def harmonics(self, frequency: Array) -> Harmonics:
        values = self.by_order(frequency)
        power = (np.abs(values) ** 2).sum(axis=(1, 2))
        present = power > _ABSENT * power.sum()
        return Harmonics(
            values[present, None], self.orders[present], np.zeros((present.sum(), 1)), np.zeros(2)
        )


def spectra_at(strain: SampledStrain, frequency: Array) -> Array:
    """Give a sampled h₊ and h× on the bins of another grid. A missing h× is zero."""
    return spectra_on_bins(strain, frequency, (len(frequency) - 1) / float(frequency[-1] - frequency[0]))
