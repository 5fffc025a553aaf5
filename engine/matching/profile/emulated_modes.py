"""A quick stand-in for a slow model with higher modes, as it is seen at an inclination.

It is IMRPhenomXHM, with each harmonic turned by its share of the ratio that the face-on emulator has learnt.
To that is added what the model's own harmonics had beyond it, as a share of the quick ones. That is
interpolated between the anchors, which are the few sources at which they were told apart.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array, steps
from ...physics.parameters import NONE
from ...physics.source import Source
from ...waveforms.harmonics.decomposition import ModeGroup, Modes
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.lalsuite.waveform import lal_waveform
from ...waveforms.spectral import SpectralWaveform
from ..orientations.phases import HIGHEST_ORDER
from .emulator import Emulator
from .lining_up import ORDERS, lined_up
from .ratio import AMPLITUDE_FLOOR, BLACK_HOLES, NODE_SPACING, newtonian_size
from .regression import Regression, place_of
from .waves import ChirpWave, points_at

_QUICK = "lal:IMRPhenomXHM"
_MOST_GAIN = 3.0  # Where the quick model has all but died away, it is raised by no more than this factor.
# A quick harmonic with a smaller share of the power is too faint to be scaled to the model's own.
_TOO_FAINT_TO_SCALE = 1e-5
# Under this share of a Newtonian chirp, a quick harmonic no longer tells how the model's own one changes.
_TOO_FAINT_TO_FOLLOW = 0.005
_LEAST_SPREAD = 1e-4  # As a share of the wave's norm. Even a copy of the quick model may change by this much.
_NOISES = (1e-7, 1e-6, 1e-5)  # As for the ratio, but smaller, since a real match is exact at its own anchor.
_PACES = (1, 2, 4, 8)  # A model's harmonics can change faster with the parameters than its ratio does.


class EmulatedModes(SpectralWaveform):
    """The stand-in, which needs an anchor. It changes with each anchor, and as its `emulator` learns."""

    has_higher_modes = True

    def __init__(self, name: str, emulator: Emulator, band: Band) -> None:
        super().__init__(name)
        self._quick, self._emulator, self._band = lal_waveform(_QUICK), emulator, band
        self.reach = 1.0  # The frequency at which the model's wave ends, over that at which it does face-on.
        self._scales = np.ones(len(ORDERS))
        self._anchors: dict[Source, Array] = {}
        earlier = replace(band, f_low=band.f_low * 2 / HIGHEST_ORDER)
        self._carrier = emulator.carrier.for_band(earlier)
        self._dominant = lru_cache(maxsize=2)(lambda source: lal_waveform(BLACK_HOLES).chirp(source, earlier))

    def check_source(self, source: Source) -> None:
        self._quick.check_source(_bare(source))
        self._emulator.check_source(source)

    def split(self, source: Source, f_low: float) -> tuple[Source, None]:
        """Leave any added terms to the ratio, which has them."""
        return source, None

    def end_velocity(self, source: Source) -> float:
        own = math.cbrt(math.pi * self.reach * self._emulator.end_at(source))
        return min(self._quick.end_velocity(_bare(source)), own)

    def guide_chirp(self, source: Source, band: Band) -> Chirp:
        return (source.tides != NONE and self._carrier.chirp(source)) or self._dominant(_bare(source))

    def mode_groups(self, source: Source) -> Sequence[ModeGroup]:
        return [ModeGroup((k,), HIGHEST_ORDER, ((HIGHEST_ORDER, k),)) for k in ORDERS]

    def spectrum(self, source: Source, frequency: Array, f_low: float) -> Array:
        return np.asarray(self.spectra([source], frequency, f_low)[0, 0])

    def spectra(
        self, sources: Sequence[Source], frequency: Array, f_low: float, modes: Modes | None = None
    ) -> Array:
        source, spectra = sources[0], np.zeros((len(sources), 2, len(frequency)), complex)
        phases = np.array([each.phase or 0.0 for each in sources])
        for k in [modes[0][1]] if modes else ORDERS:
            harmonic = self._expected(source, frequency, k, self._shapes(source, frequency, k))
            spectra += np.exp(1j * k * phases)[:, None, None] * harmonic
        return spectra

    def doubt(self, source: Source) -> float:
        """Estimate the error of what lies beyond the quick harmonics, as a share of the wave's norm."""
        return self._between_anchors.doubt(source)

    def anchor(self, source: Source, frequency: Array, real: Array, lag: float | None = None) -> None:
        """Take in the model's own harmonics, with shape (orders, 2, frequencies).

        Unless the frequencies are evenly spaced, `lag` says roughly how far its time is from the emulator's.
        """
        shapes = np.array([self._shapes(source, frequency, k) for k in ORDERS])
        expected = np.array([self._expected(source, frequency, k, shapes[k - 1]) for k in ORDERS])
        x, weights = frequency * source.seconds, np.gradient(frequency) / self._band.noise.psd(frequency)
        real, sizes = lined_up(real, expected, frequency, weights, lag), np.abs(shapes) ** 2
        if not self._anchors:
            self._calibrate(real, shapes, x, weights)
        missed = real - self._scales[:, None, None] * shapes[:, 0]
        factors = missed[:, None] * shapes.conj() / sizes.sum(axis=1, keepdims=True)
        self._anchors[source] = self._at_the_nodes(x, factors)
        self._tables = np.array(list(self._anchors.values()))
        known = np.array(list(map(place_of, self._anchors)))
        changes = (self._tables * self._loudness).reshape(len(known), -1).view(float)
        self._between_anchors = Regression(known, changes, self._usual_spread, _NOISES, _PACES)

    def _calibrate(self, real: Array, shapes: Array, x: Array, weights: Array) -> None:
        """Learn from the first anchor how loud each harmonic is, and how far it is from the quick one."""
        quick = shapes[:, 0]
        shared, own = (((each * quick.conj()).real @ weights).sum(axis=1) for each in (real, quick))
        prior, weights = _TOO_FAINT_TO_SCALE * own.sum(), weights / own.sum()
        self._scales = ((shared + prior) / (own + prior)).clip(min=0)
        missed = np.abs(real - self._scales[:, None, None] * quick) ** 2 @ weights
        self._usual_spread = max(math.sqrt(missed.sum()), _LEAST_SPREAD)
        for_each_node = np.abs(shapes) ** 2 * weights * NODE_SPACING / np.gradient(np.log(x))
        self._loudness = np.sqrt(self._at_the_nodes(x, for_each_node, outside=0.0))

    def _at_the_nodes(self, x: Array, values: Array, outside: float | None = None) -> Array:
        """Average rows that are given against m·f around each of the emulator's nodes."""
        nodes = self._emulator.nodes
        firsts = np.unique(x.searchsorted(np.sqrt(nodes[1:] * nodes[:-1])).clip(max=len(x) - 1))
        counts = steps(np.append(firsts, len(x)))
        x, values = (np.add.reduceat(each, firsts, axis=-1) / counts for each in (x, values))
        return np.apply_along_axis(lambda row: np.interp(nodes, x, row, outside, outside), -1, values)

    def _expected(self, source: Source, frequency: Array, k: int, shapes: Array) -> Array:
        """Give the harmonic k at an orbital phase of 0."""
        if not self._anchors:
            return np.asarray(shapes[0])
        table = np.tensordot(self._between_anchors.weights(source), self._tables[:, k - 1], 1)
        x, nodes = frequency * source.seconds, self._emulator.nodes
        factors = np.array([[np.interp(x, nodes, row) for row in rows] for rows in table])
        return np.asarray(self._scales[k - 1] * shapes[0] + (factors * shapes).sum(axis=0))

    def _shapes(self, source: Source, frequency: Array, k: int) -> Array:
        """Give the quick harmonic k, and a faint wave in step with it, which stands in where that fades."""
        bare, f_low, emulator = _bare(source), self._band.f_low, self._emulator
        points = points_at(np.append(f_low, frequency * (2 / k)))
        dominant = ChirpWave(self._dominant(bare), points, rings=False)
        newtonian, size = newtonian_size(source, points.frequency[1:]), np.abs(dominant.rows[0, 1:])
        added, factor = emulator.ratio_at(source, points.frequency[1:])
        if emulator.carrier.merges and source.tides == NONE:
            factor = factor * (size + AMPLITUDE_FLOOR * newtonian)
        else:  # The carrier is then another wave than the quick model's dominant one.
            phase, own_size = self._carrier.at(source, points.frequency)
            gained = phase - dominant.phase
            added, factor = added + gained[1:] - gained[0], factor * own_size[1:]
        turn = np.exp(0.5j * k * added)
        in_step = turn * np.exp(0.5j * k * (dominant.phase[1:] - dominant.phase[0]))
        faint = _TOO_FAINT_TO_FOLLOW * newtonian_size(source, frequency) * in_step
        if k == 2:
            turn *= (factor / (size + 1e-300)).clip(max=_MOST_GAIN)
        quick = np.zeros((2, len(frequency)), complex)
        seen = Source(source.total, source.eta, spins=source.spins, inclination=source.inclination)
        for group in self._quick.mode_groups(seen):
            if group.orders == (k,):
                quick = self._quick.spectra([seen], frequency, f_low, group.modes)[0] * turn
        shares = source.plus_share, -1j * math.cos(source.inclination or 0.0)
        return np.array((quick, np.outer(shares, faint)))


def _bare(source: Source) -> Source:
    """Give the black holes of the same masses and spins, seen face-on."""
    return Source(source.total, source.eta, spins=source.spins)
