"""What aligned spins and tidal deformabilities add to the energy Ê and the flux F̂, as series in v.

The terms are from PNpedia (D. Trestini, CC BY 4.0). It cites arXiv:1212.5520 and 1307.6793 (linear in spin),
1501.01529 and 2201.05138 (quadratic), 1411.4118 (cubic) and 1712.08603 (quartic); and for tides
arXiv:1101.1673, 2005.13367 and 2412.14249. Spin-induced multipoles are a black hole's, but for a quadrupole
that the source gives, and no horizon absorbs.
"""

from collections.abc import Callable
from math import pi

from ..numerics.series import add
from .parameters import NONE
from .quadrupoles import quadrupole_energy, quadrupole_flux
from .source import Source

TOP_SPIN_ORDER = 8  # Spin terms are known through v⁸ (4PN).
FIRST_TIDAL_ORDER = 10  # Tides enter at v¹⁰ (5PN).
TOP_TIDAL_ORDER = 15  # They are known through v¹⁵ (7.5PN).


def spin_energy(source: Source, order: int) -> list[float]:
    if source.spins == NONE:
        return []
    eta, delta, s, sigma = _spin_variables(source)
    mixed, square = delta * s * sigma, sigma * sigma
    terms = [
        *(0.0, 0.0, 0.0),
        14 / 3 * s + 2 * delta * sigma,
        -4 * s * s - 4 * mixed + (4 * eta - 1) * square,
        (11 - 61 / 9 * eta) * s + delta * (3 - 10 / 3 * eta) * sigma,
        5 / 9 * (6 * eta - 5) * s * s
        + 10 / 3 * (eta + 1) * mixed
        + 5 / 6 * (3 - 9 * eta - 4 * eta**2) * square,
        (29 * eta**2 - 1101 * eta + 405) / 12 * s
        + delta * (5 / 4 * eta**2 - 39 * eta + 27 / 4) * sigma
        - 8 * s**3
        - 16 * s * mixed
        + (4 * eta - 1) * (10 * s + 2 * delta * sigma) * square,
        7 / 54 * (-3 * eta**2 + 680 * eta - 198) * s * s
        + 7 / 18 * (-(eta**2) + 181 * eta - 9) * mixed
        + 7 / 72 * (4 * eta**3 - 561 * eta**2 + 27 * eta + 27) * square,
    ]
    return _with_quadrupoles(terms, quadrupole_energy, source)[: order + 1]


def spin_flux(source: Source, order: int) -> list[float]:
    if source.spins == NONE:
        return []
    eta, delta, s, sigma = _spin_variables(source)
    mixed, square = delta * s * sigma, sigma * sigma
    terms = [
        *(0.0, 0.0, 0.0),
        -4 * s - 5 / 4 * delta * sigma,
        8 * s * s + 8 * mixed + (33 / 16 - 8 * eta) * square,
        (544 * eta - 81) / 18 * s + delta * (172 * eta - 13) / 16 * sigma,
        -pi * (16 * s + 31 / 6 * delta * sigma)
        - (43 * eta + 3839 / 252) * s * s
        - (43 * eta + 1375 / 56) * mixed
        + (43 * eta**2 + 3481 / 168 * eta - 227 / 28) * square,
        (-708120 * eta**2 + 222192 * eta + 476645) / 6804 * s
        + delta * (-42028 * eta**2 + 14792 * eta + 28605) / 1008 * sigma
        + pi * (32 * s * s + 32 * mixed + (65 / 8 - 32 * eta) * square)
        - 16 / 3 * s**3
        + 2 / 3 * s * mixed
        + ((27 - 112 * eta) / 6 * s + delta * (35 / 24 - 6 * eta) * sigma) * square,
        pi * ((55516 * eta - 10455) / 288 * s + delta * (130583 * eta - 21489) / 2016 * sigma)
        + (108 * eta**2 + 340 / 9 * eta - 19325 / 567) * s * s
        + (108 * eta**2 + 8735 / 72 * eta - 460265 / 9072) * mixed
        + (-108 * eta**3 - 22763 / 144 * eta**2 + 1906777 / 18144 * eta - 105731 / 9072) * square
        + s * s * (16 * s * s + 32 * mixed + (97 / 4 - 96 * eta) * square)
        + ((33 / 4 - 32 * eta) * mixed + (16 * eta**2 - 33 / 4 * eta + 17 / 16) * square) * square,
    ]
    return _with_quadrupoles(terms, quadrupole_flux, source)[: order + 1]


def tidal_energy(source: Source, order: int) -> list[float]:
    if source.tides == NONE or order < FIRST_TIDAL_ORDER:
        return []
    terms = [0.0] * TOP_TIDAL_ORDER
    for x, tide in zip(source.shares, source.tides, strict=True):
        size = tide * x**4 * (x - 1)
        terms[10] += 9 * size
        terms[12] += 11 / 2 * size * (3 * x**2 + 2 * x + 3)
        terms[14] += 13 / 168 * size * (147 * x**4 + 476 * x**3 + 664 * x**2 + 1386 * x + 1071)
    return terms[: order + 1]


def tidal_flux(source: Source, order: int) -> list[float]:
    if source.tides == NONE or order < FIRST_TIDAL_ORDER:
        return []
    terms = [0.0] * (TOP_TIDAL_ORDER + 1)
    for x, tide in zip(source.shares, source.tides, strict=True):
        size = -tide * x**4
        terms[10] += 6 * size * (2 * x - 3)
        terms[12] += size * (2170 * x**3 - 4501 * x**2 + 1803 * x + 704) / 28
        terms[13] += 24 * pi * size * (2 * x - 3)
        terms[14] += (
            size
            * (729540 * x**5 - 1838466 * x**4 + 883314 * x**3 + 1503657 * x**2 - 1939495 * x + 605338)
            / 3024
        )
        terms[15] += pi * size * (28406 * x**3 - 64183 * x**2 + 36936 * x + 249) / 56
    return terms[: order + 1]


def _with_quadrupoles(
    terms: list[float], of_stars: Callable[..., list[float]], source: Source
) -> list[float]:
    return add(terms, of_stars(source.shares, source.spins, source.kappas)) if source.quadrupoles else terms


def _spin_variables(source: Source) -> tuple[float, float, float, float]:
    """Return η, δ = X₁ − X₂, s = X₁²χ₁ + X₂²χ₂ and σ = X₂χ₂ − X₁χ₁, with Xᵢ a body's share of the mass."""
    (x1, x2), (spin1, spin2) = source.shares, source.spins
    return source.eta, x1 - x2, x1 * x1 * spin1 + x2 * x2 * spin2, x2 * spin2 - x1 * spin1
