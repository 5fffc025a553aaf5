"""The merger's share of SNR², against a direct integral of the amplitude of Ajith et al. 2008."""

import math
from dataclasses import replace

import numpy as np
import pytest
from chirplab.engine.detectors.band import Band
from chirplab.engine.matching.merger_share import merger_share, quick_merger_share
from chirplab.engine.physics.source import Source
from chirplab.engine.tasks.inputs import NO_INPUTS, band_of
from chirplab.engine.tasks.requests import Setup

# Table I of arXiv:0710.2335.
TABLE = (
    (2.9740e-1, 4.4810e-2, 9.5560e-2),
    (5.9411e-1, 8.9794e-2, 1.9111e-1),
    (5.0801e-1, 7.7515e-2, 2.2369e-2),
    (8.4845e-1, 1.2848e-1, 2.7299e-1),
)


def directly(source, band):
    merger, ringdown, width, cut = (np.polyval(row, source.eta) / (math.pi * source.seconds) for row in TABLE)

    def power(low, high):
        if low >= high:
            return 0.0
        f = np.geomspace(low, high, 20_000)
        lorentzian = (ringdown / merger) ** (-2 / 3) / (1 + 4 * ((f - ringdown) / width) ** 2)
        amplitude = np.select(
            [f < merger, f < ringdown], [(f / merger) ** (-7 / 6), (f / merger) ** (-2 / 3)], lorentzian
        )
        return np.trapezoid(amplitude**2 / band.noise.psd(f), f)

    f_lso, top = 6**-1.5 / (math.pi * source.seconds), min(cut, band.f_high)
    early, late = power(band.f_low, min(f_lso, top)), power(max(f_lso, band.f_low), top)
    return late / (early + late) if early else 1.0


@pytest.mark.parametrize("name", ["ligo-1998", "aligo-design", "ce", "lisa"])
def test_the_share_is_that_of_a_direct_integral(name):
    chance, noise = np.random.default_rng(1), band_of(Setup(noise=name).canonical(), NO_INPUTS).noise
    for _ in range(12):
        total = 4400 / (noise.f_low * 10 ** chance.uniform(-0.1, 2.3))
        share = chance.uniform(0.02, 0.5)
        source = Source.from_masses((total * share, total * (1 - share)))
        f_high = min(4400 / total * 10 ** chance.uniform(0.11, 1.1), noise.f_max)
        band = Band(noise, noise.f_low, f_high)
        assert merger_share(source, band) == pytest.approx(directly(source, band), abs=1e-3)
        for each in (band, replace(band, observe=1e7)):
            assert quick_merger_share(source, each) == pytest.approx(
                directly(source, band), abs=1e-5, rel=1e-4
            )
