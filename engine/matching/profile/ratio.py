"""A slow model's ratio to a quick one, the carrier, at the same parameters.

The ratio is smooth in frequency and changes slowly with the parameters. It is kept against m·f, on which
alone a wave depends, so one call of the slow model serves every total mass.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from msgspec.structs import replace

from ...detectors.band import Band
from ...errors import InputError, Unavailable
from ...numerics.panels import Array, steps
from ...physics.parameters import NONE
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.interface import Waveform
from ...waveforms.lalsuite.process import is_installed
from ...waveforms.names import waveform_named
from ...waveforms.spectral import SpectralWaveform
from ..planes import no_power
from .waves import ChirpWave, guide_phase, points_at

if TYPE_CHECKING:
    from ...waveforms.sampled.strain import SampledStrain

BLACK_HOLES = "lal:IMRPhenomXAS"
_STARS = "lal:IMRPhenomXAS_NRTidalv3"  # Unlike the models of a mixed pair, it takes any masses and tides.
NODE_SPACING = 0.01  # In ln f: as fine as a fit's cells, and a tenth of the width of a ringdown.
_LIGHTEST = 8.0  # The nodes reach down to the band's edge for a total mass this many times lower.
_HIGHEST = 0.5  # In m·f. Above it, even the spectrum of an abrupt end has died away.
_ABOVE_THE_BAND = 1.5  # The ratio is read up to this multiple of f_high, for the sake of heavier templates.
_LEAST_SPAN = 1.3  # An FFT's period in durations of the wave.
_AMPLE_SPAN = 4.0  # That period for a short wave, whose merger may come long before its last sample.
_CHEAP_BINS = 2**16  # The ample period is taken only up to this many bins.
_LEAST_CYCLES = 100  # The period holds this many cycles of f_low, so that each node there has a bin.
# This share of a Newtonian chirp is added to the carrier's amplitude, so the ratio is finite beyond its end.
AMPLITUDE_FLOOR = 0.02
FAINT = 3e-3  # Where a wave has fallen to this share of a Newtonian chirp, its phase is mostly noise.
_EDGE_NODES = 30  # Beyond what was measured, the phase goes on as it does over this many nodes.
LEAST_NODES = 4  # A wave that spans fewer is all but out of the band.


class Ratio(NamedTuple):
    """The unwrapped phase and the size of a ratio, at each node.

    `left_out` is the share of the wave's SNR² that turns against the orbit, as an abrupt end's ringing does.
    `end` is the m·f at which its spectrum is cut off.
    """

    phase: Array
    size: Array
    left_out: float
    end: float = _HIGHEST


class Carrier:
    """A merging `waveform` of LALSuite or, without one, TaylorF2's phase with a Newtonian amplitude."""

    def __init__(self, waveform: Waveform | None, band: Band) -> None:
        self._waveform, self._band = waveform, band

    @property
    def merges(self) -> bool:
        return self._waveform is not None

    def for_band(self, band: Band) -> "Carrier":
        return Carrier(self._waveform, band)

    def chirp(self, source: Source) -> Chirp | None:
        """Make the merging model's chirp, if the carrier is one."""
        if self._waveform is None:
            return None
        if (chirp := self._waveform.trial_chirp(_plain(source), self._band)) is None:
            raise no_power()
        return chirp

    def at(self, source: Source, frequency: Array) -> tuple[Array, Array]:
        """Give the phase and the amplitude at ascending frequencies."""
        cells, newtonian = points_at(frequency), newtonian_size(source, frequency)
        if (chirp := self.chirp(source)) is None:
            return guide_phase(source, cells), newtonian
        wave = ChirpWave(chirp, cells, rings=False)
        return wave.phase, np.abs(wave.rows[0]) + AMPLITUDE_FLOOR * newtonian

    def exactly(self, source: Source, frequency: Array) -> Array:
        """Give the same wave as complex values, without the interpolation that a short step would feel."""
        if not isinstance(self._waveform, SpectralWaveform):
            phase, size = self.at(source, frequency)
            return np.asarray(size * np.exp(1j * phase))
        plus = self._waveform.spectrum(_plain(source), frequency, float(frequency[0]))
        size = 2 * np.abs(plus) + AMPLITUDE_FLOOR * newtonian_size(source, frequency)
        return np.asarray(size * np.exp(1j * np.angle(plus)))


def _plain(source: Source) -> Source:
    return replace(source.without_added_terms.face_on, quadrupoles=None)


