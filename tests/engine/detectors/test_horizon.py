"""The horizon in redshift, against the SNR that is computed anew at that redshift."""

import numpy as np
import pytest
from chirplab.engine import InputError, snr
from chirplab.engine.reports.results import snr_report
from pytest import approx


def test_the_report_leads_with_the_horizon_of_the_source_and_the_released_key_keeps_its_meaning():
    result = snr((30, 30), "TaylorF2", noise="ce", distance=100)
    assert (result.horizon_distance, result.horizon) == approx((84e3, 227e3), rel=0.01)
    assert result.horizon == approx(result.snr * 100 / 8)
    fields = snr_report(result).fields
    assert [name for name in fields if "horizon" in name] == ["horizon", "Euclidean horizon"]
    assert fields["horizon"].startswith("redshift 8.19") and 'model="imr"' in fields["horizon"]


@pytest.mark.parametrize(
    ("masses", "model", "settings"),
    [
        ((0.01, 0.01), "T4", {"noise": "tama"}),
        ((1.4, 1.4), "TaylorT4", {"noise": "ce"}),
        ((1.4, 1.4), "TaylorT4", {"noise": "ce", "f_high": 30, "inclination": 1}),
        ((1.4, 1.4), "P7", {"noise": "a-plus,advirgo", "observe": 2}),
        ((30, 30), "P7", {"noise": "ce", "f_high": "lso"}),
        ((36, 29), "TaylorF2", {"noise": "lisa-4yr"}),
        ((36, 29), "TaylorF2", {"noise": "lisa-4yr", "eccentricity": 0.25, "f_ref": 0.0165}),
        ((1e6, 10), "X", {"noise": "lisa-4yr", "theory": "test-mass", "spins": (0.9, 0)}),
        ((500, 500), "lal:IMRPhenomXAS", {"noise": "et"}),
        ((36, 29), "lal:IMRPhenomXAS", {"noise": "a-plus", "inclination": 1}),
        pytest.param((36, 29), "lal:IMRPhenomT", {"noise": "a-plus", "f_high": 60}, marks=pytest.mark.slow),
    ],
)
def test_the_snr_passes_8_at_the_horizon_wherever_the_source_is_placed(masses, model, settings):
    if model.startswith("lal:"):
        pytest.importorskip("lalsimulation")
    horizon = snr(masses, model, distance=100, **settings).horizon_redshift
    nearer, farther = (snr(masses, model, redshift=horizon * each, **settings) for each in (0.99, 1.01))
    assert nearer.snr > 8 > farther.snr
    assert (nearer.horizon_redshift, farther.horizon_redshift) == approx((horizon, horizon), rel=0.01)


def test_higher_modes_have_the_orbital_phase_that_a_source_at_the_horizon_would():
    pytest.importorskip("lalsimulation")
    settings = {"noise": "a-plus", "inclination": 1}
    result = snr((36, 29), "lal:IMRPhenomXHM", distance=100, **settings)
    there = snr((36, 29), "lal:IMRPhenomXHM", redshift=result.horizon_redshift, **settings)
    assert there.snr == approx(8, rel=1e-3) and "orbital phase" in result.horizon_note


@pytest.mark.slow
def test_a_model_in_the_time_domain_is_as_loud_as_one_in_the_frequency_domain():
    pytest.importorskip("lalsimulation")
    in_time, in_frequency = (
        snr((36, 29), f"lal:IMRPhenom{each}", noise="a-plus", distance=100) for each in ("T", "XAS")
    )
    assert in_time.snr == approx(in_frequency.snr, rel=0.02)
    assert in_time.horizon_redshift == approx(in_frequency.horizon_redshift, rel=0.02)


def test_the_horizon_is_the_last_crossing_when_the_snr_rises_again(tmp_path):
    f = np.geomspace(1, 2000, 600)
    path = tmp_path / "two_buckets.txt"
    weight = 1e44 * np.exp(-(np.log(f / 100) ** 2)) + 1e51 * np.exp(-((np.log(f / 4) / 0.3) ** 2)) + 1e40
    np.savetxt(path, np.c_[f, 1 / weight], header="frequency psd")
    settings = {"noise": path, "f_low": 1, "f_high": 2000, "observe": 1}  # At first, too short to reach 4 Hz.
    result = snr((10, 10), "TaylorF2", distance=100, **settings)
    redshifts = np.geomspace(1e-3, 200, 60)
    loud = np.array([snr((10, 10), "TaylorF2", redshift=z, **settings).snr > 8 for z in redshifts])
    assert np.count_nonzero(np.diff(loud)) == 3
    last = np.flatnonzero(loud)[-1]
    assert redshifts[last] < result.horizon_redshift < redshifts[last + 1]
    assert "also under 8 nearer by" in result.horizon_note


def test_the_horizon_is_no_farther_than_where_the_signal_leaves_the_band():
    result = snr((200, 200), "TaylorT4", noise="et", distance=100)
    assert "sinks below the band" in result.horizon_note
    assert snr((200, 200), "TaylorT4", noise="et", redshift=result.horizon_redshift).snr > 8
    with pytest.raises(InputError, match="below the band"):
        snr((200, 200), "TaylorT4", noise="et", redshift=1.001 * result.horizon_redshift)


def test_a_horizon_that_cannot_be_found_is_left_out_with_the_reason(tmp_path):
    too_long = snr((3, 3), "TaylorF2", noise="lisa", f_low=2e-3, redshift=5)
    assert too_long.horizon_redshift is None and "cycles" in snr_report(too_long).fields["horizon"]
    path = tmp_path / "silent.txt"
    path.write_text("frequency psd\n1 1e-56\n10 1e-56\n1000 1e-56\n")
    everywhere = snr((1, 1), "TaylorF2", noise=path, distance=100)
    assert everywhere.horizon_redshift is None and "redshift 1000" in everywhere.horizon_note
