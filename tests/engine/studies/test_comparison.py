"""Which model is good enough: rows, verdicts and maps, with the spins held."""

import json
import math
from functools import partial

import pytest
from chirplab import engine
from chirplab.app.jobs.batch import run_cells
from chirplab.engine import InputError, errors, fit, overlap, snr
from chirplab.engine.reports.export import export_comparison, export_map
from chirplab.engine.studies.compare.cells import compare_cells
from chirplab.engine.studies.maps import map_cells
from chirplab.engine.studies.requests import CompareRequest, MapRequest
from pytest import approx

SIGNAL = "TaylorT1:4.5PN"
SOURCE = {"masses": (10, 3), "noise": "aligo", "theory": "modern"}
CASE = SOURCE | {"signal": SIGNAL}
compare = partial(engine.compare, rules="0.3")


def test_a_row_is_what_overlap_fit_and_errors_say():
    result = compare(template="TaylorT4:3PN", snr=30, **CASE)
    (row,), pair = result.rows, CASE | {"template": "TaylorT4:3PN", "signal": SIGNAL}
    faithful, best, sigma = (
        overlap(**pair),
        fit(**pair),
        errors(model=SIGNAL, snr=30, **SOURCE).chirp_mass_percent,
    )
    assert (result.signal, row.minimax, row.effectualness) == (SIGNAL, faithful.minimax, best.minimax)
    assert row.event_fraction == approx(best.minimax**3)
    assert row.bias_sigmas == approx(abs(best.chirp_mass_bias_percent) / sigma)
    assert row.snr_limit == approx(math.sqrt(2 / (2 * (1 - faithful.minimax))))


@pytest.mark.slow
def test_by_default_every_family_comes_at_each_order_from_2pn():
    result = compare(**CASE)
    families = ("TaylorT1", "TaylorT2", "TaylorT4", "TaylorT5", "TaylorF2", "PadeT1")
    assert [row.template for row in result.rows] == [
        f"{f}:{n / 2:g}PN" for n in range(4, 10) for f in families
    ]
    assert (result.snr, [row.template for row in result.rows if row.is_signal]) == (20, [SIGNAL])
    for row in result.rows:
        detects = row.effectualness >= 0.965
        assert row.good_for == (
            "neither"
            if not detects
            else "measurement"
            if max(row.bias_sigmas, row.eta_bias_sigmas) < 1
            else "detection"
        )
    for chosen, enough in (
        (result.to_detect, {"detection", "measurement"}),
        (result.to_measure, {"measurement"}),
    ):
        first = next(row.template for row in result.rows if row.good_for in enough)
        assert chosen.partition(":")[2] == first.partition(":")[2] and chosen in result.verdict
    top = [f"{family}:4.5PN" for family in families]
    spread = min(overlap(template=a, signal=b, **SOURCE).minimax for a in top for b in top)
    assert result.floor.minimax == approx(spread, abs=1e-6)


def test_the_verdict_says_when_none_is_good_enough():
    assert compare(template=["T0"], **CASE).verdict.startswith(
        "None of these models is good enough to detect"
    )
    loud = compare(template=["TaylorT4", SIGNAL], snr=1e5, **CASE)
    assert (loud.to_detect, loud.to_measure) == ("TaylorT4:3.5PN", None)
    assert (
        "no model but the signal itself is good enough to measure its chirp mass and η at SNR 1e+05"
        in loud.verdict
    )


def test_the_old_rules_judge_the_chirp_mass_alone_with_a_caution():
    result = compare("GW170817", ["PadeT1:2PN", "TaylorT2:4PN"], noise="a-plus", rules="0.2")
    sigma = errors("GW170817", SIGNAL, noise="a-plus").eta_percent
    assert result.rows[0].eta_bias_sigmas == approx(abs(result.rows[0].eta_bias_percent) / sigma)
    assert (result.to_measure, result.to_measure_both_masses) == ("PadeT1:2PN", "TaylorT2:4PN")
    assert "also holds η to 1σ is TaylorT2:4PN" in export_comparison(result, "markdown")


@pytest.mark.slow
def test_an_undefined_row_says_why_and_the_rest_come():
    result = compare((10, 10), ["P10", "P5"], theory="test-mass", f_low=30)
    assert "pole" in result.rows[0].note and result.rows[0].minimax is None
    assert (result.signal, result.to_detect) == ("X", "P5")
    assert "[1] The flux of P10" in export_comparison(result, "markdown").replace("\\", "")
    assert json.loads(export_comparison(result, "json"))["rows"][1]["good_for"] == result.rows[1].good_for


def test_the_snr_comes_from_a_distance_or_a_redshift():
    for place in ({"distance": 400}, {"redshift": 0.2}):
        expected = snr(model=SIGNAL, **SOURCE, **place)
        result = compare(template="T4", **CASE, **place)
        assert (result.snr, result.distance) == approx((expected.snr, expected.distance))


def test_one_function_under_two_names_is_fitted_once():
    def count(*templates):
        return len(compare_cells(CompareRequest(templates=templates, **CASE)))

    assert (
        count("TaylorT2", "TaylorT5", "T7", "TaylorT1")
        == count("TaylorT2", "T7")
        < count("TaylorT2", "TaylorF2", "T7")
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"masses": (300, 300)}, "below the band"),
        ({"distance": 100, "noise": "ligo-1998"}, "no absolute scale"),
        ({"distance": 100, "snr": 8}, "keep one"),
        ({"template": ["X"]}, "no exact model"),
        ({"template": [f"T4:end=0.{n}" for n in range(100, 400)]}, "at most 200"),
    ],
)
def test_what_would_fail_every_row_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        compare(**CASE | settings)


@pytest.mark.parametrize("quantity", ["snr", "snr-limit", "bias-sigmas"])
def test_a_maps_corner_is_what_the_single_commands_give(quantity):
    place = {} if quantity == "snr-limit" else {"distance": 300}
    request = MapRequest(
        quantity=quantity, template="T6", m1=(3, 10), m2=(3, 10), points=2, noise="aligo", **place
    )
    corner = json.loads(export_map(request, run_cells(map_cells(request)), "json"))["cells"][1]
    row = compare((10, 3), "T6", signal="X", noise="aligo", **place).rows[0]
    expected = (
        snr((10, 3), "T6", noise="aligo", **place).snr
        if quantity == "snr"
        else getattr(row, quantity.replace("-", "_"))
    )
    assert (corner["m1"], corner["m2"], corner[quantity.replace("-", "_")]) == approx((10, 3, expected))


def test_a_map_refuses_a_setting_that_it_would_ignore():
    with pytest.raises(InputError, match="does not use --distance"):
        map_cells(MapRequest(distance=10))
