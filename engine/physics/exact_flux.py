"""The exact flux of a test mass orbiting a Schwarzschild hole, as fitted by scripts/make_flux_table.py."""

import json
import math
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly

from ..numerics.elementwise import Real
from ..numerics.series import evaluate
from .energy import TEST_MASS_V_LSO

_LIGHT_RING = 1 / math.sqrt(3)
_TABLE = json.loads(Path(__file__).with_name("test_mass_flux.json").read_bytes())
# Horner's rule is faster than Clenshaw's, and as accurate for coefficients that fall off this quickly.
_POWERS = cheb2poly(_TABLE["coefficients"]).tolist()


class ExactFlux:
    """The Newton-normalized flux to infinity, to 1e-9; NaN beyond the last stable orbit."""

    def F_hat(self, v: Real) -> Real:
        flux = 1 + v * v * evaluate(_POWERS, v * (2 / TEST_MASS_V_LSO) - 1)
        within: Real = np.where(v <= TEST_MASS_V_LSO * (1 + 1e-12), flux, np.nan)[()]  # type: ignore[assignment]
        return within

    def f_hat(self, v: Real) -> Real:
        return self.F_hat(v) * (1 - v / _LIGHT_RING)

    def poles(self, v_limit: float) -> list[float]:
        return []

    zeros = poles
