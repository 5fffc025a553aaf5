"""The fit with both spins and the tide free, and the biases from its profile likelihood.

reference_free_fits.json was made with LALSimulation and least squares, and checked by differential evolution.
"""

import json
import math
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from chirplab.engine import InputError, fit
from chirplab.engine.errors import Unavailable
from chirplab.engine.matching.fitting.search import best_template
from chirplab.engine.matching.matcher import ignore_progress
from chirplab.engine.matching.profile.fit import free_fit
from chirplab.engine.matching.profile.steps import bounded_step
from chirplab.engine.physics.source import Source
from chirplab.engine.tasks.overlaps import matcher_for
from chirplab.engine.tasks.requests import OverlapRequest
from msgspec.structs import replace
from scipy.optimize import differential_evolution, lsq_linear, minimize

REFERENCE = json.loads((Path(__file__).parent / "data" / "reference_free_fits.json").read_text())["rows"]
ALIGO = {"noise": "aligo-design", "f_low": 20}


def prepared(masses, template, signal, **settings):
    request = OverlapRequest(masses=masses, template=template, signal=signal, **settings).canonical()
    return matcher_for(request), request.template_source_of(request.masses)


def fitted(*case, options=None, **settings):
    matcher, start = prepared(*case, **settings)
    return free_fit(matcher, start, **{"fit_tide": any(matcher.source.tides)} | (options or {}))


def match_or_nothing(matcher, source):
    try:
        return matcher.match(source).minimax
    except InputError:
        return 0.0


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "{}+{}".format(*row["masses"]))
def test_the_reference_fits(row):
    settings = {key: tuple(row[key]) for key in ("spins", "tides")} | {
        key: row[key] for key in ("noise", "f_low")
    }
    matcher, start = prepared(tuple(row["masses"]), row["template"], row["signal"], **settings)
    found = free_fit(matcher, start, fit_tide=any(row["tides"]))
    assert found.fitting_factor >= row["free_fitting_factor"] - (1e-4 if "EOB" in row["signal"] else 2e-5)
    assert found.fitting_factor == matcher.match(found.source).minimax
    assert found.unit_sigmas.keys() == row["profile_sigmas"].keys()
    for name, expected in row["profile_sigmas"].items():
        assert row["snr"] * found.unit_sigmas[name] == pytest.approx(expected, abs=0.15 + 0.1 * expected), (
            name
        )


@pytest.mark.parametrize(
    ("masses", "model", "settings"),
    [
        ("GW170817", "TaylorT4", {"noise": "ce"}),
        ("NSBH", "TaylorF2", ALIGO),
        ((20, 15), "PadeT1", ALIGO | {"spins": (0.995, -0.3)}),
        ((1.1, 1.0), "TaylorF2", ALIGO | {"tides": (6000, 9000)}),
        ((1e6, 10), "P10", {"noise": "lisa-4yr", "theory": "test-mass", "spins": (0.5, 0)}),
    ],
)
def test_a_model_has_no_bias_against_itself_even_beyond_the_usual_limits(every_path, masses, model, settings):
    found = fitted(masses, model, model, **settings)
    assert found.fitting_factor == pytest.approx(1, abs=1e-8)
    assert len(found.unit_sigmas) >= 3 and 1000 * max(found.unit_sigmas.values()) < 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("masses", "model", "settings", "wrong"),
    [
        ("GW170817", "TaylorT4", {"noise": "ce"}, {"spins": (0.04, 0.03), "tides": (1600, 1250)}),
        ((12, 5), "TaylorF2", ALIGO | {"spins": (0.4, -0.2)}, {"spins": (0.5, -0.5)}),
        ((12, 5), "TaylorT1", ALIGO | {"spins": (0.4, -0.2)}, {"spins": (0.5, -0.5)}),
        ((3000, 1000), "TaylorT4", {"noise": "lisa-4yr", "spins": (0.4, -0.2)}, {"spins": (0.0, 0.0)}),
    ],
)
def test_a_model_finds_its_own_signal_from_a_wrong_start(every_path, masses, model, settings, wrong):
    matcher, start = prepared(masses, model, model, **settings)
    found = free_fit(matcher, replace(start, **wrong), fit_tide=any(start.tides))
    assert found.fitting_factor == pytest.approx(1, abs=2e-7)
    assert 1000 * max(found.unit_sigmas.values()) < 0.3


