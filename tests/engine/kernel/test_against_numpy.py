"""Each build of the kernel against the NumPy forms, which state the method."""

import math
import random
import threading
import time

import numpy as np
import pytest
from chirplab.engine import InputError, fit, kernel, overlap
from chirplab.engine.numerics.log_series import LogSeries, SeriesRatio
from chirplab.engine.numerics.panels import panel_nodes
from chirplab.engine.physics.approximants.spelling import parse_model
from chirplab.engine.physics.source import Source
from chirplab.engine.reports.waveform_export import export_waveform
from chirplab.engine.tasks.requests import PhasingRequest
from chirplab.engine.waveforms.inspiral.chirp import Chirp, integrate_samples
from chirplab.engine.waveforms.inspiral.spectrum import spectrum_of
from chirplab.engine.waveforms.unwrapping import Layout, newtonian_phase, sample_spectrum
from msgspec.structs import astuple

BUILDS = list(kernel.builds())
pytestmark = pytest.mark.parametrize("build", BUILDS, ids=lambda build: build.__name__.rpartition(".")[2])


def both_ways(build, monkeypatch, compute):
    results = []
    for path in (None, build):
        monkeypatch.setattr(kernel, "active", path)
        try:
            results.append(compute())
        except InputError as error:
            results.append(str(error))
    return results


def test_the_phasing(build):
    edges = np.log([0.1, 0.105, 0.11, 0.2, 0.21, 0.4])
    v = build.velocities(edges)
    np.testing.assert_allclose(v, np.exp(panel_nodes(edges)).ravel(), rtol=1e-14)
    dt_dv = 1 / ((v - 0.3) ** 2 + 0.01)
    (powers, rough, least), expected = (f(edges, v, dt_dv, 0.2) for f in (build.integrate, integrate_samples))
    np.testing.assert_allclose(
        powers[:, :3], expected[0][:, :3], rtol=1e-9, atol=1e-10 * np.abs(powers[:, :3]).max()
    )
    assert (rough, least) == (expected[1], pytest.approx(expected[2])) and 0 < len(rough) < len(edges) - 1
    assert math.isnan(build.integrate(edges, v, np.where(v > 0.3, np.nan, dt_dv), 0.2)[2])


def test_a_ratio_of_series(build):
    ratio = SeriesRatio(
        LogSeries([(1, 0, -2.5, 3), (0, 0, 4.0), (0, 0, 0, -1.0)]), LogSeries([[2.0, 1.0], ()])
    )
    v = np.linspace(0.01, 0.9, 700)
    expected = (1 - 2.5 * v**2 + 3 * v**3 + 4 * v**2 * np.log(v) - v**3 * np.log(v) ** 2) / (2 + v)
    np.testing.assert_allclose(build.series_ratio(ratio.top.rows, ratio.bottom.rows, v), expected, atol=1e-14)


def test_the_track_at_points_in_any_order(build, monkeypatch):
    chirp = Chirp(parse_model("P5"), Source(11.4, 0.1), 40)
    u = np.random.default_rng(0).uniform(chirp.u_start, chirp.u_end, 300)
    plain, compiled = both_ways(build, monkeypatch, lambda: chirp.at(u))
    np.testing.assert_allclose(compiled, plain, rtol=1e-10, atol=1e-8)


@pytest.mark.parametrize("model", ["T4", "P5", "P5:spa", "T7:end=0.3"])
@pytest.mark.parametrize("total", [2.8, 20, 40])
def test_the_transform(build, monkeypatch, model, total):
    f = np.geomspace(40, 4096, 700)
    plain, compiled = both_ways(
        build,
        monkeypatch,
        lambda: np.array(spectrum_of(Chirp(parse_model(model), Source(total, 0.2), 40), 4096).transform(f)),
    )
    np.testing.assert_allclose(compiled, plain, rtol=0, atol=1e-4 * np.abs(plain).max())


@pytest.mark.parametrize("seed", range(60))
def test_random_overlaps(build, monkeypatch, seed):
    rng = random.Random(seed)
    total, share = 200 * math.exp(-rng.uniform(0, 4.3)), rng.uniform(0.05, 0.5)
    masses = total * share, total * (1 - share)
    case = {
        "masses": masses,
        "template_masses": [mass * math.exp(rng.gauss(0, rng.choice([0, 0.01]))) for mass in masses],
        "template": rng.choice("TP") + str(rng.randint(3, 9)) + rng.choice(["", "", ":spa"]),
        "theory": rng.choice(["test-mass", "paper", "modern"]),
        "noise": rng.choice(["ligo", "virgo", "aligo", "et-b"]),
        "f_high": rng.choice([None, "lso", 300]),
    }
    plain, compiled = both_ways(build, monkeypatch, lambda: overlap(**case))
    if isinstance(plain, str):
        assert compiled == plain
    else:
        assert (compiled.minimax, compiled.best) == pytest.approx((plain.minimax, plain.best), abs=2e-5), case


