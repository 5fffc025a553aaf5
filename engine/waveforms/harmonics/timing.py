"""When each harmonic of a wave passes through a frequency, and how far precession spreads that time."""

import math

import numpy as np

from ...numerics.panels import Array
from ...physics.added.phase import AddedPhase
from ...physics.source import Source
from ..inspiral.chirp import Chirp

_FAINT_SIDEBAND = 3e-3  # A sideband of precession with less of the wave's amplitude need not be resolved.
_MOST_SIDEBANDS = 4  # The ℓ = 2 modes have five harmonics of the precession.
_FASTEST_PRECESSION = 0.4  # In v. The precession of the merger is counted as if it were that at this speed.


class Timing:
    """The stationary phase of a wave's harmonics, from the chirp of its dominant one.

    The harmonic k passes through f when the dominant one passes through 2f/k. From the ringdown or the end
    on, time stands still. The chirp may lack the `added` phase.
    """

    def __init__(self, chirp: Chirp, added: AddedPhase | None = None) -> None:
        self._chirp, self._added = chirp, added
        self.f_peak = chirp.f_peak

    def time(self, frequency: Array, harmonic: int = 2) -> Array:
        """Give the time in seconds."""
        source = self._chirp.source
        v = source.velocity(frequency * (2 / harmonic))
        time = self._chirp.at(np.log(np.minimum(v, source.velocity(self.f_peak)))).time
        if self._added:
            time = time + self._added.through_the_merger(v)[1]
        return time * source.seconds

    def phase(self, frequency: Array, harmonic: int = 2) -> Array:
        """Give the phase of the harmonic's spectrum, but for a constant."""
        source = self._chirp.source
        v = source.velocity(frequency * (2 / harmonic))
        track = self._chirp.at(np.log(np.minimum(v, source.velocity(self.f_peak))))
        phase = track.phase - 2 * v**3 * track.time
        if self._added:
            phase -= self._added.through_the_merger(v)[0]
        return np.asarray(harmonic / 2 * phase)


def precession_delay(source: Source, frequency: Array) -> Array:
    """Give the seconds between the dominant harmonic and the farthest of its sidebands that matters.

    The sideband n gains n times the precession's phase α, and has about tanⁿ(β/2) of the amplitude, where β
    is the opening angle of the cone (Fairhurst et al. 2020). A spin precesses at (2 + 3m′/2m) J v⁶.
    """
    if not source.precesses:
        return np.zeros_like(frequency)
    v = np.minimum(source.velocity(frequency), _FASTEST_PRECESSION)
    shares = np.array(source.shares)
    across = shares**2 * np.abs(source.in_plane_vectors)
    along = source.eta / v + shares**2 @ source.spins
    total = np.hypot(along, across.sum())
    delays = []
    for share, size in zip(shares, across, strict=True):
        tangent = (size / (np.hypot(along, size) + along + 1e-300)).clip(1e-300, 0.5)
        sidebands = np.minimum(math.log(_FAINT_SIDEBAND) / np.log(tangent), _MOST_SIDEBANDS)
        per_e_fold = (2 + 1.5 * (1 - share) / share) * total * 5 / (96 * source.eta * v**2)
        delays.append(sidebands * per_e_fold / (2 * math.pi * frequency))
    return np.asarray(np.maximum(*delays))
