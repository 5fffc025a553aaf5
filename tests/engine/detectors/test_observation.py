"""The length of an observation, and LISA."""

import math

import numpy as np
import pytest
from chirplab.engine import InputError, budget, errors, fit, overlap, phasing, snr, waveform
from chirplab.engine.detectors.fits import named_noise
from chirplab.engine.reports.results import snr_report
from chirplab.engine.settings import declared
from chirplab.engine.tasks.requests import SnrRequest
from pytest import approx

YEAR = 365.25 * 86400
SUN = 4.925490947641267e-6


def test_a_newtonian_chirp_starts_where_the_closed_form_says():
    total, eta = 65 * SUN, 36 * 29 / 65**2
    v_start = (256 * eta * 4 * YEAR / (5 * total) + 6**4) ** (-1 / 8)
    result = phasing((36, 29), "TaylorT2:0PN", noise="lisa", observe="4yr")
    assert result.f_low == approx(v_start**3 / (math.pi * total), rel=1e-8)


@pytest.mark.parametrize(
    ("masses", "model", "settings", "seconds"),
    [
        ((1.4, 1.4), "P7", {"noise": "ce", "observe": "2 min"}, 120),
        ((10, 10), "T4", {"observe": 0.01}, 0.01),
        ((1.4, 1.4), "TaylorT4", {"noise": "ce", "observe": "8s", "redshift": 1}, 8),
        ((8e5, 10), "TaylorF2", {"noise": "lisa-4yr"}, 4 * YEAR),
        ((1e6, 10), "X", {"noise": "lisa-4yr", "theory": "test-mass", "spins": (0.99, 0)}, 4 * YEAR),
        ((1e7, 1), "X", {"noise": "lisa-4yr", "theory": "test-mass", "spins": (-0.99, 0)}, 4 * YEAR),
        ((36, 29), "TaylorT1", {"noise": "lisa-4yr", "observe": "6 months"}, YEAR / 2),
        ((36, 29), "TaylorT1:end=0.05", {"noise": "lisa", "observe": "1d"}, 86400),
        ((36, 29), "TaylorT4", {"noise": "lisa-4yr", "eccentricity": 0.25}, 4 * YEAR),
        ((36, 29), "TaylorF2", {"noise": "lisa-4yr", "eccentricity": 0.25, "f_ref": 0.0165}, 4 * YEAR),
        ((36, 29), "lal:IMRPhenomXAS", {"noise": "lisa-4yr"}, 4 * YEAR),
    ],
)
def test_the_signal_lasts_as_long_as_it_is_observed(masses, model, settings, seconds):
    if model.startswith("lal:"):
        pytest.importorskip("lalsimulation")
    result = phasing(masses, model, **settings)
    assert (result.duration, result.observe) == approx((seconds, seconds), rel=1e-6)


def test_an_observation_never_lowers_f_low():
    assert phasing((1.4, 1.4), "P7", f_low=30, observe="1yr").f_low == 30


@pytest.mark.parametrize(
    ("compute", "name", "key"),
    [(overlap, "template", "minimax"), (fit, "template", "minimax"), (errors, "model", "eta_percent")],
)
def test_observing_is_the_same_as_raising_f_low_for_signal_and_template_alike(compute, name, key):
    observed = compute((10, 1.4), **{name: "T4"}, noise="a-plus", observe=3)
    signal = getattr(observed, "signal", "T4")
    assert observed.f_low == phasing((10, 1.4), signal, noise="a-plus", observe=3).f_low > 10
    raised = compute((10, 1.4), **{name: "T4"}, noise="a-plus", f_low=observed.f_low)
    assert getattr(observed, key) == approx(getattr(raised, key))


def test_a_budget_and_a_sampled_wave_keep_to_the_observation():
    cycles = phasing((1.4, 1.4), "TaylorF2:4.5PN", noise="ce", observe=10).cycles
    assert sum(row.cycles for row in budget((1.4, 1.4), noise="ce", observe=10).rows) == approx(cycles)
    f_low = phasing((1.4, 1.4), "P7", noise="ce", observe=2).f_low
    observed, raised = (
        waveform((1.4, 1.4), "P7", noise="ce", **each) for each in ({"observe": 2}, {"f_low": f_low})
    )
    assert observed[1] == approx(raised[1], abs=1e-6)


@pytest.mark.slow
def test_a_recorded_signal_is_cut_to_its_last_stretch_even_if_it_starts_inside_the_band(tmp_path):
    np.savetxt(
        path := tmp_path / "wave.txt",
        np.transpose(waveform((10, 10), "P7", f_low=30)),
        header="time plus cross",
    )
    result = overlap((10, 10), "P7", signal=f"file:{path}", noise="ce", observe=0.5)
    assert result.f_low == approx(phasing((10, 10), "P7", noise="ce", observe=0.5).f_low, rel=0.01)
    assert result.minimax > 0.999


def test_lisa_warns_of_a_signal_that_outlasts_any_mission_and_its_advice_works():
    settings = {"noise": "lisa", "f_low": 0.003, "distance": 400}
    (warning,) = snr((36, 29), "TaylorF2", **settings).warnings
    assert "422 years" in warning and 'observe="4yr"' in warning
    assert not snr((36, 29), "TaylorF2", **settings, observe="4yr").warnings
    assert "422 years" in overlap((36, 29), "TaylorT4", noise="lisa", f_low=0.003).warnings[0]
    assert not phasing((36, 29), "TaylorF2", noise="lisa", f_low=0.0125).warnings  # It lasts 9.4 years.


def test_lisas_range_averages_over_inclination_alone_and_no_source_is_overhead():
    c = np.linspace(0, 1, 2001)
    share = np.trapezoid((((1 + c**2) ** 2 / 4 + c**2) / 2) ** 1.5, c) ** (1 / 3)
    result = snr((1e5, 1e5), "TaylorF2", noise="lisa", f_low=1e-3, distance=1e4)
    assert result.range / result.horizon == approx(share, rel=1e-4)
    assert "face-on and averaged over the sky" in snr_report(result).fields["SNR"]


def test_the_confusion_noise_is_that_of_robson_cornish_and_liu():
    f = np.array([2e-4, 1e-3, 2e-3, 3e-3])
    knee = 1 + np.tanh(1680 * (0.00113 - f))
    galaxy = 9e-45 * f ** (-7 / 3) * np.exp(-(f**0.138) - 221 * f * np.sin(521 * f)) * knee
    assert named_noise("lisa-4yr").psd(f) - named_noise("lisa").psd(f) == approx(galaxy, rel=1e-9, abs=0)


def test_the_fast_method_follows_the_confusion_noise(every_path):
    fast, direct = (
        overlap((2e6, 1e6), "T4", noise="lisa-4yr", f_low=3e-4, f_high=0.02, method=each).minimax
        for each in ("fast", "direct")
    )
    assert fast == approx(direct, abs=1e-4)


@pytest.mark.parametrize(
    ("observe", "words"),
    [("0", "cannot last 0"), ("-1yr", "cannot last"), ("4 parsecs", "4yr"), ("1h", "longer observe=")],
)
def test_a_useless_observation_is_refused(observe, words):
    with pytest.raises(InputError, match=words):
        phasing((1.4, 1.4), "TaylorF2", noise="lisa", observe=observe)


@pytest.mark.parametrize("text", ["4yr", "0.5yr", "30d", "90min", "8s", "0.123456789s"])
def test_an_observation_is_shown_as_it_was_typed(text):
    setting = declared(SnrRequest)["observe"]
    assert setting.text(setting.parse(text)) == text.replace("90min", "1.5h")
