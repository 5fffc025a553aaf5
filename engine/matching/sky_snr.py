"""Each interferometer's SNR for a place in the sky: ρ² = ‖F₊h₊ + F×h×‖²."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..detectors.antenna import antenna_patterns
from ..detectors.band import Band
from ..detectors.sidereal import sidereal_angle
from ..detectors.sites import SITES
from ..numerics.panels import Array
from ..physics.parameters import Pair
from ..physics.source import Source
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.polarizations import Polarizations
from .loudness import inclined_powers, snr_at_one_megaparsec, strain_unit

if TYPE_CHECKING:
    from ..waveforms.interface import Waveform
    from .loudness import Detected


def detector_snrs(
    wave: "Detected", waveform: "Waveform", source: Source, band: Band, sky: Pair, psi: float, gps: float
) -> dict[str, float]:
    """Give the SNRs at 1 Mpc of a wave that is `as_detected`, by the names of the interferometers."""
    longitude, snrs = sky[0] - sidereal_angle(gps), {}
    for site, gram in zip(band.noise.sites, _grams(wave, waveform, source, band), strict=True):
        for name in SITES[str(site)].interferometers:
            patterns = antenna_patterns(name, longitude, sky[1], psi)
            snrs[name] = math.sqrt(max(float(patterns @ gram @ patterns), 0.0))
    return snrs


def powers_overhead(wave: "Detected", source: Source, band: Band) -> list[float]:
    """Give SNR² at 1 Mpc in one right-angled detector with each curve of a network."""
    return [
        snr_at_one_megaparsec(wave, source, replace(band, noise=each)) ** 2 for each in band.noise.detectors
    ]


def _grams(wave: "Detected", waveform: "Waveform", source: Source, band: Band) -> list[Array]:
    """Give the inner products of h₊ and h× at 1 Mpc, in each curve of a network."""
    if isinstance(wave, Chirp):  # One harmonic's polarizations are a quarter of a cycle apart.
        shares = np.diag(inclined_powers(source))
        return [power * shares for power in powers_overhead(wave, source.face_on, band)]
    both = wave if isinstance(wave, Polarizations) else waveform.polarizations(source, band)
    return [strain_unit(source) ** 2 * both.gram(each)[0] for each in band.noise.detectors]
