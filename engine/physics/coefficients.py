"""Post-Newtonian coefficients, as functions of η.

Equation numbers are those of Damour, Iyer & Sathyaprakash (1998). The `modern` terms are from
Blanchet, Faye, Henry, Larrouturou & Trestini, arXiv:2304.11185.
"""

from functools import lru_cache
from math import log, pi
from typing import NamedTuple

from ..numerics.log_series import LogSeries
from ..numerics.series import Series, divide, solve_quadratic

EULER_GAMMA = 0.5772156649015329

# The test mass's flux coefficients A₆ to A₁₁ (Eq. 4.2).
_TEST_MASS_A = (
    115.7317166756113,
    -101.5095959597416,
    -117.5043907226773,
    719.1283422334299,
    -1216.906991317042,
    958.934970119567,
)
# Its coefficients B₀ to B₁₁, which multiply ln v.
_TEST_MASS_B = (
    *[0.0] * 6,
    -16.3047619047619,
    0.0,
    52.74308390022676,
    -204.8916808741229,
    116.6398765941094,
    473.6244781742307,
)
_USUAL_TERMS = 4  # These terms in x serve every order up to v⁷, so models of those orders can share them.


class EnergySeries(NamedTuple):
    """Series in x of Ê and of ê = −e/x, and the factor of x⁴ ln x, which they share."""

    E_hat: Series
    e_hat: Series
    log_term: float = 0.0


def fiducial_e(eta: float, kappa0: float) -> tuple[list[float], list[float]]:
    """Return the numerator and denominator in x of the fiducial −e/x (Eq. 4.11), which is exact at η = 0."""
    first, second, pole = -1 - eta / 3, -3 + 35 * eta / 12, -3 * (1 - kappa0 * eta)
    return [1.0, pole + first, first * pole + second], [1.0, pole]


def energy_from_e(top: Series, bottom: Series, eta: float, terms: int) -> EnergySeries:
    """Expand Ê and ê from the rational function ê = top / bottom.

    With y = 2(1 − ε)/x, Eqs. 3.3 and 3.5 read y = Ê − ηxÊ²/4 and ê = y − xy²/4.
    """
    e_hat = divide(top, bottom, terms)
    return EnergySeries(solve_quadratic(solve_quadratic(e_hat, -1 / 4), -eta / 4), e_hat)


def fiducial_energy(eta: float, kappa0: float, terms: int) -> EnergySeries:
    """Expand Ê and ê of the fiducial model."""
    energy, e_hat, _ = _fiducial_energies(eta, kappa0, max(terms, _USUAL_TERMS))
    return EnergySeries(energy[:terms], e_hat[:terms])


@lru_cache(maxsize=2)  # Here and below: a template and its signal often share their η.
def _fiducial_energies(eta: float, kappa0: float, terms: int) -> EnergySeries:
    return energy_from_e(*fiducial_e(eta, kappa0), eta, terms)


def modern_energy(eta: float, terms: int) -> EnergySeries:
    """Return Ê through 4PN, and the ê that follows by the relations of `energy_from_e`."""
    energy, e_hat = _modern_energies(eta)
    return EnergySeries(energy[:terms], e_hat[:terms], 448 / 15 * eta if terms > 4 else 0.0)


@lru_cache(maxsize=2)
def paper_flux(eta: float) -> LogSeries:
    """Return the flux of Eq. 4.1: that of Eq. 4.3 through v⁵, and then the test mass's (Eq. 4.2)."""
    return LogSeries(([*_flux_through_v5(eta, 535 / 24), *_TEST_MASS_A], _TEST_MASS_B))


@lru_cache(maxsize=2)
def modern_flux(eta: float) -> LogSeries:
    """Return the flux through 4.5PN, with the η term of A₅ as it was corrected after the paper."""
    higher, logs = _modern_flux(eta)
    return LogSeries(([*_flux_through_v5(eta, 583 / 24), *higher], logs))


def _flux_through_v5(eta: float, eta_term_of_a5: float) -> list[float]:
    return [
        1.0,
        0.0,
        -1247 / 336 - 35 / 12 * eta,
        4 * pi,
        -44711 / 9072 + 9271 / 504 * eta + 65 / 18 * eta**2,
        -(8191 / 672 + eta_term_of_a5 * eta) * pi,
    ]


@lru_cache(maxsize=2)
def _modern_energies(eta: float) -> tuple[Series, Series]:
    energy = _modern_energy(eta)
    return energy, _add_square(_add_square(energy, -eta / 4), -1 / 4)


def _add_square(y: Series, curvature: float) -> list[float]:
    """Return the series y + curvature · x · y², through x⁴."""
    a, b, c, d, e = y
    twice = 2 * curvature
    return [
        a,
        b + curvature * a * a,
        c + twice * a * b,
        d + twice * a * c + curvature * b * b,
        e + twice * (a * d + b * c),
    ]


def _modern_energy(eta: float) -> list[float]:
    return [
        1.0,
        -(9 + eta) / 12,
        -(27 - 19 * eta + eta**2 / 3) / 8,
        -675 / 64 + (34445 / 576 - 205 * pi**2 / 96) * eta - 155 / 96 * eta**2 - 35 / 5184 * eta**3,
        -3969 / 128
        + (-123671 / 5760 + 9037 * pi**2 / 1536 + 896 / 15 * EULER_GAMMA + 448 / 15 * log(16)) * eta
        + (-498449 / 3456 + 3157 * pi**2 / 576) * eta**2
        + 301 / 1728 * eta**3
        + 77 / 31104 * eta**4,
    ]


def _modern_flux(eta: float) -> tuple[Series, Series]:
    """Return the flux coefficients A₆ to A₉, and B₀ to B₉."""
    b6, b8, b9 = -1712 / 105, 232597 / 4410 + 41478 / 245 * eta, -6848 / 105 * pi
    a6 = (
        6643739519 / 69854400
        + 16 * pi**2 / 3
        + b6 * (EULER_GAMMA + log(4))
        + (-134543 / 7776 + 41 * pi**2 / 48) * eta
        - 94403 / 3024 * eta**2
        - 775 / 324 * eta**3
    )
    a7 = (-16285 / 504 + 214745 / 1728 * eta + 193385 / 3024 * eta**2) * pi
    a8 = (
        -323105549467 / 3178375200
        + b8 * EULER_GAMMA
        - 1369 * pi**2 / 126
        + 39931 / 294 * log(2)
        - 47385 / 1568 * log(3)
        + (-1452202403629 / 1466942400 - 267127 * pi**2 / 4608) * eta
        + (479062 / 2205 * log(2) + 47385 / 392 * log(3)) * eta
        + (1607125 / 6804 - 3157 * pi**2 / 384) * eta**2
        + 6875 / 504 * eta**3
        + 5 / 6 * eta**4
    )
    a9 = b9 * (EULER_GAMMA + log(4)) + pi * (
        265978667519 / 745113600
        + (2062241 / 22176 + 41 * pi**2 / 12) * eta
        - 133112905 / 290304 * eta**2
        - 3719141 / 38016 * eta**3
    )
    return (a6, a7, a8, a9), (*[0.0] * 6, b6, 0.0, b8, b9)
