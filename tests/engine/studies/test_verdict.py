"""What a comparison judges against, and when the rules that hold the spins award `measurement`."""

import json
import sys
from functools import partial

import pytest
from chirplab import engine
from chirplab.app.jobs.batch import prepare_jobs, run_cells
from chirplab.engine import InputError, errors, fit, overlap, snr
from chirplab.engine.commands.lines import command_line
from chirplab.engine.reports.compare.table import comparison_grid
from chirplab.engine.reports.export import export_comparison, export_map
from chirplab.engine.reports.waveform_export import export_waveform
from chirplab.engine.studies.maps import map_cells
from chirplab.engine.studies.requests import CompareRequest, MapRequest
from chirplab.engine.tasks.requests import PhasingRequest
from chirplab.sessions.carrying import Carrier
from chirplab.sessions.model import Session
from pytest import approx

INSPIRAL = "TaylorT1:4.5PN"
compare = partial(engine.compare, rules="0.3")


@pytest.fixture
def lalsuite():
    pytest.importorskip("lalsimulation")


@pytest.fixture
def no_lalsuite(monkeypatch):
    monkeypatch.setitem(sys.modules, "lalsimulation", None)


@pytest.mark.parametrize(
    ("settings", "theory", "signal"),
    [
        ({"masses": (10, 10)}, "paper", "X"),
        ({"masses": (10, 10), "noise": "a-plus", "theory": "paper"}, "paper", "X"),
        ({"masses": (10, 10), "noise": "a-plus", "theory": "test-mass"}, "test-mass", "X"),
        ({"masses": (10, 10), "noise": "a-plus", "kappa0": "47/39"}, "paper", "X"),
        ({"masses": (10, 10), "noise": "a-plus", "signal": "P7"}, "paper", "P7"),
        ({"masses": (10, 10), "noise": "a-plus", "template": "P11"}, "paper", "X"),
        ({"masses": (10, 10), "noise": "a-plus", "rules": "0.2"}, "paper", "X"),
        ({"masses": (1.4, 1.4), "noise": "a-plus"}, "modern", "lal:IMRPhenomXAS"),
        ({"masses": "GW150914"}, "modern", "lal:IMRPhenomXAS"),
        ({"masses": "GW170817", "noise": "a-plus", "snr": 10}, "modern", INSPIRAL),
        ({"masses": "GW170817", "noise": "a-plus", "distance": 40}, "modern", "lal:IMRPhenomXAS_NRTidalv3"),
        ({"masses": (300, 300), "noise": "a-plus"}, "modern", "lal:IMRPhenomXAS"),
    ],
)
def test_the_signal_follows_the_request(lalsuite, settings, theory, signal):
    result = compare(**{"template": "P7"} | settings)
    assert (result.theory, result.signal) == (theory, signal)


@pytest.mark.slow
def test_no_inspiral_detects_gw150914_and_the_second_opinion_does(lalsuite):
    result = compare("GW150914", noise="aligo-design")
    *inspirals, other = result.rows
    assert max(row.effectualness for row in inspirals) < 0.8 and result.merger_share > 0.5
    assert result.to_detect == result.to_measure == other.template == "lal:IMRPhenomD"
    assert (result.floor.models, result.floor.minimax) == ((result.signal, other.template), other.minimax)


@pytest.mark.slow
def test_the_snr_and_the_errors_are_the_signals_own(lalsuite):
    case = {"masses": (50, 15), "spins": (0.7, 0), "noise": "aligo-fit", "f_low": 20}
    result = compare(template="lal:IMRPhenomD", signal="imr", **case)
    # The reference has a bias of 0.719 % and an error of 0.402 %.
    assert (result.rows[0].bias_sigmas, result.rows[0].good_for) == (approx(1.789, rel=0.02), "detection")
    assert compare(template="lal:IMRPhenomD", signal="imr", rules="0.2", **case).errors_model == INSPIRAL
    placed = compare(template="TaylorF2", signal="imr", distance=400, **case)
    assert placed.snr == snr(model="imr", distance=400, **case).snr
    request = MapRequest(
        quantity="bias-sigmas", template="lal:IMRPhenomD", signal="imr", m1=(40, 50), m2=(10, 15), points=2,
        **{key: value for key, value in case.items() if key != "masses"},
    )  # fmt: skip
    corner = json.loads(export_map(request, run_cells(map_cells(request)), "json"))["cells"][-1]
    assert corner["bias_sigmas"] == approx(1.789, rel=0.02)


@pytest.mark.slow
def test_a_time_domain_signal_is_not_judged_for_measurement(lalsuite):
    result = compare(
        (30, 25), "lal:IMRPhenomD", signal="lal:IMRPhenomT", noise="aligo", f_low=30, distance=400
    )
    assert (result.to_detect, result.to_measure) == ("lal:IMRPhenomD", None)
    assert (
        result.snr > 50 and "no derivatives" in result.errors_note and "none can be judged" in result.verdict
    )


