"""A comparison's rows and its choice among them, against values worked out apart from it."""

import pytest
from chirplab.engine import compare, fit
from pytest import approx

pytestmark = pytest.mark.slow

BAND = {"noise": "aligo", "f_low": 40}


def chi_eff(masses, spins):
    return (masses[0] * spins[0] + masses[1] * spins[1]) / sum(masses)


@pytest.mark.parametrize(("masses", "spins"), [((9, 3), (0.4, -0.2)), ((3, 9), (-0.2, 0.4))])
def test_the_spin_bias_is_that_of_chi_eff(masses, spins):
    settings = {"signal": "TaylorF2", "spins": spins, "template_spins": (0, 0), "vary_spin": True} | BAND
    best = fit(masses, "TaylorF2", **settings)
    [row] = compare(masses, "TaylorF2", rules="0.3", workers=1, **settings).rows
    assert row.spin_bias == approx(chi_eff(best.template_masses, best.template_spins) - 0.25, abs=1e-3)
    # The signal's own model nearly recovers χ_eff = 0.25. With the weights swapped, it would be −0.05.
    assert abs(row.spin_bias) < 0.1


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_models_of_one_order_the_closer_is_named_for_detection(order):
    # One is the signal but for its very end, and the other stops at two thirds of its end frequency.
    close, short = "TaylorT4:3PN:end=0.405", "TaylorT4:3PN:end=0.357"
    result = compare((4, 2), [close, short][::order], signal="TaylorT4:3PN", rules="0.3", workers=1, **BAND)
    assert all(row.effectualness > 0.965 and not row.is_signal for row in result.rows)
    assert result.to_detect == close
