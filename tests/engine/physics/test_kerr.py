"""A test mass around a spinning black hole."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from chirplab.engine import InputError, budget, energy, errors, fit, flux, lso, overlap, phasing
from chirplab.engine.physics.approximants.spelling import parse_model
from chirplab.engine.physics.source import Source
from chirplab.engine.physics.test_mass.kerr_orbits import KerrEnergy, kerr_scales
from chirplab.engine.physics.test_mass.kerr_series import polygamma
from chirplab.engine.physics.theories import TEST_MASS
from pytest import approx
from scipy.integrate import quad
from scipy.special import psi

REFERENCE = json.loads((Path(__file__).parent / "data" / "kerr.json").read_text())
MASSES = (10, 1.4)
BAND = {"noise": "aligo-fit", "f_low": 30}


def kerr(spin):
    return {"masses": MASSES, "spins": (spin, 0), "theory": "test-mass"}


def source(spin):
    return Source.from_masses(MASSES, spins=(spin, 0.0))


def model(name):
    return parse_model(name, TEST_MASS)


def binding_energy(v, spin):
    """Bardeen, Press & Teukolsky's E/μ, Newton-normalized."""
    w = v * (1 - spin * v**3) ** (-1 / 3)
    return 2 * (1 - (1 - 2 * w**2 + spin * w**3) / np.sqrt(1 - 3 * w**2 + 2 * spin * w**3)) / v**2


@pytest.mark.parametrize("row", REFERENCE["orbits"])
def test_the_last_stable_orbit_and_the_light_ring(row):
    rows = {each.model: each for each in lso(**kerr(row["spins"][0])).rows}
    for name in ("X", "P4", "P10"):
        assert (rows[name].v_lso, rows[name].v_pole) == approx((row["v_lso"], row["v_pole"]), rel=1e-12)


@pytest.mark.parametrize("row", REFERENCE["exact"])
def test_the_exact_flux_and_what_the_horizon_absorbs(row):
    outgoing, both = (flux(row["v"], name, **kerr(row["spins"][0])) for name in ("X", "X:horizon"))
    assert outgoing == approx(row["flux"], rel=1e-7)
    assert both - outgoing == approx(row["horizon"], abs=1e-7, rel=0)


@pytest.mark.parametrize("row", REFERENCE["series"])
def test_taylor_and_pade_fluxes(row):
    assert flux(row["v"], row["model"], **kerr(row["spins"][0])) == approx(row["flux"], rel=1e-10)


@pytest.mark.parametrize("row", REFERENCE["overlaps"])
def test_overlaps(row):
    result = overlap(template=row["template"], signal=row["signal"], **kerr(row["spins"][0]), **BAND)
    assert (result.minimax, result.best) == approx((row["minimax"], row["best"]), abs=2e-4)


@pytest.mark.parametrize("spin", [-0.99, -0.3, 0.6, 0.99])
def test_the_energy_its_slope_and_its_series(spin):
    v, step, exact = np.linspace(0.1, kerr_scales(spin).v_lso, 9), 1e-5, KerrEnergy(spin)
    assert energy(v, "X", **kerr(spin)) == approx(binding_energy(v, spin), rel=1e-12)
    above, below = (binding_energy(x, spin) * x**2 for x in (v + step, v - step))
    assert exact.dE_hat(v) == approx((above - below) / (4 * step * v), abs=1e-6)
    assert exact.e_hat(v) == approx((1 - (1 - v**2 * binding_energy(v, spin) / 2) ** 2) / v**2, rel=1e-11)
    assert energy(0.15, "T22", **kerr(spin)) == approx(binding_energy(0.15, spin), abs=1e-12)


@pytest.mark.parametrize("spin", [-0.99, 0.2, 0.99])
def test_wide_orbits_follow_the_series_and_the_leading_absorption(spin):
    v = np.linspace(0, 0.1, 21)
    assert flux(v, "X", **kerr(spin)) == approx(flux(v, "T22", **kerr(spin)), abs=1e-9, rel=0)
    absorbed = flux(0.02, "X:horizon", **kerr(spin)) - flux(0.02, "X", **kerr(spin))
    # Tagoshi, Mano & Takasugi 1997
    assert absorbed == approx(-spin * (1 + 3 * spin**2) / 4 * 0.02**5, rel=3e-3)


def test_the_polygamma_functions_at_complex_arguments():
    z, step = 3 + 7j, 1e-4
    assert polygamma(0, z) == approx(psi(z), rel=1e-14)
    for n in (1, 2, 3):
        assert polygamma(n, z) == approx((polygamma(n - 1, z + step) - polygamma(n - 1, z - step)) / 2e-4)


