"""A curve that is averaged over the sky weighs both polarizations of an inclined source."""

import math
from importlib.util import find_spec

import numpy as np
import pytest
from chirplab.engine import errors, snr
from chirplab.engine.detectors.fits import named_noise
from pytest import approx

WITH_LAL = [pytest.mark.skipif(not find_spec("lal"), reason="LALSuite is not installed"), pytest.mark.slow]
MASSIVE = {"masses": (1e6, 1e6), "noise": "lisa-4yr", "redshift": 2}


@pytest.mark.parametrize(
    "model",
    ["TaylorF2", "P7", *(pytest.param(f"lal:IMRPhenom{each}", marks=WITH_LAL) for each in ("XAS", "T"))],
)
def test_one_harmonic_in_lisa_fades_with_both_polarizations(model):
    face_on = snr(model=model, **MASSIVE).snr
    for inclination in (1.0, math.pi / 2):
        cosine = math.cos(inclination)
        share = math.sqrt((1 + 6 * cosine**2 + cosine**4) / 8)
        assert snr(model=model, inclination=inclination, **MASSIVE).snr == approx(share * face_on, rel=2e-3)


@pytest.mark.parametrize(
    ("masses", "inclination"),
    [pytest.param(*each, marks=WITH_LAL) for each in (((1e6, 1e6), math.pi / 2), ((3e6, 6e5), 1.0))],
)
def test_higher_modes_in_lisa_against_lalsimulation(masses, inclination):
    import lal
    import lalsimulation

    found = snr(masses, "imr", noise="lisa-4yr", redshift=2, inclination=inclination)
    f = lal.CreateREAL8Vector(10_000)
    f.data = np.geomspace(found.f_low, 0.03, f.length)
    bodies = *(3 * mass * lal.MSUN_SI for mass in masses), *[0] * 6
    view = found.f_low, found.distance * 1e6 * lal.PC_SI, inclination
    both = lalsimulation.SimInspiralChooseFDWaveformSequence(
        0, *bodies, *view, None, lalsimulation.IMRPhenomXHM, f
    )
    power = sum(np.abs(each.data.data) ** 2 for each in both) / named_noise("lisa-4yr").psd(f.data)
    assert found.snr == approx(math.sqrt(4 * np.trapezoid(power, f.data)), rel=1e-3)


@pytest.mark.parametrize(
    ("masses", "model", "noise"),
    [
        ((3e4, 1e4), "TaylorF2", "lisa-4yr"),
        ((300, 200), "TaylorF2", "lisa-4yr,et-d"),
        pytest.param((3e6, 1e6), "imr", "lisa-4yr", marks=WITH_LAL),
    ],
)
def test_an_inclined_source_has_an_snr_of_8_at_its_horizon(masses, model, noise):
    case = {"noise": noise, "inclination": 1.3}
    horizon = snr(masses, model, redshift=1, **case).horizon_redshift
    assert snr(masses, model, redshift=horizon, **case).snr == approx(8, rel=3e-3)


@pytest.mark.parametrize("network", ["lisa-4yr,lisa-4yr", "lisa-4yr,ligo", "ligo,lisa-4yr"])
def test_each_detector_of_a_network_sees_the_inclination_in_its_own_way(network):
    def loudness(noise, **band):
        return snr((36, 29), "TaylorF2", noise=noise, distance=400, inclination=1.3, **band).snr

    apart = [loudness(each, **({"f_low": 1} if each == "ligo" else {})) for each in network.split(",")]
    assert loudness(network) == approx(math.hypot(*apart), rel=2e-3)


def test_the_ground_still_sees_h_plus_alone():
    edge_on, face_on = (
        snr((10, 6), "TaylorF2", noise="et-d,ce", distance=400, inclination=i) for i in ("90deg", 0)
    )
    assert edge_on.snr == approx(face_on.snr / 2)


def test_errors_at_a_distance_follow_the_snr():
    edge_on, face_on = (errors(model="TaylorF2", inclination=i, **MASSIVE) for i in ("90deg", 0))
    assert edge_on.eta_percent == approx(math.sqrt(8) * face_on.eta_percent)
