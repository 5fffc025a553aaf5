"""A chirp in the form of a sum of harmonics, so that a match need not ask which of the two it has."""

import math
from functools import cached_property

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.harmonics.decomposition import Harmonics
from ...waveforms.harmonics.strain import HarmonicStrain
from ...waveforms.harmonics.timing import Timing
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.inspiral.spectrum import Spectrum, spectrum_of

_PER_PHASE = np.array((1.0, 0.0))
# A survey gains frequencies this far to each side of an abrupt end, in widths of the stretch that it blurs.
_AROUND_THE_END = np.geomspace(0.25, 256, 21)
_JOIN_ROOM = 1.5  # Cells resolve this multiple of the delay at the join, so that nothing there is faded.


class SingleHarmonic:
    """A chirp, seen as `source` is. The ringing of an abrupt end is a part of its own, whose time is 0."""

    def __init__(self, chirp: Chirp, source: Source, band: Band) -> None:
        self.source, self.timing, self._chirp, self._band = source, Timing(chirp), chirp, band
        self.f_end = chirp.f_end if chirp.spa else math.inf

    def harmonics(self, frequency: Array, turns: bool = True) -> Harmonics:
        """Evaluate its parts. Unless it `turns`, they have the order 0, and so no angle to search."""
        time = self.timing.time(frequency)
        if self._chirp.spa:
            parts, orders, times = (
                [spectrum_of(self._chirp, self._band.f_high).transform(frequency)[0]],
                [2],
                [time],
            )
        else:
            chirp, end, negative = self._ringing.parts(frequency)
            parts, orders, times = [chirp, end, negative.conj()], [2, 2, -2], [time, 0 * time, 0 * time]
        k, source = np.array(orders), self.source
        cross = -0.5j * k * math.cos(source.inclination or 0.0)
        shares = np.column_stack((np.full(len(k), source.plus_share), cross))
        shares = shares * np.exp(1j * k * (source.phase or 0.0))[:, None] / 2
        values = shares[:, None, :, None] * np.array(parts)[:, None, None]
        return Harmonics(values, k * turns, np.array(times), _PER_PHASE)

    def frequencies_near_the_end(self) -> Array:
        if self._chirp.spa:
            return np.empty(0)
        offsets = (self._chirp.f_end - self._ringing.f_joined) * _AROUND_THE_END
        return self._chirp.f_end + np.concatenate((-offsets, offsets))

    def ringing_delay(self, frequency: Array) -> Array:
        """Give the delay that cells must resolve where the chirp and its end are too near to tell apart."""
        if self._chirp.spa:
            return np.zeros_like(frequency)
        f_end, f_joined = self._chirp.f_end, self._ringing.f_joined
        at_the_join = abs(float(self.timing.time(np.array([max(f_joined, self._band.f_low)]))[0]))
        distance = np.abs(frequency - f_end) / (_JOIN_ROOM * (f_end - f_joined))
        return np.asarray(_JOIN_ROOM * at_the_join / np.maximum(distance, 1.0))

    @cached_property
    def _ringing(self) -> Spectrum:
        return Spectrum(self._chirp, self._band.f_high)


# A wave that is known at any frequency.
SmoothWave = SingleHarmonic | HarmonicStrain
