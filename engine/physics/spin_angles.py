"""From the frame of the total angular momentum J, as bilby has it, to LALSimulation's."""

import cmath
import math

from .source import SOLAR_MASS_SECONDS, Masses


def in_the_orbital_frame(
    masses: Masses,
    aligned: tuple[float, ...],
    in_plane: tuple[complex, ...],
    theta_jn: float,
    phi_jl: float,
    phase: float,
    f_ref: float,
) -> tuple[float, tuple[complex, ...]]:
    """Return the inclination of the orbit, and the in-plane spins as x + iy, both at `f_ref`.

    The masses are the detector's. The spins come in any frame with z along the orbital angular momentum L.
    As in LALSimulation, L is taken to 1PN order.
    """
    if not any(in_plane):
        return theta_jn, in_plane
    first, second = masses
    total = first + second
    v = (math.pi * total * SOLAR_MASS_SECONDS * f_ref) ** (1 / 3)
    orbital = first * second / v * (1 + v**2 * (3 / 2 + first * second / total**2 / 6))
    j_in_plane = first**2 * in_plane[0] + second**2 * in_plane[1]
    opening = math.atan2(abs(j_in_plane), orbital + first**2 * aligned[0] + second**2 * aligned[1])
    # The line of sight, first about J and then about L, with J in the x-z plane.
    x, y = -math.sin(theta_jn) * math.sin(phi_jl), -math.sin(theta_jn) * math.cos(phi_jl)
    z = math.cos(theta_jn)
    x, z = x * math.cos(opening) + z * math.sin(opening), z * math.cos(opening) - x * math.sin(opening)
    # LALSimulation puts the line of sight at an azimuth of π/2 − phase.
    turn = cmath.exp(1j * (math.pi / 2 - phase - math.atan2(y, x) - cmath.phase(j_in_plane)))
    return math.atan2(math.hypot(x, y), z), tuple(spin * turn for spin in in_plane)