@pytest.mark.slow
def test_a_signal_of_another_chirp_mass_has_the_bias_that_a_fisher_matrix_gives_at_snr_1000():
    """A Newtonian phase has the chirp mass alone, so the Fisher matrix is three integrals."""
    matcher, start = prepared((1.4, 1.3), "TaylorF2:0PN", "TaylorF2:0PN", noise="ce", f_low=5, f_high=500)
    f = np.geomspace(5, 500, 20001)
    root_weight = np.sqrt(f ** (-4 / 3) / matcher.band.noise.psd(f))
    by_log_mass = 5 / 128 * (math.pi * start.chirp_mass * 4.925490947641267e-6 * f) ** (-5 / 3)
    columns = np.array((np.ones_like(f), f, by_log_mass)) * root_weight / np.linalg.norm(root_weight)
    sigma = math.sqrt(np.linalg.inv(columns @ columns.T)[2, 2]) / 1000
    matcher.source = claimed = replace(start, total=start.total * (1 + 2 * sigma))
    found = free_fit(matcher, claimed, fit_tide=False)
    assert 1000 * found.unit_sigmas["chirp_mass"] == pytest.approx(2, abs=0.03)
    assert 1000 * found.unit_sigmas["eta"] < 0.05


@pytest.mark.slow
@pytest.mark.parametrize(("masses", "template"), [((24.4, 2.73), "TaylorF2"), ((15.5, 8.2), "TaylorT4:3PN")])
def test_differential_evolution_finds_no_better_template_free_or_with_eta_held(masses, template):
    matcher, start = prepared(masses, template, "imr", **ALIGO)
    found = free_fit(matcher, start, fit_tide=False)

    def highest(etas):
        def loss(x):
            source = replace(start, spins=(x[2], x[3])).with_masses(start.chirp_mass * x[0], x[1])
            return -match_or_nothing(matcher, source)

        limits = [(0.98, 1.02), etas, (-0.99, 0.99), (-0.99, 0.99)]
        options = {"popsize": 10, "maxiter": 150, "tol": 1e-6, "recombination": 0.95, "polish": False}
        return -differential_evolution(loss, limits, strategy="randtobest1bin", seed=1, **options).fun

    free, held = highest((start.eta / 3, 0.25)), highest((start.eta, start.eta))
    assert free - 1e-4 <= found.fitting_factor <= free + 2e-3
    assert found.unit_sigmas["eta"] == pytest.approx(math.sqrt(found.fitting_factor**2 - held**2), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("masses", "template", "signal", "settings"),
    [
        ((30, 8), "lal:IMRPhenomXAS", "lal:IMRPhenomXHM", {"inclination": 1.0}),
        ((50, 40), "lal:IMRPhenomT", "lal:IMRPhenomD", {"f_high": 512}),
    ],
)
def test_the_simplex_method_cannot_better_a_fit_with_a_sampled_wave(masses, template, signal, settings):
    matcher, start = prepared(masses, template, signal, **ALIGO | settings)
    found = free_fit(matcher, start, fit_tide=False, profiles=False)
    best = found.source

    def loss(x):
        spins = tuple(np.clip(np.add(best.spins, x[2] / 30), -0.99, 0.99).tolist())
        eta = min(best.eta * (1 + x[1] / 100), 0.25)
        return -matcher.match(
            replace(best, spins=spins).with_masses(best.chirp_mass * (1 + x[0] / 300), eta)
        ).minimax

    simplex = np.vstack((np.zeros(3), np.eye(3) / 3))
    options = {"initial_simplex": simplex, "maxfev": 40}
    assert (
        -minimize(loss, simplex[0], method="Nelder-Mead", options=options).fun < found.fitting_factor + 5e-6
    )
    assert found.fitting_factor > matcher.match(start).minimax and found.unit_sigmas == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("masses", "template", "signal", "settings"),
    [
        ("GW150914", "TaylorT1:2PN", "imr", ALIGO),
        ((1e6, 2e5), "PadeT1", "imr", {"noise": "lisa"}),
        ((1e5, 100), "TaylorT4", "TaylorT1:4.5PN", {"noise": "lisa-4yr", "spins": (0.5, 0)}),
        ((150, 100), "TaylorT4", "imr", ALIGO),  # At the true masses, the template ends below the band.
    ],
)
def test_a_poor_template_does_no_worse_than_with_its_spins_held(masses, template, signal, settings):
    found = fitted(masses, template, signal, **settings)
    assert fit(masses, template, signal=signal, **settings).minimax - 1e-9 <= found.fitting_factor < 0.9
    assert found.unit_sigmas == {}


def test_slow_stars_stay_slow_and_the_limits_reached_are_named():
    found = fitted(
        "GW170817", "TaylorT1:2PN", "TaylorT1:4.5PN", **ALIGO, options={"starts": [Source(2.73, 0.2)]}
    )
    assert found.source.spins == pytest.approx((0.05, 0.05)) and found.source.eta == 0.25
    assert "equal masses" in found.boundary and "heavier body's largest spin (+0.05)" in found.boundary


@pytest.mark.slow
def test_a_fast_star_and_a_black_hole_may_spin_up_to_the_limit():
    found = fitted((3.6, 1.4), "TaylorT4:3PN", "TaylorT1:4.5PN", spins=(0, 0.06), tides=(0, 400), **ALIGO)
    assert 0.06 < max(map(abs, found.source.spins)) <= 0.99
    assert found.source.tides[1] == 0 <= found.source.combined_tide <= 5000


