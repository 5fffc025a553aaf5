"""The verdict with the spins free: safe SNRs, flukes, and a floor from another family."""

import csv
import json
import re
from pathlib import Path

import pytest
from chirplab.engine import InputError, compare, fit, mass_map, overlap, population, table
from chirplab.engine.commands.lines import command_line
from chirplab.engine.matching.profile.bounds import left_in_doubt
from chirplab.engine.physics.source import Source
from chirplab.engine.reports.compare.notes import caveats
from chirplab.engine.reports.export import export_comparison
from chirplab.engine.reports.waveform_export import export_waveform
from chirplab.engine.studies.free_fits.neighbours import neighbours
from chirplab.engine.studies.requests import CompareRequest
from chirplab.engine.tasks.overlaps import matcher_for
from chirplab.engine.tasks.requests import OverlapRequest, PhasingRequest
from pytest import approx

pytest.importorskip("lalsimulation")
pytestmark = pytest.mark.slow

REFERENCE = json.loads((Path(__file__).parents[1] / "matching/data/reference_free_fits.json").read_text())
FITS = REFERENCE["rows"]
BAND = {"noise": "aligo-fit", "f_low": 20}
LOUD_BINARY = {"masses": (36.6, 35.1), "template": "lal:IMRPhenomD", **BAND}


@pytest.mark.parametrize("case", [FITS[0], FITS[4], FITS[8]], ids=lambda case: case["signal"])
def test_a_row_has_the_references_profile(case):
    settings = ("masses", "spins", "tides", "signal", "template", "snr", "noise", "f_low")
    (row,) = compare(**{name: case[name] for name in settings}).rows
    worst = max(case["profile_sigmas"].values())
    assert row.free_fitting_factor > case["free_fitting_factor"] - 1e-4
    assert row.profile_sigmas.keys() == case["profile_sigmas"].keys()
    for name, expected in case["profile_sigmas"].items():
        assert abs(row.profile_sigmas[name] - expected) < 0.15 + 0.1 * expected
    assert row.safe_snr == approx(case["snr"] / max(row.profile_sigmas.values()))
    assert row.good_for == ("measurement" if worst < 1 else "detection")


def test_a_loud_binary_needs_the_signals_own_model_and_a_louder_one_has_none():
    held, free, louder = (
        compare(**LOUD_BINARY, **more) for more in ({"snr": 80, "rules": "0.3"}, {"snr": 80}, {"snr": 1000})
    )
    assert [each.to_measure for each in (held, free, louder)] == ["lal:IMRPhenomD", "lal:IMRPhenomXAS", None]
    assert free.to_detect == louder.to_detect == "lal:IMRPhenomD" and "disagree" in louder.verdict
    assert free.floor.models == ("lal:IMRPhenomXAS", "lal:SEOBNRv4_opt") and 80 < free.floor.safe_snr < 1000
    released = ("minimax", "effectualness", "bias_sigmas", "eta_bias_sigmas", "snr_limit")
    assert [getattr(free.rows[0], key) for key in released] == [
        getattr(held.rows[0], key) for key in released
    ]


def test_the_floor_is_the_references_fit_of_the_signals_model_to_the_other_family():
    case = FITS[7]
    floor = compare(case["masses"], "lal:IMRPhenomD", spins=case["spins"], **BAND).floor
    assert floor.safe_snr == approx(case["snr"] / max(case["profile_sigmas"].values()), rel=0.3)
    assert (floor.minimax, floor.is_optimistic) == (approx(case["minimax"], abs=1e-4), False)


def test_a_floor_whose_models_cannot_detect_each_other_vouches_for_nothing():
    result = compare((12, 8), "lal:IMRPhenomD", second_opinion="TaylorF2", snr=3, **BAND)
    assert 0.9 < result.floor.free_fitting_factor < 0.965
    assert (result.floor.safe_snr, result.to_measure) == (0, None)


def test_a_second_opinion_of_the_same_family_is_called_optimistic():
    result = compare(**LOUD_BINARY, second_opinion="lal:IMRPhenomD")
    assert result.floor.models[1] == "lal:IMRPhenomD" and "optimistic" in result.verdict
    with pytest.raises(InputError, match="no second opinion"):
        compare((10, 10), second_opinion="lal:IMRPhenomD")


