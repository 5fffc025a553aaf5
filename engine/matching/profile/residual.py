"""What is left of the signal once a template is subtracted, at its best time, phase and amplitude."""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.panels import Array
from ...numerics.tuning import SECOND_DIRECTION
from ..planes import no_power
from .target import Target

# Lags are measured by the radians, rms over the signal's power, by which they turn its phase.
_LAG_DIFFERENCE = 1e-3  # The spacing of the three lags through which a parabola is drawn.
_LAG_SETTLED = 2e-3  # After a move this short, the next would change the match by under 1e-10.
_LONGEST_LAG_MOVE = 0.5  # A parabola describes the peak over about this much.
_MOST_LAG_MOVES = 12  # Near a top, one or two are enough.
_SCANNED_LAGS = np.linspace(-8, 8, 41)  # A poor template's peak may be this far from where its phase says.
_IN_PHASE = 0.7  # A correlation under this share of the most that it could be may peak at a far lag.
_POWER_QUANTILES = np.linspace(
    0.05, 0.95, 13
)  # The group delay at these shares of the power gives such lags.
_FFT_OVERSAMPLING = 2  # At least this many lags to a radian, so that the FFT lands on the peak.


class Alignment(NamedTuple):
    """A template that is lined up with the signal.

    `loss` is 1 − match², the power of the residual of a signal of unit norm, at the signal's worst phase.
    `signal` is the signal at that phase, with the template's phase and `lag` taken out. The real `mixture` of
    the template's two rows comes closest to it.
    """

    loss: float
    lag: float
    signal: Array
    mixture: Array


class Aligner:
    """Lines templates up with one signal."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.power = (np.abs(target.rows) ** 2).sum(axis=0)
        self.power /= self.power.sum()
        self.omega = 2 * math.pi * target.cells.frequency
        centred = self.omega - self.power @ self.omega
        self._radian = 1 / math.sqrt(self.power @ centred**2)
        self._conjugates = target.rows.conj()
        self._has_one_phase = not target.rows[1].any()
        self._three_lags = np.exp(1j * self._radian * _LAG_DIFFERENCE * np.outer(self.omega, (-1, 0, 1)))
        if target.cells.span is None:
            self._scan = np.exp(1j * self._radian * np.outer(centred, _SCANNED_LAGS))

    def align(self, phase: Array, rows: Array, cover: Array, lag: float, scan: bool) -> Alignment:
        """Find the minimax match near a lag. With `scan`, or on the bins of an FFT, look further afield."""
        covered = rows * cover
        (first, shared), (_, second) = (covered.view(float) @ rows.view(float).T).tolist()
        if not 0 < first < math.inf:
            raise no_power()
        rest = second - shared * shared / first
        scale = 1 / math.sqrt(rest) if rest > SECOND_DIRECTION**2 * first else 0.0
        to_orthonormal = np.array(((1 / math.sqrt(first), 0.0), (-shared / first * scale, scale)))
        products = ((to_orthonormal @ covered)[:, None] * self._conjugates).reshape(4, -1)
        # A wave with one polarization has no phase to vary, and its match is the larger singular value.
        sign = 1 if self._has_one_phase or not scale else -1
        difference = phase - self.target.phase
        if scan or self.target.cells.span:
            lag = self._best_lag(products[0], difference, lag)
        move = 0.0
        for _ in range(_MOST_LAG_MOVES):
            lag += move * self._radian
            turn = np.exp(1j * (difference + lag * self.omega))
            matrices = ((products * turn) @ self._three_lags).real.T.tolist()
            before, here, after = (_singular_value(each, sign) for each in matrices)
            slope, bend = (after - before) / 2, 2 * here - before - after
            move = (
                _LAG_DIFFERENCE * slope / max(bend, abs(slope) * _LAG_DIFFERENCE / _LONGEST_LAG_MOVE, 1e-300)
            )
            if abs(move) < _LAG_SETTLED:
                lag += move * self._radian
                turn *= np.exp((1j * move * self._radian) * self.omega)
                break
        a, b, c, d = (products @ turn).real.tolist()
        # The signal's phase is the singular vector of the matrix of overlaps.
        angle = math.atan2(sign * 2 * (a * b + c * d), sign * (a * a + c * c - b * b - d * d)) / 2
        cos, sin = math.cos(angle), math.sin(angle)
        along, across = a * cos + b * sin, c * cos + d * sin
        signal = (np.array((cos, sin)) @ self.target.rows) * turn.conj()
        return Alignment(1 - along**2 - across**2, lag, signal, np.array((along, across)) @ to_orthonormal)

    def _best_lag(self, product: Array, difference: Array, lag: float) -> float:
        if (span := self.target.cells.span) is None:
            lags = np.array([lag])
            if (heights := self._scanned(product, difference, lags)).max() < _IN_PHASE * np.abs(
                product
            ).sum():
                # Parts of the band then add in phase at lags of their own, where the phase is stationary.
                sizes = np.abs(product[:-1]).cumsum()
                k = sizes.searchsorted(_POWER_QUANTILES * sizes[-1])
                lags = np.append(
                    lags, (difference[k] - difference[k + 1]) / (self.omega[k + 1] - self.omega[k])
                )
                heights = self._scanned(product, difference, lags)
            row, column = divmod(int(heights.argmax()), len(_SCANNED_LAGS))
            return float(lags[row] + self._radian * _SCANNED_LAGS[column])
        count = 1 << math.ceil(math.log2(_FFT_OVERSAMPLING * max(len(product), span / self._radian)))
        peak = int(np.abs(np.fft.ifft(product * np.exp(1j * difference), count)).argmax())
        return span * (peak / count - (peak > count / 2))

    def _scanned(self, product: Array, difference: Array, lags: Array) -> Array:
        """Correlate over a range around each lag, which makes a row."""
        return np.asarray(
            np.abs((product * np.exp(1j * (difference + np.outer(lags, self.omega)))) @ self._scan)
        )


def _singular_value(matrix: list[float], sign: int) -> float:
    """Give the larger singular value of a 2×2 matrix for a sign of 1, and the smaller for −1."""
    a, b, c, d = matrix
    return abs(math.hypot(a + d, b - c) + sign * math.hypot(a - d, b + c)) / 2


class Detrender:
    """Takes from a phase the straight line in frequency that a shift in time and phase would absorb."""

    def __init__(self, omega: Array, weights: Array) -> None:
        self.weights = weights / (weights.sum() + 1e-300)
        self._centred = omega - self.weights @ omega
        moments = self.weights * self._centred
        self._to_slope = moments / (moments @ self._centred + 1e-300)

    def slope(self, phase: Array) -> float:
        return float(self._to_slope @ phase)

    def __call__(self, phases: Array) -> Array:
        level = phases - (phases @ self.weights)[..., None]
        return np.asarray(level - (level @ self._to_slope)[..., None] * self._centred)
