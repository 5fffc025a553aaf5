"""The 3.5PN terms of a spin-induced quadrupole, which LALSimulation lacks and so cannot check."""

import math

import pytest
from chirplab.engine import energy, flux
from pytest import approx

V, KAPPA = 0.3, 3.0


def added_at_order_7(function, masses, spins):
    """The coefficient of v⁷ that the first body's quadrupole adds to a black hole's."""

    def term(kappa):
        body = {"masses": masses, "spins": spins, "quadrupoles": (kappa, 1), "theory": "modern"}
        return (function(V, "T7", **body) - function(V, "T6", **body)) / V**7

    return term(KAPPA) - term(1.0)


def test_the_energy_of_a_test_mass_is_that_of_geodesics_around_the_star():
    # Ryan 1995 (Phys. Rev. D 52, 5707): −(v/3) dE/dv has the term 6 S₁M₂ v⁹, with M₂ = −κχ².
    spin = 0.8
    expected = 6 * spin * -(KAPPA - 1) * spin**2 * 6 / 9
    assert added_at_order_7(energy, (1e6, 1e-2), (spin, 0)) == approx(expected, rel=1e-6)


# PNpedia's terms for a mass share X = 3/4, with Xχ = 0.6 for the star and −0.1 for its companion.
@pytest.mark.parametrize(
    ("function", "coefficient"),
    [(energy, -4.5 * 0.6 + 6.5 * -0.1), (flux, 8 * math.pi + (28 * 0.6 - 92 * -0.1) / 12)],
)
def test_the_stars_own_spin_and_its_companions_have_their_own_weights(function, coefficient):
    assert added_at_order_7(function, (3, 1), (0.8, -0.4)) == approx(coefficient * (KAPPA - 1) * 0.6**2)