@pytest.mark.slow
def test_a_sampled_signal(build, monkeypatch, tmp_path):
    export_waveform(PhasingRequest(masses=(14, 20), model="P6"), str(tmp_path / "wave.npy"), 2048)
    case = {"masses": (14, 20), "template": "T4", "signal": tmp_path / "wave.npy", "f_high": 300}
    for compute in (overlap, fit):
        plain, compiled = both_ways(build, monkeypatch, lambda compute=compute: compute(**case))
        assert compiled.minimax == pytest.approx(plain.minimax, abs=2e-5)


def test_other_threads_run_while_the_kernel_works(build):
    chirp = Chirp(parse_model("T4"), Source(2.8, 0.25), 40)
    spectrum = build.Spectrum(chirp.edges, chirp.powers, chirp.u_low, 1.0, False, 0.0)
    f, turns = np.linspace(40, 4096, 3_000_000), 0
    worker = threading.Thread(target=spectrum.transform, args=(chirp.source.seconds, f))
    worker.start()
    while worker.is_alive():
        time.sleep(0)
        turns += 1
    assert turns > 20


def test_a_quotient_of_series_multiplies_back(build):
    top, bottom = (
        [[1, 0, -2.5, 3], [0, 0, 0, 0, 4.0]],
        [[2.0, 1.0, 0, 0.5], [0, 0, -1.5], [0, 0, 0, 0, 0, 0.7]],
    )
    quotient = LogSeries(build.series_over(top, bottom, 30))
    assert len(quotient.rows) == len(LogSeries(top).over(LogSeries(bottom), 30).rows)
    assert quotient.at(0.1) * LogSeries(bottom).at(0.1) == pytest.approx(LogSeries(top).at(0.1), rel=1e-13)
    assert build.series_over([[1.0]], [[1.0, -1.0], ()], 3) == [[1.0] * 4]


def test_the_power_in_a_ringdown(build):
    middles = (np.arange(20_000) + 0.5) / 1000
    found = build.lorentzian_sum(middles, np.full(len(middles), 1e-3), 5000, 6999, 5.0, 2.0)
    assert found == pytest.approx(1 / 2 + math.pi / 4, rel=1e-7)  # ∫ (1 + x²)⁻² from 0 to 1, doubled.


@pytest.mark.parametrize("ripple", [0.0, 0.02, 3.0])
def test_an_unwrapped_spectrum(build, monkeypatch, ripple):
    source, layout = Source(12.0, 0.2), Layout.of(np.log([0.12, 0.17, 0.24, 0.3, 0.36, 0.45]))

    def spectrum(frequency):
        v = source.velocity(frequency)
        phase = newtonian_phase(source, v) * (1 + 6 * v * v - 50 * v**3) + ripple * np.sin(400 * v)
        return source.seconds * v**-3.5 * np.exp(1j * phase) * (v < 0.4)

    plain, compiled = both_ways(build, monkeypatch, lambda: sample_spectrum(layout, source, spectrum))
    np.testing.assert_allclose(compiled[0], plain[0], rtol=1e-5, atol=1e-6)
    assert compiled[1] == plain[1] and compiled[2] == pytest.approx(plain[2], abs=1e-5)
    assert (plain[2] > 1) == (ripple > 1)
    silent = both_ways(build, monkeypatch, lambda: sample_spectrum(layout, source, lambda f: 0j * f))
    assert silent[0] == silent[1] and "no power" in silent[0]


@pytest.mark.parametrize("template", ["lal:IMRPhenomXP", "lal:IMRPhenomXPHM", "lal:IMRPhenomXHM", "TaylorT4"])
def test_the_climb_over_a_templates_angles(build, monkeypatch, template):
    pytest.importorskip("lalsimulation")
    view = {"inclination": 1.2, "spins": (0.2, -0.3), "in_plane_spins": (0.6, 0.1, 0, 0.3), "noise": "aligo"}
    plain, compiled = both_ways(
        build,
        monkeypatch,
        lambda: overlap((24, 7), template, signal="lal:IMRPhenomPv3HM", **view).orientations,
    )
    assert astuple(compiled) == pytest.approx(astuple(plain), abs=1e-6)
