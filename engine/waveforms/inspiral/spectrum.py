"""The true Fourier transform of a chirp at any frequency, at a cost that ignores its length.

Z(ω) = ∫ v² exp(i(2Φ − ωt)) dt has two sources: the moment when the wave passes through ω, and the
abrupt end. Far from the end, that moment gives the stationary phase approximation with its next correction.
The end's part comes from `end_table`, as does all of Z over the last few cycles. See docs/method.md.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from ... import kernel
from ...numerics.panels import Array
from ...numerics.tuning import (
    BELOW_BAND,
    CHIRP_SURVEY,
    CORRECTION_CAP,
    LEAST_TIME,
    LEAST_TOP,
    MAX_CORRECTION,
    MAX_REACH,
    REACH,
    REACH_BEYOND_DOUBT,
    SMOOTH_END,
)
from .chirp import Chirp, Track
from .end_table import Approach, End, end_table


class Parts(NamedTuple):
    """Z(f) = chirp + end, and Z(−f). From `f_joined` up, `end` holds all of Z(f)."""

    chirp: Array
    end: Array
    negative: Array


class Envelope(NamedTuple):
    """The time at which each frequency is emitted, and estimates of |Z| and of the end's part of it."""

    time: Array
    size: Array
    end_size: Array


class Spectrum:
    """The transform of one chirp for f_low ≤ |f| ≤ f_top, in seconds. Inside, ω is in units of 1 / mass."""

    def __init__(self, chirp: Chirp, f_top: float) -> None:
        self.chirp = chirp
        omega_end = 2 * chirp.v_end**3
        omega_top = max(f_top * self._to_omega, LEAST_TOP * omega_end)
        if chirp.in_frequency_domain:
            self._end = End(omega_end, SMOOTH_END * omega_end, omega_end, omega_top)
            return
        approach, track = _approach(chirp)
        # The ripples' width is 1 / the time in which the chirp gains its last radian on a steady wave.
        width = 1 / float(np.interp(1.0, approach.span, approach.wait))
        if chirp.spa:
            self._end = End(omega_end, width, omega_end, omega_top)
            return
        # The numerical table must reach back past every point at which stationary phase is inaccurate.
        doubtful = (np.abs(_correction(approach.omega, track)) > MAX_CORRECTION) & (approach.u > chirp.u_low)
        reach = min(max(REACH, REACH_BEYOND_DOUBT * float(approach.span[doubtful].max(initial=0))), MAX_REACH)
        u_joined = max(float(np.interp(reach, approach.span, approach.u)), chirp.u_low - BELOW_BAND)
        self._end = End(omega_end, width, 2 * math.exp(3 * u_joined), omega_top)
        self._end_table = end_table(chirp, approach, self._end)

    def of(self, heavier: Chirp) -> "Spectrum":
        """Return the spectrum of the same chirp at a larger total mass, whose f_top is lower by as much."""
        other = copy.copy(self)
        other.chirp = heavier
        return other

    @property
    def f_joined(self) -> float:
        """The frequency above which the stationary point is too near the end to be treated apart from it."""
        return self.chirp.f_end if self.chirp.spa else self._end.omega_joined / self._to_omega

    @property
    def f_width(self) -> float:
        """The scale in Hz on which the transform changes near the end frequency."""
        return self._end.width / self._to_omega

    def transform(self, frequency: Array) -> tuple[Array, Array]:
        """Evaluate Z(f) and Z(−f) at ascending frequencies."""
        parts = self.parts(frequency)
        return parts.chirp + parts.end, parts.negative

    def parts(self, frequency: Array) -> Parts:
        """Evaluate the transform at ascending frequencies, with the chirp's and the end's parts apart."""
        omega = frequency * self._to_omega
        chirp = np.zeros(len(omega), complex)
        if early := frequency.searchsorted(self.f_joined):
            chirp.real[:early], chirp.imag[:early] = self._stationary_part(omega[:early])
        if self.chirp.spa:
            return Parts(chirp, np.zeros_like(chirp), np.zeros_like(chirp))
        detuning = (np.concatenate((-omega[::-1], omega)) - self._end.omega) / self._end.width
        scale = self.chirp.source.seconds / np.sqrt(1 + detuning**2)
        end = np.empty(len(detuning), complex)
        end.real, end.imag = self._end_table.ascending(np.arcsinh(detuning)) * scale
        return Parts(chirp, end[len(omega) :], end[: len(omega)][::-1])

    def envelope(self, frequency: Array) -> Envelope:
        omega, seconds = frequency * self._to_omega, self.chirp.source.seconds
        u = np.minimum(np.log(omega / 2) / 3, self.chirp.u_end)
        track = self.chirp.polynomials_at(u)
        size = np.abs(self._stationary_size(u, omega, track)) * (omega < self._end.omega)
        # A steady wave that stops has the transform v² / (ω − ω_end).
        end = self.chirp.v_end**2 * seconds / np.hypot(omega - self._end.omega, self._end.width)
        end *= not self.chirp.spa
        return Envelope(track.time * seconds, np.maximum(size, end), end)

    @property
    def _to_omega(self) -> float:
        return 2 * math.pi * self.chirp.source.seconds

    def _stationary_part(self, omega: Array) -> tuple[Array, Array]:
        """Evaluate Re and Im of the contribution from the moment at which 2 dΦ/dt = ω."""
        u = np.log(omega / 2) / 3
        track = self.chirp.at_ascending(u)
        phase = track.phase if self.chirp.tabulated else track.phase - omega * track.time + math.pi / 4
        if not self.chirp.spa:
            phase += _correction(omega, track).clip(-CORRECTION_CAP, CORRECTION_CAP)
        # Reduced modulo 2π, the phase is good to 1e-7 in single precision, whose sines are faster.
        turn = (phase - 2 * math.pi * np.rint(phase / (2 * math.pi))).astype(np.float32)
        size = self._stationary_size(u, omega, track)
        return size * np.cos(turn), size * np.sin(turn)

    def _stationary_size(self, u: Array, omega: Array, track: Track) -> Array:
        """Give the amplitude v² √(2π / (dω/dt)). A model given in frequency has Eq. 2.7's Newtonian dt/du."""
        source, newtonian = self.chirp.source, self.chirp.in_frequency_domain
        if self.chirp.tabulated:
            return track.dt_du * source.seconds
        dt_du = 5 / (32 * source.eta) * np.exp(-8 * u) if newtonian else np.abs(track.dt_du)
        size: Array = np.exp(2 * u) * np.sqrt(dt_du / omega) * (math.sqrt(2 * math.pi / 3) * source.seconds)
        return size


