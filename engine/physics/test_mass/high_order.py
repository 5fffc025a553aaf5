"""The test mass's flux through v⁴⁴, and its Padé approximants, whose equations need extended precision."""

from decimal import Decimal, localcontext
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from msgspec import json

from ...numerics.elementwise import Real
from ...numerics.log_series import LogSeries
from ...numerics.pade import pade
from ...numerics.series import divide, positive_roots, shifted
from ..energy import Scales
from ..flux import PadeFlux

_DIGITS = 100  # The 22/22 equations lose about thirty digits.
_ROUNDING = 1e-70  # A smaller pivot is 0, in the digits that are left.
# The pieces of 0 ≤ v ≤ 1. On each, the terms of a polynomial of degree 44 cancel by under four digits.
_PIECES = 40

Exact = list[Decimal]


class _Piecewise:
    """A polynomial expanded afresh about the start of each piece, where double precision holds its value."""

    def __init__(self, coefficients: Exact) -> None:
        starts = (Decimal(piece) / _PIECES for piece in range(_PIECES))
        self._pieces = np.array([[float(term) for term in shifted(coefficients, start)] for start in starts])

    def at(self, v: Real) -> Real:
        piece = np.clip(np.nan_to_num(v * _PIECES), 0, _PIECES - 1).astype(int)
        local = v - piece / _PIECES
        total = 0 * local
        for terms in self._pieces.T[::-1]:
            total = total * local + terms[piece]
        value: Real = total
        return value

    @cached_property
    def _zeros(self) -> list[float]:
        pieces = enumerate(self._pieces.tolist())
        return [piece / _PIECES + x for piece, terms in pieces for x in positive_roots(terms, 1 / _PIECES)]

    def zeros(self, limit: float) -> list[float]:
        return [v for v in self._zeros if v < limit]


@cache
def flux_series() -> LogSeries:
    return LogSeries([list(map(float, row)) for row in _rows()])


@cache
def extended_pade_flux(scales: Scales, shape: tuple[int, int]) -> PadeFlux:
    """Make the Padé flux of Eq. 4.7 in extended precision, with a series ℓ_k for each power of ln v."""
    order = sum(shape)
    with localcontext(prec=_DIGITS):
        v_lso, v_pole = (_exact_root(v) for v in (scales.v_lso, scales.v_pole))
        by_order = [shifted([row[n] for row in _rows()], v_lso.ln()) for n in range(order + 1)]
        plain, *logs = (list(row) for row in zip(*by_order, strict=True))
        ell = LogSeries([[1.0], *(list(map(float, divide(row, plain, order + 1))) for row in logs)]).through(
            order
        )
        factored = [term - before / v_pole for term, before in zip(plain, [Decimal(0), *plain], strict=False)]
        top, bottom = pade(factored, *shape, rounding=_ROUNDING)
        return PadeFlux(_Piecewise(top), _Piecewise(bottom), ell, scales)


@cache
def _rows() -> list[Exact]:
    """Load the flux coefficients, with a row for each power of ln v."""
    table = json.decode(Path(__file__).with_name("flux_22pn.json").read_bytes())["c"]
    return [
        [Decimal(terms[k] if k < len(terms) else 0) for terms in table] for k in range(max(map(len, table)))
    ]


def _exact_root(v: float) -> Decimal:
    """Return 1/√6 or 1/√3 to full precision, since an error of 1e-16 in a scale would move a Padé's poles."""
    inverse_square = 1 / v**2
    whole = round(inverse_square)
    return 1 / Decimal(whole).sqrt() if abs(inverse_square - whole) < 1e-12 else Decimal(v)
