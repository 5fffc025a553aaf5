"""A quick stand-in for a slow model with higher modes, as it is seen at an inclination.

It is IMRPhenomXHM, with each harmonic turned by its share of the ratio that the face-on emulator has learnt.
To that is added what the model's own harmonics had beyond it, interpolated between the anchors, which are
the few sources at which they were told apart.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array, steps
from ...physics.source import Source
from ...waveforms.harmonics.decomposition import ModeGroup, Modes
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.lalsuite.waveform import lal_waveform
from ...waveforms.spectral import SpectralWaveform
from ..orientations.phases import HIGHEST_ORDER
from .emulator import Emulator
from .ratio import AMPLITUDE_FLOOR, newtonian_size
from .regression import Regression, place_of
from .waves import ChirpWave, points_at

ORDERS = range(1, HIGHEST_ORDER + 1)
_QUICK = "lal:IMRPhenomXHM"
_DOMINANT = ORDERS.index(2)
_MOST_GAIN = 3.0  # Where the quick model has all but died away, it is raised by no more than this factor.
# A quick harmonic with a smaller share of the power is too faint to be scaled to the model's own.
_TOO_FAINT_TO_SCALE = 1e-5
_LAG_FINENESS = 16  # The lag between the two is first sought on a grid this much finer than an FFT's.
_LAG_STEPS = 3  # Each step of Newton's method from there squares its error.


class EmulatedModes(SpectralWaveform):
    """The stand-in, which needs an anchor. It changes with each anchor, and as its `emulator` learns."""

    has_higher_modes = True

    def __init__(self, name: str, emulator: Emulator, band: Band) -> None:
        super().__init__(name)
        self._quick, self._emulator, self._band = lal_waveform(_QUICK), emulator, band
        self.parameters = self._quick.parameters
        self._scales = np.ones(len(ORDERS))
        self._anchors: dict[Source, Array] = {}
        earlier = replace(band, f_low=band.f_low * 2 / HIGHEST_ORDER)
        self._dominant = lru_cache(maxsize=2)(lambda source: self._quick.chirp(source, earlier))

    def check_source(self, source: Source) -> None:
        self._quick.check_source(source)
        self._emulator.check_source(source)

    def end_velocity(self, source: Source) -> float:
        return self._quick.end_velocity(source)

    def guide_chirp(self, source: Source, band: Band) -> Chirp:
        return self._dominant(source.face_on)

    def mode_groups(self, source: Source) -> Sequence[ModeGroup]:
        return [ModeGroup((k,), HIGHEST_ORDER, ((HIGHEST_ORDER, k),)) for k in ORDERS]

    def spectrum(self, source: Source, frequency: Array, f_low: float) -> Array:
        return np.asarray(self.spectra([source], frequency, f_low)[0, 0])

    def spectra(
        self, sources: Sequence[Source], frequency: Array, f_low: float, modes: Modes | None = None
    ) -> Array:
        source, spectra = sources[0], np.zeros((len(sources), 2, len(frequency)), complex)
        x, phases = frequency * source.seconds, np.array([each.phase or 0.0 for each in sources])
        shares = self._between_anchors.weights(source)
        for k in [modes[0][1]] if modes else ORDERS:
            quick, carried = self._parts(source, frequency, k)
            table = sum(
                share * each[k - 1] for share, each in zip(shares, self._anchors.values(), strict=True)
            )
            beyond = np.array([np.interp(x, self._emulator.nodes, row) for row in table])
            spectra += np.exp(1j * k * phases)[:, None, None] * (
                self._scales[k - 1] * quick + beyond * carried
            )
        return spectra

    def anchor(self, source: Source, frequency: Array, real: Array) -> None:
        """Take in the model's own harmonics on a uniform grid, with shape (orders, 2, frequencies)."""
        quick, carried = map(np.array, zip(*(self._parts(source, frequency, k) for k in ORDERS), strict=True))
        weights = 1 / self._band.noise.psd(frequency)
        real = _lined_up(real, quick, frequency, weights)
        shared, own = (((each * quick.conj()).real @ weights).sum(axis=1) for each in (real, quick))
        real, prior = real * (own[_DOMINANT] / shared[_DOMINANT]), _TOO_FAINT_TO_SCALE * own.sum()
        if not self._anchors:
            self._scales = ((shared * (own[_DOMINANT] / shared[_DOMINANT]) + prior) / (own + prior)).clip(
                min=0
            )
        beyond = (real - self._scales[:, None, None] * quick) / carried[:, None]
        x, nodes = frequency * source.seconds, self._emulator.nodes
        firsts = np.unique(x.searchsorted(np.sqrt(nodes[1:] * nodes[:-1])).clip(max=len(x) - 1))
        x, beyond = (
            np.add.reduceat(each, firsts, axis=-1) / steps(np.append(firsts, len(frequency)))
            for each in (x, beyond)
        )
        self._anchors[source] = np.array([[np.interp(nodes, x, row) for row in part] for part in beyond])
        known = np.array(list(map(place_of, self._anchors)))
        self._between_anchors = Regression(known, np.zeros((len(known), 1)), 1.0)

    def _parts(self, source: Source, frequency: Array, k: int) -> tuple[Array, Array]:
        """Give the quick harmonic k at an orbital phase of 0, and a smooth wave in step with it."""
        face_on, f_low = source.face_on, self._band.f_low
        dominant = ChirpWave(
            self._dominant(face_on), points_at(np.append(f_low, frequency * (2 / k))), rings=False
        )
        added, factor = self._emulator.ratio_at(face_on, frequency * (2 / k))
        turn, newtonian = np.exp(0.5j * k * added), newtonian_size(source, frequency)
        carried = newtonian * turn * np.exp(0.5j * k * (dominant.phase[1:] - dominant.phase[0]))
        if k == 2:
            turn *= (
                factor * (1 + AMPLITUDE_FLOOR * newtonian / (np.abs(dominant.rows[0, 1:]) + 1e-300))
            ).clip(max=_MOST_GAIN)
        quick = np.zeros((2, len(frequency)), complex)
        for group in self._quick.mode_groups(source):
            if group.orders == (k,):
                seen = Source(source.total, source.eta, spins=source.spins, inclination=source.inclination)
                quick = self._quick.spectra([seen], frequency, f_low, group.modes)[0] * turn
        return quick, carried


def _lined_up(real: Array, quick: Array, frequency: Array, weights: Array) -> Array:
    """Shift the real harmonics to the quick ones' time and orbital phase, and to their sign."""
    cross = (real[_DOMINANT] * quick[_DOMINANT].conj()).sum(axis=0) * weights
    count, omega = 2 ** math.ceil(math.log2(_LAG_FINENESS * len(cross))), 2 * math.pi * frequency
    lag = np.fft.fftfreq(count, frequency[1] - frequency[0])[np.abs(np.fft.fft(cross, count)).argmax()]
    for _ in range(_LAG_STEPS):
        value, first, second = (cross * np.exp(-1j * omega * lag)) @ omega[:, None] ** np.arange(3)
        lag += (value.conj() * first).imag / ((value.conj() * second).real - abs(first) ** 2)
    real = real * np.exp(-1j * omega * lag)
    shared = ((real * quick.conj()) @ weights).sum(axis=1)
    # The dominant harmonic leaves four orbital phases open, of which two also reverse the whole wave.
    phases = np.angle(shared[_DOMINANT]) / 2 + math.pi / 2 * np.arange(4)
    turns = np.exp(-1j * np.outer(phases, ORDERS)) * np.array((1, -1, 1, -1))[:, None]
    return np.asarray(real * turns[(turns @ shared).real.argmax(), :, None, None])
