"""A waveform on the cells of a free fit, as an unwrapped phase and what is left when that is taken out.

The phase runs to millions of radians, and the rest changes slowly with the parameters. Kept apart, both can
be differenced accurately, and a template that is many cycles off still tells which way to go.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...numerics.panels import Array
from ...physics.approximants.families import TAYLOR_F2
from ...physics.approximants.models import Model
from ...physics.energy import TEST_MASS_V_LSO
from ...physics.source import Source
from ...physics.theories import MODERN
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.inspiral.spectrum import AnySpectrum, spectrum_of
from ..sampled import spectra_on_bins

if TYPE_CHECKING:
    from ...waveforms.sampled.strain import SampledStrain

_GUIDE = Model(TAYLOR_F2, 7, 7, theory=MODERN)  # TaylorF2 at 3.5PN, which is defined for every source.
# An abrupt end beats with the chirp. The beat is kept in full where it turns by less than this many cycles
# across a cell, and fades out by twice that, where the cells would alias it and it averages to nothing.
_RESOLVED_CYCLES = 0.25
_STATIONARY_CORRECTION = -92 / 45  # Times ηv⁵, it is the first correction to the stationary phase.
QUADRATURES = np.array(((1.0,), (-1j,)))  # h₊ and h× of one harmonic, seen face-on.


class Cells(NamedTuple):
    """Stretches of the band, each with one frequency and the root of its integral of 1/PSD.

    If `span` is not None, they are the bins of an FFT over `span` seconds.
    """

    frequency: Array
    lower_edges: Array
    widths: Array
    root_weights: Array
    span: float | None = None


def points_at(frequency: Array) -> Cells:
    """Make cells of unit weight, on which a wave is simply its value at each frequency."""
    ones = np.ones(len(frequency))
    return Cells(frequency, frequency, ones, ones)


class Wave(ABC):
    """A transform whose two polarizations, whitened, are `rows` × exp(i `phase`).

    `cover` is the share of each cell that lies below `f_cut`, where the spectrum stops abruptly.
    """

    phase: Array
    f_end: float = math.inf
    f_cut: float = math.inf

    def __init__(self, source: Source, cells: Cells) -> None:
        self.source, self.cells = source, cells

    @cached_property
    def rows(self) -> Array:
        return self._rows()

    @cached_property
    def cover(self) -> Array:
        share = (self.f_cut - self.cells.lower_edges) / self.cells.widths
        return np.asarray(np.minimum(np.maximum(share, 0.0), 1.0))

    @abstractmethod
    def _rows(self) -> Array: ...


class ChirpWave(Wave):
    """A chirp. It `rings` if it stops abruptly in time and the cells resolve the fringes of that end."""

    def __init__(self, chirp: Chirp, cells: Cells, rings: bool, spectrum: AnySpectrum | None = None) -> None:
        super().__init__(chirp.source, cells)
        self.chirp, self._rings, self._spectrum = chirp, rings and not chirp.spa, spectrum
        self.f_end = chirp.f_end
        if not self._rings:
            self.f_cut = chirp.f_end
        self._omega = (2 * math.pi * chirp.source.seconds) * cells.frequency
        # Above the end the phase goes on in a straight line, as time stands still.
        self._u = np.minimum(np.log(self._omega / 2) / 3, chirp.u_end)
        self._track = track = chirp.polynomials_at(self._u)
        if chirp.tabulated:
            self.phase = track.phase + (2 * np.exp(3 * self._u) - self._omega) * track.time
        else:
            self.phase = track.phase - self._omega * track.time + math.pi / 4

    def heavier(self, source: Source) -> "ChirpWave":
        """Return the wave at a larger total mass, which costs no new integration."""
        chirp = self.chirp.heavier(source)
        return ChirpWave(chirp, self.cells, self._rings, self._spectrum and self._spectrum.of(chirp))

    def _rows(self) -> Array:
        chirp, cells = self.chirp, self.cells
        size = self._stationary_size()
        if chirp.spa:
            return np.asarray(QUADRATURES * (size * cells.root_weights))
        stationary = size + (1j * _STATIONARY_CORRECTION * self.source.eta) * size * np.exp(5 * self._u)
        if not self._rings:
            return np.asarray(QUADRATURES * (stationary * cells.root_weights))
        self._spectrum = self._spectrum or spectrum_of(chirp, float(cells.frequency[-1]))
        positive, negative = self._spectrum.transform(cells.frequency)
        unwound = np.exp(-1j * self.phase)
        if cells.span is None:
            beats = self._track.time * cells.widths * (-self.source.seconds / _RESOLVED_CYCLES)
            faded = np.minimum(np.maximum(beats - 1, 0.0), 1.0)
            faded *= faded * (3 - 2 * faded)
            unwound *= 1 - faded
            positive = positive * unwound + faded * stationary
        else:
            positive = positive * unwound
        mirrored = negative.conj() * unwound
        return np.asarray(np.array((positive + mirrored, -1j * (positive - mirrored))) * cells.root_weights)

    def _stationary_size(self) -> Array:
        """Give the amplitude of the stationary phase approximation, in the units of a `Spectrum`."""
        source, u = self.source, self._u
        if self.chirp.tabulated:
            return self._track.dt_du * source.seconds
        scale = math.sqrt(math.pi / 3) * source.seconds
        if self.chirp.in_frequency_domain:
            return np.asarray(scale * math.sqrt(5 / (32 * source.eta)) * np.exp(-3.5 * u))
        return np.asarray(scale * np.sqrt(np.abs(self._track.dt_du) * np.exp(u)))


class SampledWave(Wave):
    """A sampled waveform on the bins of an FFT. TaylorF2 stands in for its unwrapped phase.

    The samples are slow to make, so `make` is called only once the rows are needed.
    """

    def __init__(self, source: Source, cells: Cells, make: "Callable[[], SampledStrain]") -> None:
        super().__init__(source, cells)
        self.phase, self._make = guide_phase(source, cells), make

    def _rows(self) -> Array:
        return np.asarray(on_bins(self._make(), self.cells) * np.exp(-1j * self.phase))


def guide_phase(source: Source, cells: Cells) -> Array:
    """Give a phase that is close to that of any model of this source, even if only its merger is in band."""
    f_low = min(float(cells.lower_edges.min()), source.frequency(TEST_MASS_V_LSO) / 2)
    return ChirpWave(Chirp(_GUIDE, source.without_added_terms, f_low), cells, rings=False).phase


def on_bins(strain: "SampledStrain", cells: Cells) -> Array:
    """Whiten h₊ and h× on the bins of an FFT. A missing h× is zero."""
    assert cells.span
    rows = spectra_on_bins(strain, cells.frequency, cells.span)
    return np.asarray(rows / (np.abs(rows).max() or 1.0) * cells.root_weights)
