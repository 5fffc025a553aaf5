"""The exact flux of a test mass around a black hole, as fitted by scripts/make_flux_table.py."""

import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import json
from numpy.polynomial.chebyshev import cheb2poly

from ...numerics.elementwise import Real, Reals
from ...numerics.series import Series, add, evaluate, multiply
from ..energy import SCHWARZSCHILD_SCALES
from .kerr_orbits import MAX_SPIN, kerr_scales

_SPIN_SPAN = math.log((1 + MAX_SPIN) / (1 - MAX_SPIN))  # The fit's range in ln(1 − spin).


class ExactFlux:
    """The Newton-normalized flux to infinity, and with `horizon` that into the hole as well.

    It is NaN beyond the last stable orbit.
    """

    def __init__(self, spin: float, horizon: bool) -> None:
        self._scales = kerr_scales(spin) if spin else SCHWARZSCHILD_SCALES
        self._powers = _polynomial(spin, horizon, self._scales.v_lso)

    def F_hat(self, v: Real) -> Real:
        v_lso = self._scales.v_lso
        flux = 1 + v * v * evaluate(self._powers, v * (2 / v_lso) - 1)
        within: Real = np.where(v <= v_lso * (1 + 1e-12), flux, np.nan)[()]  # type: ignore[assignment]
        return within

    def f_hat(self, v: Real) -> Real:
        return self.F_hat(v) * (1 - v / self._scales.v_pole)

    def poles(self, v_limit: float) -> list[float]:
        return []

    zeros = poles


@lru_cache(maxsize=16)
def _polynomial(spin: float, horizon: bool, v_lso: float) -> Series:
    """Expand (F̂ − 1)/v² in powers of 2v/v_lso − 1.

    Horner's rule is faster than Clenshaw's, and as accurate for coefficients that fall off this quickly.
    """
    outgoing = add(_at_spin("infinity", spin), _step_at_zero_spin()) if spin else _schwarzschild()
    if not horizon:
        return outgoing
    v_cubed = [(v_lso / 2) ** 3 * binomial for binomial in (1, 3, 3, 1)]
    return add(outgoing, multiply(v_cubed, _at_spin("horizon", spin)))


@cache
def _schwarzschild() -> Series:
    powers: list[float] = cheb2poly(_table("schwarzschild")["coefficients"]).tolist()
    return powers


@cache
def _step_at_zero_spin() -> Series:
    """Return the Schwarzschild fit less the Kerr fit at zero spin.

    That step is under 1e-9, but it would spoil a derivative by spin.
    """
    return add(_schwarzschild(), _at_spin("infinity", 0.0), -1)


def _at_spin(part: str, spin: float) -> Series:
    coefficients = _kerr_coefficients(part)
    angle = math.acos(min(max(2 * math.log((1 - spin) / (1 - MAX_SPIN)) / _SPIN_SPAN - 1, -1), 1))
    chebyshev = np.cos(angle * np.arange(len(coefficients))) @ coefficients
    powers: list[float] = (chebyshev @ _chebyshev_powers(len(chebyshev))).tolist()
    return powers


@cache
def _kerr_coefficients(part: str) -> Reals:
    return np.array(_table("kerr")[part])


@cache
def _chebyshev_powers(terms: int) -> Reals:
    """Make the matrix whose row k is the Chebyshev polynomial T_k in powers. `cheb2poly` is too slow."""
    rows = np.eye(terms)
    for k in range(2, terms):
        rows[k] = 2 * np.roll(rows[k - 1], 1) - rows[k - 2]
    return rows


@cache
def _table(name: str) -> Any:
    return json.decode(Path(__file__).with_name(f"{name}_flux.json").read_bytes())