@pytest.mark.slow
def test_a_file_takes_its_errors_from_imr_and_says_so(lalsuite, tmp_path):
    case = {"masses": (30, 25), "noise": "aligo", "f_low": 30}
    export_waveform(PhasingRequest(model="imr", **case | {"f_low": 20}), str(tmp_path / "merger.npy"))
    result = compare(template="lal:IMRPhenomD", signal=tmp_path / "merger.npy", **case)
    assert result.rows[0].minimax == approx(
        overlap(template="lal:IMRPhenomD", signal="imr", **case).minimax, abs=1e-4
    )
    assert result.chirp_mass_percent == errors(model="imr", **case).chirp_mass_percent
    assert "are those of lal:IMRPhenomXAS" in export_comparison(result, "markdown")


def test_without_lalsuite_a_merger_leaves_every_model_uncertified(no_lalsuite):
    heavy = compare("GW150914", "PadeT1", noise="aligo-design")
    assert (heavy.signal, heavy.to_detect, heavy.to_measure, heavy.rows[0].good_for) == (
        INSPIRAL,
        None,
        None,
        "neither",
    )
    assert heavy.verdict.startswith("No model can be certified") and "pip install lalsuite" in heavy.verdict
    light = compare((1.4, 1.4), "T7", noise="a-plus")
    assert (light.theory, light.signal, light.to_detect) == ("modern", INSPIRAL, "T7")
    with pytest.raises(InputError, match="pip install lalsuite"):
        compare((300, 300), "PadeT1", noise="a-plus")


def test_beyond_every_merging_model_it_points_to_the_test_mass():
    result = compare((2000, 1), "TaylorF2:4.5PN", noise="et-b", f_low=1.9)
    assert result.signal == INSPIRAL and 'theory="test-mass"' in result.verdict and result.to_detect is None


def test_a_named_inspiral_has_its_missing_merger_in_the_verdict():
    result = compare("GW150914", "PadeT1:2PN", signal=INSPIRAL, noise="aligo-design")
    assert "only against an inspiral" in result.verdict and 'signal="imr"' in result.warnings[0]


def test_measurement_needs_every_fitted_parameter():
    case = {"masses": "GW170817", "signal": INSPIRAL, "noise": "a-plus"}
    (row,) = compare(template="PadeT1:2PN", **case).rows
    assert (row.bias_sigmas < 1 < row.eta_bias_sigmas, row.good_for) == (True, "detection")
    result = compare(template="TaylorT4", vary_tide=True, snr=100, **case)
    sigma = errors("GW170817", INSPIRAL, noise="a-plus", vary_tide=True, snr=100).combined_tide_error
    assert result.rows[0].tide_bias == approx(fit(template="TaylorT4", vary_tide=True, **case).tide_bias)
    assert result.rows[0].tide_bias_sigmas == approx(result.rows[0].tide_bias / sigma)
    assert result.combined_tide + result.rows[0].tide_bias == approx(585, rel=0.01)
    assert result.to_measure is None and "chirp mass, η and Λ̃" in result.verdict


def test_an_error_beyond_its_range_certifies_nothing():
    result = compare((10, 10), "TaylorT4:4.5PN", signal=INSPIRAL, noise="aligo", snr=0.4)
    assert result.eta_percent > 100 and max(result.rows[0].sigmas.values()) < 1
    assert result.to_measure is None and "beyond its range" in result.verdict


def test_above_the_floor_the_verdict_says_that_no_model_is_known_to_be_right():
    quiet, loud = (
        compare("GW170817", "TaylorT4", signal=INSPIRAL, noise="a-plus", snr=snr) for snr in (10, 30)
    )
    assert 10 < loud.floor.snr_limit < 30
    assert ["no model is known to be right" in each.verdict for each in (quiet, loud)] == [False, True]


@pytest.mark.parametrize(("signal", "models"), [("X", None), ("P22", ("X", "P22"))])
def test_a_signal_above_the_listed_orders_has_not_their_spread_for_a_floor(signal, models):
    floor = compare((10, 10), "P5", signal=signal, theory="test-mass").floor
    assert (floor and floor.models) == models


def test_a_job_holds_the_signal_that_was_chosen(lalsuite):
    session = Session()
    job = session.add_job(CompareRequest(masses=(10, 6), noise="a-plus"))
    prepare_jobs(Carrier(session), [job])
    assert "--theory modern" in command_line(job.request) and "--signal lal:IMRPhenomXAS" in command_line(
        job.request
    )


def test_the_table_gives_the_tides_bias_and_names_the_worst_parameter():
    result = compare("GW170817", "TaylorT4", signal=INSPIRAL, noise="a-plus", vary_tide=True, snr=100)
    cells = dict(zip(*comparison_grid(result), strict=True))
    size, way = cells["tide bias"].split()
    assert (float(size), way) == (approx(585 - 392, abs=6), "higher")
    assert cells["worst bias"].endswith("σ Λ")
