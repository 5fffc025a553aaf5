"""Signals that merge: overlaps, fits, SNRs and errors against LALSimulation on uniform grids."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from chirplab.engine import InputError, errors, fit, overlap, phasing, snr, waveform
from chirplab.engine.commands.registry import report_of
from chirplab.engine.detectors.fits import DESIGNS, named_noise
from chirplab.engine.physics.source import SOLAR_MASS_SECONDS
from chirplab.engine.reports.figures.catalogue import figure
from chirplab.engine.studies.requests import PlotRequest
from pytest import approx

lal, lalsimulation = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
REFERENCE = json.loads((Path(__file__).parent / "data" / "reference_mergers.json").read_text())
MEGAPARSEC_SECONDS = 1e6 * lal.PC_SI / lal.C_SI


def rows(*parts):
    return [pytest.param(row, id=f"{part}{k}") for part in parts for k, row in enumerate(REFERENCE[part])]


def without(row, *keys):
    return {key: value for key, value in row.items() if key not in keys}


def spectrum(name, masses, df, f_start):
    """h₊ of two black holes at 1 Mpc, straight from LALSimulation."""
    bodies = [mass * lal.MSUN_SI for mass in masses] + [0.0] * 6
    plus, _ = lalsimulation.SimInspiralChooseFDWaveform(
        *bodies,
        1e6 * lal.PC_SI,
        0,
        0,
        0,
        0,
        0,
        df,
        f_start,
        4096,
        f_start,
        None,
        getattr(lalsimulation, name),
    )
    return df * np.arange(plus.data.length), plus.data.data


@pytest.mark.parametrize("row", rows("overlaps", "inclined"))
def test_reference_overlaps(row, every_path):
    found = overlap(**without(row, "minimax")).minimax
    assert found == approx(row["minimax"], abs=1e-3 if row["noise"] in DESIGNS else 2e-4)
    if row["minimax"] > 0.999:
        assert 1 - found == approx(1 - row["minimax"], rel=0.05)


@pytest.mark.parametrize("row", rows("snr"))
def test_reference_snrs(row):
    assert snr(**without(row, "snr")).snr == approx(row["snr"], rel=0.01 if row["noise"] in DESIGNS else 1e-3)


@pytest.mark.parametrize("row", rows("errors"))
def test_reference_errors(row):
    found = errors(**without(row, "chirp_mass_percent", "eta_percent"))
    assert (found.chirp_mass_percent, found.eta_percent) == approx(
        (row["chirp_mass_percent"], row["eta_percent"]), rel=0.02
    )


@pytest.mark.parametrize("row", rows("fits"))
def test_reference_fits(row):
    found = fit(**without(row, "minimax", "chirp_mass_bias_percent"))
    assert found.minimax > row["minimax"] - 1e-4
    assert found.chirp_mass_bias_percent == approx(row["chirp_mass_bias_percent"], rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_the_few_frequencies_give_what_a_uniform_grid_does(seed):
    random = np.random.default_rng(seed)
    total, ratio = np.exp(random.uniform(np.log((15, 1)), np.log((300, 60))))
    case = {
        "masses": (total * ratio / (1 + ratio), total / (1 + ratio)),
        "spins": tuple(random.uniform(-0.98, 0.98, 2)),
        "template": "lal:IMRPhenomD",
        "signal": str(random.choice(["lal:IMRPhenomXAS", "lal:IMRPhenomXHM", "lal:IMRPhenomPv2"])),
        "noise": "aligo-fit",
        "f_low": 30,
    }
    fast, direct = (overlap(**case, method=method) for method in ("fast", "direct"))
    assert "uniform grid" in direct.signal_reading and "uniform grid" not in fast.signal_reading
    assert fast.minimax == approx(direct.minimax, abs=1e-4)


@pytest.mark.parametrize("name", ["TaylorF2", "TaylorF2Ecc"])
def test_a_signal_of_many_hours_is_no_harder(name):
    """LALSimulation evaluates the first at any frequencies, and the second only on uniform grids."""
    result = overlap((1.4, 1.3), "TaylorF2", signal=f"lal:{name}", noise="et-b", f_low=2)
    assert result.minimax == approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"masses": (36, 29)}, "IMRPhenomXAS"),
        ({"masses": (36, 29), "inclination": "30deg"}, "IMRPhenomXHM"),
        ({"masses": "GW170817", "inclination": 0.5}, "IMRPhenomXAS_NRTidalv3"),
        ({"masses": "NSBH"}, "IMRPhenomNSBH"),
        ({"masses": (1.4, 7), "tides": (400, 0)}, "IMRPhenomNSBH"),
        ({"masses": "NSBH", "redshift": 1.5}, "IMRPhenomD_NRTidalv2"),
        ({"masses": (7, 1.1), "tides": (0, 6000)}, "IMRPhenomD_NRTidalv2"),
    ],
)
def test_imr_names_the_model_that_suits_the_source(settings, name):
    assert errors(model="IMR", snr=20, noise="aligo", **settings).model == f"lal:{name}"


def test_imr_says_where_no_model_serves_and_where_one_is_extrapolated():
    with pytest.raises(InputError, match='theory="test-mass"'):
        overlap((1e6, 10), "TaylorF2", signal="imr", noise="lisa")
    (warning,) = overlap((57, 3), "lal:IMRPhenomD", signal="imr", noise="aligo").warnings
    assert "IMRPhenomD is extrapolated" in warning and "18" in warning


def test_higher_modes_show_only_at_an_angle():
    face_on, inclined = (
        overlap((24, 2.7), "imr", signal="imr", noise="aligo-fit", inclination=angle) for angle in (0, 0.8)
    )
    assert (face_on.template, face_on.signal) == ("lal:IMRPhenomXAS", "lal:IMRPhenomXHM")
    assert (face_on.minimax, inclined.minimax) == (approx(0.9999, abs=2e-4), approx(0.9586, abs=2e-4))


@pytest.mark.parametrize("model", ["TaylorT4", "lal:IMRPhenomD", "lal:IMRPhenomT"])
def test_one_harmonic_is_fainter_at_an_angle_but_its_range_is_not(model):
    face_on, inclined = (
        snr((20, 15), model, noise="aligo", f_low=40, distance=100, inclination=angle)
        for angle in (None, "60deg")
    )
    assert (inclined.snr / face_on.snr, inclined.range / face_on.range) == approx((5 / 8, 1), rel=2e-3)


def test_at_equal_masses_the_errors_leave_out_the_odd_harmonics():
    inclined, face_on = (
        errors((30, 30), "lal:IMRPhenomXHM", noise="aligo", inclination=i) for i in (1, None)
    )
    assert inclined.eta_percent == face_on.eta_percent and "face-on" in inclined.warnings[0]


def test_a_time_domain_model_has_its_own_snr():
    case = {"masses": (36, 29), "noise": "aligo", "distance": 400}
    assert snr(model="lal:IMRPhenomT", **case).snr == approx(snr(model="imr", **case).snr, rel=0.02)


@pytest.mark.parametrize("masses", [(1.4, 1.4), (10, 10), (36, 29), (150, 120)])
def test_the_merger_share_is_that_of_imrphenoma(masses):
    f, plus = spectrum("IMRPhenomA", masses, 1 / 32, 10)
    power = np.abs(plus[f >= 10]) ** 2 / named_noise("a-plus").psd(f := f[f >= 10])
    expected = power[f > 6**-1.5 / (math.pi * sum(masses) * SOLAR_MASS_SECONDS)].sum() / power.sum()
    assert snr(masses, "imr", noise="a-plus", distance=100).merger_share == approx(expected, abs=2e-3)


def test_an_inspiral_that_leaves_out_the_merger_says_so():
    case = {"masses": (85, 66), "redshift": 0.82, "noise": "aligo-design"}
    inspiral, whole = snr(model="TaylorF2", **case), snr(model="imr", **case)
    assert (round(inspiral.snr, 1), round(whole.snr), whole.warnings) == (3.3, 18, ())
    assert 'use model="imr"' in inspiral.warnings[0] in errors(model="TaylorF2", **case).warnings
    assert not snr("GW170817", "TaylorF2", noise="a-plus", distance=40).warnings
    with pytest.raises(InputError, match="below the band.*such as imr"):
        snr((300, 300), "TaylorF2", noise="a-plus", distance=1000)


@pytest.mark.parametrize("name", ["IMRPhenomD", "IMRPhenomT"])
def test_sampled_in_time_it_has_the_spectrum_of_lalsimulation(name):
    time, plus, _ = waveform((30, 20), f"lal:{name}", f_low=20, rate=4096)
    f, expected = spectrum("IMRPhenomD", (30, 20), 1 / 8, 20)
    found = np.fft.rfft(plus, 8 * 4096) / 4096 * (4 * 0.24 * 50 * SOLAR_MASS_SECONDS / MEGAPARSEC_SECONDS)
    band = np.flatnonzero((f > 25) & (f < 250))
    assert np.abs(found[band] / expected[band]) == approx(1, abs=1e-3 if name == "IMRPhenomD" else 0.06)
    assert abs(time[np.abs(plus).argmax()]) < 0.005


def test_the_phasing_of_lalsuites_inspirals_is_ours():
    for theirs, ours in (("lal:TaylorF2", "TaylorF2"), ("lal:TaylorT4", "TaylorT4")):
        found, expected = (phasing((10, 6), model, f_low=30) for model in (theirs, ours))
        assert (found.duration, found.cycles) == approx((expected.duration, expected.cycles), rel=2e-3)


@pytest.mark.parametrize("quantity", ["waveform", "frequency", "dephasing", "spectrum"])
def test_every_waveform_plot_takes_merging_models(quantity):
    models = ("lal:IMRPhenomD", "lal:IMRPhenomT")
    drawn = figure(
        PlotRequest(quantity=quantity, masses=(36, 29), models=models, signal="imr", noise="aligo")
    )
    first, second = (np.array(curve.y) for curve in drawn.curves[:2])
    assert tuple(curve.label for curve in drawn.curves[:2]) == models
    if quantity == "dephasing":
        assert max(np.abs(first).max(), np.abs(second).max()) < 0.3  # Cycles, of about 24.
    elif quantity == "frequency":
        assert drawn.curves[0].x[-1] == approx(drawn.curves[1].x[-1], rel=0.02)
    else:
        assert np.nanmax(first) == approx(np.nanmax(second), rel=0.1)


@pytest.mark.parametrize("match", [overlap, fit])
def test_a_match_in_a_list_of_jobs_says_first_that_its_signal_lacks_the_merger(match):
    heavy, light = (report_of(match(masses, "P7", noise="aligo")) for masses in ((30, 25), (1.4, 1.4)))
    assert heavy.headline.startswith("without the merger") and "merger" not in light.headline