class CompiledSpectrum:
    """A chirp's Fourier transform, as `Spectrum` gives it, but held by the compiled kernel."""

    def __init__(self, chirp: Chirp, handle: "kernel.SpectrumHandle") -> None:
        self.chirp, self.handle = chirp, handle

    def of(self, heavier: Chirp) -> "CompiledSpectrum":
        return CompiledSpectrum(heavier, self.handle)

    def transform(self, frequency: Array) -> tuple[Array, Array]:
        return self.handle.transform(self.chirp.source.seconds, frequency)


AnySpectrum = Spectrum | CompiledSpectrum


def spectrum_of(chirp: Chirp, f_top: float) -> AnySpectrum:
    """Make a chirp's spectrum up to f_top: with the compiled kernel if there is one, or else with NumPy."""
    if not kernel.active:
        return Spectrum(chirp, f_top)
    source = chirp.source
    omega_top = 2 * math.pi * source.seconds * f_top
    if chirp.tabulated:
        handle = kernel.active.Spectrum(chirp.edges, chirp.powers, chirp.u_low, omega_top, True, 0.0, True)
        return CompiledSpectrum(chirp, handle)
    newtonian_eta = source.eta if chirp.in_frequency_domain else 0.0
    handle = kernel.active.Spectrum(
        chirp.edges, chirp.powers, chirp.u_low, omega_top, chirp.spa, newtonian_eta
    )
    return CompiledSpectrum(chirp, handle)


def _approach(chirp: Chirp) -> tuple[Approach, Track]:
    """Sample the chirp from its end backward, most densely near the end."""
    surveyed = chirp.u_end - (chirp.u_end - chirp.u_start) * CHIRP_SURVEY
    u = np.sort(np.concatenate((surveyed, chirp.edges[1:-1])))[::-1]
    track, omega = chirp.at(u), 2 * np.exp(3 * u)
    wait = np.maximum(-track.time, LEAST_TIME)
    return Approach(u, omega, wait, np.maximum(track.dt_du, LEAST_TIME), -omega * wait - track.phase), track


def _correction(omega: Array, track: Track) -> Array:
    """Give the first correction to the stationary phase, in radians: −92ηv⁵/45 for a Newtonian chirp."""
    slope = np.maximum(track.dt_du, LEAST_TIME)
    bend = track.d2t_du2 / slope
    correction: Array = (3 * track.d3t_du3 / slope - 4 * bend * bend - 3 * bend - 6) / (72 * omega * slope)
    return correction
