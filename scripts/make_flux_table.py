"""Write test_mass_flux.json: a Chebyshev fit to the Teukolsky flux of circular Schwarzschild orbits.

Needs the `flux-table` extra (pybhpt). Run it as `python scripts/make_flux_table.py`.
"""

import json
import math
from importlib.metadata import version
from itertools import count
from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode

TARGET = Path(__file__).resolve().parent.parent / "engine" / "physics" / "test_mass_flux.json"
V_MAX = 1 / math.sqrt(6)
V_MIN = 0.004  # pybhpt fails on much wider orbits; the fit's form, 1 + v² (…), carries it down to 0.
DEGREE = 22
NODES = 64
TOLERANCE = 1e-10


def teukolsky_flux(v: float) -> float:
    """The Newton-normalized flux to infinity, summed over multipoles until they add under 1e-15."""
    orbit = KerrGeodesic(0, v**-2, 0, 1, 4)
    total = 0.0
    for ell in count(2):
        term = 2 * sum(_mode_flux(orbit, ell, m) for m in range(1, ell + 1))  # ±m radiate alike.
        total += term
        if term <= 1e-15 * total:
            break
    return total / (32 / 5 * v**10)


def _mode_flux(orbit: KerrGeodesic, ell: int, m: int) -> float:
    mode = TeukolskyMode(-2, ell, m, 0, 0, orbit)
    mode.solve(orbit)
    return FluxMode(orbit, mode).energy["I"]


def main() -> None:
    nodes = V_MIN + (V_MAX - V_MIN) * (chebyshev.chebpts2(NODES) + 1) / 2
    v = np.minimum(nodes, V_MAX)
    flux = np.array([teukolsky_flux(point) for point in v])
    basis = v[:, None] ** 2 * chebyshev.chebvander(2 * v / V_MAX - 1, DEGREE)
    coefficients = np.linalg.lstsq(basis, flux - 1, rcond=None)[0]
    error = np.abs(1 + basis @ coefficients - flux).max()
    if not error < TOLERANCE:
        raise SystemExit(f"The fit misses by {error:.1e}; raise DEGREE.")
    table = {
        "form": "F/F_Newton = 1 + v^2 sum_k c_k T_k(2 v sqrt(6) - 1)",
        "source": f"scripts/make_flux_table.py with pybhpt {version('pybhpt')}",
        "coefficients": coefficients.tolist(),
    }
    TARGET.write_text(json.dumps(table, indent=1) + "\n")
    print(f"Wrote {TARGET.name}; the largest residual at {NODES} orbits is {error:.1e}.")


if __name__ == "__main__":
    main()
