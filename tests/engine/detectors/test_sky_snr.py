"""The SNR at a place in the sky and at a random one, and all that takes its loudness from there."""

import json
import math
from importlib.util import find_spec
from pathlib import Path

import chirplab
import numpy as np
import pytest
from chirplab.engine.commands.lines import command_line
from chirplab.engine.commands.registry import cells
from chirplab.engine.detectors.sidereal import sidereal_angle
from chirplab.engine.detectors.sites import INTERFEROMETERS
from chirplab.engine.studies.requests import CompareRequest, MapRequest
from chirplab.engine.tasks.requests import SnrRequest

REFERENCE = json.loads(Path(__file__).with_name("reference_sky.json").read_text())
STARS = {"masses": (1.4, 1.4), "model": "TaylorF2", "distance": 100}
PLACE = {"sky": (1.95, -1.27), "psi": 0.8, "gps": 1126259462.4}
LIGO = "a-plus@H1,aligo-design@L1"
needs_lal = pytest.mark.skipif(not find_spec("lal"), reason="LALSuite is not installed")


def settings_of(row):
    return {key: value for key, value in row.items() if "snr" not in key and key != "within"}


def overhead_of(name):
    site = INTERFEROMETERS[name]
    return {"sky": ((site.longitude + sidereal_angle(1e9)) % (2 * math.pi), site.latitude), "gps": 1e9}


@needs_lal
@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE["snrs"], ids=lambda row: f"{row['model']} {row['masses']}")
def test_reference_snrs(row, skip_if_unlike_the_reference):
    skip_if_unlike_the_reference(row["model"])
    found = chirplab.snr(**settings_of(row), skip_quantiles=True)
    assert found.snr == pytest.approx(row["snr"], rel=row["within"])
    assert found.detector_snrs == pytest.approx(row["detector_snrs"], rel=row["within"])


@needs_lal
@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE["quantiles"], ids=lambda row: row["model"])
def test_reference_quantiles(row):
    assert chirplab.snr(**settings_of(row)).snr_quantiles == pytest.approx(row["snr_quantiles"], rel=5e-3)


def test_one_detector_needs_no_site_for_its_quantiles_and_they_ignore_the_inclination():
    face_on = chirplab.snr(**STARS, noise="a-plus")
    expected = pytest.approx(face_on.snr * np.array([0.1226, 0.3270, 0.6196]), rel=1e-4)
    assert face_on.snr_quantiles == expected
    assert chirplab.snr(**STARS, noise="a-plus@K1", inclination=1.2).snr_quantiles == expected


def test_two_detectors_in_one_place_have_the_quantiles_of_one():
    found = chirplab.snr(**STARS, noise="a-plus@H1,ce@CE")
    assert found.snr_quantiles == pytest.approx(found.snr * np.array([0.1226, 0.3270, 0.6196]), rel=3e-3)


@needs_lal
@pytest.mark.slow
@pytest.mark.parametrize("noise", ["a-plus@H1,advirgo@V1", "et-d@ET"])
def test_a_networks_quantiles_are_those_of_random_draws_through_lalsuite(noise):
    import lal

    random, count, power = np.random.default_rng(2), 100_000, 0
    cosine, sine = random.uniform(-1, 1, (2, count))
    ra, psi = random.uniform(0, 2 * math.pi, (2, count))
    for curve, site in (each.split("@") for each in noise.split(",")):
        alone = chirplab.snr(**STARS, noise=curve, f_low=10).snr
        for name in ("E1", "E2", "E3") if site == "ET" else (site,):
            response = lal.cached_detector_by_prefix[name].response
            angles = zip(ra.tolist(), np.arcsin(sine).tolist(), psi.tolist(), strict=True)
            plus, cross = np.transpose([lal.ComputeDetAMResponse(response, *each, 0.0) for each in angles])
            power += alone**2 * ((plus * (1 + cosine**2) / 2) ** 2 + (cross * cosine) ** 2)
    expected = np.quantile(np.sqrt(power), (0.1, 0.5, 0.9))
    assert chirplab.snr(**STARS, noise=noise, f_low=10).snr_quantiles == pytest.approx(expected, rel=0.01)