def test_a_model_that_fails_at_a_neighbour_is_not_named():
    result = compare("GW170817", "PadeT1:2PN", noise="ce")
    (row,) = result.rows
    assert (row.good_for, row.lucky, row.lucky_for) == ("measurement", True, "measurement")
    assert result.to_measure == result.signal and "with spins of" in row.lucky_note


def test_an_order_is_lucky_if_a_higher_one_fails():
    result = compare("NSBH", [f"PadeT1:{order}PN" for order in (3, 3.5, 4)], noise="aligo-design")
    rank = ["neither", "detection", "measurement"].index
    for place, row in enumerate(result.rows):
        if any(rank(higher.good_for) < rank(row.good_for) for higher in result.rows[place + 1 :]):
            assert row.lucky and row.template != result.to_measure
    assert result.to_measure != "PadeT1:3PN"


def test_the_neighbours_keep_the_chirp_mass_and_the_limits():
    source = Source.from_masses((1.4, 1.68), spins=(0.0, 0.9), tides=(400.0, 0.0))
    found = [each.source for each in neighbours(source, has_spins=True)]
    assert [each.chirp_mass for each in found] == approx([source.chirp_mass] * 4)
    assert [each.masses[1] / each.masses[0] for each in found] == approx([1.8, 1, 1.2, 1.2])
    assert [each.spins for each in found[2:]] == [(0.05, 0.99), (-0.05, approx(0.7))]
    assert len(list(neighbours(Source.from_masses((5, 5)), has_spins=False))) == 1


def test_the_signal_is_imr_even_where_an_inspiral_resembles_it():
    result = compare("GW170817", "PadeT1:3PN", noise="a-plus", snr=10, vary_tide=True)
    assert result.signal == "lal:IMRPhenomXAS_NRTidalv3" and "tide" in result.rows[0].profile_sigmas


def test_the_papers_setting_keeps_the_released_rules():
    for settings in ({}, {"theory": "test-mass"}, {"theory": "paper", "signal": "lal:IMRPhenomD"}):
        result = compare((10, 10), "P5", **settings)
        assert (result.rules, result.rows[0].free_fitting_factor) == ("0.3", None)


def test_a_template_that_cannot_be_made_here_costs_only_its_row(monkeypatch):
    monkeypatch.delenv("LAL_DATA_PATH", raising=False)
    result = compare(**LOUD_BINARY | {"template": ["lal:SEOBNRv5_ROM", "lal:IMRPhenomD"]})
    assert (result.rows[0].note_code, result.to_detect) == ("unavailable", "lal:IMRPhenomD")
    assert "lal:SEOBNRv5_ROM could not be made" in result.verdict
    with pytest.raises(InputError, match="SEOBNRv5_ROM"):
        compare(**LOUD_BINARY | {"template": "lal:SEOBNRv5_ROM"})


def test_a_fit_with_both_spins_reaches_the_reference_with_a_real_template():
    case = FITS[1]
    pair = {"masses": case["masses"], "spins": case["spins"], "template": case["template"], "signal": "imr"}
    found = fit(**pair, vary_both_spins=True, **BAND)
    again = overlap(
        **pair, template_masses=found.template_masses, template_spins=found.template_spins, **BAND
    )
    assert found.minimax > case["free_fitting_factor"] - 2e-5 and again.minimax == approx(
        found.minimax, abs=1e-6
    )
    for wrong in ({"vary_spin": True}, {"theory": "test-mass"}):
        with pytest.raises(InputError, match="vary_spin=True"):
            fit((1.4, 10), "P5", vary_both_spins=True, **wrong)


def test_a_map_of_the_safe_snr_has_the_references_value():
    case = FITS[0]
    found = mass_map(
        quantity="safe-snr", template="lal:IMRPhenomD", m1=(36.6, 50), m2=(35.1, 50), points=2, snr=80, **BAND
    )
    corner = found.to_dict()["cells"][0]
    assert corner["safe_snr"] == approx(case["snr"] / case["profile_sigmas"]["chi_eff"], rel=0.1)
    assert corner["low"]


