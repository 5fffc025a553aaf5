"""How large a term must be to be seen, and how small to be ignored."""

import json
from pathlib import Path

import pytest
from chirplab.engine import InputError, errors, fit
from pytest import approx

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "added_terms.json").read_text())
STARS, BAND = (1.46, 1.27), {"noise": "aligo-fit", "f_low": 20}


@pytest.mark.parametrize("row", REFERENCE["bounds"])
def test_bounds_match_the_reference(row):
    expected = {name: value for name, value in row.items() if name.endswith(("_error", "_ignorable"))}
    result = errors(**{name: value for name, value in row.items() if name not in expected})
    assert {name: getattr(result, name) for name in expected} == approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("masses", "model", "order"),
    [
        ((10, 4), "TaylorF2", "-1PN"),
        ((10, 4), "TaylorF2", "2.5PN"),
        ((2, 1.2), "TaylorT4", "0.5PN"),
        ((2, 1.2), "TaylorF2", None),
        ((20, 8), "imr", "-1PN"),
        ((20, 8), "imr", None),
    ],
)
def test_a_real_fit_at_the_ignorable_value_is_biased_by_one_sigma(masses, model, order):
    if model == "imr":
        pytest.importorskip("lalsimulation")
    # An inspiral's abrupt end, if it is in the band, would also tell a fit the total mass.
    band = BAND | ({} if model == "imr" else {"f_high": 250})
    plain = errors(masses, model, snr=50, **band)
    limits = errors(masses, model, snr=50, vary_term=order, vary_eccentricity=not order, **band)
    added = (
        {"terms": {order: limits.term_ignorable}}
        if order
        else {"eccentricity": limits.eccentricity_ignorable}
    )
    found = fit(masses, model, signal=model, **added, **band)
    sigmas = (
        found.chirp_mass_bias_percent / plain.chirp_mass_percent,
        found.eta_bias_percent / plain.eta_percent,
    )
    assert max(map(abs, sigmas)) == approx(1, abs=0.05)


def test_a_bound_is_also_a_fraction_of_the_coefficient_in_general_relativity():
    result = errors((1.4, 1.4), "TaylorF2", vary_term=1, **BAND)
    assert result.vary_term == "1PN" and result.term_in_relativity == approx(3715 / 756 + 55 / 36)
    assert result.term_error_fraction == approx(result.term_error / result.term_in_relativity)
    assert errors((1.4, 1.4), "TaylorF2", vary_term="-1PN", **BAND).term_error_fraction is None


def test_a_free_term_widens_the_other_errors_and_a_second_one_its_own():
    plain, one, both = (
        errors(STARS, "TaylorF2", vary_term=order, vary_eccentricity=also, **BAND)
        for order, also in ((None, False), ("-1PN", False), ("-1PN", True))
    )
    assert plain.chirp_mass_percent < one.chirp_mass_percent and one.term_error < both.term_error
    assert both.term_ignorable == approx(one.term_ignorable)


def test_the_two_kinds_of_derivative_agree():
    pytest.importorskip("lalsimulation")
    settings = {"vary_term": "-2PN", "vary_eccentricity": True, "eccentricity": 0.05, "terms": "1PN=0.5"}
    ours, theirs = (errors((2, 1.2), model, **settings, **BAND) for model in ("TaylorF2", "lal:TaylorF2"))
    for name in ("term_error", "term_ignorable", "eccentricity_error", "eta_percent", "time_ms"):
        assert getattr(ours, name) == approx(getattr(theirs, name), rel=2e-3, abs=0)


def test_the_bound_on_an_eccentricity_is_at_f_ref():
    at_20, at_10 = (errors(STARS, "TaylorF2", vary_eccentricity=True, f_ref=f, **BAND) for f in (None, 10))
    assert at_20.f_ref == 20 and at_10.eccentricity_error == approx(
        at_20.eccentricity_error * 2 ** (19 / 18), rel=0.01
    )


def test_a_bound_beyond_the_formula_says_so():
    weak = errors((30, 30), "TaylorF2", snr=3, vary_eccentricity=True, vary_term="0PN", **BAND)
    assert sum("bounds nothing" in each for each in weak.warnings) == 2


def test_a_merger_alone_bounds_no_term():
    pytest.importorskip("lalsimulation")
    with pytest.raises(InputError, match="bounds no added term"):
        errors((150, 120), "imr", vary_term="-1PN", **BAND)


@pytest.mark.parametrize(
    ("settings", "warns"),
    [
        ({"snr": 100}, True),
        ({"snr": 100, "quadrupoles": (1, 1)}, True),
        ({"snr": 20}, False),
        ({"snr": 100, "quadrupoles": "auto"}, False),
        ({"snr": 100, "tides": (0, 0)}, False),
    ],
)
def test_a_star_with_a_black_holes_quadrupole_is_warned_of_where_it_matters(settings, warns):
    result = errors(STARS, "TaylorF2", **{"spins": (0.08, 0.05), "tides": (250, 600)} | settings, **BAND)
    assert any('quadrupoles="auto"' in each for each in result.warnings) == warns
