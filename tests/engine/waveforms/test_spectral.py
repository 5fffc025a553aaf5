"""Waveforms in the frequency domain, against spectra that are known in closed form."""

import math

import numpy as np
import pytest
from chirplab.engine.detectors.band import Band
from chirplab.engine.detectors.fits import named_noise
from chirplab.engine.physics.source import Source
from chirplab.engine.waveforms.inspiral.spectrum import spectrum_of
from chirplab.engine.waveforms.spectral import NotSmooth, SpectralChirp, SpectralWaveform
from pytest import approx

MASSES, F_LOW, V_END = (15, 5), 30.0, 0.5
SOURCE = Source.from_masses(MASSES)


def newtonian(frequency, harmonic=2):
    """The leading-order stationary phase of one harmonic, with the amplitude of the dominant one."""
    v = SOURCE.velocity(frequency * 2 / harmonic)
    size = SOURCE.seconds * math.sqrt(5 * math.pi / (384 * SOURCE.eta)) * SOURCE.velocity(frequency) ** -3.5
    return size * np.exp(-1j * harmonic / 2 * 3 / (128 * SOURCE.eta * v**5))


def chirp_of(spectrum):
    return SpectralChirp("toy", SOURCE, F_LOW, V_END, spectrum)


def resonance(frequency):
    """A peak at 60 Hz with a width of 10% in frequency, which is far narrower than a usual panel."""
    return np.exp(-((np.log(frequency / 60) / 0.1) ** 2))


@pytest.mark.parametrize(
    "feature",
    [lambda f: np.exp(0.3j * resonance(f)), lambda f: 1 + 0.5 * resonance(f)],
    ids=["phase", "amplitude"],
)
def test_a_narrow_feature_is_resolved(feature):
    def spectrum(frequency):
        return newtonian(frequency) * feature(frequency)

    frequency = np.geomspace(F_LOW, 300, 1000)
    found, _ = spectrum_of(chirp_of(spectrum), 1000).transform(frequency)
    # The transform of h₊ + i h× is twice that of h₊.
    assert np.abs(found / (2 * spectrum(frequency)) - 1).max() < 4e-3


def test_two_harmonics_that_beat_are_not_taken_for_one():
    with pytest.raises(NotSmooth):
        chirp_of(lambda frequency: newtonian(frequency) + 0.3 * newtonian(frequency, harmonic=3))


class Newtonian(SpectralWaveform):
    def spectrum(self, source, frequency, f_low):
        return newtonian(frequency) * (1 + math.cos(source.inclination or 0) ** 2) / 2

    def end_velocity(self, source):
        return V_END


@pytest.mark.parametrize("inclination", [0.0, 1.0, 2.5])
def test_the_polarizations_turn_in_the_sense_of_the_orbit(inclination):
    """With h₊ = (1 + cos² ι)/2 v² cos 2Φ and h× = cos ι v² sin 2Φ, the wave has a known v at each time."""
    source, band = (
        Source.from_masses(MASSES, inclination=inclination),
        Band(named_noise("aligo"), F_LOW, 1000),
    )
    rate, _, z = Newtonian("toy").samples(source, band, 8192)
    cosine = math.cos(inclination)
    circular = z.real / ((1 + cosine**2) / 2) + 1j * z.imag / cosine
    # From 1 s to 0.3 s before the end, the wave is past its fade-in and far from its abrupt end.
    early = circular[np.abs(z).argmax() + np.arange(-rate, -0.3 * rate, dtype=int)]
    frequency = np.angle(early[1:] / early[:-1]).mean() * rate / (2 * math.pi)
    assert frequency == approx(source.frequency(np.sqrt(np.abs(early))).mean(), rel=0.01)
