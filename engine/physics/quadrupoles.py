"""A body's spin-induced quadrupole κ, which is 1 for a black hole, and what it adds to Ê and F̂.

The terms are from PNpedia (D. Trestini, CC BY 4.0). The relation to the tidal deformability is that of Yagi &
Yunes (arXiv:1303.1528).
"""

from collections.abc import Iterator, Sequence
from math import exp, log, pi

from ..numerics.series import evaluate

BLACK_HOLES = (1.0, 1.0)  # The κ of both bodies.
LEAST_STAR_TIDE = 0.5  # The relation gives a black hole's κ about here, and rises again below.
QUADRUPOLE_ORDERS = (4, 6, 7)  # The powers of v at which κ enters.
_LOVE_Q = (0.194, 0.0936, 0.0474, -0.00421, 0.000123)  # The Love–Q relation: ln κ in powers of ln Λ.


def quadrupole_of(tide: float) -> float:
    """Give the spin-induced quadrupole κ of a neutron star with this tidal deformability Λ."""
    return 1.0 if tide < LEAST_STAR_TIDE else exp(evaluate(_LOVE_Q, log(tide)))


def quadrupole_energy(
    shares: Sequence[float], spins: Sequence[float], kappas: Sequence[float]
) -> list[float]:
    terms = [0.0] * 8
    for x, own, other, excess in _bodies(shares, spins, kappas):
        terms[4] -= excess
        terms[6] -= 5 / 6 * (3 + 3 * x + x * x) * excess
        terms[7] += ((2 * x - 6) * own + (8 - 2 * x) * other) * excess
    return terms


def quadrupole_flux(shares: Sequence[float], spins: Sequence[float], kappas: Sequence[float]) -> list[float]:
    terms = [0.0] * 8
    for x, own, other, excess in _bodies(shares, spins, kappas):
        terms[4] += 2 * excess
        terms[6] += (43 / 4 * x * x - 45 / 8 * x - 279 / 56) * excess
        terms[7] += (8 * pi + ((67 - 52 * x) * own + (52 * x - 131) * other) / 12) * excess
    return terms


def _bodies(
    shares: Sequence[float], spins: Sequence[float], kappas: Sequence[float]
) -> Iterator[tuple[float, float, float, float]]:
    """Yield for each body its share X of the mass, its α = Xχ, its companion's α, and (κ − 1) α²."""
    alphas = [share * spin for share, spin in zip(shares, spins, strict=True)]
    for body in (0, 1):
        yield shares[body], alphas[body], alphas[1 - body], (kappas[body] - 1) * alphas[body] ** 2
