"""Sidereal time and antenna patterns, against LALSuite and closed forms."""

import math

import numpy as np
import pytest
from chirplab.engine.detectors.antenna import antenna_patterns
from chirplab.engine.detectors.random_sky import pattern_products
from chirplab.engine.detectors.sidereal import sidereal_angle
from chirplab.engine.detectors.sites import INTERFEROMETERS, SITES


def test_sidereal_time_at_noon_on_the_first_day_of_2000():
    assert sidereal_angle(630763213) == pytest.approx(18.697374558 / 24 * 2 * math.pi, abs=1e-9)


def test_sidereal_time_is_lalsuites_on_both_sides_of_every_leap_second():
    lal = pytest.importorskip("lal")
    for year in range(1981, 2031):
        for month in (1, 7):
            midnight = lal.UTCToGPS((year, month, 1, 0, 0, 0, 0, 0, 0))
            for gps in (midnight - 2.5, midnight + 0.4):
                turn = sidereal_angle(gps) - lal.GreenwichMeanSiderealTime(gps)
                assert math.remainder(turn, 2 * math.pi) == pytest.approx(0, abs=1e-7), (year, month)


@pytest.mark.parametrize("name", INTERFEROMETERS)
def test_antenna_patterns_are_lalsuites(name):
    lal = pytest.importorskip("lal")
    response = lal.cached_detector_by_prefix["H1" if name == "CE" else name].response
    for ra, dec, psi, gmst in np.random.default_rng(1).uniform(-1.5, 1.5, (20, 4)) * (2, 1, 2, 2):
        expected = lal.ComputeDetAMResponse(response, ra, dec, psi, gmst)
        assert antenna_patterns(name, ra - gmst, dec, psi) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("site", SITES)
def test_the_mean_square_of_a_pattern_is_a_fifth_of_the_squared_sine_between_the_arms(site):
    expected = 3 * 0.75 / 5 if site == "ET" else 1 / 5
    plus, cross, _ = pattern_products(site).mean(axis=1)
    assert (plus, cross) == pytest.approx((expected, expected), rel=2e-3)