@needs_lal
@pytest.mark.slow
@pytest.mark.parametrize(("aligned", "precessing"), [("XAS", "XP"), ("XHM", "XPHM")])
def test_a_slight_precession_leaves_the_quantiles_of_the_aligned_model(aligned, precessing):
    holes = {"masses": (60, 15), "noise": LIGO, "distance": 1000, "f_low": 20}
    expected = chirplab.snr(**holes, model=f"lal:IMRPhenom{aligned}").snr_quantiles
    found = chirplab.snr(**holes, model=f"lal:IMRPhenom{precessing}", in_plane_spins=(1e-3, 0, 0, 0))
    assert found.snr_quantiles == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("noise", ["a-plus,a-plus", "a-plus@H1,advirgo", "lisa-4yr"])
def test_there_are_no_quantiles_without_antenna_patterns_and_a_note_says_why(noise):
    found = chirplab.snr((64, 48), "TaylorF2", noise=noise, distance=400)
    assert found.snr_quantiles is None
    assert ("space" if "lisa" in noise else "site") in found.snr_quantiles_note


@needs_lal
@pytest.mark.slow
def test_a_time_domain_model_with_higher_modes_is_not_run_a_hundred_times():
    found = chirplab.snr((60, 40), "lal:IMRPhenomTHM", noise="aligo-fit", distance=400)
    assert found.snr_quantiles is None and "frequency-domain" in found.snr_quantiles_note


@needs_lal
@pytest.mark.slow
def test_neutron_stars_with_higher_modes_are_as_loud_from_10_hz_as_without_them():
    stars = {
        "masses": (1.4, 1.3),
        "noise": "a-plus",
        "inclination": 1,
        "distance": 100,
        "skip_quantiles": True,
    }
    with_modes, without = (chirplab.snr(**stars, model=f"lal:IMRPhenom{name}") for name in ("XHM", "XAS"))
    assert with_modes.snr == pytest.approx(without.snr, rel=5e-3)
    assert with_modes.horizon_redshift == pytest.approx(without.horizon_redshift, rel=5e-3)


def test_sites_and_a_place_leave_the_optimum_the_horizons_and_overlaps_as_they_are():
    plain = chirplab.snr(**STARS, noise="a-plus,aligo-design")
    sited, placed = (chirplab.snr(**STARS, noise=LIGO, **place) for place in ({}, PLACE))
    for key in ("optimal_snr", "horizon", "range", "horizon_redshift"):
        assert getattr(plain, key) == getattr(sited, key) == getattr(placed, key)
    assert plain.snr == sited.snr == plain.optimal_snr > placed.snr
    assert (plain.sky, sited.detector_snrs, placed.sky) == (sited.sky, None, PLACE["sky"])
    without, with_sites = (chirplab.overlap((10, 10), "T4", noise=each) for each in ("et,ce", "et@ET,ce@CE"))
    assert without.minimax == with_sites.minimax


def test_each_detector_counts_only_inside_its_own_range():
    network = chirplab.snr(**STARS, noise="et-d@H1,advirgo@V1", **overhead_of("V1"))
    assert network.detector_snrs["V1"] == pytest.approx(chirplab.snr(**STARS, noise="advirgo").snr, rel=1e-4)


@pytest.mark.parametrize("inclination", [None, math.pi / 2])
def test_the_triangles_optimum_is_its_snr_overhead(inclination):
    found = chirplab.snr(**STARS, noise="et-d@ET", inclination=inclination, **overhead_of("E1"))
    assert found.snr == pytest.approx(found.optimal_snr, rel=1e-4)
    over_one = 1.5 * (1 if inclination is None else 8**-0.5)
    assert found.snr == pytest.approx(over_one * chirplab.snr(**STARS, noise="et-d").snr, rel=1e-4)
    assert found.horizon == pytest.approx(found.optimal_snr * 100 / 8)


@needs_lal
@pytest.mark.slow
def test_lisa_weighs_both_polarizations_of_a_precessing_source():
    holes = {"masses": (3e6, 1e6), "model": "imr", "in_plane_spins": (0.8, 0, 0, 0), "inclination": 1.3}
    in_lisa = chirplab.snr(**holes, noise="lisa", distance=1e4)
    import lal
    import lalsimulation
    from chirplab.engine.detectors.fits import NOISE_FITS

    f = lal.CreateREAL8Vector(20_000)
    f.data = np.linspace(1e-4, 0.3 / (4e6 * lal.MTSUN_SI), f.length)
    binary = 0.0, 3e6 * lal.MSUN_SI, 1e6 * lal.MSUN_SI, 0.8, 0, 0, 0, 0, 0, 1e-4, 1e10 * lal.PC_SI, 1.3
    both = lalsimulation.SimInspiralChooseFDWaveformSequence(*binary, None, lalsimulation.IMRPhenomXPHM, f)
    power = sum(np.abs(each.data.data) ** 2 for each in both) / NOISE_FITS["lisa"].psd(f.data)
    assert in_lisa.snr == pytest.approx(math.sqrt(4 * np.trapezoid(power, f.data)), rel=1e-3)