@pytest.mark.slow
def test_a_fit_follows_the_edge_of_a_models_range(monkeypatch):
    """A model that refuses spins above 0.05 must give what the limit on a slow star does."""
    case = "GW170817", "TaylorT4:3PN", "TaylorT1:4.5PN"
    expected = fitted(*case, **ALIGO)
    matcher, start = prepared(*case, **ALIGO)
    matcher.source = replace(start, spins=(0.06, 0.06))

    def check_source(source):
        if max(map(abs, source.spins)) > 0.05:
            raise InputError("It spins too fast.")

    monkeypatch.setattr(matcher.template, "check_source", check_source)
    found = free_fit(matcher, start, fit_tide=True, profiles=False)
    assert "largest spin" in expected.boundary and "edge" in found.boundary
    assert found.fitting_factor == pytest.approx(expected.fitting_factor, abs=2e-6)


def test_a_test_mass_gets_no_spin():
    found = fitted((10, 1.4), "T6", "X", theory="test-mass", spins=(0.3, 0))
    assert found.source.spins[0] == 0 and found.source.spins[1] != 0.3


def test_a_tide_that_is_not_fitted_stays_as_it_is():
    found = fitted("GW170817", "TaylorT4", "TaylorT1:4.5PN", **ALIGO, options={"fit_tide": False})
    assert found.source.tides == (600, 250) and "tide" not in found.unit_sigmas


@pytest.mark.slow
@pytest.mark.parametrize(
    ("template", "lacked"),
    [("lal:IMRPhenomD", "tide"), ("TaylorF2:tides=0PN", "tide"), ("TaylorF2:spin=0PN", "chi_eff")],
)
def test_a_parameter_that_the_template_lacks_is_as_biased_as_the_template_is_distinguishable(
    template, lacked
):
    found = fitted("GW170817", template, "TaylorF2", spins=(0.02, 0.01), **ALIGO)
    assert found.unit_sigmas[lacked] == pytest.approx(math.sqrt(1 - found.fitting_factor**2), rel=0.02)


def test_a_search_stops_once_the_match_is_enough():
    counts = []
    for enough in (None, 0.965):
        matcher, start = prepared((5, 3), "TaylorT2:2.5PN", "TaylorT1:4.5PN", **ALIGO)
        trials = []
        matcher.on_trial = lambda trials=trials: trials.append(1)
        found = free_fit(matcher, start, fit_tide=False, profiles=False, enough=enough)
        assert matcher.match(start).minimax < 0.965 <= found.fitting_factor
        counts.append(len(trials))
    assert counts[1] < counts[0] / 3


def fail_once(monkeypatch, owner, method, call):
    calls, usual = count(), getattr(owner, method)

    def faulty(*arguments):
        if next(calls) == call:
            raise Unavailable("The process was killed.")
        return usual(*arguments)

    monkeypatch.setattr(owner, method, faulty)


@pytest.mark.parametrize("call", [0, 1, 2, 3, 7, 30])
def test_a_free_fit_never_takes_a_fault_of_the_machine_for_an_undefined_template(monkeypatch, call):
    matcher, start = prepared((5, 3), "TaylorT4:3PN", "TaylorT1:4.5PN", **ALIGO)
    fail_once(monkeypatch, matcher.template, "check_source", call)
    with pytest.raises(Unavailable):
        free_fit(matcher, start, fit_tide=False)


@pytest.mark.parametrize(
    ("method", "call"), [("guide", 0), ("trial_chirp", 0), ("trial_chirp", 30), ("trial", 5)]
)
def test_nor_does_a_fit_of_the_masses(monkeypatch, method, call):
    matcher, start = prepared((5, 3), "TaylorT4:3PN", "TaylorT1:4.5PN", **ALIGO)
    fail_once(monkeypatch, matcher, method, call)
    with pytest.raises(Unavailable):
        best_template(matcher, ignore_progress, start)


def test_a_coordinate_that_stays_put_may_start_past_its_limit_by_rounding():
    low, high = np.array((1e-17, -1.0)), np.ones(2)
    step = bounded_step(np.eye(2), np.array((0.0, -3.0)), low, high, None)
    np.testing.assert_allclose(step, (0, 1), atol=1e-15)


@pytest.mark.parametrize("seed", range(20))
def test_a_bounded_step_is_that_of_scipy(seed):
    random = np.random.default_rng(seed)
    matrix, aim = random.normal(size=(8, 5)) * np.logspace(-1, 2, 5), random.normal(size=8)
    low, high = -random.uniform(0, 0.5, 5) * random.integers(2, size=5), random.uniform(0.01, 0.5, 5)
    expected = lsq_linear(matrix, aim, (low, high), method="bvls").x
    assert bounded_step(matrix.T @ matrix, -matrix.T @ aim, low, high, None) == pytest.approx(
        expected, abs=1e-8
    )
