"""Newton-normalized flux functions (Sec. IV), and their poles and zeros."""

from typing import Protocol

from msgspec import Struct

from ..numerics.elementwise import Real, log
from ..numerics.log_series import LogSeries, zeros_of
from ..numerics.pade import pade
from ..numerics.series import Series, divide, evaluate, multiply
from .energy import Scales


class Flux(Protocol):
    """F̂ and the factored f̂ of Eq. 4.4 against v, and where F̂ has poles and zeros."""

    def F_hat(self, v: Real) -> Real: ...

    def f_hat(self, v: Real) -> Real: ...

    def poles(self, v_limit: float) -> list[float]: ...

    def zeros(self, v_limit: float) -> list[float]: ...


class Polynomial(Protocol):
    def at(self, v: Real) -> Real: ...

    def zeros(self, limit: float) -> list[float]: ...


class TaylorFlux(Struct, frozen=True):
    """F̂ as a truncated series, Eq. 4.1."""

    series: LogSeries
    v_pole: float

    def F_hat(self, v: Real) -> Real:
        return self.series.at(v)

    def f_hat(self, v: Real) -> Real:
        """Evaluate the factored flux, truncated at the same order."""
        return LogSeries([_factor_pole(row, self.v_pole) for row in self.series.rows]).at(v)

    def poles(self, v_limit: float) -> list[float]:
        return []

    def zeros(self, v_limit: float) -> list[float]:
        return self.series.zeros(v_limit)


class PadeFlux(Struct, frozen=True):
    """f̂ = [1 + Σ ℓ_k(v) lnᵏ(v / v_lso)] top / bottom, and F̂ = f̂ / (1 − v / v_pole); Eqs. 4.6 and 4.7."""

    top: Polynomial
    bottom: Polynomial
    ell: LogSeries
    scales: Scales

    def F_hat(self, v: Real) -> Real:
        return self.f_hat(v) / (1 - v / self.scales.v_pole)

    def f_hat(self, v: Real) -> Real:
        return self.numerator(v) / self.bottom.at(v)

    def numerator(self, v: Real) -> Real:
        """Evaluate the numerator of f̂, with its logarithms."""
        top = self.top.at(v)
        return top * self.ell.with_log(v, log(v / self.scales.v_lso)) if len(self.ell.rows) > 1 else top

    def poles(self, v_limit: float) -> list[float]:
        return sorted(self.bottom.zeros(v_limit) + [v for v in (self.scales.v_pole,) if v < v_limit])

    def zeros(self, v_limit: float) -> list[float]:
        of_logs = self.ell.rescaled(1 / self.scales.v_lso).zeros(v_limit) if len(self.ell.rows) > 1 else []
        return sorted(self.top.zeros(v_limit) + of_logs)


class PerturbedFlux(Struct, frozen=True):
    """A Padé flux with the terms of spins and tides added to F̂, unresummed.

    This is chirplab's own choice.
    """

    plain: PadeFlux
    added: Series

    def F_hat(self, v: Real) -> Real:
        return self.plain.F_hat(v) + evaluate(self.added, v)

    def f_hat(self, v: Real) -> Real:
        return self.plain.f_hat(v) + evaluate(self.added, v) * (1 - v / self.plain.scales.v_pole)

    def poles(self, v_limit: float) -> list[float]:
        return self.plain.poles(v_limit)

    def zeros(self, v_limit: float) -> list[float]:
        """Find the zeros of F̂. It is multiplied by the Padé's denominator, so that no pole can hide one."""
        plain, factored = self.plain, _factor_pole([*self.added, 0.0], self.plain.scales.v_pole)

        def cleared(v: Real) -> Real:
            return plain.numerator(v) + evaluate(factored, v) * plain.bottom.at(v)

        return zeros_of(cleared, v_limit)


def pade_flux(series: LogSeries, scales: Scales, shape: tuple[int, int]) -> PadeFlux:
    """Make the Padé flux of Eq. 4.6, with the numerator and denominator degrees of `shape`."""
    factored, ell = factored_series(series, scales)
    top, bottom = pade(factored, *shape)
    return PadeFlux(LogSeries([top]), LogSeries([bottom]), ell, scales)


def factored_series(series: LogSeries, scales: Scales) -> tuple[list[float], LogSeries]:
    """Return f_k of Eq. 4.5, and its factor 1 + Σ ℓ_k v^k ln(v / v_lso) as a series in that logarithm."""
    plain, *logs = series.rescaled(scales.v_lso).rows
    ell = LogSeries([[1.0], *(divide(row, plain, len(plain)) for row in logs)])
    return _factor_pole(plain, scales.v_pole), ell


def _factor_pole(series: Series, v_pole: float) -> list[float]:
    return multiply(series, [1.0, -1 / v_pole])[: len(series)]
