"""Circular equatorial orbits of a Kerr black hole (Bardeen, Press & Teukolsky 1972), against v = (mΩ)^(1/3).

A negative spin a is a retrograde orbit. With c = (1 − av³)^(1/3), the orbit's radius is m c²/v², and

    E/μ = (1 − 2cv²) / √D,    where D = (1 − av³)(1 + av³ − 3cv²).

`chirplab lso` uses this module, so it loads no NumPy.
"""

import math
from functools import lru_cache

from ...numerics.elementwise import Real
from ...numerics.series import Series, add, multiply, power
from ..energy import Scales

MAX_SPIN = 0.99  # The table of the exact flux ends here.


@lru_cache(maxsize=16)
def kerr_scales(spin: float) -> Scales:
    """Return the velocities of the light ring, where the energy has its pole, and of the ISCO."""
    z1 = 1 + math.cbrt(1 - spin**2) * (math.cbrt(1 + spin) + math.cbrt(1 - spin))
    z2 = math.sqrt(3 * spin**2 + z1**2)
    root = math.sqrt(3 + z2 - math.copysign(math.sqrt(max(3 - z1, 0) * (3 + z1 + 2 * z2)), spin))  # √r
    # 3 − z1 loses half its digits at small spins. One step of Newton's method restores them.
    root -= (root**4 - 6 * root**2 + 8 * spin * root - 3 * spin**2) / (4 * root**3 - 12 * root + 8 * spin)
    light_ring = 6 * math.cos(math.acos(-spin) / 3) - spin
    return Scales(v_pole=1 / math.cbrt(light_ring), v_lso=1 / math.cbrt(root**3 + spin))


class KerrEnergy:
    """The exact energy of a test mass, in forms that do not cancel at small v."""

    def __init__(self, spin: float) -> None:
        self._spin = spin
        self.v_pole, self.v_lso = kerr_scales(spin)

    def e_hat(self, v: Real) -> Real:
        x, av, c, denominator = self._parts(v)
        return (c * (1 + 3 * av * x) - x * (4 * c * c + av * av)) / denominator

    def E_hat(self, v: Real) -> Real:
        x, _, c, denominator = self._parts(v)
        energy: Real = 2 * self.e_hat(v) / (1 + (1 - 2 * c * x) / denominator**0.5)
        return energy

    def dE_hat(self, v: Real) -> Real:
        x, av, c, denominator = self._parts(v)
        slope: Real = (c * (1 + x * (7 * av - 6 * c)) - 3 * av * av * x) / (denominator * denominator**0.5)
        return slope

    def lso_below(self, v_limit: float) -> float | None:
        return self.v_lso if self.v_lso < v_limit else None

    def _parts(self, v: Real) -> tuple[Real, Real, Real, Real]:
        """Return v², av, and the c and D of the module's formula."""
        x, av = v * v, self._spin * v
        cube = 1 - av * x
        c = cube ** (1 / 3)
        return x, av, c, cube * (2 - cube - 3 * c * x)


@lru_cache(maxsize=64)
def spin_energy_series(spin: float, order: int) -> Series:
    """Expand what the spin adds to Ê, through v^order."""
    return add(_energy_series(spin, order), _energy_series(0.0, order), -1)


@lru_cache(maxsize=64)
def _energy_series(spin: float, order: int) -> Series:
    """Expand Ê = 2(1 − E/μ)/v² through v^order."""
    terms, cube = order + 3, [1.0, 0.0, 0.0, -spin]
    cx = [0.0, 0.0, *power(cube, 1 / 3, order + 1)]
    denominator = multiply(cube, add([1.0, 0.0, 0.0, spin], cx, -3), terms)
    energy = multiply(add([1.0], cx, -2), power(denominator, -1 / 2, terms), terms)
    return [-2 * term for term in energy[2:]]