def merging_carrier(source: Source, has_tides: bool, band: Band) -> Carrier | None:
    """Give a carrier that merges, if LALSuite is here and can make one for this source."""
    if is_installed():
        carrier = Carrier(waveform_named(_STARS if has_tides or source.tides != NONE else BLACK_HOLES), band)
        try:
            carrier.chirp(source)
        except Unavailable:
            raise
        except InputError:
            return None
        return carrier
    return None


def newtonian_size(source: Source, frequency: Array) -> Array:
    scale = math.sqrt(5 * math.pi / (96 * source.eta)) * source.seconds
    return np.asarray(scale * source.velocity(frequency) ** -3.5)


def nodes_for(source: Source, band: Band) -> Array:
    """Choose the values of m·f at which the ratios of a fit around this source are kept."""
    lowest = band.f_low * source.seconds / _LIGHTEST
    return np.asarray(np.exp(np.arange(math.log(lowest), math.log(_HIGHEST), NODE_SPACING)))


def frequencies_of(nodes: Array, source: Source, band: Band) -> Array:
    """Give the frequencies of those nodes at which a frequency-domain model is asked."""
    frequency = nodes / source.seconds
    frequency = frequency[(frequency >= band.f_low) & (frequency <= _ABOVE_THE_BAND * band.f_high)]
    if len(frequency) < LEAST_NODES:
        raise no_power()
    return np.asarray(frequency)


def ratio_of(strain: "SampledStrain", source: Source, carrier: Carrier, band: Band, nodes: Array) -> Ratio:
    """Divide a face-on wave by the carrier's. The fringes of an abrupt end that outrun the nodes are lost."""
    frequency, spectrum, left_out = _one_harmonic(strain, source, band)
    phase, size = carrier.at(source, frequency)
    divided, x = spectrum * np.exp(-1j * phase) / size, frequency * source.seconds
    firsts = np.unique(x.searchsorted(nodes[nodes < x[-1]] * math.exp(-NODE_SPACING / 2)))
    counts = steps(np.append(firsts, len(x)))
    x, phase, size, share = (
        np.add.reduceat(each, firsts) / counts
        for each in (
            x,
            np.unwrap(np.angle(divided)),
            np.abs(divided),
            np.abs(spectrum) / newtonian_size(source, frequency),
        )
    )
    heard = np.flatnonzero(share > FAINT * share.max())
    if len(heard) < LEAST_NODES:
        raise no_power()
    trusted = slice(heard[0], heard[-1] + 1)
    return Ratio(continued(nodes, x[trusted], phase[trusted]), np.interp(nodes, x, size), left_out)


def _one_harmonic(strain: "SampledStrain", source: Source, band: Band) -> tuple[Array, Array, float]:
    """Give an FFT's frequencies, the part of h₊ that turns with the orbit, and the rest's share of SNR²."""
    top = min(_ABOVE_THE_BAND * band.f_high, strain.f_max, _HIGHEST / source.seconds)
    ample = min(_AMPLE_SPAN * strain.duration, _CHEAP_BINS / top)
    spacing, plus, cross = strain.transform(
        max(_LEAST_SPAN * strain.duration, ample, _LEAST_CYCLES / band.f_low)
    )
    bins = np.arange(math.ceil(band.f_low / spacing), min(int(top / spacing), len(plus)))
    if cross is None or len(bins) < LEAST_NODES:
        raise no_power()
    frequency, either_way = spacing * bins, plus[bins] + np.outer((1j, -1j), cross[bins])
    heard = frequency <= band.f_high
    powers = np.abs(either_way[:, heard]) ** 2 @ (1 / band.noise.psd(frequency[heard]))
    if not powers.any():
        raise no_power()
    return frequency, either_way[powers.argmax()], float(powers.min() / powers.sum())


def continued(nodes: Array, x: Array, phase: Array) -> Array:
    """Interpolate a phase. It goes on below like a post-Newtonian term, and above at a fixed time."""
    found = np.interp(nodes, x, phase)
    for edge, outside, near, powers in (
        (0, nodes < x[0], slice(_EDGE_NODES), np.array((0, 1, -1))),
        (-1, nodes > x[-1], slice(-_EDGE_NODES, None), np.array((0, 1))),
    ):
        terms = np.linalg.lstsq((x[near, None] / x[edge]) ** powers, phase[near])[0]
        found[outside] += ((nodes[outside, None] / x[edge]) ** powers - 1) @ terms
    return np.asarray(found)
