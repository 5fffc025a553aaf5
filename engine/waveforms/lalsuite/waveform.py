"""LALSuite's approximants as waveforms: lal:NAME, and `imr` for the merging model that suits the source."""

import math
import re
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from ...detectors.band import Band
from ...errors import Caution, TooLong
from ...numerics.panels import Array
from ...physics.added.phase import AddedPhase
from ...physics.source import Source
from ..inspiral.chirp import Chirp
from ..interface import ALIGNED_BINARY, Samples, Sweep, Waveform
from ..sampled.strain import SampledStrain
from ..sampled.synthesis import LATEST_START, sweep_of, synthesized
from ..spectral import NotSmooth, SpectralChirp, SpectralWaveform, check_added_terms
from . import additions, library
from .catalogue import KNOWN, calibration_warnings, merging_models
from .process import require_lalsuite

if TYPE_CHECKING:
    from ..interface import Strain

_EXTRAS = {"lalsimulation": "lal"}
_MERGES = re.compile(r"IMR|EOB|Sur|NR", re.IGNORECASE)
_HIGHER_MODES = re.compile(r"HM|XO4|XPNR|Sur(?!rogate)|EccentricFD", re.IGNORECASE)
_QUICK = {name.lower() for name in (*KNOWN, "TaylorF2")}
_SAMPLED_COST = 100
# Times the total mass: the grid that looks for a spectrum's end, and one that finds an abrupt end to 1e-4.
_COARSE_SPACING, _FINE_SPACING = 1e-4, 1e-6
_ABRUPT = 1e-3  # An end is abrupt if the amplitude there is this share of that at the start of the search.


class LalWaveform(SpectralWaveform):
    """A frequency-domain approximant is a chirp wherever it is one smooth harmonic. The rest are sampled.

    Until it is asked for a wave, it knows only its name, so that a session opens without LALSuite.
    """

    extras = _EXTRAS
    # Whether one approximant heeds a spin or a tide is found by trial, in `check_source`.
    parameters = ALIGNED_BINARY

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._given = name.partition(":")[2].strip()
        self.merges, self.has_higher_modes = (
            bool(each.search(self._given)) for each in (_MERGES, _HIGHER_MODES)
        )
        if self._given.lower() not in _QUICK:
            self.cost = _SAMPLED_COST

    @cached_property
    def approximant(self) -> str:
        return library.usable_name(self._given)

    @property
    def has_spectrum(self) -> bool:
        return library.has_a_spectrum(self.approximant)

    @property
    def lacks_tides(self) -> bool:
        return not library.heeds(self.approximant, "tides", 0)

    def check(self) -> None:
        require_lalsuite()
        library.usable_name(self._given)

    def check_source(self, source: Source) -> None:
        super().check_source(source)
        library.check_source(self.approximant, source)
        if self.shows_higher_modes(source):
            additions.check_harmonics(self.approximant, source)

    def split(self, source: Source, f_low: float) -> tuple[Source, AddedPhase | None]:
        return library.split(self.approximant, source, f_low)

    def warnings(self, source: Source) -> tuple[Caution, ...]:
        return calibration_warnings(self.approximant, source)

    def spectrum(self, source: Source, frequency: Array, f_low: float) -> Array:
        return library.plus_at(self.approximant, source, frequency, f_low)

    def end_velocity(self, source: Source) -> float:
        known = KNOWN.get(self.approximant)
        return math.cbrt(math.pi * known.end) if known else source.velocity(self._last_frequency(source))

    def chirp(self, source: Source, band: Band) -> SpectralChirp:
        chirp = super().chirp(source, band)
        chirp.reading = f"LALSuite's {self.approximant} seen face-on"
        if source.inclination is not None:
            chirp.reading = f"LALSuite's {self.approximant}, a single harmonic at any inclination"
        return chirp

    def strain(self, source: Source, band: Band) -> "Strain":
        self.check_source(source)
        try:
            return self.trial_chirp(source, band) or self.strain_to_check(source, band)
        except TooLong as error:
            if not (self.has_spectrum and self.shows_higher_modes(source)):
                raise
            raise TooLong(
                f"{str(error).removesuffix('.')}, or leave out its higher modes, as lal:IMRPhenomXAS does."
            ) from None

    def trial_chirp(self, source: Source, band: Band) -> Chirp | None:
        if not self.has_spectrum or self.shows_higher_modes(source):
            return None
        return super().trial_chirp(source, band)

    def strain_to_check(self, source: Source, band: Band) -> SampledStrain:
        from .uniform import spectral_signal, time_signal  # Here and below: most overlaps need none of it.

        self.check_source(source)
        check_added_terms(source, band.f_low)
        if library.is_spectral(self.approximant):
            return spectral_signal(self.approximant, source, band, self._last_frequency(source))
        return time_signal(self.approximant, source, band)

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        from .uniform import padded_spectra, time_samples

        self.check_source(source)
        if not library.is_spectral(self.approximant):
            return time_samples(self.approximant, source, band, rate)
        spectra = partial(padded_spectra, self.approximant, source, band.f_low)
        return synthesized(spectra, source, band, self.strain_to_check(source, band).f_end, rate)

    def sweep(self, source: Source, band: Band) -> Sweep:
        self.check_source(source)
        if self.has_spectrum:
            with suppress(NotSmooth):
                return super().sweep(source, band)
        return sweep_of(self.samples(source.face_on, band))

    def _last_frequency(self, source: Source) -> float:
        """Find where the spectrum stops, which only a uniform grid tells."""
        source, f_start = source.without_added_terms, source.frequency(LATEST_START)
        for spacing in (_COARSE_SPACING, _FINE_SPACING):
            df = spacing / source.seconds
            size = np.abs(library.polarizations(self.approximant, source.face_on, df, f_start)[0])
            first, last = np.flatnonzero(size)[[0, -1]].tolist()
            if size[last] < _ABRUPT * size[first]:
                break
            f_start = df * max(last - 2, 1)
        return float(df * last)


class ImrWaveform(Waveform):
    """Whichever inspiral-merger-ringdown model suits the source."""

    merges = has_higher_modes = True
    cost = LalWaveform.cost
    extras = _EXTRAS
    parameters = LalWaveform.parameters

    def check(self) -> None:
        require_lalsuite()

    def for_source(self, source: Source) -> LalWaveform:
        return lal_waveform(merging_models(source)[0])

    def strain(self, source: Source, band: Band) -> "Strain":
        return self.for_source(source).strain(source, band)

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        return self.for_source(source).samples(source, band, rate)

    def sweep(self, source: Source, band: Band) -> Sweep:
        return self.for_source(source).sweep(source, band)


lal_waveform = lru_cache(maxsize=64)(LalWaveform)
