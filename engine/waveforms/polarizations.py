"""Both polarizations of an inclined wave, for a noise curve that is averaged over the sky.

A detector on the ground is taken to see h₊ alone, so an inclined strain that is sampled has no h×.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..detectors.band import Band
from ..physics.source import Source
from .interface import Waveform
from .lalsuite.library import is_spectral
from .lalsuite.uniform import padded_spectra
from .lalsuite.waveform import LalWaveform
from .sampled.strain import MAX_SAMPLES, SampledSignal, SampledStrain, Transform, check_length
from .sampled.synthesis import start_frequency


def with_both_polarizations(
    waveform: Waveform, source: Source, band: Band, strain: SampledStrain
) -> SampledStrain:
    """Make this sampled strain of a source again, with its h× beside its h₊."""
    waveform = waveform.for_source(source)
    if isinstance(waveform, LalWaveform) and is_spectral(waveform.approximant):
        return _BothSpectra(
            waveform.approximant,
            source,
            band.f_low,
            strain.duration,
            strain.f_end,
            strain.f_max,
            strain.reading,
        )
    rate, _, z = waveform.samples(source, band, 2 * strain.f_max)
    return SampledSignal(1 / rate, np.array((z.real, z.imag)), strain.f_end, strain.reading)


@dataclass(frozen=True)
class _BothSpectra:
    """A frequency-domain approximant of LALSuite, whose orbital phase is 0 at f_low."""

    name: str
    source: Source
    f_low: float
    duration: float
    f_end: float
    f_max: float
    reading: str

    def transform(self, span: float) -> Transform:
        df = 1 / max(span, self.duration)
        check_length(max(self.f_max, self.f_end) / df, 4 * MAX_SAMPLES)
        f_start, count = start_frequency(self.source, self.f_low), math.ceil(self.f_max / df) + 1
        plus, cross = padded_spectra(self.name, self.source, self.f_low, df, f_start, count)
        return df, plus, cross
