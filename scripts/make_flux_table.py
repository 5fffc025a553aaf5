"""Write the Chebyshev fits to the Teukolsky flux of circular orbits around a black hole.

Needs the `flux-table` extra (pybhpt). Run it as `python scripts/make_flux_table.py [schwarzschild|kerr]`;
with no argument it writes both. The Kerr table takes about five minutes.
"""

import json
import math
import sys
from importlib.metadata import version
from itertools import count
from pathlib import Path

import numpy as np
from chirplab.engine.physics.test_mass.kerr_orbits import MAX_SPIN, kerr_scales
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode

FOLDER = Path(__file__).resolve().parent.parent / "engine" / "physics" / "test_mass"
V_MIN = 0.004  # pybhpt fails on much wider orbits; the forms of the fits carry them down to 0.

V_MAX = 1 / math.sqrt(6)
DEGREE = 22  # Of the Chebyshev fit to the Schwarzschild flux.
NODES = 64  # The orbits that are computed for it, about three for each coefficient.
TOLERANCE = 1e-10  # The relative accuracy to which each orbit's modes are summed.

KERR_SPINS = 23  # The spins at which the Kerr flux is fitted.
KERR_DEGREE = 29  # Of the fit at each spin.
KERR_NODES = 36  # The orbits that are computed at each spin.
KERR_TOLERANCE = 1e-7  # Looser than for Schwarzschild, since fast spins need many more modes.
NEGLIGIBLE = 1e-13  # The share of the flux below which a mode ends a Kerr sum.
CHECKED_SPINS = (-0.95, -0.4, 0.1, 0.6, 0.85, 0.97)  # None is a node of the fit,
CHECKED_SHARES = (0.1, 0.45, 0.77, 0.99)  # and nor are these shares of v_lso.

Array = NDArray[np.float64]


def schwarzschild_flux(v: float) -> float:
    """Compute the Newton-normalized flux to infinity, summed over multipoles until they add under 1e-15."""
    orbit = KerrGeodesic(0, v**-2, 0, 1, 4)
    total = 0.0
    for ell in count(2):
        term = sum(_mode_fluxes(orbit, ell, m)[0] for m in range(1, ell + 1))
        total += term
        if term <= 1e-15 * total:
            break
    return total / _newtonian(v)


def kerr_fluxes(spin: float, v: float) -> list[float]:
    """Compute the Newton-normalized fluxes to infinity and into the horizon.

    A multipole's modes fall off quickly from m = ℓ, so each sum runs down from there and stops early.
    """
    orbit = KerrGeodesic(abs(spin), (v**-3 - spin) ** (2 / 3), 0, math.copysign(1, spin), 4)
    total = np.zeros(2)
    for ell in count(2):
        for m in range(ell, 0, -1):
            mode = _mode_fluxes(orbit, ell, m)
            total += mode
            if np.abs(mode).sum() < NEGLIGIBLE * total[0]:
                if m == ell:
                    return (total / _newtonian(v)).tolist()
                break


def schwarzschild_table() -> tuple[dict[str, object], float]:
    """Fit the Schwarzschild flux, and return the fit with its largest error at its own orbits."""
    v = _velocities(V_MAX, NODES)
    flux = np.array([schwarzschild_flux(point) for point in v])
    coefficients = _fit(v, V_MAX, flux - 1, 2, DEGREE)
    error = np.abs(1 + v**2 * chebyshev.chebval(2 * v / V_MAX - 1, coefficients) - flux).max()
    form = "F/F_Newton = 1 + v^2 sum_k c_k T_k(2 v sqrt(6) - 1)"
    return {"form": form, "coefficients": coefficients.tolist()}, error


def kerr_table() -> tuple[dict[str, object], float]:
    """Fit the Kerr flux, and return the fit with its largest error at orbits that it was not fitted to."""
    span = math.log((1 + MAX_SPIN) / (1 - MAX_SPIN))
    y, rows = chebyshev.chebpts2(KERR_SPINS), []
    for spin in 1 - (1 - MAX_SPIN) * np.exp(span * (y + 1) / 2):
        v_lso = kerr_scales(spin).v_lso
        v = _velocities(v_lso, KERR_NODES)
        outgoing, absorbed = np.array([kerr_fluxes(spin, point) for point in v]).T
        rows.append(
            [_fit(v, v_lso, outgoing - 1, 2, KERR_DEGREE), _fit(v, v_lso, absorbed / v**5, 0, KERR_DEGREE)]
        )
    infinity, horizon = (chebyshev.chebfit(y, part, KERR_SPINS - 1) for part in np.swapaxes(rows, 0, 1))

    error = 0.0
    for spin in CHECKED_SPINS:
        for share in CHECKED_SHARES:
            v = share * kerr_scales(spin).v_lso
            place = 2 * math.log((1 - spin) / (1 - MAX_SPIN)) / span - 1, 2 * share - 1
            fitted = (
                1 + v**2 * chebyshev.chebval2d(*place, infinity),
                v**5 * chebyshev.chebval2d(*place, horizon),
            )
            error = max(error, np.abs(np.subtract(fitted, kerr_fluxes(spin, v))).max())
    form = (
        "F/F_Newton = 1 + v^2 S(infinity) to infinity, and v^5 S(horizon) into the hole, where "
        "S(c) = sum_jk c_jk T_j(2 ln(100 (1 - a)) / ln 199 - 1) T_k(2 v / v_lso - 1)"
    )
    return {"form": form, "infinity": infinity.tolist(), "horizon": horizon.tolist()}, error


def _mode_fluxes(orbit: KerrGeodesic, ell: int, m: int) -> Array:
    """Compute the fluxes to infinity and into the horizon of m and −m together, which radiate alike."""
    mode = TeukolskyMode(-2, ell, m, 0, 0, orbit)
    mode.solve(orbit)
    energy = FluxMode(orbit, mode).energy
    return 2 * np.array([energy["I"], energy["H"]])


def _newtonian(v: float) -> float:
    return 32 / 5 * v**10


def _velocities(v_lso: float, nodes: int) -> Array:
    return np.minimum(V_MIN + (v_lso - V_MIN) * (chebyshev.chebpts2(nodes) + 1) / 2, v_lso)


def _fit(v: Array, v_lso: float, values: Array, power: int, degree: int) -> Array:
    """Fit the c_k of v^power Σ c_k T_k(2v / v_lso − 1) by least squares."""
    basis = v[:, None] ** power * chebyshev.chebvander(2 * v / v_lso - 1, degree)
    return np.linalg.lstsq(basis, values, rcond=None)[0]


TABLES = {"schwarzschild": (schwarzschild_table, TOLERANCE), "kerr": (kerr_table, KERR_TOLERANCE)}


def main() -> None:
    names = sys.argv[1:] or list(TABLES)
    if not set(names) <= set(TABLES):
        raise SystemExit(f"Name the tables to write: {' or '.join(TABLES)}.")
    for name in names:
        make, tolerance = TABLES[name]
        table, error = make()
        if not error < tolerance:
            raise SystemExit(f"The {name} fit misses by {error:.1e}; raise its degrees.")
        source = f"scripts/make_flux_table.py with pybhpt {version('pybhpt')}"
        lines = (
            f"{json.dumps(key)}: {json.dumps(value)}" for key, value in ({"source": source} | table).items()
        )
        target = FOLDER / f"{name}_flux.json"
        target.write_text("{\n" + ",\n".join(lines).replace("], [", "],\n[") + "\n}\n")
        print(f"Wrote {target.name}; its largest error is {error:.1e}.")


if __name__ == "__main__":
    main()
