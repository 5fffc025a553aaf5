"""Newton-normalized energy functions (Sec. III). Each takes v as a number or an array."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

from msgspec import Struct

from ..numerics.elementwise import Real, log
from ..numerics.log_series import LogSeries, zeros_of
from ..numerics.pade import collapse, continued_fraction
from ..numerics.roots import sign_changes
from ..numerics.series import Series, add, derivative, evaluate, multiply, positive_roots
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
        """Find the last stable orbit, which is the energy's first minimum, if it comes before `v_limit`."""


class TaylorEnergy:
    """Truncated series of E and e, Eqs. 3.8 and 3.9, with any terms in v that spins and tides add to Ê."""

    v_pole = None

    def __init__(self, series: EnergySeries, eta: float, added: Series = ()) -> None:
        self._series, self._eta, self._added = series, eta, added
        self.slope = slope_series(series).plus(added_slope(added)) if added else slope_series(series)

    def e_hat(self, v: Real) -> Real:
        plain = evaluate(self._series.e_hat, v * v) + _quartic_log(self._series.log_term, v * v)
        return plain + _added_e_hat(self.E_hat(v), self._added, self._eta, v) if self._added else plain

    def E_hat(self, v: Real) -> Real:
        plain = evaluate(self._series.E_hat, v * v) + _quartic_log(self._series.log_term, v * v)
        return plain + evaluate(self._added, v) if self._added else plain

    def dE_hat(self, v: Real) -> Real:
        return self.slope.at(v)

    @cached_property
    def v_lso(self) -> float | None:
        if len(self.slope.rows) > 1:
            return _first_zero(self.dE_hat, 1.0)
        return _first(positive_roots(self.slope.plain, 1.0))

    def lso_below(self, v_limit: float) -> float | None:
        return _first(self.slope.zeros(v_limit))


def slope_series(series: EnergySeries) -> LogSeries:
    """Expand Ê′ in powers of v (Eq. 4.13): a term E_n vⁿ of Ê gives (1 + n/2) E_n vⁿ."""
    plain = [0.0] * (2 * len(series.E_hat) - 1)
    plain[::2] = [(k + 1) * term for k, term in enumerate(series.E_hat)]
    if not series.log_term:
        return LogSeries([plain])
    plain[8] += series.log_term
    return LogSeries([plain, [0.0] * 8 + [10 * series.log_term]])


def added_slope(added: Series) -> list[float]:
    return [(1 + n / 2) * term for n, term in enumerate(added)]


class RationalEnergy(Struct, frozen=True, dict=True):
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
            return _first_zero(self._slope_numerator, v_limit)
        return _first_velocity(self._rational_slope, v_limit**2)

    def lso_below(self, v_limit: float) -> float | None:
        return self.v_lso if self.v_lso and self.v_lso < v_limit else None

    @cached_property
    def _rational_slope(self) -> list[float]:
        top = [0.0, *self.top]
        return add(multiply(derivative(top), self.bottom), multiply(top, derivative(self.bottom)), -1)

    def _slope_numerator(self, v: Real) -> Real:
        """Evaluate −de/dx, times the square of `bottom`."""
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
        """Return ε of Eq. 3.3, and the total energy over the total mass (Eq. 3.5)."""
        epsilon = (1 - v * v * self.e_hat(v)) ** 0.5
        return epsilon, (1 + 2 * self.eta * (epsilon - 1)) ** 0.5


class PerturbedEnergy(Struct, frozen=True, dict=True):
    """A Padé energy with the terms of spins and tides added to Ê, unresummed.

    This is chirplab's own choice.
    """

    plain: RationalEnergy
    added: Series

    @property
    def v_pole(self) -> float | None:
        return self.plain.v_pole

    def e_hat(self, v: Real) -> Real:
        return self.plain.e_hat(v) + _added_e_hat(self.E_hat(v), self.added, self.plain.eta, v)

    def E_hat(self, v: Real) -> Real:
        return self.plain.E_hat(v) + evaluate(self.added, v)

    def dE_hat(self, v: Real) -> Real:
        return self.plain.dE_hat(v) + evaluate(self._added_slope, v)

    @cached_property
    def v_lso(self) -> float | None:
        return _first_zero(self.dE_hat, min(self.v_pole or 1.0, 1.0) * (1 - 1 / _SCAN_POINTS))

    def lso_below(self, v_limit: float) -> float | None:
        if v_limit > (self.plain.v_lso or TEST_MASS_V_LSO):  # Beyond that, the energy may not be real.
            return self.v_lso if self.v_lso and self.v_lso < v_limit else None
        return _first(zeros_of(self.dE_hat, v_limit))

    @cached_property
    def _added_slope(self) -> list[float]:
        return added_slope(self.added)


def pade_energy(series: EnergySeries, eta: float) -> RationalEnergy:
    """Make the near-diagonal Padé approximant of e(x) (Eq. 3.17).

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


SCHWARZSCHILD_SCALES = Scales(1 / math.sqrt(3), TEST_MASS_V_LSO)


@lru_cache(maxsize=2)  # A template and its signal often share their η.
def two_pn_scales(eta: float) -> Scales:
    """Return the pole and the last stable orbit of P4, in closed form (Eqs. 3.22 and 3.23)."""
    x_pole = (1 + eta / 3) / (3 - 35 * eta / 12)
    x_lso = x_pole * (1 - (1 + eta / 3) / math.sqrt(4 - 9 * eta / 4 + eta**2 / 9))
    return Scales(math.sqrt(x_pole), math.sqrt(x_lso))


def _quartic_log(factor: float, x: Real, scale: float = 1.0) -> Real | float:
    return factor * x**4 * log(x / scale) if factor else 0.0


def _added_e_hat(energy: Real, added: Series, eta: float, v: Real) -> Real:
    """Give the part of ê that is due to the terms added to Ê, by Eqs. 3.3 and 3.5."""
    x, without = v * v, energy - evaluate(added, v)
    y, plain_y = energy - eta * x * energy**2 / 4, without - eta * x * without**2 / 4
    return y - plain_y - x * (y * y - plain_y * plain_y) / 4


def _first_zero(function: Callable[[float], float], v_limit: float) -> float | None:
    """Find the first zero of a function that starts positive, as long as it stays real.

    This needs no NumPy, so that a look-up can use it.
    """
    for step in range(1, _SCAN_POINTS + 1):
        value: complex = function(v_limit * step / _SCAN_POINTS)
        if isinstance(value, complex):
            return None
        if value <= 0:
            return _first(sign_changes(function, [v_limit * k / _SCAN_POINTS for k in (step - 1, step)]))
    return None


def _first(roots: Series) -> float | None:
    return roots[0] if roots else None


def _first_velocity(polynomial: Series, x_limit: float) -> float | None:
    return _first([math.sqrt(x) for x in positive_roots(polynomial, x_limit)])
