"""Newton-normalized energy functions (Sec. III). Each takes v as a number or an array."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

from ..numerics.elementwise import Real, log
from ..numerics.pade import collapse, continued_fraction
from ..numerics.series import Series, add, derivative, evaluate, multiply, positive_roots, sign_changes
from .coefficients import EnergySeries

TEST_MASS_V_LSO = 1 / math.sqrt(6)
_FARTHEST_POLE = 1e6  # In x: a Padé's pole is reported even where no orbit reaches it.
_SCAN_POINTS = 200  # With a logarithm there is no polynomial to solve, so minima are bracketed on a grid.


class Energy(Protocol):
    """ê, Ê and Ê′ against v, and the orbits that they single out."""

    @property
    def v_lso(self) -> float | None: ...

    @property
    def v_pole(self) -> float | None: ...

    def e_hat(self, v: Real) -> Real: ...

    def E_hat(self, v: Real) -> Real: ...

    def dE_hat(self, v: Real) -> Real: ...

    def lso_below(self, v_limit: float) -> float | None:
        """The energy's first minimum, if it comes before `v_limit`."""


@dataclass(frozen=True)
class TaylorEnergy:
    """Truncated series of E and e, Eqs. 3.8 and 3.9; `log_term` multiplies x⁴ ln x."""

    series: Series
    e_series: Series
    log_term: float
    v_pole = None

    def e_hat(self, v: Real) -> Real:
        return evaluate(self.e_series, v * v) + _quartic_log(self.log_term, v * v)

    def E_hat(self, v: Real) -> Real:
        return evaluate(self.series, v * v) + _quartic_log(self.log_term, v * v)

    def dE_hat(self, v: Real) -> Real:
        x = v * v
        slope = evaluate(derivative([0.0, *self.series]), x)
        return slope + 5 * _quartic_log(self.log_term, x) + self.log_term * x**4 if self.log_term else slope

    @cached_property
    def v_lso(self) -> float | None:
        return self.lso_below(1.0)

    def lso_below(self, v_limit: float) -> float | None:
        if self.log_term:
            return _first(sign_changes(self.dE_hat, _scan(v_limit)))
        return _first_velocity(derivative([0.0, *self.series]), v_limit**2)


@dataclass(frozen=True)
class RationalEnergy:
    """ê = (top / bottom) [1 + log_term x⁴ ln(x / log_scale)], and the E that follows by Eq. 3.6."""

    top: Series
    bottom: Series
    eta: float
    log_term: float = 0.0
    log_scale: float = 1.0

    def e_hat(self, v: Real) -> Real:
        x = v * v
        return evaluate(self.top, x) / evaluate(self.bottom, x) * self._log_factor(x)

    def E_hat(self, v: Real) -> Real:
        epsilon, total_energy = self._energies(v)
        return 4 * self.e_hat(v) / ((1 + epsilon) * (1 + total_energy))

    def dE_hat(self, v: Real) -> Real:
        epsilon, total_energy = self._energies(v)
        return self._slope_numerator(v) / (evaluate(self.bottom, v * v) ** 2 * epsilon * total_energy)

    @cached_property
    def v_pole(self) -> float | None:
        return _first_velocity(self.bottom, 1.0) or _first_velocity(self.bottom, _FARTHEST_POLE)

    @cached_property
    def v_lso(self) -> float | None:
        v_limit = min(self.v_pole or 1.0, 1.0)
        if self.log_term:
            return _first(sign_changes(self._slope_numerator, _scan(v_limit)))
        return _first_velocity(self._rational_slope, v_limit**2)

    def lso_below(self, v_limit: float) -> float | None:
        return self.v_lso if self.v_lso and self.v_lso < v_limit else None

    @cached_property
    def _rational_slope(self) -> list[float]:
        top = [0.0, *self.top]
        return add(multiply(derivative(top), self.bottom), multiply(top, derivative(self.bottom)), -1)

    def _slope_numerator(self, v: Real) -> Real:
        """−de/dx, times the square of `bottom`."""
        x = v * v
        slope = evaluate(self._rational_slope, x)
        if not self.log_term:
            return slope
        factor = self._log_factor(x)
        factor_slope = 4 * (factor - 1) + self.log_term * x**4
        return slope * factor + evaluate(self.top, x) * evaluate(self.bottom, x) * factor_slope

    def _log_factor(self, x: Real) -> Real | float:
        return 1 + _quartic_log(self.log_term, x, self.log_scale)

    def _energies(self, v: Real) -> tuple[Real, Real]:
        """ε of Eq. 3.3, and the total energy over the total mass, Eq. 3.5."""
        epsilon = (1 - v * v * self.e_hat(v)) ** 0.5
        return epsilon, (1 + 2 * self.eta * (epsilon - 1)) ** 0.5


def pade_energy(series: EnergySeries, eta: float) -> RationalEnergy:
    """The near-diagonal Padé of e(x), Eq. 3.17.

    The 4PN logarithm is factored out as the flux's are, scaled by the 2PN last stable orbit.
    """
    e_hat, log_scale = list(series.e_hat), 1.0
    if series.log_term:
        log_scale = two_pn_scales(eta).v_lso ** 2
        e_hat[4] += series.log_term * math.log(log_scale)
    top, bottom = collapse(continued_fraction(e_hat))
    return RationalEnergy(top, bottom, eta, series.log_term, log_scale)


class Scales(NamedTuple):
    v_pole: float
    v_lso: float


def two_pn_scales(eta: float) -> Scales:
    """The pole and last stable orbit of P4 in closed form, Eqs. 3.22 and 3.23."""
    x_pole = (1 + eta / 3) / (3 - 35 * eta / 12)
    x_lso = x_pole * (1 - (1 + eta / 3) / math.sqrt(4 - 9 * eta / 4 + eta**2 / 9))
    return Scales(math.sqrt(x_pole), math.sqrt(x_lso))


def _quartic_log(factor: float, x: Real, scale: float = 1.0) -> Real | float:
    return factor * x**4 * log(x / scale) if factor else 0.0


def _scan(v_limit: float) -> list[float]:
    return [v_limit * step / _SCAN_POINTS for step in range(_SCAN_POINTS + 1)]


def _first(roots: Series) -> float | None:
    return roots[0] if roots else None


def _first_velocity(polynomial: Series, x_limit: float) -> float | None:
    return _first([math.sqrt(x) for x in positive_roots(polynomial, x_limit)])
