"""A user's terms, an eccentricity and quadrupoles in our own models."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from chirplab.engine import InputError, budget, fit, lso, overlap, phasing, waveform
from chirplab.engine.physics.added.phase import added_phase
from chirplab.engine.physics.source import Source
from chirplab.engine.physics.term_orders import parse_terms
from pytest import approx
from scipy.integrate import quad

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "added_terms.json").read_text())
STARS, HOLES = (1.46, 1.27), (10, 6)
BAND = {"noise": "aligo-fit", "f_low": 20}
FAMILIES = ("T4", "P7", "X", "TaylorT1", "TaylorT2", "TaylorT4", "TaylorF2", "PadeT1")


@pytest.mark.parametrize("row", REFERENCE["overlaps"])
def test_overlaps_match_the_reference(row):
    if "lal:" in row["signal"]:
        pytest.importorskip("lalsimulation")
    settings = {name: value for name, value in row.items() if name != "minimax"}
    assert overlap(**settings).minimax == approx(row["minimax"], abs=2e-6)


@pytest.mark.parametrize("order", ["-10PN", "-13/3PN", "0PN", "1PN", "2.5PN", "4PN", "6.25PN"])
def test_time_and_dt_dv_are_the_derivatives_of_the_phase(order):
    added, v, step = added_phase(Source(3, 0.2, terms=parse_terms({order: 0.1})), 20), 0.2, 1e-6
    above, below = v + step, v - step
    by_omega = (added.stationary_phase(above) - added.stationary_phase(below)) / (2 * (above**3 - below**3))
    assert added.time(v) == approx(by_omega, rel=1e-6)
    dt_dv = (added.time(above) - added.time(below)) / (2 * step)
    assert added.dt_dv(v) == approx(dt_dv * 32 * 0.2 * v**9 / 5, rel=1e-6)


@pytest.mark.parametrize("model", FAMILIES)
def test_every_family_gains_the_same_cycles(model):
    source, model = Source.from_masses(HOLES), f"{model}:end=0.35"
    plain, added = (phasing(HOLES, model, terms=terms, **BAND) for terms in ({}, {"-1PN": 1e-4}))
    integral = quad(lambda v: 1e-4 * v**-2 * 70 / 40 / v**6, source.velocity(20), 0.35)[0]
    assert added.cycles - plain.cycles == approx(5 / (32 * math.pi * source.eta) * integral, rel=1e-7)


@pytest.mark.parametrize("model", FAMILIES)
def test_a_tiny_eccentricity_is_no_reversal_of_time_at_the_last_stable_orbit(model):
    result = overlap(HOLES, model, signal=model, eccentricity=1e-3, **BAND)
    assert result.minimax == approx(1, abs=1e-6)


def test_a_small_term_brings_the_end_of_an_inspiral_forward():
    plain, added = (phasing(HOLES, "X", terms=terms, **BAND) for terms in ({}, {"3PN": 20}))
    assert added.end_reason == "dt/dv reaches 0" and 0.99 < added.v_end / plain.v_end < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "added",
    [{"eccentricity": 0.3}, {"terms": {"-1PN": -0.01, "2.5PN": 3}}, {"terms": {"-10PN": 1e-16}}],
)
def test_the_fast_method_agrees_with_the_direct_one(added):
    settings = {"signal": "P7", "noise": "aligo-fit", "f_low": 30, "f_high": 1024} | added
    fast, direct = (overlap(HOLES, "P7", method=method, **settings) for method in ("fast", "direct"))
    assert fast.minimax == approx(direct.minimax, abs=1e-4) and fast.minimax < 0.999


def test_a_template_has_no_added_term_unless_told():
    settings = {"signal": "TaylorF2", "terms": {"-1PN": 1e-5}, "eccentricity": 0.02, "f_ref": 10} | BAND
    assert overlap(STARS, "TaylorF2", **settings).minimax < 0.99
    told = overlap(STARS, "TaylorF2", template_terms="-1=1e-5", template_eccentricity=0.02, **settings)
    assert told.minimax == approx(1, abs=1e-9)


@pytest.mark.parametrize("model", ["TaylorF2", "lal:IMRPhenomD"])
def test_a_search_does_not_share_an_eccentric_template_between_total_masses(model):
    if "lal:" in model:
        pytest.importorskip("lalsimulation")
    found = fit(HOLES, model, signal=model, eccentricity=0.1, template_eccentricity=0.1, **BAND)
    assert found.minimax == approx(1, abs=1e-6) and abs(found.chirp_mass_bias_percent) < 1e-3


def test_f_ref_is_the_bottom_of_the_band_unless_given():
    usual, given = (phasing(STARS, "T4", eccentricity=0.05, f_ref=f_ref, **BAND) for f_ref in (None, 20))
    assert usual == given and usual.f_ref == 20


def test_the_exported_wave_has_the_added_terms():
    settings = {"terms": {"-1PN": 1e-3}, "noise": "aligo-fit", "f_low": 40}
    time, plus, cross = waveform(HOLES, "TaylorT4", **settings)
    expected, phase = phasing(HOLES, "TaylorT4", **settings), np.unwrap(np.angle(plus + 1j * cross)[1:])
    cycles = (phase[-1] - np.interp(-expected.duration, time[1:], phase)) / (2 * math.pi)
    assert cycles == approx(expected.cycles, abs=1e-3)


@pytest.mark.parametrize("model", ["TaylorT4", "TaylorF2", "X"])
@pytest.mark.parametrize(
    ("added", "words"),
    [
        ({"terms": {"-1PN": -0.01, "1PN": 1}}, "added -1PN term makes time run backwards at about 20 to"),
        ({"terms": {"3PN": 1e5}}, "added 3PN term makes time run backwards"),
        ({"terms": {"0PN": 1e90}}, "no correction to an inspiral"),
        ({"eccentricity": 0.31}, "0.31 at 20 Hz is beyond the reach"),
        ({"eccentricity": 0.1, "f_ref": 100}, "is 0.547 at 20 Hz"),
        ({"eccentricity": 1e-4, "f_ref": 2000}, "give a lower f_ref="),
    ],
)
def test_terms_beyond_reach_are_refused(model, added, words):
    with pytest.raises(InputError, match=words):
        phasing(STARS, model, **added, **BAND)


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ({"eccentricity": 0.1}, None),
        ({"eccentricity": 0.2, "f_ref": 5}, None),
        ({"eccentricity": 0.06, "f_ref": 40}, "is 0.125 at 20 Hz"),
        ({"eccentricity": 0.6, "f_ref": 1}, "give it at a higher f_ref="),
    ],
)
def test_a_large_eccentricity_has_a_warning(added, words):
    warnings = overlap(HOLES, "TaylorF2", **added, **BAND).warnings
    assert [words in each for each in warnings] == ([True] if words else [])


def test_terms_are_spelt_one_way_and_cannot_change():
    terms = parse_terms("3pn = 20 −1.0PN=1e-5 -13/3=1e-9 1PN=0")
    assert list(terms.items()) == [("-13/3PN", 1e-9), ("-1PN", 1e-5), ("3PN", 20)]
    assert hash(pickle.loads(pickle.dumps(terms))) == hash(parse_terms({3: 20, -1: 1e-5, -13 / 3: 1e-9}))
    with pytest.raises(TypeError):
        terms["0PN"] = 1.0


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("1e-5", "ORDER=VALUE"),
        (1e-5, "ORDER=VALUE"),
        ("-1PN=1,2PN=3", "ORDER=VALUE"),
        ("dipole=1", "not a post-Newtonian order"),
        ("-10.5PN=1", "from -10PN"),
        ("-1PN=nan", "not a finite number"),
        ("-1PN=1 -1=2", "given twice"),
        (dict.fromkeys(np.linspace(0, 1, 100), 1), "too many"),
    ],
)
def test_a_malformed_term_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        phasing(STARS, "T4", terms=given)


def test_auto_quadrupoles_follow_the_tides_and_the_order_of_the_masses():
    def cycles(masses, spins, tides, quadrupoles):
        return phasing(masses, "TaylorT4", spins=spins, tides=tides, quadrupoles=quadrupoles, **BAND).cycles

    ln = math.log(400)
    kappa = math.exp(0.194 + 0.0936 * ln + 0.0474 * ln**2 - 0.00421 * ln**3 + 0.000123 * ln**4)
    auto = cycles((7, 1.4), (0.5, 0.2), (0, 400), "auto")
    assert auto == approx(cycles((1.4, 7), (0.2, 0.5), (400, 0), (kappa, 1)), rel=1e-12)
    assert (
        cycles((7, 1.4), (0.5, 0.2), (0, 400), None) == cycles((7, 1.4), (0.5, 0.2), (0, 400), (1, 1)) > auto
    )


def test_a_quadrupole_moves_the_last_stable_orbit_and_needs_the_modern_theory():
    holes, stars = (lso(eta=0.25, spins=(0.3, 0.3), quadrupoles=each) for each in (None, (8, 8)))
    assert stars.rows[-1].v_lso < holes.rows[-1].v_lso
    with pytest.raises(InputError, match="paper theory has no quadrupoles"):
        lso(eta=0.25, theory="paper", quadrupoles="auto")


def test_the_budget_lists_the_added_terms_and_still_adds_up():
    settings = {"spins": (0.2, 0.1), "quadrupoles": (5, 6), "eccentricity": 0.008} | BAND
    settings["terms"] = {"-1PN": 1.6e-5, "2.5PN": 1}
    rows = budget(STARS, **settings).rows
    assert [(row.term, row.order) for row in rows if row.term not in ("mass", "spin")] == [
        *(("quadrupole", order) for order in (4, 6, 7, 8)),
        *(("added", -2), ("added", 5), ("eccentricity", -19 / 3)),
    ]
    assert sum(row.cycles for row in rows) == approx(phasing(STARS, "TaylorF2:4.5PN", **settings).cycles)
    assert rows[-1].mismatch == approx(1 - REFERENCE["overlaps"][2]["minimax"], abs=2e-5)


def test_an_observation_starts_where_its_eccentricity_is_given():
    result = phasing((1e5, 10), "TaylorT4", noise="lisa", observe="1yr", eccentricity=0.1)
    assert result.f_ref == result.f_low and result.duration == approx(365.25 * 86400, rel=1e-6)
