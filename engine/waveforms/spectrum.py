"""The true Fourier transform of a chirp at any frequency, at a cost that ignores its length.

Z(ω) = ∫ v² exp(i(2Φ − ωt)) dt has two sources: the moment when the wave passes through ω, and the
abrupt end. Far from the end the first is stationary phase with its next correction. The second, and
both together over the last few cycles, are integrated numerically and interpolated. See docs/method.md.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array, Piecewise, equal_panels, gauss_rule, panel_nodes, steps, to_powers
from .chirp import Chirp

# The integrand is faded out over _REACH radians from its source. A Kaiser taper leaks the least.
_REACH = 32.0
_KAISER = np.kaiser(2**15, 14.0)
_TAPER = (1 - _KAISER.cumsum() / _KAISER.sum()).astype(np.float32)
_MAX_REACH = 1500.0
_MAX_CORRECTION = 0.01
_BELOW_BAND = 0.005  # In ln v: the first bin of a uniform grid can lie just under f_low.
_SURVEY = np.concatenate(([0.0], np.geomspace(1e-6, 0.1, 40), np.linspace(0.12, 1, 45)))


class Parts(NamedTuple):
    """Z(f) = chirp + end, and Z(−f). From `f_joined` up, `end` holds all of Z(f)."""

    chirp: Array
    end: Array
    negative: Array


class Spectrum:
    """The transform of one chirp for f_low ≤ |f| ≤ f_top, in seconds.

    `f_width` is the scale in Hz on which it changes near the end frequency.
    """

    def __init__(self, chirp: Chirp, f_top: float = 1e6) -> None:
        self.chirp = chirp
        self._to_omega = 2 * math.pi * chirp.source.seconds
        self._omega_end = 2 * chirp.v_end**3
        self._omega_top = max(f_top * self._to_omega, 1.5 * self._omega_end)
        # The survey runs backward from the end.
        inner_edges = chirp.track.edges[1:-1]
        self._u = -np.sort(
            np.concatenate(((chirp.u_end - chirp.u_start) * _SURVEY - chirp.u_end, -inner_edges))
        )
        track = chirp.track(self._u)
        self._omega = 2 * np.exp(3 * self._u)
        self._wait = np.maximum(-track[0], 1e-9)
        self._time_slope = np.maximum(track[2], 1e-9)
        self._span = -self._omega * self._wait - track[1]  # Phase between the two sources.
        self._width = 1 / np.interp(1.0, self._span, self._wait)
        unreliable = (np.abs(_correction(self._omega, track)) > _MAX_CORRECTION) & (self._u > chirp.u_low)
        reach = min(max(_REACH, 1.5 * float(self._span[unreliable].max(initial=0))), _MAX_REACH)
        u_joined = max(float(np.interp(reach, self._span, self._u)), chirp.u_low - _BELOW_BAND)
        self._omega_joined = 2 * math.exp(3 * u_joined)
        self.f_joined: float = chirp.f_end if chirp.model.spa else self._omega_joined / self._to_omega
        self.f_width: float = self._width / self._to_omega

    def transform(self, frequency: Array) -> tuple[Array, Array]:
        """Z(f) and Z(−f) at ascending frequencies."""
        parts = self.parts(frequency)
        return parts.chirp + parts.end, parts.negative

    def parts(self, frequency: Array) -> Parts:
        """The transform at ascending frequencies, by source."""
        omega = frequency * self._to_omega
        chirp = np.zeros(len(omega), complex)
        if count := frequency.searchsorted(self.f_joined):
            early = omega[:count]
            u = np.log(early / 2) / 3
            track = self.chirp.track.ascending(u)
            phase = track[1] - early * track[0] + math.pi / 4
            if not self.chirp.model.spa:
                phase += _correction(early, track).clip(-0.1, 0.1)
            # Once reduced to one turn, the phase keeps 1e-7 in single precision.
            turn = (phase - 2 * math.pi * np.rint(phase / (2 * math.pi))).astype(np.float32)
            size = self._stationary_size(u, early, track[2])
            chirp.real[:count], chirp.imag[:count] = size * np.cos(turn), size * np.sin(turn)
        if self.chirp.model.spa:
            return Parts(chirp, np.zeros_like(chirp), np.zeros_like(chirp))
        detuning = (np.concatenate((-omega[::-1], omega)) - self._omega_end) / self._width
        scale = self.chirp.source.seconds / np.sqrt(1 + detuning**2)
        end = np.empty(len(detuning), complex)
        end.real, end.imag = self._end_table.ascending(np.arcsinh(detuning)) * scale
        return Parts(chirp, end[len(omega) :], end[: len(omega)][::-1])

    def envelope(self, frequency: Array) -> tuple[Array, Array, Array]:
        """For planning: when each frequency is emitted, and rough sizes of Z and of the end's part."""
        omega = frequency * self._to_omega
        u = np.minimum(np.log(omega / 2) / 3, self.chirp.u_end)
        time, _, time_slope = self.chirp.track(u)[:3]
        size = self._stationary_size(u, omega, time_slope) * (omega < self._omega_end)
        end = self.chirp.v_end**2 * self.chirp.source.seconds / np.hypot(omega - self._omega_end, self._width)
        end *= not self.chirp.model.spa
        return time * self.chirp.source.seconds, np.maximum(size, end), end

    def _stationary_size(self, u: Array, omega: Array, time_slope: Array) -> Array:
        return (
            np.exp(2 * u)
            * np.sqrt(np.abs(time_slope) / omega)
            * (math.sqrt(2 * math.pi / 3) * self.chirp.source.seconds)
        )

    @cached_property
    def _end_table(self) -> Piecewise:
        """Re and Im of Z √(1 + d²) against asinh d; d is the detuning from the end frequency in widths."""
        edges, end_only_panels = self._frequency_panels()
        stretched = panel_nodes(edges)
        detuning = self._width * np.sinh(stretched.ravel())
        u, weights = self._time_rule()
        time, phase, time_slope = self.chirp.track(u)[:3]
        # Single precision is enough for phases taken from the end's, and its sines are thirty times faster.
        rows = np.array((np.ones(len(detuning)), -detuning), np.float32).T
        theta = rows @ np.array((phase - self._omega_end * time, time), np.float32)
        earlier = (2 * np.exp(3 * u) - self._omega_end).astype(np.float32) < -rows[:, 1:]
        # The end's part fades before the wave reaches its frequency; a joined transform fades after.
        split = stretched[:end_only_panels].size
        distance = np.empty_like(theta)
        distance[:split] = np.where(earlier[:split], _REACH, -theta[:split])
        distance[split:] = (theta[split:] - theta[split:].min(axis=1, keepdims=True)) * earlier[split:]
        damping = _TAPER.take((distance * np.float32(len(_TAPER) / _REACH)).astype(np.intp), mode="clip")
        weights = (weights * np.exp(2 * u) * time_slope).astype(np.float32)
        values = np.array([(wave(theta) * damping) @ weights for wave in (np.cos, np.sin)])
        return Piecewise(edges, to_powers(values.reshape(2, *stretched.shape) * np.cosh(stretched)))

    def _frequency_panels(self) -> tuple[Array, int]:
        """Edges in stretched detuning, and how many of the panels lie below `f_joined`."""
        bottom, zero, joined, top = (
            math.asinh((omega - self._omega_end) / self._width)
            for omega in (-self._omega_top, 0, self._omega_joined, self._omega_top)
        )
        # If the whole band is joined, the end's part is needed, and defined, only at negative frequencies.
        last = joined if self.f_joined > self.chirp.f_low else zero
        count = int((last - bottom) / 2.5) + 1
        below = bottom + np.arange(count + (last < joined)) * ((last - bottom) / count)
        surveyed = np.arcsinh((self._omega[::-1] - self._omega_end) / self._width)
        points = np.concatenate(([joined], surveyed[surveyed > joined], [2.0] * (top > 2), [top]))
        span = np.interp(points, surveyed, self._span[::-1])
        above = equal_panels(points, steps(points / 2.5 + np.minimum(points, 2) / 2 - span / 10))
        return np.concatenate((below, above)), len(below)

    def _time_rule(self) -> tuple[Array, Array]:
        """Nodes in u, backward from the end, that resolve every frequency still undamped there."""
        omega, wait = self._omega, self._wait
        # The slowest to fade are the lowest joined frequency and zero frequency.
        elapsed = omega * wait + self._span
        lead = self._omega_joined * wait - elapsed
        last = lead.argmin()
        count = max(last + (lead[last:] - lead[last]).searchsorted(_REACH), elapsed.searchsorted(_REACH)) + 1
        passing = np.minimum(np.sqrt(6 * _REACH * omega / self._time_slope), self._omega_end - omega)
        ending = np.minimum(self._omega_top + self._omega_end, _REACH / wait)
        rate = np.maximum(np.maximum(omega - self._omega_joined, passing), ending)
        shares = (rate[1:] + rate[:-1]) * steps(wait) / 64 + 1e-9
        edges = equal_panels(self._u[:count], shares[: count - 1])
        track_edges = self.chirp.track.edges
        narrow = track_edges[1:][steps(track_edges) < 0.02]
        if len(narrow):  # The phasing has a sharp feature, from a pole near the real axis.
            edges = np.union1d(edges, narrow[narrow > edges[-1]])[::-1]
        u, weights = gauss_rule(edges, 20)
        return u, -weights


def _correction(omega: Array, track: Array) -> Array:
    """The first correction to the stationary phase, in radians; −92ηv⁵/45 for a Newtonian chirp."""
    slope = np.maximum(track[2], 1e-9)
    p = track[3] / slope
    return (3 * track[4] / slope - 4 * p * p - 3 * p - 6) / (72 * omega * slope)
