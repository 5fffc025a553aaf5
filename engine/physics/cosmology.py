"""Distances in a flat ΛCDM universe with Planck's 2018 parameters."""

import math
from bisect import bisect
from functools import cache

HUBBLE_CONSTANT = 67.66  # km/s/Mpc
MATTER_DENSITY = 0.3111  # Ω_m
_LIGHT_SPEED = 299_792.458  # km/s
MEGAPARSEC_SECONDS = 3.085677581491367e19 / _LIGHT_SPEED
_STEPS = 200  # With this many steps in ln(1 + z), Simpson's rule holds 1e-8 to z = 1000.
_REFINEMENTS = 4  # Each gains about three digits on the table's four.


def luminosity_distance(redshift: float, steps: int = _STEPS) -> float:
    """Compute (1 + z) c ∫ dz / H(z) in Mpc, with an even number of steps."""
    step = math.log1p(redshift) / steps
    total = 0.0
    for k in range(steps + 1):
        stretch = math.exp(k * step)
        weight = 1 if k in (0, steps) else 4 if k % 2 else 2
        total += weight * stretch / math.sqrt(MATTER_DENSITY * stretch**3 + 1 - MATTER_DENSITY)
    return (1 + redshift) * _LIGHT_SPEED / HUBBLE_CONSTANT * total * step / 3


def redshift_at(distance: float) -> float:
    """Return the redshift of a luminosity distance in Mpc, to 1e-4 of itself."""
    log_distances, log_redshifts = _distance_table()
    if distance <= 0:
        return distance * HUBBLE_CONSTANT / _LIGHT_SPEED
    k = min(max(bisect(log_distances, math.log(distance)), 1), len(log_distances) - 1)
    share = (math.log(distance) - log_distances[k - 1]) / (log_distances[k] - log_distances[k - 1])
    return math.exp(log_redshifts[k - 1] + share * (log_redshifts[k] - log_redshifts[k - 1]))


def exact_redshift_at(distance: float) -> float:
    """Return the redshift whose `luminosity_distance` is this one, to rounding."""
    redshift = redshift_at(distance)
    for _ in range(_REFINEMENTS):
        redshift *= redshift_at(distance) / redshift_at(luminosity_distance(redshift))
    return redshift


@cache
def _distance_table() -> tuple[list[float], list[float]]:
    """Return ln d and ln z from z = 1e-5 to 1100, at steps over which one is linear in the other."""
    log_redshifts = [*(step / 4 for step in range(-48, -20)), *(step / 40 for step in range(-200, 281))]
    return [math.log(luminosity_distance(math.exp(each))) for each in log_redshifts], log_redshifts
