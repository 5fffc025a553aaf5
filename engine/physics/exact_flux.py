"""The exact flux of a test mass orbiting a Schwarzschild hole, as fitted by scripts/make_flux_table.py."""

import json
import math
from pathlib import Path
from typing import Any

from numpy.polynomial.chebyshev import cheb2poly

from ..numerics.series import evaluate

V_MAX = 1 / math.sqrt(6)

_TABLE = json.loads(Path(__file__).with_name("test_mass_flux.json").read_bytes())
# Horner's rule is faster than Clenshaw's, and as accurate for coefficients that fall off this quickly.
_POWERS = cheb2poly(_TABLE["coefficients"]).tolist()


def exact_flux(v: Any) -> Any:
    """The Newton-normalized flux to infinity, to 1e-9, for a number or array with 0 ≤ v ≤ V_MAX."""
    return 1 + v * v * evaluate(_POWERS, v * (2 / V_MAX) - 1)
