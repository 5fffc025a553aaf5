"""Newton-normalized flux functions (Sec. IV), and their poles and zeros."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics.pade import pade
from ..numerics.series import Series, add, divide, evaluate, multiply, positive_roots, sign_changes
from .coefficients import flux_series
from .energy import energy, two_pn_scales
from .exact_flux import V_MAX, exact_flux
from .models import Model

_SCAN = np.linspace(1e-3, 1, 250)


@dataclass(frozen=True)
class TaylorFlux:
    """F̂ = Σ (plain_k + logs_k ln v) v^k."""

    plain: Series
    logs: Series
    v_pole: float

    def F_hat(self, v: Any) -> Any:
        return _with_logs(self.plain, self.logs, v)

    def f_hat(self, v: Any) -> Any:
        """The factored flux, truncated at the same order."""
        return _with_logs(_factor_pole(self.plain, self.v_pole), _factor_pole(self.logs, self.v_pole), v)

    def poles(self, v_limit: float = 1.0) -> list[float]:
        return []

    def zeros(self, v_limit: float = 1.0) -> list[float]:
        return _scanned_zeros(self.plain, self.logs, v_limit)


@dataclass(frozen=True)
class PadeFlux:
    """f̂ = [1 + ln(v / v_scale) Σ ℓ_k v^k] top / bottom, and F̂ = f̂ / (1 − v / v_pole); Eqs. 4.6, 4.7."""

    top: Series
    bottom: Series
    ell: Series
    v_scale: float
    v_pole: float

    def F_hat(self, v: Any) -> Any:
        return self.f_hat(v) / (1 - v / self.v_pole)

    def f_hat(self, v: Any) -> Any:
        rational = evaluate(self.top, v) / evaluate(self.bottom, v)
        return rational * (1 + evaluate(self.ell, v) * _log(v / self.v_scale)) if any(self.ell) else rational

    def poles(self, v_limit: float = 1.0) -> list[float]:
        return sorted(positive_roots(self.bottom, v_limit) + ([self.v_pole] if self.v_pole < v_limit else []))

    def zeros(self, v_limit: float = 1.0) -> list[float]:
        log_zeros = _scanned_zeros(add([1.0], self.ell, -math.log(self.v_scale)), self.ell, v_limit)
        return sorted(positive_roots(self.top, v_limit) + log_zeros)


class ExactFlux:
    """The numerical test-mass flux; NaN beyond the last stable orbit."""

    v_pole = 1 / math.sqrt(3)

    def F_hat(self, v: Any) -> Any:
        return np.where(v <= V_MAX * (1 + 1e-12), exact_flux(np.minimum(v, V_MAX)), np.nan)

    def f_hat(self, v: Any) -> Any:
        return self.F_hat(v) * (1 - v / self.v_pole)

    def poles(self, v_limit: float = 1.0) -> list[float]:
        return []

    zeros = poles


Flux = TaylorFlux | PadeFlux | ExactFlux


def flux(model: Model, theory: str, eta: float, kappa0: float) -> Flux:
    """The model's flux function."""
    if model.family == "X" and theory == "test-mass":
        return ExactFlux()
    v_pole, v_scale = two_pn_scales(theory, eta)
    if model.family == "T":
        return TaylorFlux(*flux_series(theory, eta, model.order), v_pole)
    if model.order < 2:  # Nothing at these orders tells of a pole, so the flux stays Newtonian.
        v_pole = math.inf
    elif theory != "modern":  # There the higher Padés have complex poles; LALSuite keeps the 2PN ones too.
        own = energy(model, theory, eta, kappa0)
        if own.v_pole and own.v_lso:
            v_pole, v_scale = own.v_pole, own.v_lso
    series, ell = factored_series(theory, eta, model.order, v_pole, v_scale)
    top, bottom = pade(series, *(model.pade or (model.order // 2, (model.order + 1) // 2)))
    return PadeFlux(top, bottom, ell, v_scale, v_pole)


def factored_series(
    theory: str, eta: float, order: int, v_pole: float, v_scale: float
) -> tuple[list[float], list[float]]:
    """f_k and ℓ_k of Eq. 4.5, both indexed by the power of v."""
    plain, logs = flux_series(theory, eta, order)
    rescaled = add(plain, logs, math.log(v_scale))
    return _factor_pole(rescaled, v_pole), divide(logs, rescaled, order + 1)


def _factor_pole(series: Series, v_pole: float) -> list[float]:
    return multiply(series, [1.0, -1 / v_pole])[: len(series)]


def _log(v: Any) -> Any:
    return np.log(np.maximum(v, 1e-300))


def _with_logs(plain: Series, logs: Series, v: Any) -> Any:
    return evaluate(plain, v) + evaluate(logs, v) * _log(v) if any(logs) else evaluate(plain, v)


def _scanned_zeros(plain: Series, logs: Series, v_limit: float) -> list[float]:
    if not any(logs):
        return positive_roots(plain, v_limit)
    points = _SCAN * v_limit
    positive = _with_logs(plain, logs, points) > 0
    brackets = (points[i : i + 2].tolist() for i in np.flatnonzero(positive[1:] != positive[:-1]))
    return [float(v) for ends in brackets for v in sign_changes(lambda v: _with_logs(plain, logs, v), ends)]