def test_a_signal_that_lasts_over_an_hour_is_warned_of():
    assert chirplab.snr(**STARS, noise="et-d@ET").warning_codes == ("earth-turns",)
    assert "earth-turns" in chirplab.errors(**STARS, noise="et-d@ET", **PLACE).warning_codes
    assert not chirplab.snr(**STARS, noise="et-d@ET", observe="1h", **PLACE).warnings
    assert not chirplab.snr(**STARS, noise="et-d@ET", f_low=10, **PLACE).warnings
    without_a_site = chirplab.snr(**STARS, noise="et-d")
    assert not without_a_site.warnings and "hour" in without_a_site.snr_quantiles_note


def test_errors_maps_plots_and_comparisons_take_the_snr_of_the_place():
    source = {"noise": LIGO, "distance": 100, **PLACE}
    snr = chirplab.snr((10, 10), "T4", **source).snr
    assert chirplab.errors((10, 10), "T4", **source).snr == snr
    assert chirplab.compare((10, 10), signal="T4", template="T4", workers=1, **source).snr == snr
    grid = chirplab.mass_map(
        quantity="snr", template="T4", m1=(10, 12), m2=(10, 12), points=2, workers=1, **source
    )
    assert grid.values[0, 0] == pytest.approx(snr)


def test_cells_that_only_need_the_loudness_skip_the_quantiles():
    compared = CompareRequest(masses=(10, 10), signal="T4", templates=("T4",), noise=LIGO, distance=100)
    for request in (compared, MapRequest(quantity="snr", noise=LIGO, points=2)):
        assert {each.skip_quantiles for each in cells(request) if isinstance(each, SnrRequest)} == {True}


def test_the_command_line_has_the_place():
    line = command_line(SnrRequest(**STARS, noise="A+@h1", **PLACE).canonical())
    assert "--noise a-plus@H1" in line and "--sky 1.95 -1.27 --psi 0.8 --gps 1126259462.4" in line


@pytest.mark.parametrize(
    ("settings", "sentence"),
    [
        ({"noise": "a-plus@X1"}, "no site 'X1'.*H1, L1, V1, K1, ET, CE"),
        ({"noise": "a-plus@H1,lal:aLIGOZeroDetHighPower@"}, "no site ''"),
        ({"noise": "H1,L1"}, "H1 is a site"),
        ({"noise": "nothing.txt@H1"}, "no noise curve or file 'nothing.txt'"),
        ({"noise": "a-plus@H1,ce@h1"}, "H1 stands twice"),
        ({"noise": "lisa@H1"}, "in space.*leave @H1 out"),
        ({"noise": "lisa", **PLACE}, "in space"),
        ({"noise": "a-plus", **PLACE}, "site for every curve"),
        ({"noise": "a-plus@H1,advirgo", **PLACE}, "site for every curve"),
        ({"noise": LIGO, "sky": (1, 1)}, "add gps="),
        ({"noise": LIGO, "psi": 1}, "psi= belongs"),
        ({"noise": LIGO, "gps": 0}, "gps= belongs"),
        ({"noise": LIGO, **PLACE, "sky": (112, -1)}, "right ascension.*degrees"),
        ({"noise": LIGO, **PLACE, "sky": (1, 2)}, "declination"),
        ({"noise": LIGO, **PLACE, "sky": 1}, "two angles"),
        ({"noise": LIGO, **PLACE, "gps": -1}, "no GPS time"),
    ],
)
def test_refusals(settings, sentence):
    with pytest.raises(chirplab.InputError, match=sentence):
        chirplab.snr(**STARS, **settings)


def test_a_place_that_would_change_nothing_is_refused():
    with pytest.raises(chirplab.InputError, match="follows from a distance"):
        chirplab.errors((10, 10), "T4", noise=LIGO, snr=20, **PLACE)
    with pytest.raises(chirplab.InputError, match="sky"):
        chirplab.mass_map(noise=LIGO, redshift=0.1, **PLACE)