@pytest.mark.parametrize(
    "name", ["X", "X:horizon", "T3", "T11", "T22", "P3", "P4", "P11", "P22", "TaylorT4:7PN", "TaylorF2"]
)
def test_a_vanishing_spin_meets_schwarzschild(name):
    plain = phasing(model=name, **kerr(0))
    for spin in (1e-12, -1e-12):
        spinning = phasing(model=name, **kerr(spin))
        assert (spinning.cycles, spinning.v_end) == approx((plain.cycles, plain.v_end), rel=1e-10)


def test_spin_terms_are_the_small_eta_limit_of_the_modern_ones():
    v, far_apart = np.array([0.2, 0.4]), {"masses": (1e9, 1), "spins": (0.8, 0)}
    for function in (energy, flux):
        limit = function(v, "T8", **far_apart, theory="test-mass")
        assert limit == approx(function(v, "T8", **far_apart, theory="modern"), abs=1e-7)


@pytest.mark.parametrize("name", ["TaylorT2:11PN", "TaylorT4:11PN", "TaylorF2:11PN"])
def test_a_reexpansion_holds_the_products_of_spin_and_logarithms(name):
    v, hole = np.array([0.15]), source(0.9)
    exact = model("X").inspiral(hole)
    own = model(name).inspiral(hole)
    assert own.dt_dv(v) == approx(exact.dt_dv(v), abs=1e-9, rel=0)
    assert own.v_end <= exact.v_end


def test_waveforms_end_at_the_kerr_orbit_or_at_their_own():
    for name, spin in (("P5", 0.9), ("TaylorF2", 0.9), ("T4", -0.9), ("X", -0.9)):
        assert phasing(model=name, **kerr(spin)).v_end == kerr_scales(spin).v_lso
    own = model("T4").inspiral(source(0.99)).v_end  # Ê′ = 1 − 3v²/2 + 20av³/3 − (81/8 + 3a²)v⁴
    assert 1 - 1.5 * own**2 + 6.6 * own**3 - (81 / 8 + 3 * 0.99**2) * own**4 == approx(0, abs=1e-12)


def test_which_pades_have_poles():
    for spin in np.linspace(-0.95, 0.95, 20).tolist():
        for name in ("P4", "P5", "P8", "P11", "P12"):
            assert not model(name).inspiral(source(spin)).singularities
    with pytest.raises(InputError, match="pole"):
        overlap(template="P7", **kerr(0.5))


def test_the_budget_adds_up_to_the_cycles_to_the_kerr_orbit():
    hole, rows = source(0.7), budget(**kerr(0.7), **BAND).rows
    dt_dv = model("TaylorF2:5.5PN").inspiral(hole).dt_dv
    cycles = quad(lambda v: dt_dv(v) / v**6, hole.velocity(30), kerr_scales(0.7).v_lso)[0]
    assert sum(row.cycles for row in rows) == approx(5 / (32 * math.pi * hole.eta) * cycles)


def test_of_two_equal_masses_either_may_be_the_hole():
    first, second = (
        overlap((10, 10), "P5", theory="test-mass", spins=spins).minimax for spins in ((-0.5, 0), (0, -0.5))
    )
    assert first == second != overlap((10, 10), "P5", theory="test-mass").minimax


@pytest.mark.slow
def test_a_fit_finds_the_spin_of_the_hole_alone():
    found = fit(template="X", template_spins=(0.3, 0), vary_spin=True, **kerr(0.6))
    assert found.minimax > 0.9995
    assert found.template_spins == (0, approx(0.6, abs=0.02))
    assert found.template_masses == approx((1.4, 10), rel=0.05)


@pytest.mark.parametrize(("spin", "near"), [(0, 1e-4), (0.99, 0.9899)])
@pytest.mark.parametrize("masses", [MASSES, (5, 5)])
def test_the_error_of_the_spin_is_continuous(masses, spin, near):
    own, beside = (errors(model="X", vary_spin=True, **kerr(a) | {"masses": masses}) for a in (spin, near))
    assert own.spin_error == approx(beside.spin_error, rel=5e-3)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"spins": (0, 0.3)}, "test mass has no spin"),
        ({"spins": (0.5, 0.3)}, "test mass has no spin"),
        ({"template_spins": (0, 0.3)}, "test mass has no spin"),
        ({"spins": (0.995, 0)}, "from -0.99 to 0.99"),
        ({"tides": (0, 300)}, "no tides"),
        ({"template": "T23"}, "order from 0 to 22"),
        ({"template": "P8:spin=2PN"}, "remove :spin"),
        ({"template": "T8:horizon"}, "use X:horizon"),
        ({"signal": "X:horizon", "theory": "paper", "spins": (0, 0)}, 'theory="test-mass"'),
    ],
)
def test_refusals(settings, reason):
    with pytest.raises(InputError, match=reason):
        overlap(**{"template": "P5"} | kerr(0.5) | settings)