def test_an_inspiral_signal_that_lacks_its_merger_is_warned_of():
    case = {"template": "TaylorF2", "noise": "aligo-design"}
    for found in (
        overlap("GW150914", **case),
        fit("GW150914", **case),
        mass_map(m1=(1.4, 30), m2=(1.4, 30), points=2, **case),
        population({"mass1": [1.4, 36], "mass2": [1.4, 29]}, **case),
    ):
        assert list(found.warning_codes) == ["lacks-the-merger"] and 'signal="imr"' in found.warnings[0]
    quiet = (
        overlap((1.4, 1.4), **case),
        overlap("GW150914", signal="imr", **case),
        table("cauchy", orders=[3]),
    )
    assert not any(each.warnings for each in quiet)


def test_a_low_order_that_suits_gw230529_by_luck_is_not_named():
    case = {"masses": (3.6, 1.4), "template": ["TaylorT1:2PN", "TaylorT1:2.5PN"], "noise": "aligo-design"}
    assert compare(**case, rules="0.3").to_detect == "TaylorT1:2PN"
    result = compare(**case)
    assert (result.to_detect, result.rows[0].lucky_for) == (None, "detection")
    printed = export_comparison(result, "markdown")
    assert "| lucky \\[1] |" in printed and "The higher order TaylorT1:2.5PN" in printed
    assert f"{result.rows[1].free_fitting_factor:.5f}" in printed
    assert "safe_snr" in repr(result) and "effectualness" not in repr(result)
    first, _ = csv.DictReader(
        line for line in export_comparison(result, "csv").splitlines() if line[0] != "#"
    )
    assert float(first["profile_sigmas_eta"]) == result.rows[0].profile_sigmas["eta"]


def test_a_time_domain_signal_is_judged_for_measurement_without_fisher_errors():
    result = compare((40, 30), "lal:IMRPhenomD", signal="lal:SEOBNRv4_opt", snr=5, **BAND)
    assert (result.chirp_mass_percent, result.to_measure) == (None, "lal:IMRPhenomD")
    assert result.errors_note.startswith("The verdict stands")
    assert "no σ" not in export_comparison(result, "markdown") and caveats(result) == []


def test_a_file_has_the_profile_of_the_model_that_wrote_it_and_no_floor(tmp_path):
    case, path = FITS[0], tmp_path / "merger.npy"
    export_waveform(PhasingRequest(masses=(36.6, 35.1), model="imr", noise="aligo-fit", f_low=12), str(path))
    result = compare(**LOUD_BINARY, signal=path, snr=case["snr"])
    assert result.rows[0].safe_snr == approx(case["snr"] / max(case["profile_sigmas"].values()), rel=0.15)
    assert (result.floor, result.to_measure, result.rows[0].lucky) == (None, None, False)


@pytest.mark.parametrize("case", [FITS[0], FITS[1]], ids=lambda case: str(case["masses"]))
def test_a_quick_bound_never_clears_a_bias_that_the_reference_has_over_one_sigma(case):
    settings = ("masses", "spins", "tides", "signal", "template", "noise", "f_low")
    matcher = matcher_for(OverlapRequest(**{name: case[name] for name in settings}).canonical())
    biased = {name for name, sigmas in case["profile_sigmas"].items() if sigmas > 1.2}
    assert biased and biased <= set(left_in_doubt(matcher, matcher.source, False, case["snr"] ** -2))
    held_fits = (
        1 - case["free_fitting_factor"] ** 2 + (max(case["profile_sigmas"].values()) / case["snr"]) ** 2
    )
    assert left_in_doubt(matcher, matcher.source, False, 2 * held_fits) == []


@pytest.mark.parametrize(
    ("settings", "flag"),
    [
        ({}, ""),
        ({"noise": "aligo"}, ""),
        ({"noise": "aligo", "theory": "test-mass"}, ""),
        ({"noise": "aligo", "rules": "0.3"}, "--rules 0.3"),
        ({"rules": "0.4"}, "--rules 0.4"),
        ({"theory": "paper", "signal": "lal:IMRPhenomD"}, "--rules 0.3"),
    ],
    ids=str,
)
def test_a_command_line_names_the_rules_only_if_they_would_not_follow(settings, flag):
    line = command_line(CompareRequest(masses=(10, 10), **settings).canonical())
    assert "".join(re.findall(r"--rules \S+", line)) == flag
