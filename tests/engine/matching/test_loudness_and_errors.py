"""SNR, Fisher errors and budgets, against references, PyCBC and closed forms."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from chirplab.engine import InputError, budget, errors, fit, overlap, phasing, snr, waveform
from chirplab.engine.detectors.fits import named_noise
from pytest import approx

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "modern.json").read_text())
SUN, MEGAPARSEC = 4.925490947641267e-6, 1.0292712505e14  # In seconds.


def settings_of(row, *results):
    return {key: value for key, value in row.items() if key not in results}


@pytest.mark.parametrize("row", REFERENCE["snr"], ids=lambda row: "{noise} {masses}".format(**row))
def test_snr(every_path, row):
    result = snr(**settings_of(row, "snr"))
    assert result.snr == approx(row["snr"], rel=1e-3 if row["noise"] == "aligo-fit" else 0.01)
    assert (result.horizon, result.range * 2.2648) == approx((result.snr * result.distance / 8,) * 2)


@pytest.mark.parametrize("row", REFERENCE["errors"], ids=lambda row: "{model} {masses}".format(**row))
def test_errors(row):
    keys = ("time_ms", "chirp_mass_percent", "eta_percent")
    result = errors(**settings_of(row, *keys))
    assert [getattr(result, key) for key in keys] == approx([row[key] for key in keys], rel=0.01)


@pytest.mark.parametrize("row", REFERENCE["budget"], ids=lambda row: str(row["masses"]))
def test_budget(row):
    found = {(each.term, each.order): each.cycles for each in budget(**settings_of(row, "rows")).rows}
    assert found == approx({(each["term"], each["order"]): each["cycles"] for each in row["rows"]}, abs=1e-3)


def test_a_budget_adds_up_and_its_last_terms_cost_what_the_shorter_models_do():
    case = {"masses": (8, 1.4), "spins": (0.4, 0), "tides": (0, 500), "noise": "aligo"}
    rows = {(row.term, row.order): row for row in budget(**case).rows}
    assert sum(row.cycles for row in rows.values()) == approx(phasing(model="TaylorF2:4.5PN", **case).cycles)
    shorter = {("mass", 9): "4PN", ("spin", 8): "4.5PN:spin=3.5PN", ("tide", 15): "4.5PN:tides=7PN"}
    for term, orders in shorter.items():
        expected = 1 - overlap(template=f"TaylorF2:{orders}", signal="TaylorF2:4.5PN", **case).minimax
        assert rows[term].mismatch == approx(expected, rel=1e-3, abs=1e-8)


@pytest.mark.parametrize(("masses", "model"), [((10, 10), "TaylorT4"), ((30, 25), "P7"), ((6, 1.4), "T4")])
@pytest.mark.slow
def test_a_time_domain_snr_is_pycbcs_sigma_of_the_exported_wave(masses, model):
    types, filters = pytest.importorskip("pycbc.types"), pytest.importorskip("pycbc.filter")
    case, rate = {"masses": masses, "model": model, "noise": "aligo", "f_low": 25}, 32768
    _, plus, _ = waveform(**case, rate=rate)
    plus[-1] /= 2  # The wave stops on this sample.
    series = types.TimeSeries(plus * 4 * math.prod(masses) / sum(masses) * SUN / (100 * MEGAPARSEC), 1 / rate)
    series.resize(2 ** (len(plus).bit_length() + 2))
    f = np.maximum(np.arange(len(series) // 2 + 1) * series.delta_f, 1)
    psd = types.FrequencySeries(named_noise("aligo").psd(f), series.delta_f)
    assert snr(**case, distance=100).snr == approx(filters.sigma(series, psd, 25, 4096), rel=1e-3)


def test_a_face_on_source_is_louder_than_lisas_average_by_root_two():
    masses, f_low = (1e5, 1e5), 1e-3
    chirp_mass, f = 2e5 * 0.25**0.6 * SUN, np.geomspace(f_low, 6**-1.5 / (math.pi * 2e5 * SUN), 20001)
    power = 5 / 24 * math.pi ** (-4 / 3) * chirp_mass ** (5 / 3) * f ** (-7 / 3) / (1e4 * MEGAPARSEC) ** 2
    expected = math.sqrt(2 * 4 * np.trapezoid(power / named_noise("lisa").psd(f), f))
    assert snr(masses, "TaylorF2", noise="lisa", f_low=f_low, distance="10 Gpc").snr == approx(
        expected, rel=1e-4
    )


def linear_theory(phase, point, f, psd):
    """The covariance at SNR 1, and the map from a phase error to a bias, over time, phase and `point`."""
    steps = 1e-6 * np.eye(len(point))
    slopes = [(phase(point + step) - phase(point - step)) / 2e-6 for step in steps]
    rows, weight = np.array([2 * np.pi * f, np.ones_like(f), *slopes]), f ** (-7 / 3) / psd * np.gradient(f)
    weighted = rows * weight / weight.sum()
    covariance = np.linalg.inv(weighted @ rows.T)
    return covariance, covariance @ weighted


def test_the_bias_of_a_slightly_wrong_template_is_the_linear_fisher_estimate():
    """The template lacks a small spin. At 1.5PN the whole phase is a closed form."""
    (heavy, light), spin, f = (10.0, 2.0), 0.002, np.geomspace(20, 250, 20001)

    def phase(point, beta=0.0):
        chirp_mass, eta = np.exp(point)
        v = (np.pi * chirp_mass * eta**-0.6 * SUN * f) ** (1 / 3)
        return (
            3 / (128 * eta * v**5) * (1 + (3715 / 756 + 55 * eta / 9) * v**2 + (4 * beta - 16 * np.pi) * v**3)
        )

    eta = heavy * light / 12**2
    point, beta = np.log([12 * eta**0.6, eta]), spin * (113 * (heavy / 12) ** 2 + 75 * eta) / 12
    _, response = linear_theory(phase, point, f, named_noise("aligo").psd(f))
    expected = -100 * (response @ (phase(point, beta) - phase(point)))[2:]
    model, band = "TaylorF2:1.5PN", {"noise": "aligo", "f_low": 20, "f_high": 250}
    found = fit((heavy, light), model, signal=model, spins=(spin, 0), template_spins=(0, 0), **band)
    assert (found.chirp_mass_bias_percent, found.eta_bias_percent) == approx(expected, rel=0.03)


@pytest.mark.parametrize("masses", [(1.6, 1.2), (5, 1.4)])
def test_errors_with_a_free_spin_and_tide_are_those_of_lalsimulations_phase(masses):
    lal, library = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
    total, spins, tides = sum(masses), np.array([0.2, -0.1]), np.array([200.0, 700.0])
    f, eta = np.geomspace(20, 6**-1.5 / (math.pi * total * SUN), 20001), math.prod(masses) / total**2

    def weights(eta):
        shares = (1 + np.array([1, -1]) * math.sqrt(1 - 4 * eta)) / 2
        return shares, 16 / 13 * (12 - 11 * shares) * shares**4

    def phase(point):
        chirp_mass, ratio = np.exp(point[:2])
        (shares, each), mass = weights(ratio), chirp_mass * ratio**-0.6
        own = tides + (1e3 * point[3] - each @ tides) / each.sum()
        options = lal.CreateDict()
        library.SimInspiralWaveformParamsInsertPNSpinOrder(options, 6)
        library.SimInspiralWaveformParamsInsertPNTidalOrder(options, 12)
        library.SimInspiralWaveformParamsInsertTidalLambda1(options, own[0])
        library.SimInspiralWaveformParamsInsertTidalLambda2(options, own[1])
        series = library.SimInspiralTaylorF2AlignedPhasing(*(mass * shares), *(spins + point[2]), options)
        v = (np.pi * mass * SUN * f[:, None]) ** (1 / 3)
        return ((series.v + series.vlogv * np.log(v)) * v ** (np.arange(len(series.v)) - 5.0)).sum(axis=1)

    point = np.array([math.log(total * eta**0.6), math.log(eta), 0, weights(eta)[1] @ tides / 1e3])
    covariance, _ = linear_theory(phase, point, f, named_noise("aligo").psd(f))
    time, _, *others = np.sqrt(np.diag(covariance)) / 100
    bodies = {"spins": spins, "tides": tides, "vary_spin": True, "vary_tide": True}
    found = errors(masses, "TaylorF2:spin=3PN:tides=6PN", noise="aligo", snr=100, **bodies)
    ours = (
        found.time_ms,
        found.chirp_mass_percent,
        found.eta_percent,
        found.spin_error,
        found.combined_tide_error,
    )
    assert ours == approx(np.array([time, *others]) * [1e3, 100, 100, 1, 1e3], rel=0.01)
    assert found.combined_tide == approx(1e3 * point[3])


def test_errors_follow_the_distance_and_exist_for_every_family():
    case = {"masses": (1.4, 1.4), "noise": "a-plus"}
    placed = errors(model="TaylorF2", distance=100, **case)
    assert placed.snr == approx(62.734, rel=0.01)
    usual = errors(model="TaylorF2", **case)
    assert (usual.snr, placed.eta_percent * placed.snr) == approx((20, usual.eta_percent * 20))
    for model in ("TaylorT1", "TaylorT2", "TaylorT4", "PadeT1", "X"):
        assert errors(model=model, **case).chirp_mass_percent == approx(usual.chirp_mass_percent, rel=0.15)


def test_unlike_bodies_of_equal_mass_are_averaged_and_said_to_be():
    unlike, mean = (
        errors((5, 5), "TaylorF2", spins=spins, noise="aligo") for spins in ((0.5, 0.1), (0.3, 0.3))
    )
    assert unlike.eta_percent == approx(mean.eta_percent, rel=1e-3)
    assert ("mean of the two" in unlike.warnings[0], mean.warnings) == (True, ())


@pytest.mark.parametrize(
    ("function", "settings", "words"),
    [
        (snr, {"noise": "ligo-1998", "distance": 100}, "no absolute scale.*a-plus"),
        (snr, {}, "give distance="),
        (snr, {"redshift": 0}, "above 0"),
        (snr, {"distance": 100, "redshift": 0.1}, "keep one"),
        (snr, {"distance": -1}, "out of range"),
        (errors, {"snr": 0}, "out of range"),
        (errors, {"snr": 10, "distance": 100}, "keep one"),
        (errors, {"model": "T0"}, "ill-conditioned"),
        (errors, {"model": "TaylorF2:1PN", "vary_spin": True}, "ill-conditioned"),
        (errors, {"f_low": 100, "f_high": 100.5}, "ill-conditioned"),
        (errors, {"vary_tide": True, "theory": "paper"}, "theory has no tides"),
    ],
)
def test_bad_input_names_the_cause(function, settings, words):
    with pytest.raises(InputError, match=words):
        function(**{"masses": (10, 10), "model": "P5", "noise": "aligo"} | settings)
