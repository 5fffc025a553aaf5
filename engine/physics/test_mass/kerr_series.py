"""The flux of a test mass around a Kerr black hole through v²² (11PN), from Fujita, arXiv:1412.5689.

Double precision is enough: up to this order, it gives the Padé approximants to 1e-11.
"""

import cmath
import math
from functools import cache, lru_cache
from pathlib import Path

from msgspec import json

from ...numerics.log_series import LogSeries
from ..energy import Scales
from ..flux import PadeFlux, pade_flux

TOP_KERR_ORDER = 22
_FIRST_WITH_POLYGAMMA = 13  # The lowest power of v whose coefficient has a polygamma function.
_POLYGAMMAS = {1: 3, 2: 4, 3: 2}  # For each m, how many of ψ⁽⁰⁾, ψ⁽¹⁾, … at 3 + ima/κ the table uses.
# From a real part of 14 on, the asymptotic series with these Bernoulli numbers holds 1e-15.
_ASYMPTOTIC_FROM = 14
_BERNOULLI = {2: 1 / 6, 4: -1 / 30, 6: 1 / 42, 8: -1 / 30, 10: 5 / 66, 12: -691 / 2730, 14: 7 / 6}

# A coefficient, its powers of ln v and of the spin, and its other symbols with their powers.
_Term = tuple[float, int, int, tuple[tuple[str, int], ...]]


@lru_cache(maxsize=64)
def kerr_flux_series(spin: float, order: int) -> LogSeries:
    """Expand the flux F̂ around a Kerr black hole through v^order."""
    rows = [[0.0] * (order + 1) for _ in range(1 + order // 6)]  # Every 3PN brings another logarithm.
    symbols = _symbols(spin) if order >= _FIRST_WITH_POLYGAMMA else {}
    for n, terms in enumerate(_table()[: order + 1]):
        for value, logs, spins, others in terms:
            for name, exponent in others:
                value *= symbols[name] ** exponent
            rows[logs][n] += value * spin**spins
    return LogSeries(rows)


@lru_cache(maxsize=64)
def spin_flux_series(spin: float, order: int) -> LogSeries:
    """Expand what the spin adds to F̂, through v^order."""
    return kerr_flux_series(spin, order).plus_logs(kerr_flux_series(0.0, order), -1).through(order)


@lru_cache(maxsize=64)  # It does not depend on the masses, so a fit needs it only once.
def kerr_pade_flux(spin: float, scales: Scales, shape: tuple[int, int]) -> PadeFlux:
    return pade_flux(kerr_flux_series(spin, sum(shape)), scales, shape)


def polygamma(n: int, z: complex) -> complex:
    """Evaluate ψ⁽ⁿ⁾(z) for Re z > 0, by its recurrence and its asymptotic series.

    SciPy's takes no complex z.
    """
    steps = max(math.ceil(_ASYMPTOTIC_FROM - z.real), 0)
    far = z + steps
    total = math.factorial(n) * (sum([(z + j) ** (-n - 1) for j in range(steps)]) + far ** (-n - 1) / 2)
    total += math.factorial(n - 1) / far**n if n else -cmath.log(far)
    for k, number in _BERNOULLI.items():
        total += number * math.factorial(n + k - 1) / math.factorial(k) / far ** (n + k)
    return total if n % 2 else -total


@lru_cache(maxsize=8)
def _symbols(spin: float) -> dict[str, float]:
    """Evaluate κ = √(1 − a²), its logarithm, and the real (A) and imaginary (B) parts of the polygammas."""
    kappa = math.sqrt(1 - spin * spin)
    symbols = {"k": kappa, "lnk": math.log(kappa)}
    for m, count in _POLYGAMMAS.items():
        for n in range(count):
            value = polygamma(n, complex(3, m * spin / kappa))
            symbols[f"A{n}{m}"], symbols[f"B{n}{m}"] = value.real, value.imag
    return symbols


@cache
def _table() -> list[list[_Term]]:
    by_order = json.decode(Path(__file__).with_name("kerr_flux_11pn.json").read_bytes())["terms"]
    return [
        [
            (float(value), powers.pop("L", 0), powers.pop("a", 0), (*powers.items(),))
            for value, powers in terms
        ]
        for terms in by_order
    ]
