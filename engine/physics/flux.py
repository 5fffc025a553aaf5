"""Newton-normalized flux functions (Sec. IV), and their poles and zeros."""

import math
from dataclasses import dataclass
from typing import Protocol

from ..numerics.elementwise import Real, log
from ..numerics.pade import pade
from ..numerics.series import Series, add, divide, evaluate, multiply, positive_roots, sign_changes
from .coefficients import FluxSeries
from .energy import Scales

_SCAN_POINTS = 250  # With a logarithm there is no polynomial to solve, so zeros are bracketed on a grid.


class Flux(Protocol):
    """F̂ and the factored f̂ of Eq. 4.4 against v, and where F̂ has poles and zeros."""

    def F_hat(self, v: Real) -> Real: ...

    def f_hat(self, v: Real) -> Real: ...

    def poles(self, v_limit: float) -> list[float]: ...

    def zeros(self, v_limit: float) -> list[float]: ...


@dataclass(frozen=True)
class TaylorFlux:
    """F̂ = Σ (plain_k + logs_k ln v) v^k, Eq. 4.1."""

    plain: Series
    logs: Series
    v_pole: float

    def F_hat(self, v: Real) -> Real:
        return _with_logs(self.plain, self.logs, v)

    def f_hat(self, v: Real) -> Real:
        """The factored flux, truncated at the same order."""
        return _with_logs(_factor_pole(self.plain, self.v_pole), _factor_pole(self.logs, self.v_pole), v)

    def poles(self, v_limit: float) -> list[float]:
        return []

    def zeros(self, v_limit: float) -> list[float]:
        return _zeros_with_logs(self.plain, self.logs, v_limit)


@dataclass(frozen=True)
class PadeFlux:
    """f̂ = [1 + ln(v / v_scale) Σ ℓ_k v^k] top / bottom, and F̂ = f̂ / (1 − v / v_pole); Eqs. 4.6, 4.7."""

    top: Series
    bottom: Series
    ell: Series
    v_scale: float
    v_pole: float

    def F_hat(self, v: Real) -> Real:
        return self.f_hat(v) / (1 - v / self.v_pole)

    def f_hat(self, v: Real) -> Real:
        rational = evaluate(self.top, v) / evaluate(self.bottom, v)
        return rational * (1 + evaluate(self.ell, v) * log(v / self.v_scale)) if any(self.ell) else rational

    def poles(self, v_limit: float) -> list[float]:
        return sorted(positive_roots(self.bottom, v_limit) + ([self.v_pole] if self.v_pole < v_limit else []))

    def zeros(self, v_limit: float) -> list[float]:
        log_zeros = _zeros_with_logs(add([1.0], self.ell, -math.log(self.v_scale)), self.ell, v_limit)
        return sorted(positive_roots(self.top, v_limit) + log_zeros)


def pade_flux(series: FluxSeries, scales: Scales, shape: tuple[int, int]) -> PadeFlux:
    """Eq. 4.6, with the numerator and denominator degrees of `shape`."""
    factored, ell = factored_series(series, scales)
    top, bottom = pade(factored, *shape)
    return PadeFlux(top, bottom, ell, scales.v_lso, scales.v_pole)


def factored_series(series: FluxSeries, scales: Scales) -> tuple[list[float], list[float]]:
    """f_k and ℓ_k of Eq. 4.5, both indexed by the power of v."""
    rescaled = add(series.plain, series.logs, math.log(scales.v_lso))
    return _factor_pole(rescaled, scales.v_pole), divide(series.logs, rescaled, len(rescaled))


def _factor_pole(series: Series, v_pole: float) -> list[float]:
    return multiply(series, [1.0, -1 / v_pole])[: len(series)]


def _with_logs(plain: Series, logs: Series, v: Real) -> Real:
    return evaluate(plain, v) + evaluate(logs, v) * log(v) if any(logs) else evaluate(plain, v)


def _zeros_with_logs(plain: Series, logs: Series, v_limit: float) -> list[float]:
    if not any(logs):
        return positive_roots(plain, v_limit)
    import numpy as np  # A look-up evaluates no flux, and starts faster without it.

    points = np.linspace(1e-3, 1, _SCAN_POINTS) * v_limit
    positive = _with_logs(plain, logs, points) > 0
    brackets = (points[i : i + 2].tolist() for i in np.flatnonzero(positive[1:] != positive[:-1]))
    return [float(v) for ends in brackets for v in sign_changes(lambda v: _with_logs(plain, logs, v), ends)]
